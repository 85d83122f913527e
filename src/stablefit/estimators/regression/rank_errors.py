"""The precision of a rank estimator, from its residuals alone."""

import math

from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import helper, kernel

_PAIRS_WITHIN = 0.8  # the share of pairs of residuals whose distance, over sqrt(n), is the bandwidth
_MOST_FOR_BANDWIDTH = 500  # residuals
_INLIER = 2 * 1.483  # median absolute deviations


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
