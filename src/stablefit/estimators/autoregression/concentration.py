"""Concentration steps for criteria that trim the largest residuals, and so are not convex."""

from collections.abc import Callable

import numpy as np

from stablefit.arrays import Array
from stablefit.estimators.autoregression.lagged import Lagged, below_kth_largest
from stablefit.solvers.lad import solve_lad

_MAX_STEPS = 100


def concentrate(
    data: Lagged, untrimmed: Array, count: int, refit: Callable[[Lagged, Array], Array], power: int
) -> tuple[Array, bool]:
    """From the LTTAD fit: drop the `count` largest residuals, refit, and repeat until a set of rows recurs.

    Returns the refit with the least sum of |residual|^power, and whether the steps ended.
    """
    start = data.only(untrimmed)
    coefficients = solve_lad(start.rows, start.y).coefficients
    seen: set[bytes] = set()
    best = None
    for step in range(_MAX_STEPS):
        residuals = data.residuals(coefficients)
        kept = untrimmed & below_kth_largest(residuals, count)
        loss = np.linalg.norm(residuals[kept], power)
        if step and (best is None or loss < best[0]):
            best = loss, coefficients
        if best is not None and kept.tobytes() in seen:
            return best[1], True
        seen.add(kept.tobytes())
        coefficients = refit(data.only(kept), coefficients)
    return coefficients, False
