"""A p-value for a printed statistic that has no usable standard error.

That is any minimum or maximum, and a mean, SD or MSE of estimates whose tails are so heavy that the
statistic has no finite variance. We ask how often a fresh study of the paper's size would print
something as far out, by a semiparametric bootstrap (after Davidson and Flachaire 2007): the body of
our estimates enters through the central limit theorem, and each tail as a Poisson process beyond a
threshold. The tails' rates and shapes are drawn from their posteriors, so our own Monte Carlo error
counts too. Nothing here looks at the printed number before the rule is chosen.
"""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array

_ORDERS = {"mean": 1, "bias": 1, "sd": 2, "mse": 2, "rmse": 2, "efficiency": 2}  # the moment that each needs
STATISTICS = (*_ORDERS, "min", "max")
_PLAINLY_HEAVY = 0.35  # of Hill's estimate of 1 / index
_STUDIES = 20_000
_POINTS = 48  # the largest of a tail are drawn; the rest enter by their expectation


def _fit_tail(sizes: Array, count: int) -> dict[str, Any]:
    """A power tail if it is likelier than an exponential one, or plainly heavy. `sizes` descend."""
    threshold, logs = float(sizes[count]), np.log(sizes[:count])
    hill, excess = float(logs.mean()) - math.log(threshold), float(sizes[:count].mean()) - threshold
    power = bool(math.log(hill) + logs.mean() < math.log(excess) or hill > _PLAINLY_HEAVY)
    return {"count": count, "threshold": threshold, "power": power, "shape": hill if power else excess}


def sketch(estimates: Array, truth: float, index: float | None = None) -> dict[str, Any] | None:
    """The body's moments about the median, and each tail's threshold and shape. None if too few or tied.

    `index` is the estimates' tail index, where theory gives it.
    """
    count = min(round(math.sqrt(estimates.size)), 40)
    few, centre = max(count // 4, 4), float(np.median(estimates))
    ordered, sides = np.sort(estimates - centre), []
    for sizes in (-ordered, ordered[::-1]):
        if count < few or not sizes[0] * (1 - 1e-9) > sizes[few] >= sizes[count] > 0:
            return None
        side, far = _fit_tail(sizes, count), _fit_tail(sizes, few)
        # A power tail may show only far out, as a stable law's does near alpha = 2.
        if index:
            side = far | {"power": True, "shape": 1 / index}
        elif far["power"] and far["shape"] > max(_PLAINLY_HEAVY, side["power"] * 2 * side["shape"]):
            side = far
        sides.append(side)
    body = ordered[sides[0]["count"] : -sides[1]["count"]]
    moments = [float(np.sum(body**k)) / estimates.size for k in (1, 2, 3, 4)]
    return {"size": estimates.size, "centre": centre, "truth": truth, "moments": moments, "sides": sides}


def needs_tail_rule(statistic: str, tails: Mapping[str, Any]) -> bool:
    """A statistic built on the m-th moment has a variance only if the tail index exceeds 2 m."""
    if statistic not in _ORDERS:
        return statistic in STATISTICS
    return any(side["power"] and side["shape"] >= 1 / (2 * _ORDERS[statistic]) for side in tails["sides"])


def _tail(side: Mapping[str, Any], ratio: float, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Each study's largest size in one tail, and the sums of its sizes and of their squares."""
    count = side["count"]
    shape = side["shape"] * count / rng.gamma(count, size=(_STUDIES, 1))
    rate = ratio * rng.gamma(count + 0.5, size=(_STUDIES, 1))
    arrivals = rng.standard_exponential((_STUDIES, _POINTS)).cumsum(axis=1)
    span = np.maximum(np.log(rate / arrivals[:, -1:]), 0)
    nodes = arrivals[:, -1:] * np.exp(span * (np.arange(8) + 0.5) / 8)
    weights = np.c_[arrivals < rate, nodes * span / 8]
    depth = np.minimum(shape * np.log(rate / np.c_[arrivals, nodes]), 300 if side["power"] else math.inf)
    sizes = side["threshold"] * np.exp(depth) if side["power"] else side["threshold"] + depth
    return sizes[:, 0], np.vecdot(weights, sizes), np.vecdot(weights, sizes**2)


def fresh_studies(tails: Mapping[str, Any], replications: int) -> dict[str, Array]:
    """Each statistic, over many imagined studies of this many replications."""
    rng, ratio = np.random.default_rng(0), replications / tails["size"]
    (lowest, below, below2), (highest, above, above2) = (_tail(side, ratio, rng) for side in tails["sides"])
    m1, m2, m3, m4 = tails["moments"]
    first, second = rng.standard_normal((2, _STUDIES)) * math.sqrt(1 / replications + 1 / tails["size"])
    spread = math.sqrt(m2 - m1 * m1)
    slope = (m3 - m1 * m2) / spread
    shift = m1 + spread * first + (above - below) / replications
    square = (
        m2
        + slope * first
        + math.sqrt(max(m4 - m2 * m2 - slope**2, 0)) * second
        + (above2 + below2) / replications
    )
    variance, mean = np.maximum(square - shift**2, 1e-300), tails["centre"] + shift
    bias = mean - tails["truth"]
    return {
        "mean": mean,
        "bias": bias,
        "sd": np.sqrt(variance),
        "mse": variance + bias**2,
        "rmse": np.sqrt(variance + bias**2),
        "efficiency": tails.get("bound", math.nan) ** 2 / variance,
        "min": tails["centre"] - lowest,
        "max": tails["centre"] + highest,
    }


def equivalent_z(draws: Array, printed: float, rounding: float) -> float:
    """The normal deviate of the printed number's place among the draws; positive if it is low."""
    below, above = (
        np.count_nonzero(draws <= printed + rounding),
        np.count_nonzero(draws >= printed - rounding),
    )
    share = min((min(below, above) + 0.5) / (draws.size + 1), 0.5)
    return math.copysign(NormalDist().inv_cdf(share), above - below)
