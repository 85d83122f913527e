"""Peers that run in a process of their own. One that is missing takes NaN seconds."""

import math
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from stablefit.util.arrays import Array

_HERE = Path(__file__).parent


def _run(command: list[str | Path], numbers: Iterable[float]) -> tuple[float, Array]:
    try:
        done = subprocess.run(command, input=" ".join(map(str, numbers)), capture_output=True, text=True)
    except FileNotFoundError:
        return math.nan, np.empty(0)
    if "there is no package" in done.stderr or "No module named" in done.stderr:
        return math.nan, np.empty(0)
    if done.returncode:
        raise RuntimeError(f"{command} failed: {done.stderr}")
    time, *values = map(float, done.stdout.split())
    return time, np.array(values)


def in_r(package: str, job: str, numbers: Iterable[float]) -> tuple[float, Array]:
    return _run(["Rscript", _HERE / "peers.R", package, job], numbers)


def in_jax(numbers: Iterable[float]) -> tuple[float, Array]:
    return _run([Path(sys.prefix, "jax", "bin", "python"), _HERE / "jax_peer.py"], numbers)
