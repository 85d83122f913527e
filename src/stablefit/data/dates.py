"""Dates as people write them. One order of day, month and year must fit the whole column."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.data.numbers import clean
from stablefit.errors import DataError

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_TIME = re.compile(
    r"(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? *([ap]m)? *(?:z|utc|gmt|[-+]\d\d:?\d\d)?$"
)
_NOISE = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +|(?<=\d)(?:st|nd|rd|th)\b")
_DATE_LIKE = re.compile(
    rf"\d{{1,4}}[-/.] ?\d{{1,2}}[-/.] ?\d{{1,4}}(?:$|[t ,.])"
    rf"|\d{{4}}[-/m]\d\d?$|\d\d?/\d{{4}}$|\d{{4}}[- ]?q[1-4]$"
    rf"|(?:\d{{1,4}}[-/. ]*)?{_MONTH}[-/., ]*\d{{1,4}}(?:$|[-/, ])|\d{{4}}年"
)
_HEADINGS = re.compile(
    r"|.*\b(?:date|datum|fecha|data|time|datetime|timestamp|day|month|year|period|yyyymm(?:dd)?)"
)


def looks_like_date(text: str, heading: str | None = None) -> bool:
    """Bare digits, such as 202001, count only under a heading that suits dates."""
    text = _NOISE.sub("", clean(text[:60]).lower())
    if text.isascii() and text.isdigit():
        suits = heading is not None and _HEADINGS.fullmatch(heading.lower().replace("_", " "))
        return bool(
            suits
            and (
                re.fullmatch(r"(1[6-9]|20)\d\d((0\d|1[0-2])([0-3]\d)?)?", text)
                or (heading and len(text) in (5, 10, 13))
            )
        )
    return bool(_DATE_LIKE.match(text))


@lru_cache(maxsize=2**17)
def _fields(text: str, order: str) -> tuple[int, int, int, float]:
    """The year, month, day and seconds; the month is 0 if this is no date."""
    text, seconds = _NOISE.sub("", clean(text[:60]).lower()), 0.0
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        text, seconds = text[: time.start()], 3600 * hour + 60 * int(time[2]) + float(time[3] or 0)
    if text.isascii() and text.isdigit():
        if len(text) in (5, 10, 13):  # a spreadsheet's day number, or Unix time
            return (
                (1899, 12, 30, 86400 * int(text) + seconds)
                if len(text) == 5
                else (1970, 1, 1, int(text) / 1000 ** (len(text) == 13))
            )
        return int(text[:4]), int(text[4:6] or 1) * (len(text) in (4, 6, 8)), int(text[6:8] or 1), seconds
    numbers, named = re.findall(r"[0-9]{1,4}", text), re.search(_MONTH, text)
    if not _DATE_LIKE.match(text) or not 1 + (not named) <= len(numbers) <= 2 + (not named):
        return 1970, 0, 1, 0
    places = (
        "ymd"
        if len(numbers[0]) == 4
        else order
        if len(numbers) == 3
        else "dy"
        if len(numbers) == 2 and named
        else "y"
        if named
        else "my"
    )
    parts = dict(zip(places.replace("m", "") if named else places, map(int, numbers), strict=False))
    month = _MONTHS.index(named[0][:3]) + 1 if named else 3 * parts["m"] - 2 if "q" in text else parts["m"]
    year = parts["y"] if parts["y"] > 99 else parts["y"] + (2000 if parts["y"] < 50 else 1900)
    return year, month, parts.get("d", 1), seconds


def _timed_fields(text: str, order: str) -> tuple[int, int, int, float]:
    """The same. In a long intraday series days and times both recur, so each is parsed on its own."""
    day, _, time = text.rpartition(" ")
    if day and ":" in time and _TIME.fullmatch(f" {time}") and not day.isdigit():
        return (*_fields(day.rstrip(", "), order)[:3], _fields(f"2000-01-01 {time}", order)[3])
    return _fields(text, order)


def _in_order(cells: Sequence[str], order: str) -> Array:
    year, month, day, seconds = np.fromiter(
        (_timed_fields(text, order) for text in cells), (float, 4), len(cells)
    ).T
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype(np.int64)
    valid = (month >= 1) & (month <= 12) & (year >= 1000) & (days.astype("datetime64[M]") == months)
    return np.where(
        valid, days + (1e6 * seconds).round().astype("timedelta64[us]"), np.datetime64("NaT", "us")
    )


def parse_dates(cells: Sequence[str], rows: Sequence[int], order: str | None) -> pd.DatetimeIndex:
    """`order` is "dmy", "mdy" or "ymd". Times are taken as written, and their zones are ignored."""
    if all(re.fullmatch(r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+)?", text) for text in cells):
        try:
            return pd.DatetimeIndex(np.array(cells, dtype="datetime64[us]"))
        except ValueError:
            pass  # the general route names the row
    open_order = any(re.match(r"\W*\d\d?[-/.] ?\d\d?[-/.]", text) for text in cells)
    readings = [
        _in_order(cells, each) for each in ([order] if order else ["dmy", "mdy"] if open_order else ["dmy"])
    ]
    whole = [dates for dates in readings if not np.isnat(dates).any()]
    if not whole:
        i = int(np.isnat(min(readings, key=lambda dates: int(np.isnat(dates).sum()))).argmax())
        raise DataError(f"row {rows[i]}: {cells[i].strip()[:60]!r} is no date, or --dates must set the order")
    if (unlike := whole[0] != whole[-1]).any():
        raise DataError(
            f"the dates are ambiguous: {cells[unlike.argmax()].strip()!r} may begin with day or month. "
            "Settle it with --dates dmy or --dates mdy"
        )
    return pd.DatetimeIndex(whole[0])
