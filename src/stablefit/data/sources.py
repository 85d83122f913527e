"""A file's bytes, unpacked and within a limit. A format is told from the content, never from the name."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from stablefit.data.account import Account, listed
from stablefit.errors import DataError
from stablefit.util.atomic import PathLike

_COMPRESSED = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ\0": lzma.open}
_DEEPEST = 3  # archives within archives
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


def unread_format(kind: str) -> DataError:
    return DataError(f"it is {kind}, which stablefit does not read; save the table as CSV")


def too_large(limit: int, *, unpacked: bool = True) -> DataError:
    size = f"it is larger than the limit of {limit // 2**20:,} MiB; cut it, or load it yourself in Python"
    return DataError(f"unpacked, {size}" if unpacked else size)


def _read_up_to(stream: IO[bytes] | io.BufferedIOBase, limit: int, *, unpacked: bool = True) -> bytes:
    content = io.BytesIO()
    while block := stream.read(2**22):
        content.write(block)
        if content.tell() > limit:
            raise too_large(limit, unpacked=unpacked)
    return content.getvalue()


def _stored(path: PathLike, limit: int) -> bytes:
    try:
        if str(path) == "-":
            return _read_up_to(sys.stdin.buffer, limit, unpacked=False)
        if Path(path).stat().st_size > limit:
            raise too_large(limit, unpacked=False)
        if Path(path).is_file():
            return Path(path).read_bytes()
        with Path(path).open("rb") as stream:  # a pipe, whose size is unknown
            return _read_up_to(stream, limit, unpacked=False)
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
        raise DataError(f"the zip archive holds several files; choose with --sheet among {listed(tables)}")
    return tables[0]


def _unpacked(content: bytes, limit: int, member: str | None, account: Account) -> bytes | None:
    """What an archive holds, or None if this is no archive. A workbook is a zip file, but no archive."""
    for signature, opener in _COMPRESSED.items():
        if re.match(signature, content):
            with opener(io.BytesIO(content)) as stream:  # type: ignore[operator]
                return _read_up_to(stream, limit)
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name, kind in _UNREAD_ZIPS.items():
        if name in archive.namelist():
            raise unread_format(kind)
    if "[Content_Types].xml" in archive.namelist():
        if sum(part.file_size for part in archive.infolist()) > limit:
            raise too_large(limit)
        return None
    name = _only_table(archive, member)
    if archive.getinfo(name).flag_bits & 1:
        raise DataError("the zip archive needs a password; unpack it first")
    account.notes.append(f"Read {name!r} from the zip archive.")
    with archive.open(name) as stream:
        return _read_up_to(stream, limit)


def load(path: PathLike, limit: int, member: str | None, account: Account) -> bytes:
    """The content, out of any gzip, bzip2, xz or zip archive. The path "-" is standard input."""
    content = _stored(path, limit)
    for _ in range(_DEEPEST):
        try:
            inner = _unpacked(content, limit, member, account)
        except (
            OSError,
            EOFError,
            NotImplementedError,
            zlib.error,
            lzma.LZMAError,
            zipfile.BadZipFile,
        ) as error:
            raise DataError(f"the archive or workbook is damaged or cut short ({error})") from None
        if inner is None:
            break
        content = inner
    for signature, kind in _UNREAD.items():
        if re.match(signature, content[:1000].removeprefix(b"\xef\xbb\xbf")):
            raise unread_format(kind)
    return content
