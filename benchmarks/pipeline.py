"""Whole programs, in an empty folder and with nothing compiled: the workflow, first fits and the command."""

import json
import os
import subprocess
import sys
import tempfile
from base64 import urlsafe_b64decode
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np
from cases import LAW
from compare import environment

_FIRST_FIT = """import numpy as np, stablefit as sf
rng = np.random.default_rng(1)
x, X = sf.Stable(1.5, 0.5).rvs(1000, rng), rng.normal(size=(1000, 3))
print(sf.{}.summary())"""
_FIRST_FITS = ("fit_law(x)", "fit_regression(x, X)", "fit_regression(x, X, method='rank')", "fit_ar(x, 2)")
_FIGURE = "results/paper/kawamo2025/figure2.pdf"

Rows = Iterator[tuple[str, str]]


class Cost(NamedTuple):
    wall: float
    cpu: float


def _run(checkout: Path, folder: str, *arguments: str) -> Cost:
    caches = {name: f"{folder}/cache" for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
    started, before = perf_counter(), os.times()
    command, variables = [sys.executable, *arguments], environment(checkout) | caches
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(perf_counter() - started, cpu)


def _command_rows(checkout: Path) -> Rows:
    for call in _FIRST_FITS:
        with tempfile.TemporaryDirectory() as folder:
            yield f"A first `{call}`", f"{_run(checkout, folder, '-c', _FIRST_FIT.format(call)).cpu:.1f} s"
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "x.csv"), LAW.rvs(10**6, 1), "%.6f", header="x", comments="")
        fit = ["-m", "stablefit", "fit", "x.csv"]
        _run(checkout, folder, *fit)
        yield "`stablefit fit` on a million rows, once compiled", f"{_run(checkout, folder, *fit).cpu:.1f} s"


def critical_path(folder: Path) -> float:
    """The seconds of the longest chain of jobs, from Snakemake's records. More cores cannot beat it."""
    root, records = folder / ".snakemake" / "metadata", {}
    for file in root.rglob("*"):
        if file.is_file():  # its path is the output's name in base 64, cut into pieces that start with @
            name = "".join(part.removeprefix("@") for part in file.relative_to(root).parts)
            records[urlsafe_b64decode(name).decode()] = json.loads(file.read_text())

    @cache
    def ready_after(output: str) -> float:
        if not (record := records.get(output)):
            return 0.0
        return record["endtime"] - record["starttime"] + max(map(ready_after, record["input"]), default=0.0)

    return max(map(ready_after, records))


def _workflow_rows(checkout: Path) -> Rows:
    def wall(folder: str, *arguments: str) -> str:
        snakemake = ["-m", "snakemake", "--snakefile", str(checkout / "Snakefile"), "--cores", "2"]
        return f"{_run(checkout, folder, *snakemake, *arguments).wall:.1f} s"

    with tempfile.TemporaryDirectory() as folder:
        yield "All five papers", wall(folder)
        yield "Their critical path", f"{critical_path(Path(folder)):.1f} s"
        size = sum(path.lstat().st_size for path in Path(folder).rglob("*"))
        yield "Their disk, with the caches", f"{size / 1e9:.2f} GB"
        yield "Then a run with nothing to do", wall(folder)
        Path(folder, _FIGURE).unlink()
        yield "Then a figure of 18 panels, redrawn", wall(folder, _FIGURE)
    for work, arguments in {"The quick preset": ["--config", "preset=quick"], "The guide": ["guide"]}.items():
        with tempfile.TemporaryDirectory() as folder:
            yield work, wall(folder, *arguments)


def _table(rows_of: Callable[[Path], Rows], checkouts: list[Path]) -> Iterator[str]:
    """The checkouts take turns, row by row."""
    titles = ["Work", "Ours", "The other checkout"][: len(checkouts) + 1]
    yield f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|"
    for rows in zip(*map(rows_of, checkouts), strict=True):
        yield f"| {rows[0][0]} | {' | '.join(cell for _, cell in rows)} |"


def commands(checkouts: list[Path]) -> Iterator[str]:
    """In CPU time."""
    return _table(_command_rows, checkouts)


def pipeline(checkouts: list[Path]) -> Iterator[str]:
    """In wall time, on two cores."""
    return _table(_workflow_rows, checkouts)
