"""The hidden stamp beside each of a job's outputs, which records the job's recipe.

Snakemake goes by dates, and by records in `.snakemake/`, which a copy of the results may lack. A stamp holds
the hashes of the recipe, of the inputs and of the output itself, so the content decides whatever the dates.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stablefit.pipeline.files import content_hash, read_json, write_json
from stablefit.util.atomic import PathLike


class CrashError(Exception):
    """A mistake in a user's code. The message names the sample, and has the traceback."""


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


def versions_of(files: Iterable[PathLike]) -> dict[str, str]:
    """A file that a job made counts by its stamp, which is quick to read, and outlasts the file."""
    here, paths = Path.cwd(), map(Path, files)
    names = [str(path.relative_to(here) if path.is_relative_to(here) else path) for path in paths]
    return {name: _read_stamp(name).get("content") or _hash_of(name) for name in names}


def is_current(output: PathLike, made_from: Any) -> bool:
    """Whether the output was last made from this recipe, and from its inputs as they are now."""
    found = _read_stamp(output)
    return found.get("recipe") == digest(made_from) and found["inputs"] == versions_of(found["inputs"])


def has_newer_inputs(output: Path, root: Path) -> bool:
    """Whether a job has remade an input since. `root` is the folder in which Snakemake ran."""
    inputs = _read_stamp(output).get("inputs", {})
    return any(_read_stamp(root / name).get("content", old) != old for name, old in inputs.items())


def write_stamp(output: PathLike, made_from: Any, inputs: Iterable[PathLike] | None = None) -> None:
    """Without `inputs`, those of the last stamp are taken."""
    versions = versions_of(_read_stamp(output).get("inputs", ()) if inputs is None else inputs)
    stamp(output, made_from, versions)


def stamp(output: PathLike, made_from: Any, versions: dict[str, str]) -> None:
    content = {"recipe": digest(made_from), "inputs": versions, "content": _hash_of(output)}
    write_json(_stamp_file(output), content)


def remove_stamp(output: PathLike) -> None:
    _stamp_file(output).unlink(missing_ok=True)
