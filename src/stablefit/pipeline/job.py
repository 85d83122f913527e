"""What every script of the workflow starts with."""

import atexit
import errno
import gc
import sys
from pathlib import Path
from types import TracebackType
from typing import Any

from stablefit.errors import ConfigError, DataError
from stablefit.pipeline.stamps import fingerprint, remove_stamps, write_stamps

# Collecting garbage while libraries load, and again at the exit, would take a third of a short job.
gc.set_threshold(200_000, 10, 100)
atexit.register(gc.freeze)


def start(snakemake: Any) -> None:
    """Send messages to the job's log, and stamp the outputs if the job ends well.

    A mistake in the config or the data is shown without a traceback.
    """
    sys.stderr = Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1)  # noqa: SIM115
    stamp = fingerprint(snakemake.params, snakemake.input)

    def finish() -> None:
        if all(Path(output).exists() for output in snakemake.output):
            write_stamps(snakemake.output, stamp)

    def fail(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        atexit.unregister(finish)
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            message = f"There is no room on the disk for {snakemake.output[0]}. Free some, and run again."
            print(message, file=sys.__stderr__)  # the log may have no room either
            print(message, file=sys.stderr)
        elif not isinstance(error, ConfigError | DataError):
            sys.__excepthook__(kind, error, trace)
        elif paper := snakemake.wildcards.get("paper"):
            print(f"config/papers/{paper}.yaml: {error}", file=sys.stderr)
        else:
            print(error, file=sys.stderr)

    sys.excepthook = fail
    remove_stamps(snakemake.output)
    atexit.register(finish)
