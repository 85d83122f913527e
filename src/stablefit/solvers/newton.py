"""Newton's method for a maximum inside a box, with damping where the function is not concave."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.util.arrays import Array

Objective = Callable[[Array], tuple[float, Array, Array]]  # the value, the gradient and the Hessian

_LANDING = 0.01  # from farther than this, a step covers at most 90% of the way to a bound
_SHORTENINGS = 30
_OPEN = np.array([[-math.inf], [math.inf], [math.inf]])


class Maximum(NamedTuple):
    point: Array
    value: float
    hessian: Array
    converged: bool


@lean_helper
def solve_definite(matrix: Array, right: Array, held: Array, factor: Array, out: Array) -> bool:
    """Solve on the coordinates that are not held, by Cholesky. False if the matrix is not definite there."""
    size = right.size
    for i in range(size):
        total = 0.0 if held[i] else right[i]
        for j in range(i + 1):
            entry = matrix[i, j]
            if held[i] or held[j]:
                entry = 1.0 if i == j else 0.0
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = entry / factor[j, j]
                total -= factor[i, j] * out[j]
            elif held[i] or entry > 1e-14 * abs(matrix[i, i]):
                factor[i, i] = math.sqrt(entry)
            else:
                return False
        out[i] = total / factor[i, i]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            out[i] -= factor[j, i] * out[j]
        out[i] /= factor[i, i]
    return True


@lean_kernel
def invert_definite(matrix: Array, factor: Array, out: Array) -> bool:
    """Fill `out` with the inverse. False if the matrix is not definite."""
    size = len(matrix)
    for i in range(size):
        out[0, i] = 0.0
    if not solve_definite(matrix, out[0], out[0], factor, out[size - 1]):
        return False
    for j in range(size):  # the factor's inverse, transposed, takes its upper triangle
        factor[j, j] = 1 / factor[j, j]
        for m in range(j):
            total = 0.0
            for i in range(m, j):
                total -= factor[j, i] * factor[m, i]
            factor[m, j] = total * factor[j, j]
    for j in range(size):
        for m in range(j + 1):
            total = 0.0
            for i in range(j, size):
                total += factor[j, i] * factor[m, i]
            out[j, m] = out[m, j] = total
    return True


@lean_kernel
def propose(point: Array, gradient: Array, hessian: Array, box: Array, work: Array, step: Array) -> float:
    """Fill `step` with an ascent step of the quadratic model, and return the slope along it.

    The step follows Newton's direction to the first limit, holds that coordinate, and goes on.
    `work` has 2 size + 5 rows of the point's size.
    """
    size = point.size
    matrix, factor = work[5 : 5 + size], work[5 + size :]
    low, high, slope, direction, held = work[0], work[1], work[2], work[3], work[4]
    for i in range(size):
        below, above = point[i] - box[0, i], box[1, i] - point[i]
        low[i] = -min(below if below <= _LANDING else 0.9 * below, box[2, i])
        high[i] = min(above if above <= _LANDING else 0.9 * above, box[2, i])
        held[i] = (below <= 0.0 and not gradient[i] > 0.0) or (above <= 0.0 and not gradient[i] < 0.0)
        step[i], slope[i] = 0.0, gradient[i]
        for j in range(size):
            matrix[i, j] = -hessian[i, j]

    # Twice the damping that just suffices keeps the matrix well away from singular.
    damping, successes = 1e-4, 2 * solve_definite(matrix, slope, held, factor, direction)
    while successes < 2:
        if damping > 1e30:
            return math.nan
        for i in range(size):
            matrix[i, i] = -hessian[i, i] + damping * (abs(hessian[i, i]) + 1e-12)
        successes += solve_definite(matrix, slope, held, factor, direction)
        damping *= 2.0

    for _ in range(size):
        share, blocker, limit = 1.0, -1, 0.0
        for i in range(size):
            end = high[i] if direction[i] > 0.0 else low[i]
            if direction[i] != 0.0 and (end - step[i]) / direction[i] < share:
                share, blocker, limit = (end - step[i]) / direction[i], i, end
        for i in range(size):
            step[i] += share * direction[i]
            slope[i] *= 1.0 - share
        if blocker < 0:
            break
        held[blocker], step[blocker] = 1.0, limit
        solve_definite(matrix, slope, held, factor, direction)
    rise = 0.0
    for i in range(size):
        rise += gradient[i] * step[i] if step[i] != 0.0 else 0.0
    return rise


@lean_kernel
def _move(point: Array, step: Array, box: Array, out: Array) -> bool:
    """Fill `out` with point + step, cut to the box. Returns whether all that moved stayed inside."""
    inside = True
    for i in range(point.size):
        end = point[i] + step[i]
        inside &= step[i] == 0.0 or box[0, i] < end < box[1, i]
        out[i] = box[0, i] if end < box[0, i] else box[1, i] if end > box[1, i] else end
    return inside


def make_box(size: int) -> Array:
    """Rows of lower bounds, upper bounds and longest steps, all open. Equal bounds fix a coordinate."""
    return _OPEN.repeat(size, axis=1)


def maximise(
    objective: Objective,
    start: Array,
    box: Array,
    *,
    noise: float,
    tolerance: float = 1e-10,
    steps: int = 200,
    last_step: float = 0.0,
) -> Maximum:
    """Take Newton steps from `start` until the next step promises less than `tolerance`.

    Values are taken to be uncertain by `noise`; a smaller gain is trusted to the derivatives. A step that
    promises less than `last_step`, and reaches no bound, is taken without a further look at the function.
    """
    point = np.minimum(np.maximum(start, box[0]), box[1])
    value, gradient, hessian = objective(point)
    step, work, trusted = np.empty(point.size), np.empty((2 * point.size + 5, point.size)), 0
    for _ in range(steps):
        rise = propose(point, gradient, hessian, box, work, step)
        if not (math.isfinite(rise) and math.isfinite(value)):
            break
        trusted += rise < noise
        if rise < 2 * tolerance or trusted > 8:
            return Maximum(point, value, hessian, True)
        if _move(point, step, box, trial := np.empty(point.size)) and rise < 2 * last_step:
            return Maximum(trial, value + rise / 2, hessian, True)
        for _ in range(_SHORTENINGS):
            result = objective(trial)
            gain = result[0] - value
            if gain > (1e-4 * rise if rise > noise else -noise):
                break
            # The top of the parabola through what we know, within limits.
            share = min(max(rise / (2 * (rise - gain)), 0.1), 0.5) if math.isfinite(gain) else 0.25
            step *= share
            rise *= share
            _move(point, step, box, trial)
        else:
            break
        point, (value, gradient, hessian) = trial, result
    return Maximum(point, value, hessian, False)
