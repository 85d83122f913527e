"""Clearing the locks that a killed run left behind, and no others."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

if sys.platform != "win32":
    import fcntl

_PAIRED_WITHIN = 5  # seconds between a run's lock on its inputs and that on its outputs


@cache
def clear_dead_locks(folder: Path, mark: str) -> None:
    """`folder` is `.snakemake`. A lock is ours if it lists `mark`, which is an input of each of our jobs.

    Every run of our rules holds a shared lock on one file until its process ends, however it ends. So whoever
    gets that lock exclusively knows that our other locks are dead. Without `flock`, nothing is cleared.
    """
    if sys.platform == "win32":
        return
    with suppress(OSError):
        descriptor = os.open(folder / "alive", os.O_RDWR | os.O_CREAT, 0o666)  # never closed
        with suppress(BlockingIOError, FileNotFoundError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for inputs in folder.glob("locks/*.input.lock"):
                if mark.encode() in inputs.read_bytes():
                    outputs = inputs.with_name(inputs.name.replace("input", "output"))
                    if (
                        outputs.exists()
                        and 0 <= outputs.stat().st_mtime - inputs.stat().st_mtime < _PAIRED_WITHIN
                    ):
                        outputs.unlink()
                    inputs.unlink()
        fcntl.flock(descriptor, fcntl.LOCK_SH)
