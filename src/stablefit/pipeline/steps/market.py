"""Market files: from the folder that `STABLEFIT_DATA` names, or else downloaded and checked.

They belong to others, so the project holds none of them. A file that cannot be had is no error: the
run goes on, and says what is missing.
"""

import hashlib
import http.client
import os
import time
import urllib.request
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.error import HTTPError

from stablefit.errors import DataError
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


def obtain(spec: Mapping[str, Any], *, network: bool = True, retry: bool = True) -> bytes:
    """The file's content, or a `DataError` that says why not."""
    if "url" not in spec:  # the user's own file
        return Path(spec["path"]).read_bytes()
    if folder := os.environ.get("STABLEFIT_DATA"):
        try:
            return (Path(folder) / spec["file"]).read_bytes()
        except OSError:
            raise DataError(
                "the folder that STABLEFIT_DATA names has no readable file of that name"
            ) from None
    kept = DOWNLOADS / spec["file"]
    if kept.is_file() and _sha256(content := kept.read_bytes()) == spec["sha256"]:
        return content
    if not network:
        raise DataError("it has not been downloaded")
    content = download(spec["url"], spec["sha256"], _PAUSES if retry else ())
    with atomic(kept) as scratch:
        scratch.write_bytes(content)
    return content


def fetch(spec: Mapping[str, Any], copy: PathLike, status: PathLike) -> None:
    """Copy the file into the run, empty if it cannot be had, with a record of how that went."""
    try:
        content, missing = obtain(spec), ""
    except DataError as error:
        content = b""
        missing = (
            f"The market file {spec['file']} is missing: {error}. Save {spec['url']} under that name, "
            "set the environment variable STABLEFIT_DATA to its folder, and run again."
        )
    with atomic(copy) as scratch:
        scratch.write_bytes(content)
    write_json(status, {"missing": missing, "sha256": "" if missing else _sha256(content)})


def has_changed(spec: Mapping[str, Any], status: PathLike, *, network: bool) -> bool:
    """Whether the file can be had now, and is not what the run used.

    With `network`, a download that failed before gets one more try, so that a run without a connection
    does not make its report again and again.
    """
    try:
        record = read_json(status)
    except (OSError, ValueError):
        return False
    try:
        content = obtain(spec, network=network and bool(record["missing"]), retry=False)
    except DataError:
        return False
    return _sha256(content) != record["sha256"]
