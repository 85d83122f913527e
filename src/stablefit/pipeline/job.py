"""A job of the workflow: its recipe, and what its script starts with."""

import atexit
import errno
import gc
import sys
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple

from stablefit.errors import ConfigError, DataError
from stablefit.pipeline.stamps import CrashError, remove_stamp, stamp, versions_of
from stablefit.util.sources import source_hash

# Searching for garbage while libraries load, and again at the exit, would take a third of a short job. A job
# loads this module first, to unpickle its recipe. Only jobs and Snakemake's own process load it.
gc.set_threshold(200_000, 10, 100)
atexit.register(gc.freeze)


class Recipe(NamedTuple):
    """All that a job depends on beside its input files."""

    spec: Any  # its piece of the config
    code: str


def recipe(spec: Any, *modules: str) -> Recipe:
    """The code is that of these modules of ours, and of all that they import."""
    return Recipe(spec, source_hash(*(f"stablefit.{each.removeprefix('stablefit.')}" for each in modules)))


def start(snakemake: Any) -> Any:
    """What every script starts with. It returns the job's piece of the config.

    Messages go to the job's log, where a mistake in the config or the data stands without a traceback. The
    outputs are stamped if the job ends well.
    """
    sys.stderr = Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1)  # noqa: SIM115
    made_from, versions = snakemake.params.recipe, versions_of(snakemake.input)

    def finish() -> None:
        if all(Path(output).exists() for output in snakemake.output):
            for output in snakemake.output:
                stamp(output, made_from, versions)

    def fail(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        atexit.unregister(finish)
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            message = f"There is no room on the disk for {snakemake.output[0]}. Free some, and run again."
            print(message, file=sys.__stderr__)  # the log may have no room either
            print(message, file=sys.stderr)
        elif isinstance(error, ConfigError | DataError):
            paper = (
                snakemake.wildcards.get("paper") or snakemake.wildcards.get("source", "").partition("/")[0]
            )
            print(f"config/papers/{paper}.yaml: {error}" if paper else error, file=sys.stderr)
        elif isinstance(error, CrashError):
            print(error, file=sys.stderr)
        else:
            sys.__excepthook__(kind, error, trace)

    sys.excepthook = fail
    for output in snakemake.output:
        remove_stamp(output)
    atexit.register(finish)
    return made_from.spec
