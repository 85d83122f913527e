"""The search for a stable law's maximum likelihood: Newton's method from McCulloch's estimate, in its units.

For small alpha the likelihood has a peak at each tight cluster of observations, and `highest_peak` tries
them. With the S1 location held it jumps at alpha = 1, so each side has a search of its own, from the best law
of a coarse grid.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stablefit.errors import OutsideSupportError
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law import mcculloch
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import (
    highest,
    interior,
    local_maximum,
    search,
    search_box,
    to_estimate,
)
from stablefit.laws.stable.forms import shift, tangent
from stablefit.laws.stable.law import Stable
from stablefit.models.design import typical_size
from stablefit.models.names import ALPHA_FLOOR, LAW_NAMES
from stablefit.solvers.newton import Maximum
from stablefit.util.arrays import Array

SEVERAL_PEAKS_BELOW = 0.85  # in alpha
_ONE_PEAK_FROM = 1000  # observations
_PLACES, _CLIMBS = 40, 5
_MOST_SKEWED = 0.9
_NEARLY_ONE_SIDED = 0.99  # in beta. Trial climbs stop here, as beyond it they would need the slow exact tier.
_LAW_ORDER = np.array([1, 2, 3, 0])  # a search has the location first
_SUMMARY = 10_000  # quantiles, whose fit is the start for a sample over ten times as large
_IMPLAUSIBLE = -50.0  # a log-density from which Newton's method would only crawl

_GAP = 1e-4  # the searches keep this far from alpha = 1
_SIDES = (
    ((ALPHA_FLOOR, 1 - _GAP), (0.25, 0.35, 0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97, 0.99)),
    ((1 + _GAP, 2.0), (1.01, 1.03, 1.07, 1.13, 1.2, 1.3, 1.45, 1.6, 1.75, 1.9)),
)
_SCALES = 2.0 ** np.array([-12, -8, -5, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8])
_S1_SUMMARY = 25  # order statistics, on which the grid is judged


def starting_law(x: Array, fixed: Mapping[str, float]) -> tuple[float, float, float, float]:
    """alpha, beta, scale and loc to start from."""
    quantiles = mcculloch.sample_quantiles(x)
    if quantiles[1] < quantiles[3]:
        alpha, beta, scale, loc = mcculloch.match(quantiles, fixed).tolist()
    else:  # most of the data are tied
        alpha, beta, scale, loc = 1.0, 0.0, typical_size(x - quantiles[2]), quantiles[2]
    if fixed.get("alpha") == 2:  # the maximum is known
        loc = fixed.get("loc", float(x.mean()))
        scale *= math.sqrt(np.mean(((x - loc) / scale) ** 2) / 2)
    start = dict(zip(LAW_NAMES, (*interior(alpha, beta), scale, loc), strict=True)) | dict(fixed)
    return start["alpha"], start["beta"], start["scale"], start["loc"]


def _summary_law(x: Array, fixed: Mapping[str, float]) -> tuple[float, float, float, float] | None:
    """A start so close that a large sample needs about two passes. None on a boundary, or for few data."""
    if x.size <= 10 * _SUMMARY:
        return None
    summary = np.sort(x)[((np.arange(_SUMMARY) + 0.5) * (x.size / _SUMMARY)).astype(int)]
    if summary[0] == summary[-1]:
        return None
    fit = maximise_likelihood(summary, fixed)
    alpha, beta, scale, loc = fit.params.tolist()
    return (alpha, beta, scale, loc) if fit.converged and alpha < 2 and abs(beta) < 1 else None


def _cover_light_tail(likelihood: Likelihood, start: Array, fixed: Mapping[str, float]) -> None:
    """With beta fixed at -1 or 1, move the start until its light tail, or its support, takes in the data."""
    for doubling in range(1000):
        light_side = start[BETA] * (likelihood.y - start[0]) < 0
        if not (likelihood.log_densities(start)[light_side] < _IMPLAUSIBLE).any():
            return
        if "loc" not in fixed:
            start[0] -= start[BETA] * 0.01 * 1.5**doubling
        elif "scale" not in fixed:
            start[LOG_SCALE] += 0.5
        else:
            break
    if likelihood.value(start) == -math.inf:
        raise OutsideSupportError


def held_coordinates(fixed: Mapping[str, float]) -> Array:
    """A mask in the order of a search's coordinates."""
    return np.array([name in fixed for name in ("loc", "alpha", "beta", "scale")])


def maximise_likelihood(x: Array, fixed: Mapping[str, float]) -> Estimate:
    alpha, beta, unit, centre = _summary_law(x, fixed) or starting_law(x, fixed)
    likelihood = Likelihood((x - centre) / unit, np.ones((1, x.size)))
    start = np.array([0.0, alpha, beta, 0.0])
    if abs(beta) == 1 and alpha < 2:
        _cover_light_tail(likelihood, start, fixed)
    box = search_box(start, held_coordinates(fixed) if fixed else None)
    best = search(likelihood, start, box, constant="loc" not in fixed)
    if "loc" not in fixed:
        best = highest_peak(likelihood, best, box)
    return as_law(to_estimate(best, box, ("const",)), x.size, unit, centre, fixed)


def as_law(fit: Estimate, n: int, unit: float, centre: float, fixed: Mapping[str, float]) -> Estimate:
    """A law's parameters in the data's units, from the fit of a constant to (x - centre) / unit."""
    units, (move, alpha, beta, scale) = np.array([1.0, 1.0, unit, unit]), fit.params.tolist()
    with np.errstate(over="ignore"):
        cov = fit.cov.take(_LAW_ORDER, 0).take(_LAW_ORDER, 1) * units * units[:, None]
    params = np.array([alpha, beta, scale * unit, centre + move * unit])
    llf = fit.llf - n * math.log(unit)
    return replace(fit, names=LAW_NAMES, params=params, cov=cov, llf=llf, fixed=tuple(fixed))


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
    """theta in the S1 form, a row for each place of the S1 location, which gives the other parameters.

    With y the distance from it, a strictly stable law has P(y > 0) = 1/2 + A / (pi alpha), where
    A = atan(beta tan(pi alpha / 2)), and (Zolotarev 1986, 3.6)

        E log|y| = log(scale) + euler_gamma (1 / alpha - 1) - log(cos A) / alpha.
    """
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
    if box[0, BETA] < box[1, BETA]:
        s1_box[:2, BETA] = -_NEARLY_ONE_SIDED, _NEARLY_ONE_SIDED
    places = _places(likelihood.y, location - math.exp(log_scale) * shift(alpha, beta))
    starts = _starts(likelihood.y, places, float(np.clip(min(max(alpha, 0.3), 0.55), *box[:2, ALPHA])), box)
    promising = starts[np.argsort([-s1.value(start) for start in starts])[:_CLIMBS]]
    rival = highest(*(local_maximum(s1, start, s1_box, steps=30, tolerance=1e-2) for start in promising))
    held_back = abs(rival.point[BETA]) > _MOST_SKEWED  # each point may yet gain the rest of the way to 1
    if not rival.value + held_back * (1 - _NEARLY_ONE_SIDED) * likelihood.y.size > best.value:
        return best
    start = rival.point.copy()
    start[0] += math.exp(start[LOG_SCALE]) * shift(start[ALPHA], start[BETA])
    return highest(best, search(likelihood, start, box, constant=True))


@dataclass(frozen=True)
class _LikelihoodAtOne(Likelihood):
    """At alpha = 1, where the S0 location is (2 / pi) beta scale log(scale) if the S1 location is 0."""

    log_unit: float = 0.0  # that logarithm is of the scale in the data's units

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        beta, log_scale = theta[BETA], theta[LOG_SCALE] + self.log_unit
        size = 2 / math.pi * math.exp(theta[LOG_SCALE])
        value, gradient, hessian = super().derivatives(np.r_[size * beta * log_scale, theta[1:]])
        jacobian, bend = np.eye(4), np.zeros((4, 4))
        jacobian[0] = 0, 0, size * log_scale, size * beta * (log_scale + 1)
        bend[BETA, LOG_SCALE] = bend[LOG_SCALE, BETA] = size * (log_scale + 1)
        bend[LOG_SCALE, LOG_SCALE] = size * beta * (log_scale + 2)
        return value, gradient @ jacobian, jacobian.T @ hessian @ jacobian + gradient[0] * bend


def _grid_start(
    x: Array, alphas: Array, unit: float, centre: float, fixed: Mapping[str, float]
) -> Array | None:
    """theta of the best law with the S1 location 0. A free beta puts the S0 location near `centre`."""
    alpha = alphas[:, None, None]
    scale = unit * (np.ones(1) if "scale" in fixed else _SCALES)[:, None]
    beta = fixed.get("beta", np.clip(centre / (scale * tangent(np.minimum(alpha, 1.99))), -0.9, 0.9))
    points = np.quantile(x, np.r_[0, 1, (np.arange(_S1_SUMMARY) + 0.5) / _S1_SUMMARY])
    weights = np.r_[1, 1, np.full(_S1_SUMMARY, x.size / _S1_SUMMARY)]
    values = Stable(alpha, beta, scale=scale, parameterization="S1").logpdf(points)
    with np.errstate(over="ignore"):
        values = values @ weights
    if not np.isfinite(values).any():
        return None
    best = np.argmax(values)
    alpha, beta, scale = (each.flat[best] for each in np.broadcast_arrays(alpha, beta, scale))
    return np.array([0.0, alpha, beta, math.log(scale / unit)])


def maximise_at_s1_location(x: Array, fixed: Mapping[str, float]) -> Estimate:
    """The parameters are in the S1 form, as is `fixed["loc"]`."""
    x = x - fixed["loc"]
    _, _, unit, centre = starting_law(x, {name: value for name, value in fixed.items() if name != "loc"})
    likelihood = Likelihood(x / unit, np.ones((1, x.size)), s1=True)
    if fixed.get("alpha") == 1:
        likelihood = _LikelihoodAtOne(likelihood.y, likelihood.design, log_unit=math.log(unit))
    held = held_coordinates(fixed)
    sides = [((fixed["alpha"],) * 2, (fixed["alpha"],))] if "alpha" in fixed else _SIDES
    found = []
    for bounds, alphas in sides:
        if (start := _grid_start(x, np.array(alphas), unit, centre, fixed)) is not None:
            box = search_box(start, held)
            box[:2, ALPHA] = bounds
            found.append((search(likelihood, start, box, constant=False), box))
    if not found:
        raise OutsideSupportError
    best = highest(*(maximum for maximum, _ in found))
    box = next(box for maximum, box in found if maximum is best)
    return as_law(to_estimate(best, box, ("const",)), x.size, unit, fixed["loc"], fixed)
