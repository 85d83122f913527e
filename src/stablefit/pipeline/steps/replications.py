"""Reading a study's estimates back, one cell and estimator at a time."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from stablefit.estimators.flags import Flag
from stablefit.pipeline.config.cells import Cell
from stablefit.pipeline.steps.parquet import read_groups
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike

_WARNINGS = {flag.name.lower() for flag in Flag if flag.warns}


@dataclass(frozen=True)
class Replications:
    cell: Cell
    estimator: str
    columns: dict[str, Array]  # of the fits that succeeded
    flags: Counter[str]  # likewise; "warned" counts the fits with any flag that warns
    succeeded: int
    failures: Counter[str]
    numbers: Array  # of the replications that succeeded

    @property
    def parameters(self) -> list[str]:
        return [
            name
            for name in self.columns
            if name != "seconds" and not name.startswith(("se.", "lower.", "upper."))
        ]


def read_replications(paths: Sequence[PathLike]) -> Iterator[Replications]:
    """`paths` lists each estimator's chunks in order."""
    for (cell, estimator), run in groupby(read_groups(paths), lambda g: (g["cell"][0], g["estimator"][0])):
        pieces: dict[str, list[Array]] = {}
        flags: Counter[str] = Counter()
        failures: Counter[str] = Counter()
        for group in run:
            good = np.array([not failure for failure in group["failure"]])
            failures.update(group["failure"])
            raised = [text.split() for text, ok in zip(group["flags"], good, strict=True) if ok and text]
            flags.update(flag for each in raised for flag in each)
            flags["warned"] += sum(not _WARNINGS.isdisjoint(each) for each in raised)
            for name, values in group.items():
                if isinstance(values, np.ndarray):
                    pieces.setdefault(name, []).append(values[good])
        joined = {name: np.concatenate(parts) for name, parts in pieces.items()}
        numbers = joined.pop("replication")
        columns = {name: values for name, values in joined.items() if not np.isnan(values).all()}
        succeeded = failures.pop("", 0)
        yield Replications(json.loads(cell), estimator, columns, flags, succeeded, failures, numbers)
