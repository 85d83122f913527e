"""The search for a regression's maximum likelihood, in units where the starting scale is 1.

The start is the CQMLE with its moment estimates. Differences say little about a regressor that moves slowly,
so the LAD fit with McCulloch's estimates takes over as the start where its likelihood is higher.

With many rows, none of much leverage, and a smooth likelihood, both starts lead to one maximum. So there the
search takes the LAD start alone, which costs a third as much. So it does with many columns, where differences
say still less.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stablefit.errors import Keyword, Message, OutsideSupportError
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.forms import with_s1_constant
from stablefit.estimators.interval_flags import few_rows, high_leverage, leverage_limit, leverages, sharp_peak
from stablefit.estimators.law import mle_search as law_search
from stablefit.estimators.law.mle_search import maximise_at_s1_location, starting_law
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import (
    SPIKY_BELOW,
    highest,
    interior,
    local_maximum,
    on_one_side,
    search,
    search_box,
    smoothed_start,
    to_estimate,
)
from stablefit.estimators.regression.cqmle import starting_params
from stablefit.estimators.regression.method import in_data_units
from stablefit.estimators.small_samples import (
    clear_of_hole,
    is_degenerate,
    overfitting,
    regular_maximum,
)
from stablefit.laws.stable.forms import location_gap, tangent
from stablefit.models.design import Design, rounding_of, typical_size
from stablefit.models.names import ALPHA_FLOOR, NOISE_NAMES
from stablefit.models.regression import Regression
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.newton import Maximum
from stablefit.util.arrays import Array

_IMPLAUSIBLE = -50.0  # a log-density from which Newton's method would only crawl
_ROUGH_BELOW = 0.7  # below this alpha one search may end on a lesser peak
_MANY_ROWS = 50  # for each coefficient
_MANY_COLUMNS = 24
_EVEN_LEVERAGE = 10.0  # the largest leverage over the average


def _theta(params: Array, design: Design) -> Array:
    coefficients = np.linalg.solve(design.to_data_units, params[:ALPHA])
    alpha, beta, scale = params[ALPHA:]
    return np.array([*coefficients.tolist(), alpha, beta, math.log(scale)])


def _lad_start(model: Regression) -> Array:
    y, design, intercept = model.y, model.design, model.intercept
    coefficients = solve_lad(design.rows, y).coefficients
    residuals, rounding = y - coefficients @ design.rows, rounding_of(y, design.rows, coefficients)
    typical_size(residuals, rounding)  # refuses an exact fit
    alpha, beta, scale, loc = starting_law(np.where(np.abs(residuals) > rounding, residuals, 0.0), {})
    if intercept:
        coefficients[0] += loc
    return np.array([*coefficients.tolist(), alpha, beta, math.log(scale)])


def _better_start(model: Regression, lad: Array) -> Array:
    """The LAD start or the CQMLE, whichever is the likelier."""
    steps = np.diff(model.design.rows[model.intercept :])
    if not (steps.size and np.linalg.cond(steps @ steps.T) < 1e12):
        return lad  # columns that add up to a constant vanish in differences
    theta = _theta(starting_params(model), model.design)
    theta[ALPHA:LOG_SCALE] = interior(*theta[ALPHA:LOG_SCALE])
    return max(lad, theta, key=Likelihood(model.y, model.design.rows).value)


def _given_start(start: Sequence[float], model: Regression) -> Array:
    alpha, beta, scale = start[ALPHA:]
    if not (ALPHA_FLOOR <= alpha <= 2 and abs(beta) <= 1 and scale > 0):
        raise ValueError(
            Message(
                Keyword("start"), f" needs alpha in [{ALPHA_FLOOR}, 2], beta in [-1, 1] and a positive scale"
            )
        )
    return _theta(np.array(start, dtype=float), model.design)


def _plausible(likelihood: Likelihood, theta: Array, held: Array, constant: bool) -> Array:
    """A start on a boundary has a light tail, or a support, that may all but rule out some observations."""
    theta = theta.copy()
    if theta[ALPHA] < 2 and abs(theta[BETA]) < 1:
        return theta
    for doubling in range(200):
        light = (theta[ALPHA] == 2) | (theta[BETA] * likelihood.residuals(theta) < 0)
        if not (likelihood.log_densities(theta)[light] < _IMPLAUSIBLE).any():
            break
        inside = np.where(held[ALPHA:LOG_SCALE], theta[ALPHA:LOG_SCALE], interior(*theta[ALPHA:LOG_SCALE]))
        if inside[0] < 2 and abs(inside[1]) < 1:
            theta[ALPHA:LOG_SCALE] = inside
            break
        if constant and theta[ALPHA] < 2:
            theta[0] -= theta[BETA] * 0.01 * 1.5**doubling
        elif not held[LOG_SCALE]:
            theta[LOG_SCALE] += 0.5
    if likelihood.value(theta) == -math.inf:
        raise OutsideSupportError
    return theta


def _search(likelihood: Likelihood, theta: Array, box: Array, *, constant: bool, own_start: bool) -> Maximum:
    best = search(likelihood, theta, box, constant=constant)
    if own_start and best.point[ALPHA] < _ROUGH_BELOW:
        smooth = theta.copy()
        smooth[ALPHA] = best.point[ALPHA]
        rival = search(likelihood, smoothed_start(likelihood, smooth, box), box, constant=constant)
        best = highest(best, rival)
    return best


def maximise_likelihood(
    model: Regression, start: Sequence[float] | None, one_step: bool, noise: Mapping[str, float]
) -> Estimate:
    """`noise` holds some of the noise's parameters at given values."""
    if model.parameterization == "S1":
        return _maximise_in_s1(model, start, one_step, noise)
    (k, n), leverage = model.design.rows.shape, leverages(model.design.rows).max()
    flags = flag_if(bool(model.columns) and leverage > leverage_limit(k, n), Flag.HIGH_LEVERAGE)
    if start is not None:
        given = _given_start(start, model)
        return _fit_from(model, given, noise, one_step=one_step, own_start=False).flagged(flags)
    lad = _lad_start(model)
    regular = n >= _MANY_ROWS * k and leverage <= _EVEN_LEVERAGE * k / n and lad[ALPHA] >= _ROUGH_BELOW
    if regular and not one_step and not noise:
        fit = _fit_from(model, lad, noise)
        if fit.converged and fit.params[ALPHA] >= _ROUGH_BELOW:
            return fit.flagged(flags)
    first = lad if k >= _MANY_COLUMNS and not one_step else _better_start(model, lad)
    return _fit_from(model, first, noise, one_step=one_step).flagged(flags)


def _maximise_in_s1(
    model: Regression, start: Sequence[float] | None, one_step: bool, noise: Mapping[str, float]
) -> Estimate:
    if model.intercept:
        if start is not None:
            _given_start(start, model)  # refuses one outside the ranges
            start = [start[0] + float(location_gap(*start[ALPHA:])), *start[1:]]
        in_s0 = Regression(model.y, model.X, True, model.columns)
        return with_s1_constant(maximise_likelihood(in_s0, start, one_step, noise))
    starts = _s1_starts(model, noise) if start is None else [_given_start(start, model)]
    fits = [_fit_from(model, theta, noise, one_step=one_step) for theta in starts]
    return max(fits, key=lambda fit: fit.llf).flagged(high_leverage(model.design.rows))


def _s1_starts(model: Regression, noise: Mapping[str, float]) -> list[Array]:
    """For a model without a constant, from the S0 fit with one.

    Either the columns make up the S1 constant as well as they can, or beta makes it vanish.
    """
    rows = model.design.rows
    has_ones = np.allclose(least_squares(rows, np.ones(model.y.size))[0] @ rows, 1, rtol=0, atol=1e-6)
    in_s0 = Regression(model.y, model.X, not has_ones, tuple(f"_{name}" for name in model.columns))
    params = maximise_likelihood(in_s0, None, False, noise).params
    location, (alpha, beta, scale) = params[:ALPHA] @ in_s0.rows, params[ALPHA:]
    alpha = noise.get("noise.alpha", alpha + 0.01 * (alpha == 1))
    b = least_squares(rows, location - location_gap(alpha, beta, scale))[0]
    starts = [np.array([*b, alpha, beta, math.log(scale)])]
    if not has_ones:
        beta = np.clip(params[0] / (scale * tangent(min(alpha, 1.9))), -0.9, 0.9)
        starts.append(_theta(np.array([*params[1:ALPHA], min(alpha, 1.9), beta, scale]), model.design))
    return starts


def _fit_from(
    model: Regression,
    first: Array,
    noise: Mapping[str, float],
    *,
    one_step: bool = False,
    own_start: bool = True,
) -> Estimate:
    y, design, intercept, first = model.y, model.design, model.intercept, first.copy()
    held = np.array([name in noise for name in model.names])
    for name, value in noise.items():
        first[model.names.index(name)] = math.log(value) if name == "noise.scale" else value
    offset, unit = first[:ALPHA], math.exp(first[LOG_SCALE])
    likelihood = Likelihood((y - offset @ design.rows) / unit, design.rows, model.parameterization == "S1")
    theta = _plausible(
        likelihood, np.array([0.0] * offset.size + first[ALPHA:LOG_SCALE].tolist() + [0.0]), held, intercept
    )
    box, flags = search_box(theta, held if noise else None), few_rows(offset.size, y.size)
    if likelihood.s1:
        box = on_one_side(box, theta)
    if one_step:
        best = local_maximum(likelihood, theta, box, steps=1)
        best = best._replace(converged=math.isfinite(best.value))
    elif likelihood.s1:
        best = search(likelihood, theta, box, constant=False)
    else:
        clear = clear_of_hole(likelihood, box)
        theta[ALPHA] = max(theta[ALPHA], clear[0, ALPHA])
        best = _search(likelihood, theta, clear, constant=intercept, own_start=own_start)
        if not held[ALPHA] and not held[LOG_SCALE] and is_degenerate(likelihood, best):
            best, box = regular_maximum(likelihood, theta, box)
            flags += flag_if(box[0, ALPHA] == box[1, ALPHA], Flag.NO_MAXIMUM)
    fit, alpha = to_estimate(best, box, model.coefficient_names), best.point[ALPHA]
    if (inflation := overfitting(offset.size, y.size, alpha)) > 1:
        fit.cov[:ALPHA] *= inflation
        fit.cov[:, :ALPHA] *= inflation
    if model.columns:
        flags += flag_if(alpha < SPIKY_BELOW, Flag.SPIKY) + sharp_peak(alpha, y.size)
    return in_data_units(fit, design, offset, unit, flags)


def maximise_holding(
    model: Regression, fixed: Mapping[str, float], start: Sequence[float] | None, one_step: bool
) -> Estimate:
    """The maximum with some parameters held. Held coefficients move to the left side."""
    if not fixed:
        return maximise_likelihood(model, start, one_step, {})
    noise = {name: value for name, value in fixed.items() if name in NOISE_NAMES}
    y = model.residuals(np.array([fixed.get(name, 0.0) for name in model.coefficient_names]))
    free = np.array([name not in fixed for name in model.columns], dtype=bool)
    intercept = model.intercept and "const" not in fixed
    if intercept or free.any():
        columns = tuple(name for name in model.columns if name not in fixed)
        reduced = Regression(y, model.X[:, free], intercept, columns, model.parameterization)
        if start is not None:
            start = [start[model.names.index(name)] for name in reduced.names]
        found = maximise_likelihood(reduced, start, one_step, noise)
    else:  # what is left is a law with the location 0
        own = {name.removeprefix(model.noise_prefix): value for name, value in noise.items()}
        maximise = (
            maximise_at_s1_location if model.parameterization == "S1" else law_search.maximise_likelihood
        )
        law = maximise(y, own | {"loc": 0.0})
        found = replace(law, names=NOISE_NAMES, params=law.params[:3], cov=law.cov[:3, :3])
    places, cov = [model.names.index(name) for name in found.names], no_covariance(len(model.names))
    cov[np.ix_(places, places)] = found.cov
    params = np.array([(found.by_name | dict(fixed))[name] for name in model.names])
    return replace(found, names=model.names, params=params, cov=cov, fixed=tuple(fixed))
