"""The simulate step: one chunk of a study's samples."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import Cell, identity
from stablefit.pipeline.steps.own_generator import own_simulator
from stablefit.pipeline.steps.parquet import Columns, write_groups
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike

Sample = dict[str, Array]
_GROUP_VALUES = 2**20  # numbers in a row group, which bounds the memory of every later job


def _simulators(spec: Mapping[str, Any], cell: Cell, study_key: int) -> list[Callable[..., Sample]]:
    """The replications take turns among them: `regressors.fixed: 20` gives 20 draws of the regressors."""
    if "generator" in spec:
        return [own_simulator(spec["generator"], cell)]
    from stablefit.pipeline.steps.designs import MODELS  # it loads the laws

    draws = [stream_key(study_key, draw) for draw in range(1, cell.get("regressors.fixed", 0))]
    return [MODELS[spec["model"]](cell, draw) for draw in (study_key, *draws)]


def _batches(samples: Iterable[Sample]) -> Iterator[list[Sample]]:
    """Runs of samples that have one shape, and together fit a row group."""
    for _, alike in groupby(samples, lambda sample: [array.shape for array in sample.values()]):
        batch: list[Sample] = []
        for sample in alike:
            if not batch:
                most = _GROUP_VALUES // sum(array.size for array in sample.values())
            batch.append(sample)
            if len(batch) >= most:
                yield batch
                batch = []
        if batch:
            yield batch


def sample_groups(spec: Mapping[str, Any]) -> Iterator[Columns]:
    """A replication's stream depends on the seed, the study's name, the cell and its number, and no more."""
    study_key = stream_key(spec["seed"], spec["study"])
    for cell, first, stop in spec["segments"]:
        simulators, key = _simulators(spec, cell, study_key), stream_key(study_key, cell)
        start = first
        for batch in _batches(simulators[i % len(simulators)](generator(key, i)) for i in range(first, stop)):
            arrays = {name: np.array([sample[name] for sample in batch]) for name in batch[0]}
            numbers = np.arange(start, start + len(batch))
            yield {"cell": [identity(cell)] * len(batch), "replication": numbers} | arrays
            start += len(batch)


def _with_same_columns(spec: Mapping[str, Any]) -> Iterator[Columns]:
    """If some cells have instruments, the others get an empty column for them."""
    instruments = "generator" not in spec and any("regressors.endogeneity" in s[0] for s in spec["segments"])
    columns = None
    for group in sample_groups(spec):
        if instruments:
            group.setdefault("Z", np.empty((len(group["cell"]), 0)))
        columns = columns or list(group)
        if list(group) != columns:
            raise ConfigError(
                f"studies.{spec['study']}.generator: it returns x at times, and (y, X) at others"
            )
        yield group


def simulate(spec: Mapping[str, Any], path: PathLike) -> None:
    write_groups(path, _with_same_columns(spec))
