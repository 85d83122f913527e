"""A table that has been found in a file, before its cells are read as numbers and dates."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from stablefit.data.account import Account, listed
from stablefit.data.dates import looks_like_date
from stablefit.data.headings import Heading, key
from stablefit.data.numbers import is_missing, looks_numeric
from stablefit.data.rows import PREVIEW
from stablefit.errors import DataError
from stablefit.util.arrays import Integers


class Cells(NamedTuple):
    """Some of a table's columns, by their place. A file without types gives text."""

    columns: dict[int, pa.Array]
    rows: Integers  # their numbers in the file

    def take(self, chosen: Integers) -> "Cells":
        return Cells({place: cells.take(chosen) for place, cells in self.columns.items()}, self.rows[chosen])


class Grid(ABC):
    headings: list[Heading]
    sample: list[list[str]]  # the first rows of data
    remarks: list[str]  # the lines of words around the table
    delimiter = ""
    typed = True  # numbers were stored as numbers, so their decimal mark is a point

    @abstractmethod
    def read(self, places: Sequence[int], dates: Sequence[int], account: Account) -> Cells:
        """The columns at `places`. Those at `dates`, which are among them, tell data from notes."""

    def name(self, place: int) -> str:
        return self.headings[place].name

    def names(self) -> str:
        return listed([heading.name for heading in self.headings if heading.name])

    def examples(self, place: int) -> list[str]:
        """The sample's cells in this column, without the missing ones."""
        return [row[place] for row in self.sample if place < len(row) and not is_missing(row[place])]

    def holds_dates(self, place: int) -> bool:
        cells, words = self.examples(place)[:40], self.headings[place].words()
        dates = sum(any(looks_like_date(cell, heading) for heading in words) for cell in cells)
        return 2 * dates > len(cells)

    def holds_numbers(self, place: int) -> bool:
        return any(map(looks_numeric, self.examples(place)))

    def matches(self, name: str) -> list[int]:
        """The columns of this name: as it is spelled, else in any case, else by the heading's other rows."""
        places = range(len(self.headings))
        found = [j for j in places if self.name(j) == name]
        if not found:
            found = [j for j in places if key(self.name(j)) == key(name)]
        if not found:
            found = [j for j in places if self.headings[j].answers_to(name)]
        return found

    def place(self, name: str) -> int:
        found = self.matches(name)
        if len(found) > 1:  # a series' name may stand over its dates too
            found = [j for j in found if not self.holds_dates(j)] or found
        if not found:
            raise DataError(f"there is no column {name!r}; the columns are {self.names()}")
        if len(found) > 1:
            raise DataError(f"{len(found)} columns are named {name!r}; the columns are {self.names()}")
        return found[0]


def _arrow(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    try:
        cells = pa.array(column, from_pandas=True)
        if pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
            return cells
        if pa.types.is_timestamp(cells.type):
            return cells
        return cells.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # numbers among labels, or lists
        return pa.array(column.map(str, na_action="ignore"), pa.string(), from_pandas=True).fill_null("")


def as_text(cells: pa.Array) -> pa.Array:
    return cells.cast(pa.string()).fill_null("")


class FrameGrid(Grid):
    """The table of a file that stores names and types: Parquet, Feather or Stata."""

    def __init__(self, frame: pd.DataFrame) -> None:
        labels = list(frame.columns)
        self._columns = [frame.iloc[:, j] for j in range(len(labels))]
        if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
            for level, name in enumerate(frame.index.names):
                labels.append(name or "")
                self._columns.append(frame.index.get_level_values(level).to_series())
        self.headings = [Heading(str(label)) for label in labels]
        for j, label in enumerate(labels):
            if isinstance(label, tuple):
                self.headings[j] = Heading(" ".join(map(str, label)).strip(), (*map(str, label), str(label)))
        first = [as_text(_arrow(column.iloc[:PREVIEW])).to_pylist() for column in self._columns]
        self.sample = [list(row) for row in zip(*first, strict=True)]
        self.remarks = []
        self._size = len(frame)
        if not self.sample:
            raise DataError("it holds no numbers")

    def read(self, places: Sequence[int], dates: Sequence[int], account: Account) -> Cells:
        return Cells({j: _arrow(self._columns[j]) for j in places}, np.arange(1, self._size + 1))
