"""Clearing the locks that a killed run left behind, and never those of a run that is alive."""

import os
import shutil
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def clear_stale_locks(folder: Path) -> None:
    """Every run holds a shared lock on one file until its process ends, however it ends. So whoever gets
    that lock exclusively is alone. Where the file system has no locks, nothing is cleared."""
    with suppress(OSError, ImportError):
        import fcntl

        folder.mkdir(exist_ok=True)
        descriptor = os.open(folder / "alive", os.O_RDWR | os.O_CREAT, 0o666)  # never closed
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            shutil.rmtree(folder / "locks", ignore_errors=True)
            (folder / "locks").mkdir()
        fcntl.flock(descriptor, fcntl.LOCK_SH)
