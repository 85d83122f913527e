"""The disk cache of compiled code and tables. An entry that is damaged or cannot be read is a miss."""

import hashlib
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import get_host_cpu_features

from stablefit.util.atomic import atomic
from stablefit.util.sources import running_hash


@cache
def _root() -> Path:
    """A folder for this processor and this numba, so that unlike machines can share a home."""
    try:
        base = Path(
            os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        )
    except RuntimeError:  # no home
        base = Path(__file__).parent / "__pycache__"
    config = numba.config
    machine = [config.CPU_NAME or get_host_cpu_name(), config.CPU_FEATURES or get_host_cpu_features()]
    versions = [numba.__version__, llvmlite.__version__, np.__version__, sys.version]
    return base / "stablefit" / _digest([machine, versions, config.BOUNDSCHECK, int(config.OPT)])


def _digest(key: object) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:20]


@cache
def _folder(module: str) -> Path | None:
    """A module has loaded all its imports. So once a hash describes its code, later edits cannot matter."""
    code = running_hash(module)
    return None if code is None else _root() / code


def entry(function: Any, key: object) -> Path | None:
    """Where to keep what `function` makes of `key`, or None if no hash describes the code that runs.

    The path holds the hash of all that the function's file imports, and nothing of where we are installed.
    """
    folder = _folder(function.__module__)
    if folder is None or function.__closure__:
        return None
    return folder / f"{function.__name__}-{_digest([function.__qualname__, key])}"


def read(path: Path | None) -> bytes | None:
    if path is not None:
        with suppress(OSError):
            stored = path.read_bytes()
            if len(stored) > 4 and zlib.crc32(stored[4:]).to_bytes(4) == stored[:4]:
                return stored[4:]
    return None


def write(path: Path | None, content: bytes) -> None:
    """Keep the content, after its checksum. A full or read-only disk only costs the next process time."""
    if path is not None:
        with suppress(OSError), atomic(path) as scratch:
            scratch.write_bytes(zlib.crc32(content).to_bytes(4) + content)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold an entry's lock, which ends with the process. Without locks, jobs only repeat some work."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            path.parent.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(path.with_suffix(".lock").open("w")), fcntl.LOCK_EX)
        yield
