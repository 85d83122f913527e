"""Deciding by content whether a job's outputs are up to date.

Snakemake decides by dates, and by records in `.snakemake/`, which may be gone. So a job that ends well leaves
a hidden stamp beside each output: a hash of its params and of its inputs. An input that another job made
counts by its stamp, and any other by its bytes.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stablefit.pipeline.files import content_hash
from stablefit.util.atomic import PathLike, write_text


def _stamp_file(output: PathLike) -> Path:
    return Path(output).with_name(f".{Path(output).name}.stamp")


def _read(output: PathLike) -> str:
    try:
        return _stamp_file(output).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _version(file: PathLike) -> str:
    if stamp := _read(file):
        return stamp
    return content_hash(file) if Path(file).is_file() else ""


def fingerprint(params: Iterable[Any], inputs: Iterable[PathLike]) -> str:
    return hashlib.sha256(repr([list(params), list(map(_version, inputs))]).encode()).hexdigest()


def is_current(params: Iterable[Any], inputs: Iterable[PathLike], outputs: Iterable[PathLike]) -> bool:
    """Whether the outputs were last made from these params and inputs. They may have been deleted since."""
    stamps = set(map(_read, outputs))
    return not stamps or ("" not in stamps and stamps == {fingerprint(params, inputs)})


def remove_stamps(outputs: Iterable[PathLike]) -> None:
    for output in outputs:
        _stamp_file(output).unlink(missing_ok=True)


def write_stamps(outputs: Iterable[PathLike], stamp: str) -> None:
    for output in outputs:
        write_text(_stamp_file(output), stamp)
