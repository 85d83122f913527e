"""The compute step: exact quantities on a grid, with no simulation."""

from collections.abc import Callable, Iterator

import numpy as np

from stablefit.estimators.empirical.restrictions import cf_slopes, moment_covariance
from stablefit.estimators.empirical.setup import stable_family
from stablefit.estimators.regression.scores import rank_efficiency
from stablefit.laws.stable.law import Stable
from stablefit.pipeline.config.cells import Cell, part
from stablefit.pipeline.config.sources import Computation
from stablefit.pipeline.steps.theory import cramer_rao, noise_of
from stablefit.pipeline.steps.values import Value, Values


def _location(cell: Cell) -> Iterator[Value]:
    """The S0 location of the cell's noise. With `centre: median`, the shift that makes the median zero."""
    yield Value(cell, "", "loc", "estimate", noise_of(cell).law.loc)


def _rank_efficiency(cell: Cell) -> Iterator[Value]:
    """The efficiency of the cell's `scores` relative to LAD, under its noise."""
    scores = cell.get("scores") or Stable(**part(cell, "scores"))
    name = f"stable_{scores.alpha:g}_{scores.beta:g}" if isinstance(scores, Stable) else scores
    yield Value(cell, name, "slope", "are", rank_efficiency(scores, noise_of(cell).law))


def _mel_efficiency(cell: Cell) -> Iterator[Value]:
    """The asymptotic SD of the MEL estimator of a stable law (Theorem 2.1), and its efficiency."""
    law, family = noise_of(cell).law, stable_family()
    params, t = (
        np.array([law.alpha, law.beta, law.scale, law.loc]),
        np.array([*part(cell, "frequencies").values()]) / law.scale,
    )
    slopes = cf_slopes(family, params, t, np.array([1, 1, law.scale, law.scale]))
    variances = (
        np.diag(np.linalg.inv(slopes.T @ np.linalg.solve(moment_covariance(family, params, t), slopes)))
        / cell["n"]
    )
    for name, bound in cramer_rao("law", cell).items():
        variance = float(variances[list(family.domain).index(name)])
        yield Value(cell, "mel_limit", name, "efficiency", bound**2 / variance)
        yield Value(cell, "mel_limit", name, "rmse", variance**0.5)


_KINDS: dict[str, Callable[[Cell], Iterator[Value]]] = {
    "location": _location,
    "rank_efficiency": _rank_efficiency,
    "mel_efficiency": _mel_efficiency,
}


def compute(computation: Computation) -> Values:
    return Values([value for cell in computation.cells for value in _KINDS[computation.kind](cell)])
