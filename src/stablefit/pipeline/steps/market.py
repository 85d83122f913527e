"""Market files: from the folder that `STABLEFIT_DATA` names, or else downloaded and checked.

They belong to others, so the project holds none of them. A file that cannot be had is no error: the
run goes on, and says what is missing.
"""

import hashlib
import http.client
import os
import time
import urllib.request
from collections.abc import Sequence
from pathlib import Path
from urllib.error import HTTPError

from stablefit.errors import DataError
from stablefit.pipeline.config.sources import DataFile
from stablefit.pipeline.files import read_json, write_json
from stablefit.util.atomic import PathLike, atomic

DOWNLOADS = Path("resources")
_SILENCE_SECONDS, _TOTAL_SECONDS, _MAX_BYTES = 60, 900, 2**28
_PAUSES = (1, 2, 4)


def _sha256(content: bytes | bytearray) -> str:
    return hashlib.sha256(content).hexdigest()


def _download_once(url: str, sha256: str) -> bytes:
    content, deadline = bytearray(), time.monotonic() + _TOTAL_SECONDS
    with urllib.request.urlopen(url, timeout=_SILENCE_SECONDS) as response:
        while block := response.read1(2**16):
            content += block
            if time.monotonic() > deadline or len(content) > _MAX_BYTES:
                raise DataError("the download did not end")
    if _sha256(content) != sha256:
        raise http.client.HTTPException(
            "it was cut short or has changed: its SHA-256 is not the expected one"
        )
    return bytes(content)


def download(url: str, sha256: str, pauses: Sequence[float]) -> bytes:
    """Try again after each pause, in seconds, unless the server says that the request itself is wrong."""
    try:
        return _download_once(url, sha256)
    except (OSError, http.client.HTTPException) as error:
        refused = isinstance(error, HTTPError) and error.code < 500 and error.code not in (408, 429)
        if refused or not pauses:
            raise DataError(f"the download failed ({getattr(error, 'reason', error)})") from None
    time.sleep(pauses[0])
    return download(url, sha256, pauses[1:])


def obtain(file: DataFile, *, network: bool = True) -> bytes:
    """The file's content, or a `DataError` that says why not."""
    if not file.url:  # the user's own file
        return Path(file.name).read_bytes()
    if folder := os.environ.get("STABLEFIT_DATA"):
        try:
            return (Path(folder) / file.name).read_bytes()
        except OSError:
            raise DataError(
                "the folder that STABLEFIT_DATA names has no readable file of that name"
            ) from None
    kept = DOWNLOADS / file.name
    if kept.is_file() and _sha256(content := kept.read_bytes()) == file.sha256:
        return content
    if not network:
        raise DataError("it has not been downloaded")
    content = download(file.url, file.sha256, _PAUSES)
    with atomic(kept) as scratch:
        scratch.write_bytes(content)
    return content


def fetch(file: DataFile, copy: PathLike, status: PathLike) -> None:
    """Copy the file into the run, empty if it cannot be had, with a record of how that went."""
    try:
        content, missing = obtain(file), ""
    except DataError as error:
        content = b""
        missing = (
            f"The market file {file.name} is missing: {error}. Save {file.url} under that name, "
            "set the environment variable STABLEFIT_DATA to its folder, and run again."
        )
    with atomic(copy) as scratch:
        scratch.write_bytes(content)
    write_json(status, {"missing": missing, "sha256": "" if missing else _sha256(content)})


def has_changed(file: DataFile, status: PathLike) -> bool:
    """Whether the file is at hand and is not what the run used, or its download is worth another try."""
    try:
        record = read_json(status)
    except (OSError, ValueError):
        return False
    try:
        return _sha256(obtain(file, network=False)) != record["sha256"]
    except DataError:
        return bool(record["missing"]) and not os.environ.get("STABLEFIT_DATA")
