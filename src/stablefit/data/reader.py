"""From a file's table to the rows that a fit uses.

The rows are chosen, joined on their dates, sorted, cut to the dates and cleared of missing values and
repeats, in that order, and then transformed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stablefit.data import order, timeline
from stablefit.data.account import Account, listed
from stablefit.data.codes import suspected_codes
from stablefit.data.columns import Columns
from stablefit.data.grids import Cells
from stablefit.data.request import Reading, Request
from stablefit.data.timeline import Rows
from stablefit.data.transforms import find_transform, is_dummy, transformed
from stablefit.errors import DataError
from stablefit.util.arrays import Integers
from stablefit.util.atomic import PathLike


@dataclass(frozen=True)
class Selection:
    """One series of a file and the columns beside it, in all rows or in one group's."""

    name: str
    places: list[int]
    rows: Integers | None = None  # positions among the cells
    group: str = ""  # such as "ticker is 'FUND'"


class Reader:
    """A file that is parsed once, and gives one series or several."""

    def __init__(self, path: PathLike, request: Request) -> None:
        self._request, self._account = request, Account()
        self._columns = Columns(path, request, self._account)
        self._dates = {
            calendar: calendar.read(self._columns.cells, request.dates, self._account)
            for calendar in dict.fromkeys(self._columns.calendars.values())
        }

    def selections(self) -> list[Selection]:
        columns = self._columns
        if self._request.whole:
            return [Selection("", columns.beside)]
        if columns.by is not None:
            return list(self._groups(columns.by))
        return [Selection(columns.grid.name(j), [j, *columns.beside]) for j in dict.fromkeys(columns.series)]

    def _groups(self, by: int) -> Iterator[Selection]:
        columns, name = self._columns, self._columns.grid.name(by)
        labels, which = columns.column(by, columns.cells).labels(self._account)  # "NA" may be a ticker
        rows_of = np.split(np.argsort(which, kind="stable"), np.bincount(which).cumsum()[:-1])
        groups = dict(zip(labels, rows_of, strict=True))
        self._account.skipped[f"without a {name!r}"] = len(groups.pop("", []))
        if not groups:
            raise DataError(f"the column {name!r} is empty")
        for level, rows in groups.items():
            for j in dict.fromkeys(columns.series):
                label = level if len(columns.series) == 1 else f"{level} {columns.grid.name(j)}"
                yield Selection(label, [j, *columns.beside], rows, f"{name} is {level!r}")

    def read(self, selection: Selection) -> Reading:
        request, columns, account = self._request, self._columns, self._account.copy()
        cells = columns.cells if selection.rows is None else columns.cells.take(selection.rows)
        transforms = [find_transform(columns.transforms.get(j, request.transform)) for j in selection.places]
        ordered = request.ordered or any(transform.compares_rows for transform in transforms)
        values = {j: columns.values(j, cells, account) for j in selection.places}
        rows = Rows(pd.DataFrame(values, copy=False), cells.rows)
        if columns.calendars:
            rows, span = self._in_time(rows, selection, ordered, account)
        elif request.start or request.end:
            raise DataError(
                "it has no dates, so --from and --to cannot apply; --date-column names their column"
            )
        else:
            rows = self._complete(rows, account)
            span = "in the file's order" if columns.found else "in the file's order, as it has no dates"
        account.warnings += filter(None, self._doubts_on_dates(selection, cells, ordered))
        table = self._named(rows.table, selection.places, account)
        used = f"Used {len(table):,} rows of {listed(list(table.columns))}"
        if selection.group:
            used += f" where {selection.group}"
        names = [self._transform_name(place, table.iloc[:, i]) for i, place in enumerate(selection.places)]
        table = self._transformed(table, rows.numbers, names, account)
        sentences = [f"{used}, {span}.", f"Rows skipped: {account.reasons()}.", *dict.fromkeys(account.notes)]
        doubts, numbers = (
            list(dict.fromkeys(account.warnings)),
            rows.numbers[rows.numbers.size - len(table) :],
        )
        return Reading(table, sentences, doubts, dict(+account.skipped), names, numbers)

    def _complete(self, rows: Rows, account: Account) -> Rows:
        if not self._request.keep_missing:
            rows = rows.complete(account)
        if rows.table.empty:
            raise DataError(f"no rows are left (skipped: {account.reasons()})")
        return rows

    def _in_time(self, rows: Rows, selection: Selection, ordered: bool, account: Account) -> tuple[Rows, str]:
        """The rows in date order, and their span in words."""
        request, calendars = self._request, self._columns.calendars
        parts = {}
        for calendar in dict.fromkeys(calendars[j] for j in selection.places):
            dates = self._dates[calendar] if selection.rows is None else self._dates[calendar][selection.rows]
            own = rows.table[[j for j in rows.table.columns if calendars[j] == calendar]]
            parts[calendar] = timeline.under_dates(Rows(own, rows.numbers), calendar, dates, account)
        calendar, first = next(iter(parts.items()))
        rows = first.sorted() if len(parts) == 1 else timeline.joined(parts, self._columns, account)
        rows = rows.keep(order.within(rows.dates(), request.start, request.end), "outside the dates", account)
        rows = self._complete(rows, account)
        if ordered:
            rows = timeline.without_repeats(rows, calendar, self._columns, account)
            if gap := order.gap_warning(rows.dates()):
                account.warnings.append(gap)
        elif shared := np.count_nonzero(rows.dates()[1:] == rows.dates()[:-1]):
            account.notes.append(
                f"Dates repeat in {shared:,} of the rows. Each row is kept as an observation of its own."
            )
        start, end = order.day(rows.table.index[0]), order.day(rows.table.index[-1])
        return rows, f"from {start} to {end}, oldest first (the file is {order.direction(first.dates())})"

    def _doubts_on_dates(self, selection: Selection, cells: Cells, ordered: bool) -> Iterator[str | None]:
        """Dates that go unused may contradict the way in which the rows were read."""
        columns, named = self._columns, self._request.date_column
        if not named and not columns.found and ordered:
            yield timeline.unread_dates_warning(columns.grid, selection.places)
        if columns.found and columns.found != columns.calendars:
            found = list(dict.fromkeys(columns.found[j] for j in selection.places))
            readings = timeline.read_leniently(found, cells, self._request.dates)
            yield timeline.unjoined_warning(readings)
            if named == "none":
                for calendar, dates in readings.items():
                    yield order.backwards_warning(calendar.name, dates, ordered)

    def _named(self, table: pd.DataFrame, places: list[int], account: Account) -> pd.DataFrame:
        """The columns in the order asked for, under their names, after a look for codes among them."""
        grid, table = self._columns.grid, table.copy(deep=False)
        for place in table.columns:
            if isinstance(table[place].dtype, pd.CategoricalDtype):
                table[place] = table[place].cat.remove_unused_categories()
                continue
            for value, count in suspected_codes(table[place].dropna().to_numpy()).items():
                account.warnings.append(
                    f"In {grid.name(place)!r}, {value:.10g} stands in {count:,} of the rows, far from the "
                    f"other values, and was used as a number. If it means missing, use --na {value:.10g}."
                )
        return table[places].set_axis([grid.name(j) for j in places], axis=1)

    def _transform_name(self, place: int, column: pd.Series) -> str:
        """The common transform passes over the categories and dummies beside a series."""
        if place in self._columns.transforms:
            return self._columns.transforms[place]
        if self._request.transform == "none" or (place not in self._columns.series and is_dummy(column)):
            return "none"
        return self._request.transform

    def _transformed(
        self, table: pd.DataFrame, rows: Integers, names: list[str], account: Account
    ) -> pd.DataFrame:
        if set(names) == {"none"}:
            return table
        result = transformed(table, rows, names)
        if len(set(names)) == 1:
            account.notes.append(f"The transform {names[0]}, of every column, leaves {len(result):,} values.")
        else:
            each = ", ".join(
                f"{name} for {column!r}" for name, column in zip(names, table.columns, strict=True)
            )
            account.notes.append(f"The transforms are {each}. They leave {len(result):,} rows.")
        return result
