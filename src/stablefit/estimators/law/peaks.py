"""For small alpha a law's likelihood has a peak at each tight cluster of observations. This tries them.

A place for the S1 location gives the other parameters at once. With y the distance from it, a strictly stable
law has P(y > 0) = 1/2 + A / (pi alpha), where A = atan(beta tan(pi alpha / 2)), and (Zolotarev 1986, 3.6)

    E log|y| = log(scale) + euler_gamma (1 / alpha - 1) - log(cos A) / alpha.
"""

import math
from dataclasses import replace

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import highest, local_maximum, search
from stablefit.laws.stable.standard import shift
from stablefit.solvers.newton import Maximum

SEVERAL_PEAKS_BELOW = 0.85  # in alpha
_ONE_PEAK_FROM = 1000  # observations
_PLACES, _CLIMBS = 40, 5
_MOST_SKEWED = 0.9


def _places(y: Array, near: float) -> Array:
    """Observations, the middles between them, and places beyond the ends, where a skewed law begins."""
    ordered = np.unique(y)
    inner = np.r_[ordered, (ordered[1:] + ordered[:-1]) / 2]
    spread = inner[np.argsort(inner)][:: 1 + inner.size // _PLACES]
    closest = inner[np.argsort(np.abs(inner - near))[: _PLACES // 2]]
    ranks = np.minimum([1, 3, ordered.size // 4], ordered.size - 1)
    return np.unique(
        np.r_[spread, closest, 2 * ordered[0] - ordered[ranks], 2 * ordered[-1] - ordered[-1 - ranks]]
    )


def _starts(y: Array, places: Array, alpha: float, box: Array) -> Array:
    """theta in the S1 form, a row for each place."""
    distances, tan = y - places[:, None], math.tan(math.pi * alpha / 2)
    beta = np.tan(math.pi / 2 * alpha * np.sign(distances).mean(axis=1)) / tan
    beta = np.clip(np.clip(beta, -_MOST_SKEWED, _MOST_SKEWED), *box[:2, BETA])
    apart = distances != 0
    mean_log = np.log(np.where(apart, np.abs(distances), 1)).sum(axis=1) / apart.sum(axis=1)
    log_scale = mean_log - np.euler_gamma * (1 / alpha - 1) - np.log(np.hypot(1, beta * tan)) / alpha
    return np.column_stack(
        [places, np.full(places.size, alpha), beta, np.clip(log_scale, *box[:2, LOG_SCALE])]
    )


def highest_peak(likelihood: Likelihood, best: Maximum, box: Array) -> Maximum:
    """The higher of `best` and the maxima that the most promising places lead to. The location is free."""
    location, alpha, beta, log_scale = best.point.tolist()
    if alpha >= SEVERAL_PEAKS_BELOW or likelihood.y.size >= _ONE_PEAK_FROM:
        return best
    s1, s1_box = replace(likelihood, s1=True), box.copy()
    s1_box[1, ALPHA] = min(box[1, ALPHA], SEVERAL_PEAKS_BELOW)
    places = _places(likelihood.y, location - math.exp(log_scale) * shift(alpha, beta))
    starts = _starts(likelihood.y, places, float(np.clip(min(max(alpha, 0.3), 0.55), *box[:2, ALPHA])), box)
    promising = starts[np.argsort([-s1.value(start) for start in starts])[:_CLIMBS]]
    rival = highest(*(local_maximum(s1, start, s1_box, steps=30, tolerance=1e-2) for start in promising))
    if not rival.value > best.value:
        return best
    start = rival.point.copy()
    start[0] += math.exp(start[LOG_SCALE]) * shift(start[ALPHA], start[BETA])
    return highest(best, search(likelihood, start, box, constant=True))
