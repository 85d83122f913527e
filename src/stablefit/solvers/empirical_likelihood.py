"""The inner problem of empirical likelihood, by its dual (Owen 2001, Section 3.14).

The largest sum of log(n p_i) with sum of p_i g_i = 0 is minus the largest sum of log(1 + lambda'g_i).
Below 1 / n the logarithm is continued by a parabola, so the dual is concave everywhere. If zero lies
outside the convex hull of the g_i, the dual has no maximum, and the likelihood is zero.
"""

import math
from typing import NamedTuple

import numpy as np

from stablefit.compiled import simd
from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import kernel
from stablefit.compiled.lanes import dot
from stablefit.solvers.newton import make_box, maximise


class Dual(NamedTuple):
    log_ratio: float  # minus infinity outside the hull
    multipliers: Array
    weights: Array  # n p_i
    information: Array  # the sum of (n p_i)^2 g_i g_i'


@kernel
def _add_up(g: Array, z: Array, gradient: Array, hessian: Array) -> float:
    """The dual's value at z = 1 + lambda'g, with its derivatives."""
    size, n = g.shape
    weights, slopes, terms, scaled = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        kept = z[i] if z[i] > 1 / n else 1 / n
        weights[i], shortfall = 1 / kept, z[i] / kept - 1  # zero but on the parabola
        slopes[i], terms[i] = weights[i] * (1 - shortfall), simd.log(kept) + shortfall * (1 - shortfall / 2)
    for j in range(size):
        gradient[j] = dot(g[j], slopes)
        for i in range(n):
            scaled[i] = g[j, i] * weights[i] * weights[i]
        for m in range(j + 1):
            hessian[j, m] = hessian[m, j] = -dot(scaled, g[m])
    return terms.sum()


def solve_dual(g: Array, start: Array | None = None) -> Dual:
    """`g` has a column for each observation."""
    g = np.ascontiguousarray(g)
    size, n = g.shape

    def objective(multipliers: Array) -> tuple[float, Array, Array]:
        gradient, hessian = np.empty(size), np.empty((size, size))
        return _add_up(g, 1 + multipliers @ g, gradient, hessian), gradient, hessian

    if start is None or (start @ g).min() < -0.9:
        start = np.zeros(size)
    best = maximise(objective, start, make_box(size), noise=1e-14 * n, tolerance=1e-11, steps=50)
    weights = 1 / np.maximum(1 + best.point @ g, 1 / n)
    inside = best.converged and abs(weights.sum() / n - 1) < 1e-4
    return Dual(-best.value if inside else -math.inf, best.point, weights, -best.hessian)
