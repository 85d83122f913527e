"""From a file of any supported kind to its table: text, workbooks, Parquet, Feather and Stata."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa

from stablefit.data.account import Account, listed
from stablefit.data.grids import FrameGrid, Grid
from stablefit.data.headings import key
from stablefit.data.layout import SheetGrid
from stablefit.data.rows import Row, Sheet
from stablefit.data.sources import load, too_large
from stablefit.data.text import TextSheet
from stablefit.errors import DataError
from stablefit.util.atomic import PathLike

MAX_BYTES = 2**30
_FEWEST_ROWS = 5  # of numbers, in a sheet that is more than a read-me


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """The libraries raise many kinds of error for a damaged file, and warn of styles that we do not read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (DataError, MemoryError):
        raise
    except Exception as error:
        raise DataError(f"it is no readable {kind} ({str(error)[:100]!r})") from None


class _Worksheet(Sheet):
    typed = True

    def __init__(self, name: str, values: Callable[[], Iterator[Sequence[Any]]]) -> None:
        self.name, self._values = name, values

    def rows(self) -> Iterator[Row]:
        with _reading("sheet"):
            for number, values in enumerate(self._values(), 1):
                yield Row(number, ["" if value is None else str(value) for value in values])


def _xlsx(content: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    sheets: list[Sheet] = []
    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()
        sheets.append(_Worksheet(sheet.title, partial(sheet.iter_rows, values_only=True)))
    return sheets


def _xls(content: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            return int(cell.value)
        return cell.value

    def values(sheet: Any) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return [_Worksheet(sheet.name, partial(values, sheet)) for sheet in book.sheets()]


def _parquet(content: bytes) -> pd.DataFrame:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
    about = file.metadata
    stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    if max(stored, 4 * about.num_rows * about.num_columns) > MAX_BYTES:
        raise too_large(MAX_BYTES)
    return _frame(file.iter_batches(), file.schema_arrow)


def _feather(content: bytes) -> pd.DataFrame:
    import pyarrow.feather

    if content.startswith(b"FEA1"):  # the first version, which is never compressed
        return pyarrow.feather.read_feather(pa.BufferReader(content))
    file = pa.ipc.open_file(pa.BufferReader(content))
    return _frame(map(file.get_batch, range(file.num_record_batches)), file.schema)


def _frame(batches: Iterator[pa.RecordBatch], schema: pa.Schema) -> pd.DataFrame:
    kept, size = [], 0
    for batch in batches:
        kept.append(batch)
        size += batch.nbytes
        if size > MAX_BYTES:
            raise too_large(MAX_BYTES)
    return pa.Table.from_batches(kept, schema).to_pandas()


def _stata(content: bytes) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(content))
    except ValueError:  # two values share a label
        return pd.read_stata(io.BytesIO(content), convert_categoricals=False)


_WORKBOOKS = {
    rb"PK\x03\x04": ("xlsx workbook", _xlsx),
    rb"\xd0\xcf\x11\xe0": ("xls workbook; it may need a password, or be another Office file", _xls),
}
_FRAMES = {
    rb"PAR1": ("Parquet file", _parquet),
    rb"ARROW1|FEA1": ("Feather file", _feather),
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": ("Stata file", _stata),
}


def _sheet_with_data(sheets: list[Sheet], wanted: Sequence[str]) -> SheetGrid:
    """The first sheet that has numbers in the wanted columns. The words of those before it go with it."""
    passed: list[SheetGrid] = []
    words: list[str] = []
    for sheet in sheets:
        try:
            grid = SheetGrid(sheet, wanted)
        except DataError:
            words += [" ".join(row.cells) for row in sheet.rows()]
            continue
        if grid.count_numbers(wanted) >= _FEWEST_ROWS:
            grid.remarks += words
            return grid
        passed.append(grid)
        if len(grid.sample) < _FEWEST_ROWS:
            words += [" ".join(row.cells) for row in sheet.rows()]
    if not passed:
        raise DataError("it holds no numbers")
    return max(passed, key=lambda grid: (grid.count_numbers(wanted), len(grid.sample)))


def _workbook_grid(sheets: list[Sheet], name: str | None, wanted: Sequence[str], account: Account) -> Grid:
    names = [sheet.name for sheet in sheets]
    if name is not None:
        found = [sheet for sheet in sheets if sheet.name == name]
        found += [sheet for sheet in sheets if key(sheet.name) == key(name)]
        if not found:
            raise DataError(f"there is no sheet {name!r}; the sheets are {listed(names)}")
        return SheetGrid(found[0], wanted)
    grid = _sheet_with_data(sheets, wanted)
    if len(sheets) > 1:
        names.remove(grid.sheet.name)
        account.notes.append(
            f"Read the sheet {grid.sheet.name!r}; --sheet names another: {listed(names, 8)}."
        )
    return grid


def open_grid(
    path: PathLike, wanted: Sequence[str], encoding: str | None, sheet: str | None, account: Account
) -> Grid:
    """The file's table. The `wanted` names help to find its sheet and its heading."""
    content = load(path, MAX_BYTES, sheet, account)
    for signature, (kind, read_sheets) in _WORKBOOKS.items():
        if re.match(signature, content):
            with _reading(kind):
                sheets = read_sheets(content)
            return _workbook_grid(sheets, sheet, wanted, account)
    for signature, (kind, read_frame) in _FRAMES.items():
        if re.match(signature, content):
            with _reading(kind):
                return FrameGrid(read_frame(content))
    return SheetGrid(TextSheet(content, encoding, account), wanted)
