"""The columns that a request names: finding them in a file, and reading their cells."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stablefit.data.account import Account
from stablefit.data.calendars import Calendar, find_calendars, holds_years, named_calendar
from stablefit.data.codes import announced_codes
from stablefit.data.grids import Cells, as_text
from stablefit.data.names import split_names
from stablefit.data.numbers import decimal_mark
from stablefit.data.request import Request
from stablefit.data.sheets import open_grid
from stablefit.data.values import Column, holds_words
from stablefit.errors import DataError
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike

_MARKS = {"point": ".", "comma": ","}


class Columns:
    """A column is known by its place in the table, from 0.

    `found` gives each chosen column the calendar that was detected for it, and `calendars` the one in use.
    They differ only if the user names a column of dates.
    """

    def __init__(self, path: PathLike, request: Request, account: Account) -> None:
        self._request = request
        wanted = [*request.series, *request.beside]
        self.grid = grid = open_grid(path, wanted, request.encoding, request.sheet, account)
        self.series = [grid.place(name) for text in request.series for name in self._names_in(text)]
        self.beside = [grid.place(name) for name in request.beside]
        self.by = grid.place(request.by) if request.by else None
        self._labels = [grid.place(name) for name in request.labels]
        where = {grid.place(name): values for name, values in request.where.items()}
        filters = [place for place in [*where, self.by] if place is not None]
        taken = [j for j in [*self.series, *self.beside] if j not in self._labels]  # not as dates
        if request.whole and not self.beside:
            years = [j for j in range(len(grid.headings)) if grid.name(j) and holds_years(grid, j)]
            self.beside = sorted({*self._all_columns(), *years})
        if not request.whole and not self.series:
            self.series = [self._only_numbers(filters)]
        chosen = [*self.series, *self.beside]
        self.transforms = self._own_transforms(chosen)
        self.found = find_calendars(grid, taken, chosen)
        self.calendars = self._calendars_to_use(chosen)
        self._leads = list(dict.fromkeys(calendar.place for calendar in self.calendars.values()))
        timing = [j for each in [*self.calendars.values(), *self.found.values()] for j in each.places()]
        self.cells = grid.read(sorted({*chosen, *filters, *timing}), self._leads, account)
        if not self.cells.rows.size:
            raise DataError(f"no rows are left (skipped: {account.reasons()})")
        self._codes = announced_codes(grid.remarks)
        for place, values in where.items():
            kept = self.column(place, self.cells).equals(values, account)
            account.skipped[f"with another {grid.name(place)!r}"] += int(np.count_nonzero(~kept))
            self.cells = self.cells.take(np.flatnonzero(kept))

    def _names_in(self, text: str) -> list[str]:
        """Commas part several names, unless a column's own name has them."""
        if self.grid.matches(text) or "," not in text:
            return [text]
        return split_names(text)

    def _named_date_column(self) -> str | None:
        """A name that several columns of dates share leaves the choice to the detection."""
        name = self._request.date_column
        if not name or name == "none":
            return None
        places = self.grid.matches(name)
        if len(places) > 1 and all(map(self.grid.holds_dates, places)):
            return None
        return name

    def _all_columns(self) -> list[int]:
        """Those that have a name and hold something other than the rows' dates."""
        grid, places = self.grid, range(len(self.grid.headings))
        calendars: Sequence[Calendar] = []
        if name := self._named_date_column():
            calendars = [named_calendar(grid, name, [])]
        elif self._request.date_column != "none":
            calendars = list(find_calendars(grid, [], places).values())
        timing = {j for calendar in calendars for j in calendar.places()}
        return [
            j for j in places if (grid.name(j) or len(places) == 1) and grid.examples(j) and j not in timing
        ]

    def _only_numbers(self, filters: Sequence[int]) -> int:
        places = [j for j in self._all_columns() if j not in filters and self.grid.holds_numbers(j)]
        if len(places) != 1:
            raise DataError(f"choose a column with --column; the columns are {self.grid.names()}")
        return places[0]

    def _own_transforms(self, chosen: list[int]) -> dict[int, str]:
        own = {}
        for name, transform in self._request.transforms.items():
            if (place := self.grid.place(name)) not in chosen:
                raise DataError(f"--transform names {name!r}, which is not among the columns in use")
            own[place] = transform
        return own

    def _calendars_to_use(self, chosen: list[int]) -> dict[int, Calendar]:
        if self._request.date_column == "none":
            return {}
        if name := self._named_date_column():
            return dict.fromkeys(chosen, named_calendar(self.grid, name, chosen))
        return self.found

    def column(self, place: int, cells: Cells) -> Column:
        return Column(self.grid.name(place), cells.columns[place], cells.rows)

    def _decimal_mark(self, place: int) -> str:
        cells = self.cells.columns[place]
        if self._request.decimal:
            return _MARKS[self._request.decimal]
        if not pa.types.is_string(cells.type):
            return "."
        if self.grid.typed and not pc.any(pc.match_substring(cells, ",")).as_py():
            return "."
        others = (cell for row in self.grid.sample for j, cell in enumerate(row) if j not in self._leads)
        return decimal_mark(self.grid.name(place), cells, others, self.grid.delimiter)

    def values(self, place: int, cells: Cells, account: Account) -> Array | pd.Categorical:
        """Numbers, or categories if the column stands beside a series and holds a few words."""
        column, na, whole = self.column(place, cells), self._request.na, self._request.whole
        if place in self._labels or (whole and pa.types.is_timestamp(column.cells.type)):
            return column.categories(na, account)
        if place not in self.series and holds_words(column.cells):
            if column.holds_truth():
                account.notes.append(f"In {column.name!r}, true is 1 and false is 0.")
            elif whole or 2 * len(pc.unique(column.cells)) <= max(len(column.cells), 8):
                return column.categories(na, account)
        return column.numbers(self._decimal_mark(place), na, self._codes, account)

    def separating_label(self, first: int, second: int) -> tuple[str, str] | None:
        """A column of labels that tells two rows of the file apart: its name, and its value in the first."""
        grid = self.grid
        places = [
            j for j in range(len(grid.headings)) if grid.name(j) and j not in (*self._leads, *self.series)
        ]
        cells = grid.read([*places, *self._leads], self._leads, Account())
        both = np.searchsorted(cells.rows, [first, second])
        for j in sorted(places, key=grid.holds_numbers):
            texts = as_text(cells.columns[j])
            one, other = texts.take(both).to_pylist()
            if one != other and 3 * len(pc.unique(texts)) <= len(texts):
                return grid.name(j), one.strip()
        return None
