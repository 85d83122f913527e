"""Market files: from the folder that `STABLEFIT_DATA` names, or else downloaded and checked.

They belong to others, so the project holds none of them. A file that cannot be had is no error: the
run goes on, and says what is missing.
"""

import hashlib
import http.client
import os
import time
import urllib.request
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stablefit.compiled.atomic import PathLike, atomic
from stablefit.errors import DataError
from stablefit.pipeline.files import read_json, write_json

DOWNLOADS = Path("resources")
_SILENCE_SECONDS, _TOTAL_SECONDS, _MAX_BYTES = 5, 60, 2**28


def _sha256(content: bytes | bytearray) -> str:
    return hashlib.sha256(content).hexdigest()


def download(url: str, sha256: str) -> bytes:
    content, deadline = bytearray(), time.monotonic() + _TOTAL_SECONDS
    try:
        with urllib.request.urlopen(url, timeout=_SILENCE_SECONDS) as response:
            while block := response.read1(2**16):
                content += block
                if time.monotonic() > deadline or len(content) > _MAX_BYTES:
                    raise DataError("the download did not end")
    except (OSError, http.client.HTTPException) as error:
        raise DataError(f"the download failed ({getattr(error, 'reason', error)})") from None
    if _sha256(content) != sha256:
        raise DataError("the download was cut short or has changed: its SHA-256 is not the expected one")
    return bytes(content)


def obtain(spec: Mapping[str, Any], *, network: bool = True) -> bytes:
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
    content = download(spec["url"], spec["sha256"])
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


def refresh(spec: Mapping[str, Any], copy: PathLike, status: PathLike) -> None:
    """Fetch again if the file can be had now, and is not what the run used. Its fits then rerun."""
    try:
        record = read_json(status)
        if _sha256(obtain(spec, network=bool(record["missing"]))) != record["sha256"]:
            fetch(spec, copy, status)
    except (DataError, FileNotFoundError):
        pass
