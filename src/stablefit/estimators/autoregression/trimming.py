"""What the trimmed and the weighted methods share: the rows that they keep, their search, their influence."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from stablefit.estimators.autoregression.method import Stack
from stablefit.estimators.options import Whole, option
from stablefit.estimators.sparsity import density_weights
from stablefit.models.autoregression import Autoregression
from stablefit.models.design import rounding_of
from stablefit.solvers.least_squares import inverse_gram
from stablefit.solvers.stacks import solve_lad_each
from stablefit.util.arrays import Array

_MAX_STEPS = 100


def trim_option() -> Any:
    return option(
        None, Whole(0), "k, the number of largest |x| to trim; by default 0.2 n / (log n)^2, and at least 1"
    )


def trim_residuals_option() -> Any:
    return option(
        None, Whole(0), "the number of largest residuals to trim; by default 0.05 n / log n, and at least 1"
    )


def enough(stack: Stack, kept: Array) -> Array:
    """`kept`, if it leaves each series more rows than coefficients."""
    if kept.sum(axis=1).min() <= len(stack.names):
        raise ValueError(
            "trimming leaves too few rows: the series is too short, or its largest values are tied"
        )
    return kept


def below_kth_largest(values: Array, k: int) -> Array:
    """Whether each value's size is below the k-th largest size along the last axis. With k = 0 all are."""
    sizes = np.abs(values)
    if k >= sizes.shape[-1]:
        raise ValueError(f"cannot trim {k} of {sizes.shape[-1]} values")
    return sizes < (np.partition(sizes, -k)[..., -k, None] if k else math.inf)


def untrimmed_rows(model: Autoregression | Stack, trim: int | None) -> Array:
    """I_nt of Wu and Cui (2018, equation 2.2): all p lags are below the k-th largest |x|.

    A subset model is trimmed on all p lags too. k defaults to the paper's 0.2 n / (log n)^2, rounded.
    """
    n, order = model.x.shape[-1], model.order
    if trim is None:
        trim = max(1, round(0.2 * n / math.log(n) ** 2))
    small = below_kth_largest(model.x, trim)
    kept = np.ones(model.y.shape, dtype=bool)
    for lag in range(1, order + 1):
        kept &= small[..., order - lag : -lag]
    return kept


def residuals_to_trim(n: int, trim_residuals: int | None) -> int:
    """k^Z, by default Hill's (2013) 0.05 n / log n, rounded."""
    return max(1, round(0.05 * n / math.log(n))) if trim_residuals is None else trim_residuals


def concentrate(
    stack: Stack, untrimmed: Array, count: int, refit: Callable[[Stack, Array, Array], Array], power: int
) -> tuple[Array, list[bool]]:
    """From the LTTAD fit: drop the `count` largest residuals, refit, and repeat until a set of rows recurs.

    Returns, for each series, the refit with the least sum of |residual|^power, and whether the steps ended.
    """
    best = coefficients = solve_lad_each(stack.rows, stack.y, enough(stack, untrimmed))[0]
    least, ended = np.full(len(best), np.inf), np.zeros(len(best), dtype=bool)
    kept = untrimmed & below_kth_largest(stack.residuals(coefficients), count)
    seen = kept[:, None]  # the sets of rows so far, for each series whose steps go on
    for _ in range(_MAX_STEPS):
        going = np.flatnonzero(~ended)
        coefficients = refit(stack, enough(stack, seen[:, -1]), coefficients)
        residuals = stack.residuals(coefficients)
        kept = untrimmed & below_kth_largest(residuals, count)
        losses = (np.abs(residuals * kept) ** power).sum(axis=1)
        better = (losses < least[going]) | np.isinf(least[going])
        best[going[better]], least[going[better]] = coefficients[better], losses[better]
        new = np.all(np.any(seen != kept[:, None], axis=2), axis=1)
        ended[going] = ~new
        if ended.all():
            break
        stack, untrimmed, coefficients = stack.take(new), untrimmed[new], coefficients[new]
        seen = np.concatenate([seen[new], kept[new, None]], axis=1)
    return best, ended.tolist()


def lad_influence(model: Autoregression, coefficients: Array, weights: Array) -> Array:
    """H^-1 w_t Y_t sign(z_t) / 2, where H is the sum of w_t f_t(0) Y_t Y_t' (Powell 1991; Zhu and Ling 2015).

    f_t is the noise's density given the past, so it may follow the volatility.
    """
    residuals = model.residuals(coefficients)
    fitted_exactly = np.abs(residuals) <= 64 * rounding_of(model.y, model.rows, coefficients)
    # Rows that the fit passes through would add to the density, and nothing to the variance.
    densities = density_weights(residuals) * np.where(fitted_exactly, 0.1, 1.0)
    scores = model.rows * weights * np.where(residuals < 0, -0.5, 0.5)
    return (inverse_gram(model.rows * np.sqrt(weights * densities)) @ scores).T
