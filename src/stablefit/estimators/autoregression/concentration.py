"""Concentration steps for criteria that trim the largest residuals, and so are not convex."""

from collections.abc import Callable

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.stack import Stack
from stablefit.estimators.autoregression.trimming import below_kth_largest, enough
from stablefit.solvers.stacks import solve_lad_each

_MAX_STEPS = 100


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
