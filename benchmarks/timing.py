"""Timing one call, and the rows of the benchmark's table."""

import math
from collections.abc import Callable
from importlib.util import find_spec
from statistics import median
from time import process_time
from typing import Any, NamedTuple


class Row(NamedTuple):
    work: str
    ours: float  # seconds
    peer: str = ""
    theirs: float = math.nan  # NaN if the peer is not installed
    accuracy: str = ""


def timed(
    call: Callable[[], Any], budget: float, least: int, clock: Callable[[], float] = process_time
) -> float:
    """The median time of a call. It is CPU time by default, which other programs disturb the least."""
    times: list[float] = []
    while sum(times) < budget or len(times) < least:
        started = clock()
        call()
        times.append(clock() - started)
    return median(times)


def seconds(call: Callable[[], Any], budget: float = 0.7, least: int = 3) -> float:
    """The same, after a call that warms up."""
    call()
    return timed(call, budget, least)


def installed(module: str) -> bool:
    return find_spec(module) is not None


def rounded(value: float) -> str:
    return "" if math.isnan(value) else f"{float(f'{value:.3g}'):g}"


def duration(value: float) -> str:
    if math.isnan(value):
        return "missing"
    for factor, unit in ((1, "s"), (1e3, "ms"), (1e6, "µs")):
        if value * factor >= 1:
            return f"{rounded(value * factor)} {unit}"
    return f"{rounded(value * 1e9)} ns"


HEADER = "| Work | Ours | Peer | Its time | Speed-up | Accuracy |\n|---|---|---|---|---|---|"


def markdown(row: Row) -> str:
    theirs, ratio = duration(row.theirs) if row.peer else "", rounded(row.theirs / row.ours)
    return f"| {row.work} | {duration(row.ours)} | {row.peer} | {theirs} | {ratio} | {row.accuracy} |"
