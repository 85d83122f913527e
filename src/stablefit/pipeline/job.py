"""What every script of the workflow starts with."""

import atexit
import errno
import gc
import sys
from pathlib import Path
from types import TracebackType
from typing import Any

from stablefit.errors import ConfigError, DataError

# Collecting garbage while libraries load, and again at the exit, would take a third of a short job.
gc.set_threshold(200_000, 10, 100)
atexit.register(gc.freeze)


def start(snakemake: Any) -> None:
    """Send messages to the job's log. A mistake in the config or the data is shown without a traceback."""
    sys.stderr = Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1)  # noqa: SIM115

    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            message = f"There is no room on the disk for {snakemake.output[0]}. Free some, and run again."
            print(message, file=sys.__stderr__)  # the log may have no room either
            return print(message, file=sys.stderr)
        if not isinstance(error, ConfigError | DataError):
            return sys.__excepthook__(kind, error, trace)
        paper = snakemake.wildcards.get("paper")
        return print(f"config/papers/{paper}.yaml: {error}" if paper else error, file=sys.stderr)

    sys.excepthook = show
