"""The precision of a rank estimator, from its residuals alone, and each row's influence on it."""

import math

import numpy as np

from stablefit.estimators.regression.rank_statistic import RankProblem, rank_statistic
from stablefit.estimators.regression.scores import score_sums
from stablefit.estimators.sparsity import density_weights
from stablefit.jit.decorators import helper, kernel
from stablefit.laws.stable.law import Stable
from stablefit.models.design import typical_size
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array

_PAIRS_WITHIN = 0.8  # the share of pairs of residuals whose distance, over sqrt(n), is the bandwidth
_MOST_FOR_BANDWIDTH = 500  # residuals
_INLIER = 2 * 1.483  # median absolute deviations
_SECANT = 3.0  # standard errors on each side, over which the rank statistic's slope is taken


@helper
def _pair_distance(ordered: Array, stride: int, share: float) -> float:
    """The distance within which this share of the pairs lies, by bisection in its logarithm."""
    values = ordered[stride // 2 :: stride]
    n, high = values.size, values[-1] - values[0]
    low = 1e-12 * (values[3 * n // 4] - values[n // 4]) + 1e-300
    for _ in range(16):
        distance, first, pairs = math.sqrt(low) * math.sqrt(high), 0, 0
        for i in range(n):
            while values[i] - values[first] > distance:
                first += 1
            pairs += i - first
        if pairs < share * n * (n - 1) / 2:
            low = distance
        else:
            high = distance
    return high


@helper
def _cross_information(ordered: Array, score_sums: Array) -> float:
    """J(J, g): the mean rate at which a residual's score rises, were that residual moved among the others."""
    n = ordered.size
    h = _pair_distance(ordered, 1 + n // _MOST_FOR_BANDWIDTH, _PAIRS_WITHIN) / math.sqrt(n)
    total, lowest, highest = 0.0, 0, 0  # the places that it takes when moved down and up by h
    for i in range(n):
        while ordered[lowest] < ordered[i] - h:
            lowest += 1
        while highest + 1 < n and ordered[highest + 1] <= ordered[i] + h:
            highest += 1
        total += score_sums[highest + 1] - score_sums[highest] - score_sums[lowest + 1] + score_sums[lowest]
    return total / (2 * h * n)


@helper
def _inliers(ordered: Array) -> float:
    """The share of the residuals that lie within `_INLIER` of their median."""
    n, centre = ordered.size, ordered[ordered.size // 2]
    deviation = math.inf  # the median one is the reach of the nearest run of n // 2 + 1 residuals
    for first in range(n - n // 2):
        deviation = min(deviation, max(centre - ordered[first], ordered[first + n // 2] - centre))
    count = 0
    for i in range(n):
        count += abs(ordered[i] - centre) <= _INLIER * deviation
    return count / n


@kernel
def rank_scale(ordered: Array, score_sums: Array, slopes: int) -> float:
    """tau = 1 / J(J, g), such that the slopes' covariance is tau^2 (X'X)^-1 for centred X.

    This is the estimate of Koul, Sievers and McKean (1987) from sorted residuals, with the small-sample
    corrections of Hettmansperger and McKean (2011, Section 3.7.1). NaN if the scores do not suit the noise.
    """
    n, information = ordered.size, _cross_information(ordered, score_sums)
    if not information > 0:
        return math.nan
    inliers = _inliers(ordered)
    return math.sqrt(n / (n - slopes)) * (1 + slopes / n * (1 - inliers) / inliers) / information


def rank_influence(model: Regression, coefficients: Array, scores: str | Stable) -> Array:
    """A^-1 u_i for the slopes, where -A is the derivative of Delta, and u_i is its projection on row i:

        u_i = c_i a_i + sum over the rows j ranked above i of c_j (a_j - a_(j-1)),   less its mean.

    The second term is what row i does to the others' ranks. It vanishes if the noise has one law.
    """
    n, residuals = model.y.size, model.residuals(coefficients)
    unit, centres, sums = typical_size(residuals), model.X.mean(axis=0), score_sums(scores, n)
    orthonormal, factor = np.linalg.qr(model.X - centres)
    order = residuals.argsort()
    ordered, rows = residuals[order] / unit, np.ascontiguousarray(orthonormal[order].T)
    problem = RankProblem.of(ordered, rows, rows, sums)
    reach = _SECANT * np.fmax(rank_scale(ordered, sums, len(rows)), 1.0)
    moves = reach * np.eye(len(rows))
    slope = np.array([rank_statistic(-move, problem) - rank_statistic(move, problem) for move in moves]) / (
        2 * reach
    )

    a = np.diff(sums)
    rises = rows * np.diff(a, prepend=a[0])
    projection = rows * a + rises[:, ::-1].cumsum(axis=1)[:, ::-1] - rises
    projection -= projection.mean(axis=1, keepdims=True)
    slopes = np.empty((n, len(rows)))
    slopes[order] = unit * np.linalg.solve(factor, np.linalg.solve((slope + slope.T) / 2, projection)).T
    if not model.intercept:
        return slopes
    weights = density_weights(residuals)
    const = (np.sign(residuals) / 2 - slopes @ (weights @ model.X)) / weights.sum()
    return np.column_stack([const, slopes])
