"""Measures of a tail: quantiles and shortfalls, with their intervals.

A level below 1/2 stands for the lower tail, and any other for the upper tail.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from stablefit.errors import FitWarning
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.options import Number
from stablefit.laws.stable.law import Stable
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


def stacked(laws: Sequence[Stable]) -> Stable:
    """One array of laws, which is far quicker than a loop."""
    alpha, beta, scale, loc = np.array([(law.alpha, law.beta, law.scale, law.loc) for law in laws]).T
    return Stable(alpha, beta, scale=scale, loc=loc, parameterization=laws[0].parameterization)


def risks_of(laws: Sequence[Any], level: float) -> Array:
    """A row of quantiles and a row of shortfalls, for laws of one family."""
    if isinstance(laws[0], Stable):
        return np.array(law_risk(stacked(laws), level)[1:])
    return np.transpose([law_risk(law, level)[1:] for law in laws])


def _axes(cov: Array, boxed: bool) -> list[Array]:
    """Independent ways for the estimates to err, each with its extreme moves as rows.

    A move of 1 takes a parameter to the end of its interval. They are the columns of Cholesky's factor of the
    correlations. If `boxed`, the first two parameters are one way, whose extremes are their four corners.
    """
    errors = np.sqrt(cov.diagonal())
    with np.errstate(invalid="ignore"):
        correlations = np.nan_to_num(cov / np.outer(errors, errors)) * (1 - 1e-9)
    np.fill_diagonal(correlations, 1.0)
    axes = [np.array([-column, column]) for column in np.linalg.cholesky(correlations).T]
    if boxed:
        axes[:2] = [np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) @ np.eye(2, len(cov))]
    return axes


def risk_intervals(model: Model, estimate: Estimate, levels: Array, ends: Array) -> Array:
    """The `RISK_COLUMNS` of the fitted law, with a row for each level. `ends` are the parameters' intervals.

    A measure's interval is its range over an ellipsoid of parameters. That has the estimates' correlations,
    and is stretched on each side to reach each parameter's own interval. For a linear measure and Wald's
    intervals this is the delta method. But it also follows a lopsided interval, and a shortfall that runs to
    infinity as the tail's index nears 1.

    Near their bounds a stable alpha and beta act only through the tails' weights, (2 - alpha) (1 +- beta).
    Then no ellipse holds their likely values, and we let both reach their ends at once.
    """
    law, prefix = estimate.law(model), model.noise_prefix
    names = [name for name in estimate.free if name.startswith(prefix)]
    used = [estimate.names.index(name) for name in names]
    centre, ends = estimate.params[used], ends[used]
    reach = np.where(np.isinf(ends), _FAR * np.abs(centre)[:, None] * [-1, 1], ends - centre[:, None])
    table = np.full((levels.size, len(RISK_COLUMNS)), math.nan)
    if unknown := [name for name, pair in zip(names, ends, strict=True) if np.isnan(pair).any()]:
        doubt = f"this fit has no interval for {', '.join(unknown)}, and so none for its risk"
        warnings.warn(doubt, FitWarning, stacklevel=3)
        table[:, :2] = np.reshape([law_risk(law, level)[1:] for level in levels], (-1, 2))
        return table

    def law_at(move: Array) -> Any:
        """At that move; or nearer to the estimate, if it leaves the family."""
        params = estimate.params.copy()
        params[used] = np.clip(centre + np.abs(move) * np.where(move < 0, *reach.T), *ends.T)
        try:
            return replace(estimate, params=params).law(model)
        except ValueError:
            return law_at(0.9 * move)

    has_shape = isinstance(law, Stable) and names[:2] == [f"{prefix}alpha", f"{prefix}beta"]
    axes = _axes(estimate.cov[np.ix_(used, used)], has_shape and (ends[0, 1] >= 2 or max(abs(ends[1])) >= 1))
    laws = [law, *(law_at(move) for axis in axes for move in axis)]
    starts, signs = np.cumsum([1, *map(len, axes)]), np.array([-1, 1, -1, 1])
    for row, level in zip(table, levels, strict=True):
        # Each of the four bounds becomes a maximum. It lies along the axes in proportion to their rises.
        values, peaks = signs[:, None] * risks_of(laws, level).repeat(2, axis=0), []
        for fitted, *on_axes in (np.split(each, starts)[:-1] for each in values):
            with np.errstate(invalid="ignore"):
                rises = np.maximum([each.max() - fitted[0] for each in on_axes], 0)
                shares = np.nan_to_num(rises / np.linalg.norm(rises))
            moves = (
                share * axis[each.argmax()] for share, axis, each in zip(shares, axes, on_axes, strict=True)
            )
            peaks.append(law_at(sum(moves, np.zeros(centre.size))))
        row[:2] = values[1::2, 0]
        at_peaks = signs * risks_of(peaks, level)[[0, 0, 1, 1], range(4)]
        row[2:] = signs * np.maximum(values.max(axis=1), at_peaks)
    return table
