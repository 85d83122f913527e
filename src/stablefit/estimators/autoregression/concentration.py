"""Concentration steps for criteria that trim the largest residuals, and so are not convex."""

from collections.abc import Callable

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.trimming import Kept, below_kth_largest
from stablefit.models.autoregression import Autoregression
from stablefit.solvers.lad import solve_lad

_MAX_STEPS = 100


def concentrate(
    model: Autoregression, untrimmed: Array, count: int, refit: Callable[[Kept, Array], Array], power: int
) -> tuple[Array, bool]:
    """From the LTTAD fit: drop the `count` largest residuals, refit, and repeat until a set of rows recurs.

    Returns the refit with the least sum of |residual|^power, and whether the steps ended.
    """
    start = Kept.of(model, untrimmed)
    coefficients = solve_lad(start.rows, start.y).coefficients
    seen: set[bytes] = set()
    best: tuple[float, Array] | None = None
    for step in range(_MAX_STEPS):
        residuals = model.residuals(coefficients)
        kept = untrimmed & below_kth_largest(residuals, count)
        key = kept.tobytes()
        if step:
            loss = (np.abs(residuals[kept]) ** power).sum()
            if best is None or loss < best[0]:
                best = loss, coefficients
        if best is not None and key in seen:
            return best[1], True
        seen.add(key)
        coefficients = refit(Kept.of(model, kept), coefficients)
    return coefficients, False
