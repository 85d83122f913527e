"""From a file of any supported kind to rows of text: CSV and its relatives, xlsx, Parquet."""

import codecs
import csv
import io
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.compiled.atomic import PathLike
from stablefit.data.numbers import looks_numeric
from stablefit.errors import DataError

MAX_BYTES = 2**30
PREVIEW = 300  # rows from which the layout is judged
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)


class Sheet(NamedTuple):
    rows: Iterator[tuple[int, list[str]]]  # each with its number in the file
    typed: bool = False  # numbers were stored as numbers, so their decimal mark is a point
    delimiter: str = ""
    notes: tuple[str, ...] = ()


def _content(path: PathLike) -> bytes:
    too_large = DataError(
        f"it is larger than the limit of {MAX_BYTES // 2**20} MiB; cut it, or use the library"
    )
    try:
        if str(path) != "-" and Path(path).stat().st_size > MAX_BYTES:
            raise too_large
        with sys.stdin.buffer if str(path) == "-" else Path(path).open("rb") as stream:
            content = b"".join(islice(iter(lambda: stream.read(2**22), b""), MAX_BYTES // 2**22 + 1))
    except OSError as error:
        raise DataError(str(error.strerror)) from None
    if len(content) > MAX_BYTES:
        raise too_large
    return content


def _encoding(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    if b"\0" in content[:200]:
        return "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _delimiter(lines: list[str]) -> str:
    """The first one that splits most lines alike. Empty for a single column."""
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    numeric = sum(map(looks_numeric, lines))
    for mark in "\t;|, ":
        rows = [line.split() for line in lines] if mark == " " else list(csv.reader(lines, delimiter=mark))
        widths = Counter(len(row) for row in rows if any(map(looks_numeric, row)))
        width, count = max(widths.items(), key=lambda item: item[1], default=(1, 0))
        headed = any(len(row) == width and not any(map(looks_numeric, row)) for row in rows[:20])
        # "1,5" and "1 234" are single numbers, unless a heading says that there are two columns.
        if width > 1 and count >= numeric and (headed or mark not in ", " or numeric < count):
            return mark
    return ""


def _text(content: bytes, encoding: str | None) -> Sheet:
    chosen = encoding or _encoding(content)
    try:
        if "\0" in content.decode(chosen):
            raise DataError("it is not text, xlsx or Parquet")
    except (UnicodeError, LookupError):
        raise DataError(
            f"it is not {chosen} text, xlsx or Parquet; --encoding names another encoding"
        ) from None

    def lines() -> Iterator[str]:
        return (
            line.lstrip("\ufeff").replace("\x1a", "")
            for line in io.TextIOWrapper(io.BytesIO(content), chosen)
        )

    def rows() -> Iterator[tuple[int, list[str]]]:
        if mark == " ":
            yield from enumerate(map(str.split, lines()), 1)
            return
        reader, number = csv.reader(lines(), delimiter=mark or "\x1f", skipinitialspace=mark != "\t"), 1
        try:
            for row in reader:
                if reader.line_num > number + 3:
                    raise csv.Error("a quotation mark is not closed")
                yield number, row
                number = reader.line_num + 1
        except csv.Error as error:
            raise DataError(f"row {number}: {error}") from None

    try:
        mark = _delimiter(list(islice(lines(), PREVIEW)))
    except csv.Error as error:
        raise DataError(f"it is not a table: {error}") from None
    guessed = chosen == "cp1252" and not encoding
    return Sheet(rows(), False, mark, ("Read as Windows-1252; --encoding names another encoding.",) * guessed)


def _cell(value: Any) -> str:
    return "" if value is None else str(value)


def _excel(content: bytes, name: str | None) -> Sheet:
    import zipfile

    from openpyxl import load_workbook

    if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 2 * MAX_BYTES:
        raise DataError("unpacked, it is larger than the limit")
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    if name is not None and name not in book.sheetnames:
        raise DataError(f"there is no sheet {name!r}; the sheets are {', '.join(book.sheetnames)}")
    sheet = book[name] if name else book.worksheets[0]
    sheet.reset_dimensions()
    rows = [[_cell(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    notes = (f"Read the sheet {sheet.title!r}; --sheet names another.",) * (
        len(book.sheetnames) > 1 and not name
    )
    return Sheet(enumerate(rows, 1), True, notes=notes)


def _parquet(content: bytes) -> Sheet:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(content))
    if file.metadata.num_rows * file.metadata.num_columns > MAX_BYTES // 4:
        raise DataError("unpacked, it is larger than the limit")
    table = file.read()

    def rows() -> Iterator[list[str]]:
        yield ["" if name.startswith("__index_level") else name for name in table.column_names]
        for batch in table.to_batches(2**15):
            yield from (
                [*map(_cell, row)]
                for row in zip(*(column.to_pylist() for column in batch.columns), strict=True)
            )

    return Sheet(enumerate(rows()), True)


def open_sheet(path: PathLike, encoding: str | None = None, sheet: str | None = None) -> Sheet:
    """The kind is told from the content. The path "-" is standard input."""
    content = _content(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("it is an old or encrypted Excel file; save it as xlsx or CSV")
    if not content.startswith((b"PK\x03\x04", b"PAR1")):
        return _text(content, encoding)
    try:
        return _parquet(content) if content.startswith(b"PAR1") else _excel(content, sheet)
    except DataError:
        raise
    except Exception as error:  # these readers raise many kinds for a damaged file
        raise DataError(f"it is no readable xlsx or Parquet file ({str(error)[:100]!r})") from None
