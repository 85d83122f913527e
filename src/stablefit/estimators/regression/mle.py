"""Maximum likelihood for a regression with stable noise (Kawamo and Masuda 2025, Remark 3.4).

It maximises the sum of log f((y_i - const - x_i'b) / scale; alpha, beta) - log(scale). The start is
the CQMLE with its moment estimates. Differences say little about a regressor that moves slowly, so
the LAD fit with McCulloch's estimates takes over as the start where its likelihood is higher.

The one-step estimator is theta - l''(theta)^-1 l'(theta) at that start. Unlike the paper we step in the
logarithm of the scale, and with the safeguards of `solvers.newton`: the Hessian is damped where it is not
definite, a coordinate stops at its limit in `search_box`, and a step that lowers the likelihood is shortened.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import ALPHA_FLOOR, NOISE_NAMES, Estimate, Flag
from stablefit.estimators.interval_doubts import high_leverage, sharp_peak
from stablefit.estimators.law.mle import starting_law
from stablefit.estimators.likelihood import ALPHA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import (
    SPIKY_BELOW,
    climb,
    highest,
    interior,
    search,
    search_box,
    smoothed_start,
    to_estimate,
)
from stablefit.estimators.regression import cqmle
from stablefit.estimators.units import Design, in_data_units, rounding_of, standard_design, typical_size
from stablefit.solvers.lad import solve_lad

_ROUGH_BELOW = 0.7  # below this alpha one climb may end on a lesser peak


def _theta(params: Array, design: Design) -> Array:
    coefficients = np.linalg.solve(design.to_data_units, params[:-3])
    return np.array([*coefficients, *params[-3:-1], math.log(params[-1])])


def _starts(y: Array, X: Array, design: Design, intercept: bool) -> Iterator[Array]:
    coefficients = solve_lad(design.rows, y).coefficients
    residuals, rounding = y - coefficients @ design.rows, rounding_of(y, design.rows, coefficients)
    typical_size(residuals, rounding)  # refuses an exact fit
    alpha, beta, scale, loc = starting_law(np.where(np.abs(residuals) > rounding, residuals, 0.0), {})
    coefficients[0] += loc * intercept
    yield np.array([*coefficients, alpha, beta, math.log(scale)])

    # Columns that add up to a constant vanish in differences.
    steps = np.diff(design.rows[intercept:])
    if steps.size and np.linalg.cond(steps @ steps.T) < 1e12:
        theta = _theta(cqmle.starting_params(y, X, intercept), design)
        theta[ALPHA:LOG_SCALE] = interior(*theta[ALPHA:LOG_SCALE])
        yield theta


def _given_start(start: Sequence[float], design: Design) -> Array:
    params = np.asarray(start, dtype=float)
    if params.shape != (len(design.rows) + 3,) or not np.isfinite(params).all():
        raise ValueError(f"start needs one finite number for each of {', '.join(design.names + NOISE_NAMES)}")
    if not (ALPHA_FLOOR <= params[-3] <= 2 and abs(params[-2]) <= 1 and params[-1] > 0):
        raise ValueError(f"start needs alpha in [{ALPHA_FLOOR}, 2], beta in [-1, 1] and a positive scale")
    return _theta(params, design)


def estimate(
    y: Array,
    X: Array,
    *,
    intercept: bool = True,
    one_step: bool = False,
    start: Sequence[float] | None = None,
) -> Estimate:
    """`start` replaces our own starts. It lists the parameters in the order of the result."""
    design = standard_design(X, intercept)
    if start is None:
        first = max(_starts(y, X, design, intercept), key=Likelihood(y, design.rows).value)
    else:
        first = _given_start(start, design)
    offset, unit = first[:ALPHA], math.exp(first[LOG_SCALE])
    likelihood = Likelihood((y - offset @ design.rows) / unit, design.rows)
    theta = np.array([*np.zeros(offset.size), *first[ALPHA:LOG_SCALE], 0.0])
    box = search_box(theta)
    if one_step:
        best = climb(likelihood, theta, box, steps=1)
        best = best._replace(converged=math.isfinite(best.value))
    else:
        best = search(likelihood, theta, box, constant=intercept)
        if start is None and best.point[ALPHA] < _ROUGH_BELOW:
            theta[ALPHA] = best.point[ALPHA]
            rival = search(likelihood, smoothed_start(likelihood, theta, box), box, constant=intercept)
            best = highest(best, rival)
    fit, alpha = to_estimate(best, box, design.names), best.point[ALPHA]
    if X.size:
        fit = fit.flagged(
            (Flag.SPIKY,) * bool(alpha < SPIKY_BELOW) + sharp_peak(alpha, y.size) + high_leverage(design.rows)
        )
    return in_data_units(fit, design, offset, unit)
