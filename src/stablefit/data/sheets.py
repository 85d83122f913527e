"""From a file to rows of text: unpacking it within a limit, and reading text or a workbook.

A format is told from the content, never from the name.
"""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import re
import sys
import warnings
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

import lazy_loader
import pyarrow as pa
import pyarrow.csv
import python_calamine

from stablefit.data.dates import looks_like_date
from stablefit.data.numbers import UNCOMPUTED, is_missing, looks_numeric
from stablefit.data.request import Account, quoted
from stablefit.errors import DataError, Keyword, Message
from stablefit.util.atomic import PathLike

openpyxl = lazy_loader.load("openpyxl")

_COMPRESSED = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ\0": lzma.open}
MAX_BYTES = 2**30
PREVIEW = 300  # rows from which the layout is judged
_DEEPEST = 3  # archives within archives
_DAMAGE = (OSError, EOFError, NotImplementedError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_DOCUMENT = re.compile(r"read.?me|licen[cs]e|metadata|.*\.(?:md|pdf|html?|docx?|json|xml)$", re.IGNORECASE)
_UNREAD = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x89HDF": "an HDF5 file",
    rb"CDF[\x01\x02\x05]": "a NetCDF file",
    rb"SQLite format 3": "an SQLite database",
    rb"\$FL[23]": "an SPSS file",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"RD[XAB][23]\n|X\n\0\0\0": "an R data file (RDS or RData)",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"ORC[\0-\x1f]": "an ORC file",
    rb"Obj\x01": "an Avro file",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"(?s:.{257})ustar[\0 ]": "a tar archive",
    rb"\{\\rtf": "an RTF document",
    rb"(?i:\s*<(?:!doctype html|html|table))": "a web page (HTML)",
    rb"\s*<\?xml": "an XML file",
    rb"\s*(?:\{\s*\"|\[\s*[\[{]|\[[-\d.eE\s]+,)": "a JSON file",
}
_UNREAD_ZIPS = {
    "content.xml": "an OpenDocument file (ods)",
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "Index/Document.iwa": "an Apple Numbers file",
}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NO_DELIMITER = "\x1f"  # for a single column
_BINARY = "it is a binary file of a kind that stablefit does not read; save the table as CSV"
_UNSTORED = re.compile(rb"</f>\s*(?:<v ?/>|<v></v>|</c>)")  # a formula's value, in a worksheet's XML
_STORED = re.compile(rb"</f>\s*<v>(?!0?<)")


def _unread_format(kind: str) -> DataError:
    return DataError(f"it is {kind}, which stablefit does not read; save the table as CSV")


def check_size(size: int, *, unpacked: bool = True) -> None:
    if size > MAX_BYTES:
        text = f"it is larger than the limit of {MAX_BYTES // 2**20:,} MiB; cut it, or load it in Python"
        raise DataError(f"unpacked, {text}" if unpacked else text)


def _read_up_to_limit(stream: IO[bytes] | io.BufferedIOBase, *, unpacked: bool = True) -> bytes:
    content = io.BytesIO()
    while block := stream.read(2**22):
        content.write(block)
        check_size(content.tell(), unpacked=unpacked)
    return content.getvalue()


def _stored(path: PathLike) -> bytes:
    try:
        if str(path) == "-":
            return _read_up_to_limit(sys.stdin.buffer, unpacked=False)
        check_size(Path(path).stat().st_size, unpacked=False)
        with Path(path).open("rb") as stream:  # the size of a pipe is unknown
            return stream.read() if Path(path).is_file() else _read_up_to_limit(stream, unpacked=False)
    except OSError as error:
        raise DataError(str(error.strerror)) from None


def _only_table(archive: zipfile.ZipFile, chosen: str | None) -> str:
    """The member that holds the table. Hidden files and documents beside it do not count."""
    names = [
        member.filename
        for member in archive.infolist()
        if not member.is_dir() and not re.search(r"(?:^|/)(?:\.[^./]|__MACOSX/)", member.filename)
    ]
    tables = [name for name in names if chosen in (name, PurePosixPath(name).name)]
    if not tables:
        tables = [name for name in names if not _DOCUMENT.match(PurePosixPath(name).name)] or names
    if not tables:
        raise DataError("the zip archive is empty")
    if len(tables) > 1:
        several = "the zip archive holds several files; choose with "
        raise DataError(Message(several, Keyword("sheet", ...), f" among {quoted(tables)}"))
    return tables[0]


def _unpacked(content: bytes, member: str | None, account: Account) -> bytes | None:
    """What an archive holds, or None if this is no archive. A workbook is a zip file, but no archive."""
    for signature, opener in _COMPRESSED.items():
        if re.match(signature, content):
            with opener(io.BytesIO(content)) as stream:  # type: ignore[operator]
                return _read_up_to_limit(stream)
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name, kind in _UNREAD_ZIPS.items():
        if name in archive.namelist():
            raise _unread_format(kind)
    if "[Content_Types].xml" in archive.namelist():
        check_size(sum(part.file_size for part in archive.infolist()))
        return None
    name = _only_table(archive, member)
    if archive.getinfo(name).flag_bits & 1:
        raise DataError("the zip archive needs a password; unpack it first")
    account.notes.append(f"Read {name!r} from the zip archive.")
    with archive.open(name) as stream:
        return _read_up_to_limit(stream)


def read_content(path: PathLike, member: str | None, account: Account) -> bytes:
    """The content, out of any gzip, bzip2, xz or zip archive. The path "-" is standard input."""
    content = _stored(path)
    for _ in range(_DEEPEST):
        try:
            inner = _unpacked(content, member, account)
        except _DAMAGE as error:
            raise DataError(f"the archive or workbook is damaged or cut short ({error})") from None
        if inner is None:
            break
        content = inner
    for signature, kind in _UNREAD.items():
        if re.match(signature, content[:1000].removeprefix(b"\xef\xbb\xbf")):
            raise _unread_format(kind)
    return content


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
    chosen, option = encoding or _encoding(content), Keyword("encoding", ...)
    if chosen == "cp1252" and not encoding:
        if b"\0" in content:
            raise DataError(_BINARY)
        account.notes.append(Message("Read as Windows-1252; ", option, " names another encoding."))
    try:
        if chosen != "utf-8" or not content.isascii():
            content = content.decode(chosen).encode()
    except LookupError:
        unknown = " is unknown; examples are utf-8, cp1251 and shift_jis"
        raise DataError(Message(Keyword("encoding", chosen), unknown)) from None
    except UnicodeError:
        raise DataError(Message(f"it is not {chosen} text; ", option, " names another encoding")) from None
    if b"\0" in content:
        raise DataError(_BINARY)
    if not content.isascii():
        content = content.replace(codecs.BOM_UTF8, b"")
    return content.replace(b"\x1a", b"")


def _split(lines: Iterable[str], delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    if delimiter == " ":
        lines = (" ".join(line.split()).replace("# ", "#", 1) for line in lines)  # as in numpy's "# x y"
    return csv.reader(lines, delimiter=delimiter or _NO_DELIMITER, skipinitialspace=delimiter != "\t")


def _has_values(row: list[str]) -> bool:
    """A series that starts late has only dates at first."""
    return any(map(looks_numeric, row)) or (
        all(map(is_missing, row[1:])) and looks_like_date("".join(row[:1]))
    )


def _delimiter(lines: list[str]) -> str:
    """The first one that splits most lines alike. Empty for a single column."""
    numeric, splits = sum(map(looks_numeric, lines)), {}
    for mark in "\t;|, ":
        rows = list(_split(lines, mark))
        widths = Counter(len(row) for row in rows if len(row) > 1 and _has_values(row))
        splits[mark] = rows, *max(widths.items(), key=lambda item: item[1], default=(1, 0))
    most = max(count for _, _, count in splits.values())
    for mark, (rows, width, count) in splits.items():
        if width == 1 or count < numeric or 3 * count < most or 10 * count < len(lines) - 30:
            continue
        # "1,5" and "1 234" are single numbers, unless a heading says that there are two columns.
        headed = any(len(row) == width and not any(map(looks_numeric, row)) for row in rows[:20])
        if headed or mark not in ", " or numeric < count:
            return mark
    return ""


class TextSheet(Sheet):
    def __init__(self, content: bytes, encoding: str | None, account: Account) -> None:
        self._content = _as_utf8(content, encoding, account)
        lines = list(islice((line for line in self._lines() if line.strip() and line[0] != "#"), PREVIEW))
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

    def names_over(self, heading: Row, data: Row, *, lowest: bool) -> list[str]:
        """A line of a heading as a name for each column, where spaces part the columns.

        The line may begin with a label, such as "Data:". Several spaces may part names that have spaces of
        their own. And a line that leaves the first column bare has each name over its column.
        """
        width, lines = len(data.cells), list(islice(self._lines(), data.number))
        line, below = (lines[row.number - 1].expandtabs() for row in (heading, data))
        phrases, columns = list(re.finditer(r"\S+(?: \S+)*", line)), list(re.finditer(r"\S+", below))
        choices = [[each[0] for each in phrases]] * ('"' not in line)
        if lowest or phrases[0].start() < columns[0].end():
            choices.insert(0, heading.cells if self.delimiter else line.split())
        for names in choices:
            if len(names) - (labelled := len(names) > width and names[0].endswith(":")) == width:
                return names[labelled:]
        if phrases[0].start() < columns[0].end() or len(columns) != width or not choices:
            return heading.cells
        if "  " not in below.strip():  # the numbers stand in no columns, so places tell nothing
            return heading.cells if len(heading.cells) >= width - 1 else [""] * width
        names = [""] * width
        for phrase in re.finditer(r"\S+", line) if lowest else phrases:
            overlaps = [min(phrase.end(), each.end()) - max(phrase.start(), each.start()) for each in columns]
            j = overlaps.index(max(overlaps))
            names[j] = f"{names[j]} {phrase[0]}".strip()
        return names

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


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """The libraries raise many kinds of error for a damaged file, and warn of styles that we do not read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (DataError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic of calamine's Rust is no Exception
        raise DataError(f"it is no readable {kind} ({str(error)[:100]!r})") from None


class _Worksheet(Sheet):
    typed = True

    def __init__(self, name: str, values: Callable[[], Iterable[Iterable[Any]]]) -> None:
        self.name, self._values = name, values

    def rows(self) -> Iterator[Row]:
        with refusing_damage("sheet"):
            for number, values in enumerate(self._values(), 1):
                yield Row(number, ["" if value is None else str(value) for value in values])


def xlsx_sheets(content: bytes) -> list[Sheet]:
    """By openpyxl: calamine misreads dates before 1900, and gives formulas without values as empty cells.

    A program that computes no formulas stores nothing for them, or zero for all.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/")]
        zeros = b"fullCalcOnLoad" in b"".join(
            archive.read(n) for n in archive.namelist() if n == "xl/workbook.xml"
        )
    zeros = zeros and any(b"</f>" in part for part in parts) and not any(map(_STORED.search, parts))
    lacks_values = zeros or any(map(_UNSTORED.search, parts))

    def opened(data_only: bool) -> list[Any]:
        sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()
        return sheets

    def value(stored: Any, written: Any) -> Any:
        absent = zeros or (stored.value is None and stored.data_type != "str")  # "str" is an empty text
        return UNCOMPUTED if written.data_type == "f" and absent else stored.value

    def values(place: int) -> Iterable[Iterable[Any]]:
        if not lacks_values:
            return stored[place].iter_rows(values_only=True)
        return (map(value, *both) for both in zip(stored[place].rows, written[place].rows, strict=True))

    stored, written = opened(True), opened(False) if lacks_values else []
    return [_Worksheet(sheet.title, partial(values, place)) for place, sheet in enumerate(stored)]


def xls_sheets(content: bytes) -> list[Sheet]:
    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))

    def values(name: str) -> Iterator[list[Any]]:
        for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False):
            yield [int(each) if isinstance(each, float) and each.is_integer() else each for each in row]

    return [_Worksheet(name, partial(values, name)) for name in book.sheet_names]
