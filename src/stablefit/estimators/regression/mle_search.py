"""The search for a regression's maximum likelihood, in units where the starting scale is 1.

The start is the CQMLE with its moment estimates. Differences say little about a regressor that moves slowly,
so the LAD fit with McCulloch's estimates takes over as the start where its likelihood is higher.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.interval_flags import high_leverage, sharp_peak
from stablefit.estimators.law.mle_search import starting_law
from stablefit.estimators.likelihood import ALPHA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import (
    SPIKY_BELOW,
    highest,
    interior,
    local_maximum,
    search,
    search_box,
    smoothed_start,
    to_estimate,
)
from stablefit.estimators.regression import cqmle_search
from stablefit.estimators.units import in_data_units
from stablefit.models.design import Design, rounding_of, typical_size
from stablefit.models.names import ALPHA_FLOOR
from stablefit.models.regression import Regression
from stablefit.solvers.lad import solve_lad

_ROUGH_BELOW = 0.7  # below this alpha one search may end on a lesser peak


def _theta(params: Array, design: Design) -> Array:
    coefficients = np.linalg.solve(design.to_data_units, params[:ALPHA])
    alpha, beta, scale = params[ALPHA:]
    return np.array([*coefficients, alpha, beta, math.log(scale)])


def _starts(model: Regression) -> Iterator[Array]:
    y, design, intercept = model.y, model.design, model.intercept
    coefficients = solve_lad(design.rows, y).coefficients
    residuals, rounding = y - coefficients @ design.rows, rounding_of(y, design.rows, coefficients)
    typical_size(residuals, rounding)  # refuses an exact fit
    alpha, beta, scale, loc = starting_law(np.where(np.abs(residuals) > rounding, residuals, 0.0), {})
    if intercept:
        coefficients[0] += loc
    yield np.array([*coefficients, alpha, beta, math.log(scale)])

    # Columns that add up to a constant vanish in differences.
    steps = np.diff(design.rows[intercept:])
    if steps.size and np.linalg.cond(steps @ steps.T) < 1e12:
        theta = _theta(cqmle_search.starting_params(model), design)
        theta[ALPHA:LOG_SCALE] = interior(*theta[ALPHA:LOG_SCALE])
        yield theta


def _given_start(start: Sequence[float], model: Regression) -> Array:
    if len(start) != len(model.names):
        raise ValueError(f"start needs one finite number for each of {', '.join(model.names)}")
    alpha, beta, scale = start[ALPHA:]
    if not (ALPHA_FLOOR <= alpha <= 2 and abs(beta) <= 1 and scale > 0):
        raise ValueError(f"start needs alpha in [{ALPHA_FLOOR}, 2], beta in [-1, 1] and a positive scale")
    return _theta(np.array(start, dtype=float), model.design)


def maximise_likelihood(model: Regression, start: Sequence[float] | None, one_step: bool) -> Estimate:
    y, design, intercept = model.y, model.design, model.intercept
    if start is None:
        first = max(_starts(model), key=Likelihood(y, design.rows).value)
    else:
        first = _given_start(start, model)
    offset, unit = first[:ALPHA], math.exp(first[LOG_SCALE])
    likelihood = Likelihood((y - offset @ design.rows) / unit, design.rows)
    theta = np.array([*np.zeros(offset.size), *first[ALPHA:LOG_SCALE], 0.0])
    box = search_box(theta)
    if one_step:
        best = local_maximum(likelihood, theta, box, steps=1)
        best = best._replace(converged=math.isfinite(best.value))
    else:
        best = search(likelihood, theta, box, constant=intercept)
        if start is None and best.point[ALPHA] < _ROUGH_BELOW:
            theta[ALPHA] = best.point[ALPHA]
            rival = search(likelihood, smoothed_start(likelihood, theta, box), box, constant=intercept)
            best = highest(best, rival)
    fit, alpha = to_estimate(best, box, model.coefficient_names), best.point[ALPHA]
    if model.columns:
        fit = fit.flagged(
            flag_if(alpha < SPIKY_BELOW, Flag.SPIKY) + sharp_peak(alpha, y.size) + high_leverage(design.rows)
        )
    return in_data_units(fit, design, offset, unit)
