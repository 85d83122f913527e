"""Confidence intervals: from standard errors, and from the values that a likelihood ratio does not reject."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from stablefit.estimators.estimate import Estimate
from stablefit.models.model import Model
from stablefit.models.names import ALPHA_FLOOR
from stablefit.util.arrays import Array

_DOUBLINGS = 20
_HUGE = 1e4  # a ratio, which keeps the root finder away from infinity
_ALPHA_MARGIN, _BETA_MARGIN = 0.004, 0.03


def check_error_rate(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha, the intervals' error rate, must lie between 0 and 1, not {alpha}")


def normal_intervals(params: Array, errors: Array, alpha: float, df: Array | float = math.inf) -> Array:
    """From the quantiles of Student's law, which is the normal law if `df` is infinite."""
    return params[:, None] + errors[:, None] * scipy.special.stdtrit(
        np.reshape(df, (-1, 1)), [alpha / 2, 1 - alpha / 2]
    )


class Range(NamedTuple):
    """A parameter's bounds. An interval that comes within `margin` of one is taken to reach it.

    The stable density is costly that close to alpha = 2 or |beta| = 1, and the interval only gains by it.
    """

    lower: float
    upper: float
    margin: float = 0.0


def range_of(name: str, estimate: Estimate, model: Model) -> Range:
    own = name.removeprefix(model.noise_prefix)
    if name in model.coefficient_names or own not in estimate.ranges():
        return Range(-math.inf, math.inf)
    lower, upper = estimate.ranges()[own]
    if math.isnan(estimate.llf):
        return Range(lower, upper)
    if (own, upper) == ("alpha", 2):
        return Range(ALPHA_FLOOR, upper, _ALPHA_MARGIN)
    return Range(lower, upper, _BETA_MARGIN if (own, upper) == ("beta", 1) else 0.0)


def _end(
    ratio: Callable[[float], float], critical: float, estimate: float, step: float, limit: float
) -> float | None:
    """Where `ratio` first reaches `critical`, going from the estimate in steps that double; None if it does
    not before `limit`. A limit of zero is that of a scale, which is approached but never tried."""
    known = {estimate: -math.sqrt(critical)}

    def excess(value: float) -> float:
        if value not in known:
            known[value] = math.sqrt(min(ratio(value), _HUGE)) - math.sqrt(critical)  # nearly linear
        return known[value]

    inside, tolerance = estimate, 1e-4 * abs(step)
    for _ in range(_DOUBLINGS):
        if (inside - limit) * step >= 0:
            break
        outside = inside + step
        if (outside - limit) * step >= 0:
            outside = limit or inside / 4
        if excess(outside) > 0:
            return scipy.optimize.brentq(excess, inside, outside, xtol=tolerance)
        inside, step = outside, 2 * step
    return None


def profile_interval(
    ratio: Callable[[float], float], critical: float, estimate: float, error: float, bounds: Range, n: int
) -> tuple[float, float]:
    """The values at which `ratio` stays below `critical`. `error` is the standard error, or NaN."""
    step, width = 2 * error, bounds.upper - bounds.lower
    if not step > 0:
        step = (width if width < math.inf else abs(estimate) or 1.0) / math.sqrt(n)
    lower = _end(ratio, critical, estimate, -step, bounds.lower + bounds.margin)
    upper = _end(ratio, critical, estimate, step, bounds.upper - bounds.margin)
    return bounds.lower if lower is None else lower, bounds.upper if upper is None else upper
