"""The estimates behind a simulated value, and what they say of its Monte Carlo error."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc

from stablefit.pipeline.config.cells import Cell, coefficients, part
from stablefit.pipeline.steps.values import Value
from stablefit.pipeline.verdicts import tails
from stablefit.util.arrays import Array

# Each spread is proportional to this power of the estimates' SD.
SPREADS = {
    "sd": 1,
    "rmse": 1,
    "mse": 2,
    "median_error": 1,
    "efficiency": -2,
    "median_efficiency": -2,
    "se": 1,
    "model_se": 1,
    "asymptotic_sd": 1,
    "are": -2,
}
_DRAWS_DIFFER = 0.001  # the level of the F test that draws of the regressors differ


@cache
def _slope_spread(n: int, **design: Any) -> float:
    """The SD, over draws of the regressors, of the logarithm of a slope's SD. That follows (X'X)^-1."""
    from stablefit.pipeline.steps.noise import sampler  # it loads the laws, which most papers do without

    draw, shape, rng = sampler(design), (n, design["count"]), np.random.default_rng(0)
    grams = [np.atleast_2d(np.cov(draw(shape, rng).T)) for _ in range(400)]
    return float(np.log(np.linalg.inv(grams).diagonal(axis1=1, axis2=2)).std()) / 2


@dataclass(frozen=True, eq=False)
class Estimates:
    """One estimator's estimates of one parameter in one cell."""

    cell: Cell
    parameter: str
    values: Array
    numbers: Array  # of the replications; a failed fit leaves a gap
    truth: float = math.nan
    theory: tails.Theory = None
    _studies: dict[int, dict[str, Array]] = field(default_factory=dict)

    @cached_property
    def iqr(self) -> float:
        return float(np.ptp(np.quantile(self.values, [0.25, 0.75])))

    @cached_property
    def sketch(self) -> tails.Sketch | None:
        return tails.sketch(self.values, self.theory)

    def fresh_studies(self, replications: int) -> dict[str, Array]:
        """The statistics of many imagined studies, in ascending order. Empty if the estimates are too few."""
        if self.sketch and replications not in self._studies:
            with np.errstate(over="ignore", invalid="ignore"):
                if replications == 1:
                    studies = {"estimate": tails.fresh_estimates(self.sketch)}
                else:
                    studies = tails.fresh_studies(self.sketch, self.truth, replications)
            self._studies[replications] = {name: np.sort(each) for name, each in studies.items()}
        return self._studies.get(replications, {})

    def has_variance(self, statistic: str) -> bool:
        """Whether the statistic has a finite variance, and so a standard error that means something."""
        if statistic not in tails.MOMENTS:
            return statistic not in ("min", "max")
        if isinstance(self.theory, int | float):
            return self.theory > 2 * tails.MOMENTS[statistic]
        return self.sketch is None or self.sketch.has_variance(statistic)

    def influence(self, value: Value) -> Array | None:
        """Each replication's part in the value's error, which is their mean. A spread's is relative."""
        x, statistic = self.values, value.statistic
        with np.errstate(all="ignore"):
            if statistic in ("mean", "bias"):
                return x - x.mean()
            if statistic in ("sd", "efficiency", "mse", "rmse"):
                squares = (x - (self.truth if statistic.endswith("mse") else x.mean())) ** 2
                return np.nan_to_num(SPREADS[statistic] / 2 * (squares / squares.mean() - 1))
            size = value.se * math.sqrt(x.size)
            if statistic == "median":
                return size * np.sign(x - np.median(x))
            if statistic in ("median_error", "median_efficiency") and value.value:
                errors = np.abs(x - self.truth)
                return np.sign(SPREADS[statistic] * (errors - np.median(errors))) * size / value.value
        return None

    @property
    def draws(self) -> int:
        """How often fixed regressors were drawn: 0 if each replication has its own."""
        return int(self.cell.get("regressors.fixed", 0))

    def slope_spread(self, statistic: str) -> float:
        """The SD of a slope's log spread between draws of fixed regressors, as far as X'X sets it."""
        if not self.draws or self.parameter == "const" or self.parameter not in coefficients(self.cell):
            return 0.0
        return abs(SPREADS.get(statistic, 0)) * _slope_spread(self.cell["n"], **part(self.cell, "regressors"))


class DrawTest(NamedTuple):
    """A one-way analysis of variance of a statistic's influences, by the draw of the regressors."""

    ratio: float  # F: the mean square between the draws over that within them
    between: int  # degrees of freedom
    within: int
    noise: float  # the variance of one draw's statistic from its replications alone


def draw_test(influence: Array, numbers: Array, draws: int) -> DrawTest | None:
    groups = np.unique(numbers % max(draws, 1), return_inverse=True)[1]
    counts = np.bincount(groups)
    if not 1 < counts.size < influence.size:
        return None
    means, degrees = np.bincount(groups, influence) / counts, influence.size - counts.size
    among = float(counts @ (means - influence.mean()) ** 2) / (counts.size - 1)
    within = float(np.sum((influence - means[groups]) ** 2)) / degrees
    return DrawTest(among / within, counts.size - 1, degrees, within / counts.mean()) if within > 0 else None


def between_draws(own: DrawTest | None, others: Iterable[DrawTest | None] = ()) -> float:
    """The SD of a statistic between draws of the regressors.

    It is 0 unless an F test shows that the draws differ, as mere noise must not widen a band. One cell's test
    is weak, so the `others`, of the cells with the same draws and other noise, are pooled with it. Where
    only the pooled test shows a difference, its size is the cells' median, as one cell's is mostly noise.
    """
    if own is None:
        return 0.0
    ratios, between, within, _ = np.array([own, *filter(None, others)]).T
    ratio = own.ratio if fdtrc(own.between, own.within, own.ratio) < _DRAWS_DIFFER else 1.0
    if fdtrc(between.sum(), within.sum(), ratios.mean()) < _DRAWS_DIFFER:
        ratio = max(ratio, float(np.median(ratios)))
    return math.sqrt((ratio - 1) * own.noise)
