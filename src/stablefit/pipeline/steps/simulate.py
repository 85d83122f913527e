"""The simulate step: one chunk of a study's samples."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from stablefit.compiled.atomic import PathLike
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.steps.designs import MODELS
from stablefit.pipeline.steps.parquet import Columns, write_groups
from stablefit.pipeline.steps.seeds import generator, stream_key

_GROUP_VALUES = 2**20  # numbers in a row group, which bounds the memory of every later job


def sample_groups(spec: Mapping[str, Any]) -> Iterator[Columns]:
    """A replication's stream depends on the seed, the study's name, the cell and its number, and no more."""
    study_key = stream_key(spec["seed"], spec["study"])
    for cell, first, stop in spec["segments"]:
        # With `regressors.fixed: 20`, the replications take turns among 20 draws of the regressors.
        draws = [stream_key(study_key, draw) for draw in range(1, cell.get("regressors.fixed", 0))]
        simulators = [MODELS[spec["model"]](cell, draw) for draw in (study_key, *draws)]
        key = stream_key(study_key, cell)
        size = max(1, _GROUP_VALUES // (cell["n"] * (1 + cell.get("regressors.count", 0))))
        for start in range(first, stop, size):
            numbers = np.arange(start, min(start + size, stop))
            samples = [simulators[i % len(simulators)](generator(key, i)) for i in numbers.tolist()]
            arrays = {name: np.array([sample[name] for sample in samples]) for name in samples[0]}
            yield {"cell": [identity(cell)] * numbers.size, "replication": numbers} | arrays


def simulate(spec: Mapping[str, Any], path: PathLike) -> None:
    write_groups(path, sample_groups(spec))
