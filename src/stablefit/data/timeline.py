"""Rows in time: their order and span, joined series, repeated dates, gaps, and dates that go unused."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stablefit.data.calendars import FILE_ORDER, Calendar, have_one_name
from stablefit.data.columns import ChosenColumns
from stablefit.data.grids import Cells, Grid
from stablefit.data.numbers import looks_numeric
from stablefit.data.request import Account, quoted
from stablefit.errors import DataError, Keyword, Message, marked
from stablefit.util.arrays import Array, Integers

SPAN = marked("`start` and `end`")
_DATE_HEADINGS = {"date", "datum", "fecha", "datetime", "timestamp"}
_PERIOD_HEADINGS = {"year", "quarter", "month", "week", "period", "obs"}
_LONGEST_HOLIDAY = np.timedelta64(14, "D")


def day(date: Any) -> str:
    return str(pd.Timestamp(date)).removesuffix(" 00:00:00")


def direction(dates: Array) -> str:
    if np.all(dates[1:] >= dates[:-1]):
        return "oldest first"
    if np.all(dates[1:] <= dates[:-1]):
        return "newest first"
    return "unsorted"


def _bound(text: Any, option: str) -> np.datetime64:
    """A year or a month keeps its unit, and so stands for the whole of it."""
    try:
        bound = np.datetime64(str(text).removesuffix(" 00:00:00"))
    except ValueError:
        bound = np.datetime64("NaT")
    if np.isnat(bound) or bound.astype("datetime64[Y]") > np.datetime64("9999"):
        raise DataError(Message(Keyword(option), f" needs a date such as 2020-01-31, not {text!r}"))
    return bound


def within(dates: Array, start: Any, end: Any) -> Array:
    kept = np.ones(dates.size, dtype=bool)
    if start:
        kept &= dates >= _bound(start, "start")
    if end:
        kept &= dates < _bound(end, "end") + 1
    return kept


def _exact_repeats(table: pd.DataFrame) -> Array:
    """The rows whose date and values are all those of an earlier row."""
    columns = [table.index, *(table.iloc[:, j].array for j in range(table.shape[1]))]
    return pd.DataFrame(dict(enumerate(columns))).duplicated().to_numpy()


def gap_warning(dates: Array) -> str | None:
    """A gap is over two weeks long, and four times the length that nine steps in ten stay within."""
    steps = np.diff(dates)
    if steps.size < 3 or steps.max() <= _LONGEST_HOLIDAY:
        return None
    usual = np.sort(steps)[int(0.9 * (steps.size - 1))]
    gaps = np.flatnonzero((steps > 4 * usual) & (steps > _LONGEST_HOLIDAY))
    if not gaps.size:
        return None
    i = int(steps.argmax())
    days = steps[i] // np.timedelta64(1, "D")
    text = f"There are no data between {day(dates[i])} and {day(dates[i + 1])}, a gap of {days:,} days"
    if gaps.size > 1:
        text += f" (the longest of {gaps.size:,})"
    return Message(f"{text}, and it counts as one step of the series. To fit one side of it, use ", SPAN, ".")


def backwards_warning(name: str, dates: Array, order_matters: bool) -> str | None:
    """For a file that is read in its own order, although it has these dates."""
    steps = np.diff(dates[~np.isnat(dates)].view(np.int64))
    back, forward = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    if back > forward:
        how = ", newest first"
        effect = "that order: time is reversed, and returns and differences change sign"
    elif back and order_matters:
        how, effect = f" at {back:,} of {steps.size:,} steps", "the file's order"
    else:
        return None
    seen = f"The dates in {name!r} run backwards{how}, and "
    return Message(seen, FILE_ORDER, f" keeps {effect}. Leave it out to sort the rows.")


@dataclass(frozen=True)
class Rows:
    table: pd.DataFrame  # its columns are named by their places
    numbers: Integers  # in the file

    def keep(self, chosen: Array, reason: str, account: Account) -> "Rows":
        if chosen.all():
            return self
        account.skipped[reason] += int(np.count_nonzero(~chosen))
        return Rows(self.table[chosen], self.numbers[chosen])

    def sorted(self) -> "Rows":
        if self.table.index.is_monotonic_increasing:
            return self
        places = self.table.index.argsort(kind="stable")
        return Rows(self.table.iloc[places], self.numbers[places])

    def dates(self) -> Array:
        return self.table.index.to_numpy()


def under_dates(rows: Rows, calendar: Calendar, dates: Array, account: Account) -> Rows:
    """A row may lack its date only if it lacks its values too, as below a series that ends early."""
    undated = np.isnat(dates)
    if undated.any():
        faults = np.flatnonzero(undated & rows.table.notna().all(axis=1).to_numpy())
        if faults.size:
            fault = f"row {rows.numbers[faults[0]]} has no date in {calendar.name!r}; "
            raise DataError(Message(fault, FILE_ORDER, " reads the rows in the file's order"))
    rows = Rows(rows.table.set_axis(pd.DatetimeIndex(dates)), rows.numbers)
    return rows.keep(~undated, "without a date", account)


def without_repeats(rows: Rows, calendar: Calendar, columns: ChosenColumns, account: Account) -> Rows:
    """For sorted rows whose order matters: exact repeats are dropped, and other repeated dates refused."""
    if rows.table.index.is_unique:
        return rows
    repeats = _exact_repeats(rows.table)
    if repeats.any():
        i = int(repeats.argmax())
        account.notes.append(
            "Rows that repeat an earlier row's date and values were dropped; "
            f"the first is row {rows.numbers[i]} ({day(rows.table.index[i])})."
        )
        rows = rows.keep(~repeats, "repeated", account)
    if rows.table.index.is_unique:
        return rows
    i = int(rows.table.index.duplicated().argmax())
    first, second = rows.numbers[i - 1], rows.numbers[i]
    remedy = Message("Mend the file, or keep its order with ", FILE_ORDER)
    if label := columns.separating_label(first, second):
        name, value = label
        choice = f"The column {name!r} tells the rows apart: choose one series with "
        remedy = Message(choice, Keyword("where", {name: value}))
        if columns.request.offers_by:
            remedy = Message(remedy, ", or fit each with ", Keyword("by", name))
    fault = (
        f"row {second}: the date {day(rows.table.index[i])} in {calendar.name!r} is repeated from "
        f"row {first} with other values, so the order in time is unknown. "
    )
    raise DataError(Message(fault, remedy))


def joined(parts: dict[Calendar, Rows], columns: ChosenColumns, account: Account) -> Rows:
    """Series that have dates of their own, on all these dates. A series is NaN on a date that it lacks."""
    first = next(iter(parts.values()))
    if all(part.table.index.equals(first.table.index) for part in parts.values()):
        table = pd.concat([part.table.reset_index(drop=True) for part in parts.values()], axis=1)
        return Rows(table.set_axis(first.table.index), first.numbers).sorted()
    series = [without_repeats(rows.sorted(), each, columns, account) for each, rows in parts.items()]
    table = pd.concat([rows.table for rows in series], axis=1, sort=True)
    shared = int(table.notna().all(axis=1).sum())
    if not shared:
        raise DataError("the series have a column of dates each, and no date in common")
    text = (
        f"The series have their own columns of dates, and were joined on them: they share {shared:,} dates."
    )
    if have_one_name(columns.grid, list(parts)):
        account.notes.append(text)
    else:
        names = [calendar.name for calendar in parts]
        doubt = f"{text} If {quoted(names)} are instead dates of one observation, use "
        account.warnings.append(Message(doubt, Keyword("date_column", names[0]), "."))
    numbers = pd.Series(series[0].numbers, series[0].table.index).reindex(table.index, fill_value=0)
    return Rows(table, numbers.to_numpy())


def read_leniently(calendars: list[Calendar], cells: Cells, given: str | None) -> dict[Calendar, Array]:
    """Dates that only serve a warning: an open order is guessed, and a fault is no error."""
    readings = {}
    for calendar in calendars:
        for guess in (given, "mdy", "dmy"):
            with suppress(DataError):
                readings[calendar] = calendar.read(cells, guess, Account())
                break
    return readings


def unjoined_warning(readings: dict[Calendar, Array]) -> str | None:
    dates = list(readings.values())
    if all(np.array_equal(dates[0], other, equal_nan=True) for other in dates[1:]):
        return None
    seen = f"The series have their own columns of dates ({quoted([each.name for each in readings])}), which "
    effect = marked(
        "differ, but `date_column` has them read row by row. Leave it out to join them on the dates."
    )
    return Message(seen, effect)


def unread_dates_warning(grid: Grid, chosen: list[int]) -> str | None:
    for j, heading in enumerate(grid.headings):
        if j in chosen or not (first := "".join(grid.examples(j)[:1])):
            continue
        words, is_code = set(heading.words()), re.search(r"\d\d", first) and not looks_numeric(first)
        if words & _DATE_HEADINGS or (is_code and words & _PERIOD_HEADINGS):
            return (
                f"The column {heading.name!r} holds no dates that can be read (the first is "
                f"{first[:40]!r}), so the rows keep the file's order. "
                "Check that the oldest comes first."
            )
    return None
