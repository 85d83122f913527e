"""This checkout beside another. Each runs the cases in a process of its own, and the two take turns."""

import math
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import numpy as np
from cases import CASES
from timing import duration, rounded, timed

_TURNS, _LEAST_TURNS = 15, 3
_TURN, _BUDGET = 0.03, 2.0  # seconds: of a turn at least, and of a case once it has had its least turns
_LONG = 10.0  # seconds, after which a case does without them


def environment(checkout: Path) -> dict[str, str]:
    """Where Python imports this checkout's stablefit, and not the installed one."""
    return os.environ | {"PYTHONPATH": str(checkout / "src")}


def _serve() -> None:
    """Answer each case's name with its seconds. NaN if this stablefit lacks what the case calls."""
    warnings.simplefilter("ignore")

    @cache
    def warmed(name: str) -> object:
        try:
            call = CASES[name]()
        except (AttributeError, ImportError):
            return None
        call()
        return call

    for line in sys.stdin:
        call = warmed(line.strip())
        print(timed(call, _TURN, 1) if callable(call) else math.nan, flush=True)


def _turn(worker: subprocess.Popen[str], name: str) -> float:
    assert worker.stdin and worker.stdout
    print(name, file=worker.stdin, flush=True)
    if not (answer := worker.stdout.readline()):
        sys.exit(f"the case {name!r} failed")
    return float(answer)


def compare(ours: Path, other: Path, only: str = "") -> Iterator[str]:
    """Each checkout's best turn, in the cases whose names match the pattern `only`."""
    yield "| Work | Ours | The other checkout | Speed-up |\n|---|---|---|---|"
    with ExitStack() as stack:
        command, pipe = [sys.executable, __file__], subprocess.PIPE
        workers = [
            stack.enter_context(
                subprocess.Popen(command, env=environment(each), stdin=pipe, stdout=pipe, text=True)
            )
            for each in (ours, other)
        ]
        for name in filter(re.compile(only).search, CASES):
            turns: list[list[float]] = []
            while len(turns) < _TURNS and np.nansum(turns) < (
                _BUDGET if len(turns) >= _LEAST_TURNS else _LONG
            ):
                turns.append([_turn(worker, name) for worker in workers])
            mine, theirs = np.min(turns, axis=0)
            yield f"| {name} | {duration(mine)} | {duration(theirs)} | {rounded(theirs / mine)} |"


if __name__ == "__main__":
    _serve()
