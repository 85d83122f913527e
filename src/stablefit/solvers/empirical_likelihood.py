"""The inner problem of empirical likelihood, by its dual (Owen 2001, Section 3.14).

The largest sum of log(n p_i) with sum of p_i g_i = 0 is minus the largest sum of log(1 + lambda'g_i).
Below 1 / n the logarithm is continued by a parabola, so the dual is concave everywhere. If zero lies
outside the convex hull of the g_i, the dual has no maximum, and the likelihood is zero.
"""

import math
from typing import NamedTuple

import numpy as np

from stablefit.jit import vectors as simd
from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.jit.vectors import dot
from stablefit.util.arrays import Array

_STEPS, _SHORTENINGS = 50, 30
_TOLERANCE, _NOISE_PER_POINT = 1e-11, 1e-14  # in the dual's value


class Dual(NamedTuple):
    log_ratio: float  # minus infinity outside the hull
    multipliers: Array
    weights: Array  # n p_i
    whitening: Array  # W, such that W'W is the inverse of the sum of (n p_i)^2 g_i g_i'


@lean_helper
def _value(g: Array, multipliers: Array, by_point: Array) -> float:
    """The dual's value. Also fills each term's slope in z = 1 + lambda'g, and its weight."""
    (size, n), weights, slopes, terms, ones = g.shape, by_point[0], by_point[1], by_point[2], by_point[3]
    for i in range(n):
        terms[i] = ones[i] = 1.0
    for j in range(0, size, 2):  # two restrictions in one pass
        other = min(j + 1, size - 1)
        first, second = multipliers[j], multipliers[other] * (other - j)
        for i in range(n):
            terms[i] += first * g[j, i] + second * g[other, i]
    for i in range(n):
        z = terms[i]
        kept = z if z > 1 / n else 1 / n
        weights[i], shortfall = 1 / kept, z / kept - 1  # zero but on the parabola
        slopes[i], terms[i] = weights[i] * (1 - shortfall), simd.log(kept) + shortfall * (1 - shortfall / 2)
    return dot(terms, ones)


@lean_helper
def _whiten(g: Array, weights: Array, scaled: Array, factor: Array, whitening: Array) -> None:
    """The inverse of the information's Cholesky factor. A restriction that others repeat gets a row of 0."""
    size, n = g.shape
    for j in range(size):
        for i in range(n):
            scaled[i] = g[j, i] * weights[i] * weights[i]
        rest = whole = dot(scaled, g[j])
        for m in range(j):
            entry = dot(scaled, g[m])
            for k in range(m):
                entry -= factor[j, k] * factor[m, k]
            factor[j, m] = entry * whitening[m, m]
            rest -= factor[j, m] * factor[j, m]
        whitening[j, j] = 1 / math.sqrt(rest) if rest > 1e-14 * whole else 0.0
        for m in range(j):
            entry = 0.0
            for k in range(m, j):
                entry -= factor[j, k] * whitening[k, m]
            whitening[j, m] = entry * whitening[j, j]


@lean_kernel
def _maximise(g: Array, multipliers: Array, whitening: Array, by_point: Array, work: Array) -> float:
    """Newton's method from `multipliers`, in place. Returns the maximum, or infinity if there is none."""
    size, n = g.shape
    weights, slopes, spare = by_point[0], by_point[1], by_point[2]
    gradient, step, trial, factor = work[0], work[1], work[2], work[3:]
    value, noise, trusted = _value(g, multipliers, by_point), _NOISE_PER_POINT * n, 0
    for i in range(n):
        if weights[i] > 10.0:  # too near the hull's edge to be a good start
            for j in range(size):
                multipliers[j] = 0.0
            value = _value(g, multipliers, by_point)
            break
    for _ in range(_STEPS):
        _whiten(g, weights, spare, factor, whitening)
        rise = 0.0
        for j in range(size):
            gradient[j], step[j] = dot(g[j], slopes), 0.0
            length = 0.0
            for m in range(j + 1):
                length += whitening[j, m] * gradient[m]
            rise += length * length
            for m in range(j + 1):
                step[m] += length * whitening[j, m]
        if not math.isfinite(rise + value):
            break
        trusted += rise < noise
        if rise < 2 * _TOLERANCE or trusted > 8:
            return value if abs(dot(weights, by_point[3]) / n - 1) < 1e-4 else math.inf
        share, gain = 1.0, 0.0
        for _ in range(_SHORTENINGS):
            for j in range(size):
                trial[j] = multipliers[j] + share * step[j]
            gain = _value(g, trial, by_point) - value
            if gain > (1e-4 * share * rise if share * rise > noise else -noise):
                break
            share /= 3
        else:
            break
        value += gain
        for j in range(size):
            multipliers[j] = trial[j]
    return math.inf


def solve_dual(g: Array, start: Array | None = None) -> Dual:
    """`g` has a column for each observation."""
    g = np.ascontiguousarray(g)
    size, n = g.shape
    multipliers = np.zeros(size) if start is None else start.copy()
    whitening, by_point = np.zeros((size, size)), np.empty((4, n))
    value = _maximise(g, multipliers, whitening, by_point, np.empty((size + 3, size)))
    return Dual(-value, multipliers, by_point[0], whitening)
