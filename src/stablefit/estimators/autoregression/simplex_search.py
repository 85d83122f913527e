"""Nelder-Mead on a weighted, trimmed sum of the residuals' sizes or squares."""

from typing import NamedTuple

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import helper, kernel
from stablefit.solvers.nelder_mead import nelder_mead


class Criterion(NamedTuple):
    rows: Array
    y: Array
    weights: Array
    squared: bool
    largest: Array  # work space, with a place for each residual to trim
    residuals: Array  # work space


@helper
def _loss(point: Array, criterion: Criterion) -> float:
    rows, y, weights, squared, largest, work = criterion
    for i in range(y.size):
        work[i] = y[i]
    for j in range(point.size):
        coefficient = point[j]
        for i in range(y.size):
            work[i] -= coefficient * rows[j, i]
    cut = np.inf
    if largest.size:  # the k^Z largest residuals, smallest first
        cut = 0.0
        for j in range(largest.size):
            largest[j] = 0.0
        for i in range(y.size):
            if abs(work[i]) > cut:
                j = 1
                while j < largest.size and largest[j] < abs(work[i]):
                    largest[j - 1] = largest[j]
                    j += 1
                largest[j - 1] = abs(work[i])
                cut = largest[0]
    total = 0.0
    for i in range(y.size):
        size = abs(work[i])
        total += weights[i] * (size * size if squared else size) if size < cut else 0.0
    return total


@kernel
def minimise(criterion: Criterion, point: Array, step: float, evaluations: int) -> None:
    nelder_mead(_loss, criterion, point, step, evaluations, 2.0**-26)
