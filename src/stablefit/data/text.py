"""Text files: their encoding, their delimiter and their rows."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import pyarrow as pa
import pyarrow.csv

from stablefit.data.account import Account
from stablefit.data.numbers import looks_numeric
from stablefit.data.rows import PREVIEW, Row, Sheet
from stablefit.errors import DataError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NO_DELIMITER = "\x1f"  # for a single column
_BINARY = "it is a binary file of a kind that stablefit does not read; save the table as CSV"


def _encoding(content: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    if b"\0" in content[:200]:
        # In UTF-16, digits and delimiters have a zero byte, always on the same side.
        even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
        if 10 * min(even, odd) > max(even, odd) or 8 * max(even, odd) < len(content[:2000]):
            raise DataError(_BINARY)
        return "utf-16-le" if odd > even else "utf-16-be"
    if content.isascii():
        return "utf-8"
    try:
        content.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _as_utf8(content: bytes, encoding: str | None, account: Account) -> bytes:
    chosen = encoding or _encoding(content)
    if chosen == "cp1252" and not encoding:
        if b"\0" in content:
            raise DataError(_BINARY)
        account.notes.append("Read as Windows-1252; --encoding names another encoding.")
    try:
        if chosen != "utf-8" or not content.isascii():
            content = content.decode(chosen).encode()
    except LookupError:
        raise DataError(f"--encoding {chosen} is unknown; examples are utf-8, cp1251 and shift_jis") from None
    except UnicodeError:
        raise DataError(f"it is not {chosen} text; --encoding names another encoding") from None
    if b"\0" in content:
        raise DataError(_BINARY)
    if not content.isascii():
        content = content.replace(codecs.BOM_UTF8, b"")
    return content.replace(b"\x1a", b"")


def _split(lines: Iterable[str], delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    if delimiter == " ":
        lines = (" ".join(line.split()).replace("# ", "#", 1) for line in lines)  # as in numpy's "# x y"
    return csv.reader(lines, delimiter=delimiter or _NO_DELIMITER, skipinitialspace=delimiter != "\t")


def _delimiter(lines: list[str]) -> str:
    """The first one that splits most lines alike. Empty for a single column."""
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    numeric = sum(map(looks_numeric, lines))
    for mark in "\t;|, ":
        rows = list(_split(lines, mark))
        widths = Counter(len(row) for row in rows if any(map(looks_numeric, row)))
        width, count = max(widths.items(), key=lambda item: item[1], default=(1, 0))
        if width == 1 or count < numeric or 10 * count < len(lines) - 30:
            continue
        # "1,5" and "1 234" are single numbers, unless a heading says that there are two columns.
        headed = any(len(row) == width and not any(map(looks_numeric, row)) for row in rows[:20])
        if headed or mark not in ", " or numeric < count:
            return mark
    return ""


class TextSheet(Sheet):
    def __init__(self, content: bytes, encoding: str | None, account: Account) -> None:
        self._content = _as_utf8(content, encoding, account)
        lines = list(islice(self._lines(), PREVIEW))
        self.quotes_first_cells = 2 * sum(line.startswith('"') for line in lines) > len(lines)
        try:
            self.delimiter = _delimiter(lines)
        except csv.Error as error:
            raise DataError(f"it is not a table: {error}") from None

    def _lines(self) -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(self._content), "utf-8")

    def rows(self) -> Iterator[Row]:
        reader, number = _split(self._lines(), self.delimiter), 1
        try:
            for cells in reader:
                if reader.line_num > number + 3:
                    raise csv.Error("a quotation mark is not closed")
                yield Row(number, cells)
                number = reader.line_num + 1
        except csv.Error as error:
            raise DataError(f"row {number}: {error}") from None

    def columns(self, first: int, width: int, places: Sequence[int]) -> dict[int, pa.Array] | None:
        end = len(self._content)
        while end and self._content[end - 1] in b"\r\n":
            end -= 1
        names = [str(place) for place in places]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(self._content).slice(0, end)),
                pyarrow.csv.ReadOptions(
                    skip_rows=first - 1, column_names=[str(j) for j in range(width)], use_threads=False
                ),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter or _NO_DELIMITER, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=names, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowException:
            return None
        if table.num_rows != self._content.count(b"\n", 0, end) + 2 - first:  # a cell spans lines
            return None
        return {place: table[str(place)] for place in places}
