"""What a fresh study could print for a statistic that has no usable standard error.

That is any minimum or maximum, and a mean, SD or MSE of estimates whose tails are so heavy that the
statistic has no finite variance. We imagine many studies of the paper's size by a semiparametric bootstrap
(after Davidson and Flachaire 2007): the body of our estimates enters through the central limit theorem, and
each tail as a Poisson process beyond a threshold. The tails' rates, and their shapes unless theory gives
them, are drawn from their posteriors, so our own Monte Carlo error counts too.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stablefit.util.arrays import Array

# What theory says of the estimates' tails: a tail index, "light" (all moments exist), "normal", or nothing.
Theory = float | str | None

# The moment that each statistic is built on.
MOMENTS = {"mean": 1, "bias": 1, "sd": 2, "mse": 2, "rmse": 2, "efficiency": 2}
_PLAINLY_HEAVY = 0.35  # of Hill's estimate of 1 / index
_STUDIES = 20_000
_BLOCK = 1000  # studies at a time, which fit the processor's cache
_POINTS = 24  # the largest of a tail are drawn; the rest enter by their expectation


class Tail(NamedTuple):
    """Beyond the threshold, a size's logarithm ("power"), itself ("light") or its square ("normal") is
    exponential with the mean `shape`."""

    kind: str
    points: int  # beyond the threshold
    threshold: float
    shape: float
    known: bool = False  # whether theory gave the shape

    def sizes(self, depths: Array) -> Array:
        """The sizes that are exceeded exp(depth) times less often than the threshold."""
        excess = self.shape * depths
        if self.kind == "power":
            return self.threshold * np.exp(np.minimum(excess, 300))
        if self.kind == "normal":
            return np.sqrt(np.maximum(self.threshold**2 + excess, 0))
        return self.threshold + excess


class Sketch(NamedTuple):
    size: int
    centre: float  # the median
    body: Array  # the estimates between the thresholds, less the centre
    low: Tail
    high: Tail

    def has_variance(self, statistic: str) -> bool:
        """A statistic built on the m-th moment has a variance only if the tail index exceeds 2 m."""
        heaviest = 1 / (2 * MOMENTS[statistic])
        return not any(tail.kind == "power" and tail.shape >= heaviest for tail in (self.low, self.high))


def _estimated_tail(sizes: Array, count: int) -> Tail:
    """A power tail if it is likelier than an exponential one, or plainly heavy. `sizes` descend."""
    threshold, logs = float(sizes[count]), np.log(sizes[:count])
    hill, excess = float(logs.mean()) - math.log(threshold), float(sizes[:count].mean()) - threshold
    if math.log(hill) + logs.mean() < math.log(excess) or hill > _PLAINLY_HEAVY:
        return Tail("power", count, threshold, hill)
    return Tail("light", count, threshold, excess)


def _fit_tail(sizes: Array, count: int, few: int, theory: Theory) -> Tail:
    """A power tail may show only in the `few` largest sizes, as a stable law's does near alpha = 2."""
    threshold = float(sizes[count])
    if theory == "normal":
        return Tail("normal", count, threshold, float(np.mean(sizes[:count] ** 2)) - threshold**2)
    if theory == "light":
        return Tail("light", count, threshold, float(np.mean(sizes[:count])) - threshold)
    if theory is not None:
        return Tail("power", few, float(sizes[few]), 1 / float(theory), known=True)
    near, far = _estimated_tail(sizes, count), _estimated_tail(sizes, few)
    heavier = near.kind != "power" or far.shape > 2 * near.shape
    return far if far.kind == "power" and far.shape > _PLAINLY_HEAVY and heavier else near


def sketch(estimates: Array, theory: Theory = None) -> Sketch | None:
    """The body and the two tails of the estimates. None if they are too few, or tied."""
    count = min(round(math.sqrt(estimates.size)), 40)
    few, centre = max(count // 4, 4), float(np.median(estimates))
    ordered, tails = np.sort(estimates - centre), []
    for sizes in (-ordered, ordered[::-1]):
        if count < few or not sizes[0] * (1 - 1e-9) > sizes[few] >= sizes[count] > 0:
            return None
        tails.append(_fit_tail(sizes, count, few, theory))
    low, high = tails
    return Sketch(estimates.size, centre, ordered[low.points : -high.points], low, high)


def _blurred(depths: Array, points: int, known: bool, rng: np.random.Generator) -> Array:
    """An estimated shape is drawn from its posterior, which stretches each row's depths."""
    return depths if known else depths * (points / rng.gamma(points, size=(len(depths), 1)))


@lru_cache(maxsize=6)
def _draws(ratio: float, endless: bool, *ends: tuple[int, bool]) -> tuple[list[tuple[Array, Array]], Array]:
    """The random part of the studies: each tail's depths and weights, and the body's two normal errors.

    It depends only on each tail's `points` and `known`, so many cells share it. `ratio` is a study's size
    over ours.
    """
    rng, tails = np.random.default_rng(0), []
    for points, known in ends:
        rate = ratio * (points if endless else rng.gamma(points + 0.5, size=(_STUDIES, 1)))
        arrivals = rng.standard_exponential((_STUDIES, _POINTS)).cumsum(axis=1)
        span = np.maximum(np.log(rate / arrivals[:, -1:]), 0)
        nodes = arrivals[:, -1:] * np.exp(span * (np.arange(8) + 0.5) / 8)
        depths = _blurred(np.log(rate / np.hstack([arrivals, nodes])), points, known or endless, rng)
        tails.append((depths, np.hstack([arrivals < rate, nodes * span / 8])))
    return tails, rng.standard_normal((2, _STUDIES))


def _tail_sums(tail: Tail, depths: Array, weights: Array) -> Array:
    """Each study's largest size in one tail, and the sums of its sizes and of their squares."""
    sums = np.empty((3, _STUDIES))
    for first in range(0, _STUDIES, _BLOCK):
        rows = slice(first, first + _BLOCK)
        sizes = tail.sizes(depths[rows])
        sums[:, rows] = sizes[:, 0], np.vecdot(weights[rows], sizes), np.vecdot(weights[rows], sizes**2)
    return sums


def fresh_studies(shape: Sketch, truth: float, replications: int, endless: bool = False) -> dict[str, Array]:
    """Each statistic, over many imagined studies of this many replications.

    With `endless`, the sketch counts as the truth, as if it came from endless replications of ours.
    """
    ends = ((tail.points, tail.known) for tail in (shape.low, shape.high))
    (low, high), normal = _draws(replications / shape.size, endless, *ends)
    lowest, below, below2 = _tail_sums(shape.low, *low)
    highest, above, above2 = _tail_sums(shape.high, *high)
    body, squares = shape.body, shape.body**2
    m1, m2, m3, m4 = (
        float(m) / shape.size for m in (body.sum(), body @ body, squares @ body, squares @ squares)
    )
    first, second = normal * math.sqrt(1 / replications + (not endless) / shape.size)
    spread = math.sqrt(m2 - m1 * m1)
    slope = (m3 - m1 * m2) / spread
    rest = math.sqrt(max(m4 - m2 * m2 - slope**2, 0))
    shift = m1 + spread * first + (above - below) / replications
    square = m2 + slope * first + rest * second + (above2 + below2) / replications
    variance, mean = np.maximum(square - shift**2, 1e-300), shape.centre + shift
    mse = variance + (mean - truth) ** 2
    return {
        "mean": mean,
        "bias": mean - truth,
        "sd": np.sqrt(variance),
        "mse": mse,
        "rmse": np.sqrt(mse),
        "min": shape.centre - lowest,
        "max": shape.centre + highest,
    }


def fresh_estimates(shape: Sketch) -> Array:
    """Many imagined single estimates: from the body, or from a tail in proportion to its count."""
    rng, repeats = np.random.default_rng(0), math.ceil(10 * _STUDIES / shape.size)
    low, high = (
        tail.sizes(
            _blurred(rng.standard_exponential((tail.points * repeats, 1)), tail.points, tail.known, rng)
        )
        for tail in (shape.low, shape.high)
    )
    return shape.centre + np.concatenate([-low[:, 0], np.repeat(shape.body, repeats), high[:, 0]])
