"""Putting rows under their dates: joining series, refusing repeats, and doubting dates that go unused."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stablefit.data import order
from stablefit.data.account import Account, listed
from stablefit.data.calendars import Calendar, have_one_name
from stablefit.data.columns import Columns
from stablefit.data.grids import Cells, Grid
from stablefit.data.names import typed
from stablefit.errors import DataError
from stablefit.util.arrays import Array, Integers

_DATE_HEADINGS = {"date", "datum", "fecha", "datetime", "timestamp"}


@dataclass(frozen=True)
class Rows:
    table: pd.DataFrame  # its columns are named by their places
    numbers: Integers  # in the file

    def keep(self, chosen: Array, reason: str, account: Account) -> "Rows":
        if chosen.all():
            return self
        account.skipped[reason] += int(np.count_nonzero(~chosen))
        return Rows(self.table[chosen], self.numbers[chosen])

    def complete(self, account: Account) -> "Rows":
        return self.keep(self.table.notna().all(axis=1).to_numpy(), "missing values", account)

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
            raise DataError(
                f"row {rows.numbers[faults[0]]} has no date in {calendar.name!r}; "
                "--date-column none reads the rows in the file's order"
            )
    rows = Rows(rows.table.set_axis(pd.DatetimeIndex(dates)), rows.numbers)
    return rows.keep(~undated, "without a date", account)


def without_repeats(rows: Rows, calendar: Calendar, columns: Columns, account: Account) -> Rows:
    """For sorted rows whose order matters: exact repeats are dropped, and other repeated dates refused."""
    if rows.table.index.is_unique:
        return rows
    repeats = order.exact_repeats(rows.table)
    if repeats.any():
        i = int(repeats.argmax())
        account.notes.append(
            "Rows that repeat an earlier row's date and values were dropped; "
            f"the first is row {rows.numbers[i]} ({order.day(rows.table.index[i])})."
        )
        rows = rows.keep(~repeats, "repeated", account)
    if rows.table.index.is_unique:
        return rows
    i = int(rows.table.index.duplicated().argmax())
    first, second = rows.numbers[i - 1], rows.numbers[i]
    remedy = "Mend the file, or keep its order with --date-column none"
    if label := columns.separating_label(first, second):
        name, value = label
        remedy = (
            f"The column {name!r} tells the rows apart: choose one series with "
            f"--where {typed(f'{name}={value}')}, or fit each with --by {typed(name)}"
        )
    raise DataError(
        f"row {second}: the date {order.day(rows.table.index[i])} in {calendar.name!r} is repeated from "
        f"row {first} with other values, so the order in time is unknown. {remedy}"
    )


def joined(parts: dict[Calendar, Rows], columns: Columns, account: Account) -> Rows:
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
        account.warnings.append(
            f"{text} If {listed(names)} are instead dates of one observation, "
            f"use --date-column {typed(names[0])}."
        )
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
    return (
        f"The series have their own columns of dates ({listed([each.name for each in readings])}), which "
        "differ, but --date-column has them read row by row. Leave it out to join them on the dates."
    )


def unread_dates_warning(grid: Grid, chosen: list[int]) -> str | None:
    for j, heading in enumerate(grid.headings):
        if j not in chosen and _DATE_HEADINGS & set(heading.words()) and grid.examples(j):
            return (
                f"The column {heading.name!r} holds no dates that can be read (the first is "
                f"{grid.examples(j)[0][:40]!r}), so the rows keep the file's order. "
                "Check that the oldest comes first."
            )
    return None
