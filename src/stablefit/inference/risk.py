"""Measures of a tail: quantiles and shortfalls with their intervals, and Hill's index.

A level below 1/2 stands for the lower tail, and any other for the upper tail.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from stablefit.errors import FitWarning
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.options import Number
from stablefit.models.model import Model
from stablefit.util.arrays import Array

RISK_COLUMNS = (
    "quantile",
    "shortfall",
    "quantile_lower",
    "quantile_upper",
    "shortfall_lower",
    "shortfall_upper",
)
_FAR = 100  # times an estimate, which stands in for an infinite end of its interval


class TailRisk(NamedTuple):
    level: float
    quantile: Any  # an array, for an array of laws
    shortfall: Any  # the mean beyond the quantile


def checked_levels(levels: Any) -> Array:
    """One level or several, each between 0 and 1."""
    return np.array([Number(0, 1).check("levels", level) for level in np.ravel(np.array(levels, object))])


def law_risk(law: Any, level: float) -> TailRisk:
    shortfall = law.expected_shortfall(level) if level < 0.5 else law.expected_shortfall(1 - level, "upper")
    return TailRisk(level, *(np.asarray(each).tolist() for each in (law.ppf(level), shortfall)))


def sample_risk(x: Array, level: float) -> TailRisk:
    """NaN if less than one observation is expected in the tail. One that straddles its end counts in part."""
    count = min(level, 1 - level) * x.size
    if count < 1 - 1e-9:
        return TailRisk(level, math.nan, math.nan)
    worst_first = np.sort(x) if level < 0.5 else np.sort(x)[::-1]
    shortfall = np.clip(count - np.arange(x.size), 0, 1) @ worst_first / count
    return TailRisk(level, float(np.quantile(x, level)), float(shortfall))


def risk_columns(risks: Sequence[TailRisk]) -> dict[str, Any]:
    columns = {}
    for level, quantile, shortfall in risks:
        columns[f"quantile_{level:.15g}"] = quantile
        columns[f"shortfall_{level:.15g}"] = shortfall
    return columns


def _correlation_root(cov: Array) -> Array:
    """Cholesky's factor of the correlations. A parameter without a variance counts as uncorrelated."""
    errors = np.sqrt(cov.diagonal())
    with np.errstate(invalid="ignore"):
        correlations = np.nan_to_num(cov / np.outer(errors, errors)) * (1 - 1e-9)
    np.fill_diagonal(correlations, 1.0)
    return np.linalg.cholesky(correlations)


def risk_intervals(model: Model, estimate: Estimate, levels: Array, ends: Array) -> Array:
    """The `RISK_COLUMNS` of the fitted law, with a row for each level. `ends` are the parameters' intervals.

    A measure's interval is its range over an ellipsoid of parameters. That has the estimates' correlations,
    and is stretched on each side to reach each parameter's own interval. For a linear measure and Wald's
    intervals this is the delta method. But it also follows a lopsided interval, and a shortfall that runs to
    infinity as the tail's index nears 1.
    """
    used = [estimate.names.index(name) for name in estimate.free if name.startswith(model.noise_prefix)]
    centre = estimate.params[used]
    far = _FAR * np.abs(centre)[:, None] * [-1, 1]
    reach = np.where(np.isinf(ends[used]), far, ends[used] - centre[:, None])
    root = _correlation_root(estimate.cov[np.ix_(used, used)])

    def law_at(point: Array) -> Any:
        """At a point of the unit ball; or nearer to its centre, if that lies outside the family."""
        z, params = root @ point, estimate.params.copy()
        params[used] += reach.mean(axis=1) * np.minimum(np.abs(z), 1) + np.diff(reach)[:, 0] / 2 * z
        params[used] = np.clip(params[used], *ends[used].T)
        try:
            return replace(estimate, params=params).law(model)
        except ValueError:
            return law_at(0.9 * point)

    def measures(law: Any) -> Array:
        return np.array([law_risk(law, level)[1:] for level in levels]).reshape(-1, 2)

    fitted = measures(estimate.law(model))
    if unknown := [estimate.names[j] for j in used if np.isnan(ends[j]).any()]:
        doubt = f"this fit has no interval for {', '.join(unknown)}, and so none for its risk"
        warnings.warn(doubt, FitWarning, stacklevel=3)
        return np.hstack([fitted, np.full((levels.size, 4), math.nan)])
    axes = np.eye(len(used))
    poles = np.array([[measures(law_at(side * axis)) for side in (-1, 1)] for axis in axes])
    poles, bounds = poles.reshape(len(used), 2, *fitted.shape), np.empty((levels.size, 2, 2))
    for row, column, end in np.ndindex(bounds.shape):
        sign = 2 * end - 1
        values, best = sign * poles[..., row, column], sign * fitted[row, column]
        with np.errstate(invalid="ignore"):
            slopes = np.maximum(values.max(axis=1) - best, 0) * (2 * values.argmax(axis=1) - 1)
        best = values.max(initial=best)
        if 0 < (steepest := np.linalg.norm(slopes)) < math.inf:
            best = max(best, sign * law_risk(law_at(slopes / steepest), levels[row])[1 + column])
        bounds[row, column, end] = sign * best
    return np.hstack([fitted, bounds.reshape(-1, 4)])


def hill_estimates(distances: Array, k: ArrayLike) -> Array:
    """Hill's (1975) estimates of a tail's index. With the distances sorted as d_1 >= d_2 >= ...,

    1 / estimate = the mean of log(d_i / d_(k + 1)) over i = 1, ..., k.
    """
    logs = np.log(distances / distances[0])
    mean = logs.cumsum()[np.subtract(k, 1)] / k - logs[np.asarray(k)]
    return 1 / np.where(mean > 0, mean, np.nan)


def hill_ends(estimate: ArrayLike, k: ArrayLike, error_rate: float) -> tuple[Array, Array]:
    """If the tail beyond d_(k + 1) is Pareto's, k times the true index over the estimate is gamma(k)."""
    unit = np.divide(estimate, k)
    return unit * gammaincinv(k, error_rate / 2), unit * gammaincinv(k, 1 - error_rate / 2)
