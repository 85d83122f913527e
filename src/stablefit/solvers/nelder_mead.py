"""Nelder and Mead's (1965) simplex search, for objectives that are compiled too.

This is Nash's (1990) variant, which R's `optim` runs: it contracts after every reflection that is not a
new best. Results that papers computed with such a search depend on where it stops.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from stablefit.jit.decorators import expanded, helper
from stablefit.util.arrays import Array


@helper
def _towards(origin: Array, target: Array, share: float, out: Array) -> None:
    for j in range(out.size):
        out[j] = origin[j] + share * (target[j] - origin[j])


@helper
def _rank(simplex: Array, values: Array, centroid: Array) -> tuple[int, int]:
    """The best and the worst vertex. Also fills the centroid of all but the worst."""
    best = worst = 0
    for i in range(values.size):
        best, worst = i if values[i] < values[best] else best, i if values[i] >= values[worst] else worst
    for j in range(centroid.size):
        centroid[j] = 0.0
    for i in range(values.size):
        if i != worst:
            for j in range(centroid.size):
                centroid[j] += simplex[i, j] / centroid.size
    return best, worst


@expanded
def nelder_mead(
    objective: Callable[[Array, Any], float],
    data: Any,
    point: Array,
    step: float,
    evaluations: int,
    tolerance: float,
) -> bool:
    """Move `point` to the lowest vertex found. The first simplex steps along each axis from it.

    Returns whether the values drew within `tolerance` times the first one before the evaluations ran out.
    """
    k = point.size
    simplex, values, centroid, trial = np.empty((k + 1, k)), np.empty(k + 1), np.empty(k), np.empty(k)
    for i in range(k + 1):
        for j in range(k):
            simplex[i, j] = point[j] + step * (i == j + 1)
        values[i] = objective(simplex[i], data)
    used, close = k + 1, tolerance * (abs(values[0]) + tolerance)
    while True:
        best, worst = _rank(simplex, values, centroid)
        settled = values[worst] - values[best] <= close
        if settled or used >= evaluations:
            break
        _towards(centroid, simplex[worst], -1.0, trial)
        value = objective(trial, data)
        used += 1
        expand, improved = value < values[best], value < values[worst]
        if improved:
            _towards(trial, trial, 0.0, simplex[worst])
            values[worst] = value
        _towards(centroid, simplex[worst], 2.0 if expand else 0.5, trial)
        value = objective(trial, data)
        used += 1
        if value < values[worst]:
            _towards(trial, trial, 0.0, simplex[worst])
            values[worst] = value
        elif not improved:
            for i in range(k + 1):
                if i != best:
                    _towards(simplex[best], simplex[i], 0.5, simplex[i])
                    values[i] = objective(simplex[i], data)
            used += k
    _towards(simplex[best], simplex[best], 0.0, point)
    return bool(settled)
