"""Reading a study's estimates back, one cell and estimator at a time."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, groupby

import numpy as np

from stablefit.estimators.flags import Flag
from stablefit.pipeline.config.cells import Cell
from stablefit.pipeline.steps.store import PARTS, joined, read_groups
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike

_WARNINGS = {flag.name.lower() for flag in Flag if flag.warns}


@dataclass(frozen=True)
class Replications:
    cell: Cell
    estimator: str
    columns: dict[str, Array]  # of the fits that succeeded
    flags: Counter[str]  # likewise; "warned" counts the fits with a warning, or with a flag that warns
    succeeded: int
    failures: Counter[str]
    numbers: Array  # of the replications that succeeded
    examples: dict[str, tuple[int, str]] = field(
        default_factory=dict
    )  # a replication and traceback of each failure

    @property
    def parameters(self) -> list[str]:
        prefixes = tuple(f"{part}." for part in PARTS)
        return [name for name in self.columns if name != "seconds" and not name.startswith(prefixes)]


def read_replications(paths: Sequence[PathLike]) -> Iterator[Replications]:
    """`paths` lists each estimator's chunks in order."""
    for (cell, estimator), run in groupby(read_groups(paths), lambda g: (g["cell"][0], g["estimator"][0])):
        fits = joined(list(run))
        good, failures = [not failure for failure in fits["failure"]], Counter[str](fits["failure"])
        flags = Counter(warned=sum(map(bool, compress(fits.get("warning", ()), good))))
        for text, count in Counter(compress(fits["flags"], good)).items():
            flags.update(dict.fromkeys(text.split(), count), warned=count * bool(_WARNINGS & {*text.split()}))
        succeeded, mask = failures.pop("", 0), np.array(good)
        rows = {cause: fits["failure"].index(cause) for cause, _ in failures.most_common(10)}
        traces = fits.get("traceback") or [""] * len(good)
        examples = {cause: (int(fits["replication"][row]), traces[row]) for cause, row in rows.items()}
        arrays = {name: values[mask] for name, values in fits.items() if isinstance(values, np.ndarray)}
        numbers = arrays.pop("replication")
        columns = {name: values for name, values in arrays.items() if not np.isnan(values).all()}
        yield Replications(
            json.loads(cell), estimator, columns, flags, succeeded, failures, numbers, examples
        )
