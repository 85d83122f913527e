"""A table that has been found in a file, before its cells are read as numbers and dates."""

import io
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from stablefit.data.dates import looks_like_date
from stablefit.data.numbers import clean, is_missing, looks_numeric
from stablefit.data.request import Account, quoted
from stablefit.data.sheets import PREVIEW, check_size
from stablefit.errors import DataError
from stablefit.util.arrays import Integers

_WORDS_OF_A_NAME = 3  # at most; a longer heading is a description


def key(name: str) -> str:
    """What two spellings of one name have in common."""
    if not name.isascii():  # in an ASCII locale, the bytes of a flag's value arrive undecoded
        name = name.encode(errors="surrogateescape").decode(errors="replace")
    return " ".join(clean(name).lstrip("#").split()).casefold()


class Heading(NamedTuple):
    name: str
    lines: tuple[str, ...] = ()  # the column's cell in each of the heading's rows

    @property
    def parts(self) -> list[str]:
        return list(filter(None, self.lines))

    @property
    def whole(self) -> str:
        return " ".join(self.parts) or self.name

    def has_parts(self, name: str) -> bool:
        """Whether `name` is a run of the parts, or up to three of them in any order."""
        parts = [part for part in self.parts if key(part) in key(name)]
        choices = [parts[i:j] for i, j in combinations(range(len(parts) + 1), 2)]
        choices += [list(each) for count in (2, 3) for each in permutations(parts, count)]
        return key(name) in {key(joint.join(choice)) for choice in choices for joint in " _."}

    def has_only_midway(self, name: str) -> bool:
        """Whether `name` is one of the parts, but neither the first nor the last."""
        parts = list(map(key, self.parts))
        return key(name) in parts[1:-1] and key(name) not in (parts[0], parts[-1])

    def mentions(self, name: str) -> bool:
        """Whether the heading is a description, and `name` stands in it as whole words, as a code does."""
        texts = [key(text) for text in self.parts if len(text.split()) > _WORDS_OF_A_NAME]
        return any(re.search(rf"(?<![\w.-]){re.escape(key(name))}(?![\w-]|\.\w)", text) for text in texts)

    def words(self) -> list[str]:
        """The name and its parts in small letters, without punctuation: <DATE> is date."""
        return [" ".join(re.findall(r"[^\W_]+", key(text))) for text in (self.name, *self.parts)]


def has_repeats(row: Sequence[str]) -> bool:
    names = [key(cell) for cell in row if cell.strip()]
    return len(set(names)) < len(names)


def _spread(row: list[str], below: list[str]) -> list[str]:
    """A merged cell is stored in the first of its columns."""
    spread = list(row)
    for j in range(1, len(row)):
        spread[j] = row[j] or (spread[j - 1] if below[j] else "")
    return spread


def join_rows(rows: list[list[str]], main: int) -> list[Heading]:
    """Each column is named by row `main`, and by all the rows if that name is not its own."""
    width = max(map(len, rows[main:]))
    rows = [[clean(cell) for cell in row[:width]] + [""] * (width - len(row)) for row in rows]
    for i in range(len(rows) - 1):
        if has_repeats(rows[i + 1]) and not has_repeats(rows[i]):
            rows[i] = _spread(rows[i], rows[i + 1])
    counts = Counter(map(key, rows[main]))
    headings = [Heading(column[main], column) for column in zip(*rows, strict=True)]
    return [
        each._replace(name=each.whole) if each.name and counts[key(each.name)] > 1 else each
        for each in headings
    ]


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
        return quoted([heading.name for heading in self.headings if heading.name])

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
        """The columns that the name fits best, as it is spelled or else in any case.

        A whole heading fits best; then a line of one, the lowest first; then several lines; then some words.
        """
        depth = max(len(heading.lines) for heading in self.headings)
        spellings = [[heading.whole for heading in self.headings]]
        spellings += [
            ["".join(each.lines[i : i + 1]) for each in self.headings] for i in reversed(range(depth))
        ]
        spellings.append([heading.name for heading in self.headings])
        for spell in (str, key):
            for texts in spellings:
                if found := [j for j, text in enumerate(texts) if text and spell(text) == spell(name)]:
                    return found
        for fits in (Heading.has_parts, Heading.mentions):
            if name.strip() and (found := [j for j, each in enumerate(self.headings) if fits(each, name)]):
                return found
        return []

    def place(self, name: str) -> int:
        found = self.matches(name)
        if len(found) > 1:  # a series' name may stand over its dates too
            found = [j for j in found if not self.holds_dates(j)] or found
        if not found:
            raise DataError(f"there is no column {name!r}; the columns are {self.names()}")
        if len(found) > 1:
            wholes = [self.headings[j].whole for j in found]
            raise DataError(f"{len(found)} columns are named {name!r}: {quoted(wholes)}")
        return found[0]


def _arrow(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    try:
        cells = pa.array(column, from_pandas=True)
        kinds = (pa.types.is_floating, pa.types.is_integer, pa.types.is_timestamp)
        return cells if any(is_kind(cells.type) for is_kind in kinds) else as_text(cells)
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
        starts = {int(column.notna().to_numpy().argmax()) for column in self._columns if len(column)}
        shown = sorted({*range(min(PREVIEW, len(frame))), *starts})  # a series may start late
        first = [as_text(_arrow(column.iloc[shown])).to_pylist() for column in self._columns]
        self.sample = [list(row) for row in zip(*first, strict=True)]
        self.remarks = []
        self._size = len(frame)
        if not self.sample:
            raise DataError("it holds no numbers")

    def read(self, places: Sequence[int], dates: Sequence[int], account: Account) -> Cells:
        return Cells({j: _arrow(self._columns[j]) for j in places}, np.arange(1, self._size + 1))


def _frame(batches: Iterable[pa.RecordBatch], schema: pa.Schema) -> pd.DataFrame:
    kept, size = [], 0
    for batch in batches:
        kept.append(batch)
        check_size(size := size + batch.nbytes)
    return pa.Table.from_batches(kept, schema).to_pandas()


def _register_periods() -> None:
    """pyarrow reads a period as a count from 1970, until pandas has once handed it one."""
    pa.array(pd.period_range("2000", periods=1))


def parquet_frame(content: bytes) -> pd.DataFrame:
    _register_periods()
    file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
    about = file.metadata
    check_size(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
    check_size(4 * about.num_rows * about.num_columns)
    return _frame(file.iter_batches(), file.schema_arrow)


def feather_frame(content: bytes) -> pd.DataFrame:
    _register_periods()
    if content.startswith(b"FEA1"):  # the first version, which is never compressed
        return pd.read_feather(io.BytesIO(content))
    file = pa.ipc.open_file(pa.BufferReader(content))
    return _frame(map(file.get_batch, range(file.num_record_batches)), file.schema)


def stata_frame(content: bytes) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(content))
    except ValueError:  # two values share a label
        return pd.read_stata(io.BytesIO(content), convert_categoricals=False)
