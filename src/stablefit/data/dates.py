"""Dates and times as people write them. One order of day, month and year must fit a whole column.

A cell is split into its day, its time and its zone. Each of these recurs in a long series, so only the
distinct ones are read in Python.
"""

import datetime
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stablefit.data.numbers import clean, is_missing
from stablefit.data.request import Account
from stablefit.errors import DataError, Keyword, Message
from stablefit.util.arrays import Array, Integers

# English first; then German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_ENGLISH = {names.split()[0][:length] for names in _MONTH_NAMES for length in range(3, 10)}
_ZONE_HOURS = {
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "aest": 10, "aedt": 11},
}

_CLOCK = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: *[ap]\.?m\.?)?"
_ZONE = r"(?:utc|gmt)?[-+]\d\d?(?::?\d\d)?|[a-z]{1,4}"
_TIME = re.compile(rf"({_CLOCK}) *(?:{_ZONE})?")
_DAY_TIME_ZONE = rf"(?s)^(?P<day>.*?)(?:(?:t|,? +)(?P<time>{_CLOCK}) *(?P<zone>{_ZONE})?)?$"
_NOISE = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +|(?<=\d)(?:st|nd|rd|th)\b|\bde ")
_THREE_NUMBERS = re.compile(r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}(?:$|[t ,.])")
_YEAR_FIRST = re.compile(r"\d{4}(?:[-/]m?|m)\d\d?$|\d{4}[年년]")
_MONTH_AND_YEAR = re.compile(r"\d\d?/\d{4}$")
_QUARTER = re.compile(r"\d{4}[- :.]?q[1-4]$|q[1-4][- /]\d{4}$|[1-4]q ?\d\d(?:\d\d)?$|\d\dq[1-4]$")
_NAMED_MONTH = re.compile(r"(\d{1,4}[-/. ]*)?([^\W\d_]{3,})[-/., ]*(\d{1,4})(?:$|[-/, ])")
_YEAR_AND_NAME = re.compile(r"\d{4}[- ]([a-z]{3,})$")
_DATE_HEADING = re.compile(
    r".*\b(?:dates?|datum|fecha|data|time|datetime|timestamp|day|month|year|period|quarter|qtr|y[mq]"
    r"|yyyy(?:mm|mmdd|q))(?: ?\d+)?|(?:dates?|datum|fecha) .*"
)
_COMPACT = re.compile(r"(?:1[6-9]|20)\d\d(?:(?:0\d|1[0-2])(?:[0-3]\d)?)?")  # 2020, 202001 or 20200131
_YEAR_AND_QUARTER = r"(?:1[6-9]|20)\d\d[1-4]"  # 18711
_YEAR_DOT_PART = r"(?:1[6-9]|20)\d\d[.,](?:0[1-9]|1[0-2]|[1-9])"  # 1996.01
_YEAR_COLON_PART = re.compile(r"(?:1[6-9]|20)\d\d:(?:0?[1-9]|1[0-2])$")  # 1996:01
_COMPACT_TIME = r"^((?:19|20)\d\d[01]\d[0-3]\d)([0-2]\d)([0-5]\d)([0-5]\d)?$"  # 20200131093000
_SERIAL_DIGITS = 5  # a spreadsheet counts days from 30 December 1899
_UNIX_TIME = r"^(?:\d{9,10}|\d{12,13})$"  # in seconds or in milliseconds
_YEARS_AHEAD = 10  # how far into the future two-digit years may run
NO_DATE = np.datetime64("NaT", "us")


class _Day(NamedTuple):
    year: int  # as written, so perhaps of two digits
    month: int = 1
    day: int = 1


_NO_DAY = _Day(1970, month=0)


def _plain(text: str) -> str:
    return _NOISE.sub("", clean(text[:60]).lower())


def month_number(name: str) -> int | None:
    return _MONTHS.get(_plain(name).rstrip("."))


def _named_month(text: str) -> int | None:
    """The month of "31 Jan 2020" or "Jan-20". "Set 12" is more likely a label than Italian."""
    if (match := _YEAR_AND_NAME.match(text)) and match[1] in _ENGLISH:
        return _MONTHS[match[1]]
    match = _NAMED_MONTH.match(text)
    if not match or not (match[2] in _ENGLISH or match[1] or re.search(r"\d{4}", text)):
        return None
    return _MONTHS.get(match[2])


def suits_dates(heading: str) -> bool:
    return bool(_DATE_HEADING.fullmatch(heading))


def looks_like_date(text: str, heading: str | None = None) -> bool:
    """Bare digits, such as 202001, count only under an empty heading or one that suits dates."""
    text = _plain(text)
    if re.match(r"\d{8}[t ]\d\d?:\d\d", text):
        return True
    if heading is not None and re.fullmatch(f"{_YEAR_DOT_PART}|{_YEAR_AND_QUARTER}", text):
        return suits_dates(heading) or (heading == "" and len(text) != 6)  # 1996.5 may be a price
    if not (text.isascii() and text.isdigit()):
        shapes = (_THREE_NUMBERS, _YEAR_FIRST, _MONTH_AND_YEAR, _QUARTER, _YEAR_COLON_PART)
        return any(shape.match(text) for shape in shapes) or _named_month(text) is not None
    if heading == "":
        return bool(_COMPACT.fullmatch(text))
    if heading is None or not suits_dates(heading):
        return False
    if len(text) in (12, 14):
        return bool(re.fullmatch(_COMPACT_TIME, text))
    return bool(_COMPACT.fullmatch(text)) or len(text) in (_SERIAL_DIGITS, 10, 13)


def looks_like_time(text: str) -> bool:
    return bool(_TIME.fullmatch(_plain(text)))


def _day_of_digits(digits: str) -> _Day:
    if len(digits) == _SERIAL_DIGITS:
        date = datetime.date(1899, 12, 30) + datetime.timedelta(int(digits))
        return _Day(date.year, date.month, date.day)
    if len(digits) in (4, 6, 8):
        return _Day(int(digits[:4]), int(digits[4:6] or 1), int(digits[6:] or 1))
    return _NO_DAY


def _day_with_named_month(month: int, numbers: list[str], order: str) -> _Day:
    if len(numbers) == 1:
        return _Day(int(numbers[0]), month)
    if len(numbers) > 2:
        return _NO_DAY
    if len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4):
        return _Day(int(numbers[0]), month, int(numbers[1]))
    return _Day(int(numbers[1]), month, int(numbers[0]))


def _read_day(text: str, order: str) -> _Day:
    text = _plain(text)
    if text.isascii() and text.isdigit():
        return _day_of_digits(text)
    numbers = re.findall(r"[0-9]{1,4}", text)
    if month := _named_month(text):
        return _day_with_named_month(month, numbers, order) if numbers else _NO_DAY
    values = [int(number) for number in numbers]
    if _QUARTER.match(text) and len(values) == 2:
        quarter, year = map(int, sorted(numbers, key=len))
        return _Day(year, 3 * quarter - 2)
    if _MONTH_AND_YEAR.match(text) and len(values) == 2:
        return _Day(values[1], values[0])
    if _YEAR_FIRST.match(text) and 1 <= len(values) <= 3:
        return _Day(*values)
    if _THREE_NUMBERS.match(text) and len(values) == 3:
        fields = dict(zip("ymd" if len(numbers[0]) == 4 else order, values, strict=True))
        return _Day(fields["y"], fields["m"], fields["d"])
    return _NO_DAY


def read_time(text: str) -> float:
    """The seconds since midnight of "14:30" or "2:30 pm". NaN if it is no time."""
    match = _TIME.fullmatch(_plain(text))
    if not match:
        return np.nan
    hour, minute, *second = re.findall(r"\d+(?:\.\d+)?", match[1].replace(",", "."))
    hours = int(hour)
    if "a" in match[1]:
        hours %= 12
    if "p" in match[1]:
        hours = hours % 12 + 12
    return 3600 * hours + 60 * int(minute) + sum(map(float, second))


def _zone_seconds(zone: str) -> float:
    """How far the zone is ahead of UTC."""
    match = re.search(r"([-+])(\d\d?):?(\d\d)?$", zone)
    if not match:
        return 3600 * _ZONE_HOURS.get(zone, 0)
    seconds = 3600 * int(match[2]) + 60 * int(match[3] or 0)
    return -seconds if match[1] == "-" else seconds


def each_distinct(cells: pa.Array, read: Callable[[str], Any]) -> Array:
    """`read` of every cell, called once for each distinct text."""
    texts = pc.unique(cells)
    return np.array([read(text) for text in texts.to_pylist()])[np.asarray(pc.index_in(cells, texts))]


def as_duration(seconds: Array) -> Array:
    return (1e6 * seconds).round().astype("timedelta64[us]")


def is_sorted(values: Array) -> bool:
    """In either direction."""
    return bool(np.all(values[1:] >= values[:-1]) or np.all(values[1:] <= values[:-1]))


def _place_centuries(years: Integers) -> Integers:
    """Full years for those of two digits.

    In a sorted file each year is the nearest to the one before it, so 49 is followed by 50, and 99 by 00,
    over any span. Otherwise the years span under a century, and start after the widest gap among them.
    The whole run then moves to the latest century in which it does not lie in the future.
    """
    digits = years % 100
    run = np.unwrap(digits, period=100).astype(np.int64)
    if not is_sorted(run):
        present = np.unique(digits)
        start = present[np.diff(present, prepend=present[-1] - 100).argmax()]
        run = start + (digits - start) % 100
    if (written := np.flatnonzero(years > 99)).size:
        return np.where(years > 99, years, run + years[written[0]] - run[written[0]])
    today = datetime.date.today().year
    room = min(today - run.min(), today + _YEARS_AHEAD - run.max())
    return run + 100 * (room // 100)


def from_fields(year: Integers, month: Integers, day: Integers) -> Array:
    """NaT where there is no such day."""
    named = (month >= 1) & (month <= 12)
    if np.any(named & (year < 100)):
        year = year.copy()
        year[named] = _place_centuries(year[named])
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    valid = named & (year >= 1000) & (year <= 9999) & (days.astype("datetime64[M]") == months)
    return np.where(valid, days.astype("datetime64[us]"), NO_DATE)


def _in_order(days: pa.Array, order: str) -> Array:
    return from_fields(*each_distinct(days, lambda text: _read_day(text, order)).T)


def _ambiguous(text: str, first: str, *orders: str) -> DataError:
    remedies = [part for order in orders for part in (" or ", Keyword("dates", order))][1:]
    doubt = f"the dates are ambiguous: {text!r} may begin with {first}. Settle it with "
    return DataError(Message(doubt, *remedies))


def _read_days(days: pa.Array, present: Array, rows: Integers, order: str | None) -> Array:
    """The one reading that fits every day that is `present`."""
    open_order = pc.match_substring_regex(pc.unique(days), r"^\W*(?:[a-z]+,? +)?\d\d?[-/.] ?\d\d?[-/.]")
    orders = [order or "dmy"]
    if order is None and pc.any(open_order).as_py():
        orders = ["dmy", "mdy"]
    readings = [_in_order(days, each) for each in orders]
    faults = [np.isnat(dates) & present for dates in readings]
    whole = [dates for dates, fault in zip(readings, faults, strict=True) if not fault.any()]
    if not whole:
        i = int(min(faults, key=np.count_nonzero).argmax())
        fault = f"row {rows[i]}: {days[i].as_py()[:60]!r} is no date, or "
        raise DataError(Message(fault, Keyword("dates", ...), " must set the order"))
    if (unlike := (whole[0] != whole[-1]) & present).any():
        raise _ambiguous(days[int(unlike.argmax())].as_py(), "day or month", "dmy", "mdy")
    if len(orders) > 1 and not is_sorted(whole[0][present]):
        year_first = _in_order(days, "ymd")[present]
        if not np.isnat(year_first).any() and is_sorted(year_first):
            raise _ambiguous(days[int(present.argmax())].as_py(), "the year", "ymd", "dmy", "mdy")
    return whole[0]


def _local_or_universal(local: Array, universal: Array, account: Account) -> Array:
    """Times as written, unless a change of zone, as when the clocks go back, would disorder them."""
    order = np.argsort(universal[~np.isnat(universal)], kind="stable")
    steps = [np.diff(times[~np.isnat(universal)][order].view(np.int64)) for times in (local, universal)]
    if np.array_equal(np.sign(steps[0]), np.sign(steps[1])):
        return local
    account.notes.append("The times were converted to UTC, as their zone changes within the series.")
    return universal


def _stored_dates(cells: pa.Array, account: Account) -> Array:
    universal = np.asarray(cells.cast(pa.timestamp("us"), safe=False))
    if cells.type.tz is None:
        return universal
    local = cells.to_pandas().dt.tz_localize(None).to_numpy().astype("datetime64[us]")
    return _local_or_universal(local, universal, account)


def _machine_dates(cells: pa.Array) -> Array | None:
    """ISO 8601 without a zone, or Unix time. None for anything else."""
    try:
        return np.asarray(cells.cast(pa.timestamp("us")))
    except pa.ArrowInvalid:
        pass
    if not pc.all(pc.match_substring_regex(cells, _UNIX_TIME)).as_py():
        return None
    counts = np.asarray(cells.cast(pa.int64()))
    return np.where(counts < 10**10, 10**6 * counts, 1000 * counts).astype("datetime64[us]")


def _parts_of_years(texts: list[str]) -> tuple[Array, str] | None:
    """Dates that are one number, as 1996.01, 1996.25 or 18711, and what follows the year in them.

    One cell cannot tell, but the whole column does. None if these are no such dates.
    """
    if all(re.fullmatch(_YEAR_AND_QUARTER, text) for text in texts) and len({text[4] for text in texts}) > 1:
        texts = [f"{text[:4]}.{text[4]}" for text in texts]  # a spreadsheet's days would end in any digit
    if not all(re.fullmatch(r"[12]\d{3}(?:[.,:]\d+)?", text) for text in texts) or max(map(len, texts)) == 4:
        return None
    years = np.array([int(text[:4]) for text in texts])
    fractions = np.array([float(f"0.{text[5:]}0") for text in texts])
    hundredths, written = (100 * fractions).round(6), np.array([float(text[5:] or 0) for text in texts])
    if np.isin(hundredths, range(1, 13)).all():  # a number loses the last zero of 1996.10
        months, part = hundredths, "month"
    elif np.isin(written, range(1, 13)).all():
        months, part = (3 * written - 2, "quarter") if written.max() <= 4 else (written, "month")
    else:
        months, part = (12 * fractions).round() + 1, "fraction of a year"
        if np.abs(12 * fractions + 1 - months).max() > 0.07 or months.max() > 12:  # no months' beginnings
            first, last = (from_fields(each, *np.ones((2, years.size), int)) for each in (years, years + 1))
            return (first + (last - first) * fractions).astype("datetime64[s]").astype(first.dtype), part
    return from_fields(years, months.astype(np.int64), np.ones_like(years)), part


def parse_dates(cells: pa.Array, rows: Integers, order: str | None, account: Account) -> Array:
    """A column of dates, with NaT for the missing ones. `order` is "dmy", "mdy", "ymd" or unknown."""
    if pa.types.is_timestamp(cells.type):
        return _stored_dates(cells, account)
    cells = pc.utf8_trim_whitespace(cells.cast(pa.string()).fill_null(""))
    if len(cells) and re.match(_COMPACT_TIME, cells[0].as_py()):
        cells = pc.utf8_rtrim(pc.replace_substring_regex(cells, _COMPACT_TIME, r"\1 \2:\3:\4"), ":")
    if (dates := _machine_dates(pc.if_else(pc.equal(cells, ""), None, cells))) is not None:
        return dates
    if pc.any(pc.match_substring_regex(cells, r"[^ -~]|[\"']")).as_py():
        cells = pa.array(each_distinct(cells, lambda text: clean(text[:60])))
    if pc.any(pc.match_substring_regex(cells[:100], r"^\d{4}(?:[.,:]\d+|[1-4])$")).as_py():
        texts = [text for text in pc.unique(cells).to_pylist() if not is_missing(text)]
        if found := _parts_of_years(texts):
            account.notes.append(
                f"Dates such as {max(texts[:9], key=len)} were read as a year and a {found[1]}."
            )
            known = dict(zip(texts, found[0], strict=True))
            return each_distinct(cells, lambda text: known.get(text, NO_DATE))
    parts = pc.extract_regex(pc.utf8_lower(cells), _DAY_TIME_ZONE)
    days, times, zones = (pc.struct_field(parts, name) for name in ("day", "time", "zone"))
    present = ~each_distinct(days, is_missing)
    dates = _read_days(days, present, rows, order)
    if present.any() and not pc.any(pc.match_substring_regex(pc.unique(days), r"\d{4}")).as_py():
        years = dates[present].astype("datetime64[Y]")
        account.notes.append(f"The two-digit years were read as {years.min()} to {years.max()}.")
    local = dates + as_duration(each_distinct(times, lambda time: read_time(time or "0:00")))
    if len(pc.unique(zones)) == 1:
        return local
    return _local_or_universal(local, local - as_duration(each_distinct(zones, _zone_seconds)), account)
