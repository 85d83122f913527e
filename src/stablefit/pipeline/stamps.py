"""A job's recipe, and the hidden stamp that records it beside each of the job's outputs.

Snakemake goes by dates, and by records in `.snakemake/`, which a copy of the results may lack. A stamp holds
the hashes of the recipe, of the inputs and of the output itself, so the content decides whatever the dates.
"""

import atexit
import errno
import gc
import hashlib
import sys
from collections.abc import Iterable
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple

from stablefit.errors import ConfigError, DataError
from stablefit.pipeline.files import content_hash, read_json, write_json
from stablefit.util.atomic import PathLike
from stablefit.util.sources import source_hash


class CrashError(Exception):
    """A mistake in a user's code. The message names the sample, and has the traceback."""


class Recipe(NamedTuple):
    """All that a job depends on beside its input files."""

    spec: Any  # its piece of the config
    code: str


def recipe(spec: Any, *modules: str) -> Recipe:
    """The code is that of these modules of ours, and of all that they import."""
    return Recipe(spec, source_hash(*(f"stablefit.{each.removeprefix('stablefit.')}" for each in modules)))


def digest(content: Any) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]


def _stamp_file(output: PathLike) -> Path:
    return Path(output).with_name(f".{Path(output).name}.stamp")


def _read_stamp(output: PathLike) -> dict[str, Any]:
    try:
        return dict(read_json(_stamp_file(output)))
    except (OSError, ValueError, TypeError):
        return {}


def _hash_of(file: PathLike) -> str:
    return content_hash(file) if Path(file).is_file() else ""


def _versions(files: Iterable[PathLike]) -> dict[str, str]:
    """A file that a job made counts by its stamp, which is quick to read, and outlasts the file."""
    here, paths = Path.cwd(), map(Path, files)
    names = [str(path.relative_to(here) if path.is_relative_to(here) else path) for path in paths]
    return {name: _read_stamp(name).get("content") or _hash_of(name) for name in names}


def is_current(output: PathLike, made_from: Any) -> bool:
    """Whether the output was last made from this recipe, and from its inputs as they are now."""
    stamp = _read_stamp(output)
    return stamp.get("recipe") == digest(made_from) and stamp["inputs"] == _versions(stamp["inputs"])


def has_newer_inputs(output: Path, root: Path) -> bool:
    """Whether a job has remade an input since. `root` is the folder in which Snakemake ran."""
    inputs = _read_stamp(output).get("inputs", {})
    return any(_read_stamp(root / name).get("content", old) != old for name, old in inputs.items())


def write_stamp(output: PathLike, made_from: Any, inputs: Iterable[PathLike] | None = None) -> None:
    """Without `inputs`, those of the last stamp are taken."""
    versions = _versions(_read_stamp(output).get("inputs", ()) if inputs is None else inputs)
    _write(output, made_from, versions)


def _write(output: PathLike, made_from: Any, versions: dict[str, str]) -> None:
    stamp = {"recipe": digest(made_from), "inputs": versions, "content": _hash_of(output)}
    write_json(_stamp_file(output), stamp)


def remove_stamp(output: PathLike) -> None:
    _stamp_file(output).unlink(missing_ok=True)


def start(snakemake: Any) -> Any:
    """What every script starts with. It returns the job's piece of the config.

    Messages go to the job's log, where a mistake in the config or the data stands without a traceback. The
    outputs are stamped if the job ends well.
    """
    gc.set_threshold(200_000, 10, 100)  # searching for garbage would take a third of a short job
    atexit.register(gc.freeze)
    sys.stderr = Path(snakemake.log[0]).open("w", encoding="utf-8", buffering=1)  # noqa: SIM115
    made_from, versions = snakemake.params.recipe, _versions(snakemake.input)

    def finish() -> None:
        if all(Path(output).exists() for output in snakemake.output):
            for output in snakemake.output:
                _write(output, made_from, versions)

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
