"""The models that studies simulate. Each turns a cell into a function from a generator to one sample."""

from collections.abc import Callable

import numpy as np

from stablefit.arrays import Array
from stablefit.config.cells import Cell, coefficients, part
from stablefit.studies.noise import sampler
from stablefit.studies.seeds import generator, stream_key

Sample = dict[str, Array]
Simulator = Callable[[np.random.Generator], Sample]


def law(cell: Cell, study_key: int) -> Simulator:
    noise = sampler(part(cell, "noise"))
    return lambda rng: {"x": noise(cell["n"], rng)}


def regression(cell: Cell, study_key: int) -> Simulator:
    """With `regressors.fixed`, one draw of X serves all replications, and all cells that differ in noise."""
    n, design = cell["n"], part(cell, "regressors")
    noise, regressors, shape = sampler(part(cell, "noise")), sampler(design), (n, design["count"])
    const, *slopes = coefficients(cell).values()
    fixed = regressors(shape, generator(stream_key(study_key, design, n))) if design.get("fixed") else None

    def simulate(rng: np.random.Generator) -> Sample:
        X = regressors(shape, rng) if fixed is None else fixed
        return {"y": const + X @ slopes + noise(n, rng), "X": X}

    return simulate


MODELS = {"law": law, "regression": regression}
