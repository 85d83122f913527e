"""The models that studies simulate. Each turns a cell into a function from a generator to one sample."""

from collections.abc import Callable

import numpy as np

from stablefit.errors import ConfigError
from stablefit.laws.autoregression import Factors
from stablefit.models.autoregression import Autoregression
from stablefit.models.law import Law
from stablefit.models.regression import Regression
from stablefit.pipeline.config.cells import Cell, coefficients, lag_coefficients, part
from stablefit.pipeline.steps.noise import sampler
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.util.arrays import Array

Sample = dict[str, Array]
Simulator = Callable[[np.random.Generator], Sample]

_MISCODING = 10.0  # a slipped decimal point, in the share `regressors.miscoded` of the rows
_GOLDEN = (5**0.5 - 1) / 2  # spreads those rows evenly


def law(cell: Cell, study_key: int) -> Simulator:
    noise = sampler(part(cell, "noise"))
    return lambda rng: {"x": Law.simulate(noise(cell["n"], rng))}


def regression(cell: Cell, study_key: int) -> Simulator:
    """With `regressors.fixed`, one draw of X serves all replications, and all cells that differ in noise."""
    n, design = cell["n"], part(cell, "regressors")
    noise, regressors, shape = sampler(part(cell, "noise")), sampler(design), (n, design["count"])
    const, *slopes = coefficients(cell).values()
    fixed = regressors(shape, generator(stream_key(study_key, design, n))) if design.get("fixed") else None
    recorded = np.where(np.arange(1, n + 1) * _GOLDEN % 1 < design.get("miscoded", 0), _MISCODING, 1.0)[
        :, None
    ]

    def simulate(rng: np.random.Generator) -> Sample:
        X = regressors(shape, rng) if fixed is None else fixed
        errors = noise(n, rng)
        instruments = {}
        if "endogeneity" in design:  # the draws become instruments, and X takes on some of the noise
            instruments, X = {"Z": X}, X + design["endogeneity"] * np.tanh(errors)[:, None]
        return {"y": Regression.simulate(errors, X, const, slopes), "X": X * recorded} | instruments

    return simulate


def autoregression(cell: Cell, study_key: int) -> Simulator:
    """A stretch of the stationary solution. A noncausal one needs a burn-in at its end too."""
    n, true, noise = cell["n"], coefficients(cell), sampler(part(cell, "noise"))
    factors = Factors.of(np.array(lag_coefficients(cell)))
    try:
        _ = factors.burn_in
    except ValueError as error:
        raise ConfigError(f"truth {true}: {error}") from None
    return lambda rng: {
        "x": Autoregression.simulate(lambda size: noise(size, rng), factors, true["const"], n)
    }


MODELS = {"law": law, "regression": regression, "autoregression": autoregression}
