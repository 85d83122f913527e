"""What every kind of file is turned into: rows of text."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa

PREVIEW = 300  # rows from which the layout is judged


class Row(NamedTuple):
    number: int  # in the file, from 1
    cells: list[str]


class Sheet(ABC):
    """A text file, or one sheet of a workbook."""

    name = ""
    delimiter = ""
    typed = False  # numbers were stored as numbers, so their decimal mark is a point
    quotes_first_cells = False

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """All the rows, from the top at each call."""

    def columns(self, first: int, width: int, places: Sequence[int]) -> dict[int, pa.Array] | None:
        """Whole columns at once, from row number `first` on. None unless each row has `width` cells."""
        return None
