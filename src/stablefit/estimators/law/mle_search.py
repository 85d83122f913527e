"""The search for a law's maximum likelihood: Newton's method from McCulloch's estimate, in its units."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.errors import OutsideSupportError
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law import mcculloch
from stablefit.estimators.law.peaks import highest_peak
from stablefit.estimators.likelihood import BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import interior, search, search_box, to_estimate
from stablefit.models.design import typical_size
from stablefit.models.names import LAW_NAMES

_LAW_ORDER = np.array([1, 2, 3, 0])  # a search has the location first
_SUMMARY = 10_000  # quantiles, whose fit is the start for a sample over ten times as large
_IMPLAUSIBLE = -50.0  # a log-density from which Newton's method would only crawl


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
