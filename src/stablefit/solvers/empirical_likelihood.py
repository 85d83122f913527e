"""The inner problem of empirical likelihood, by its dual (Owen 2001, Section 3.14).

The largest sum of log(n p_i) with sum of p_i g_i = 0 is minus the largest sum of log(1 + lambda'g_i).
Below 1 / n the logarithm is continued by a parabola, so the dual is concave everywhere. If zero lies
outside the convex hull of the g_i, the dual has no maximum, and the likelihood is zero.
"""

import math
from typing import NamedTuple

import numpy as np

from stablefit.arrays import Array
from stablefit.solvers.newton import make_box, maximise


class Dual(NamedTuple):
    log_ratio: float  # minus infinity outside the hull
    multipliers: Array
    weights: Array  # n p_i
    information: Array  # the sum of (n p_i)^2 g_i g_i'


def solve_dual(g: Array, start: Array | None = None) -> Dual:
    """`g` has a column for each observation."""
    size, n = g.shape

    def objective(multipliers: Array) -> tuple[float, Array, Array]:
        z = 1 + multipliers @ g
        weights = 1 / np.maximum(z, 1 / n)
        scaled, shortfall = g * weights, z * weights - 1  # zero but on the parabola
        value = -np.log(weights).sum() + shortfall.sum() - shortfall @ shortfall / 2
        return float(value), scaled @ (1 - shortfall), -(scaled @ scaled.T)

    if start is None or (start @ g).min() < -0.9:
        start = np.zeros(size)
    best = maximise(objective, start, make_box(size), noise=1e-14 * n, tolerance=1e-11, steps=50)
    weights = 1 / np.maximum(1 + best.point @ g, 1 / n)
    inside = best.converged and abs(weights.sum() / n - 1) < 1e-4
    return Dual(-best.value if inside else -math.inf, best.point, weights, -best.hessian)
