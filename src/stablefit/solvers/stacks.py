"""Many small regressions of one shape in one compiled loop. Each gets the bits that it would get alone.

The first axis of every array counts the problems. A lone or a large problem goes to the plain solvers.
"""

import numpy as np

from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.solvers.lad import PILOT_STRIDE, descent_suffices, has_pilot, solve_lad
from stablefit.solvers.lad_descent import OPTIMAL, SINGULAR, descend_in_place
from stablefit.solvers.least_squares import (
    COLLINEAR,
    LARGE,
    MANY,
    gram_schmidt,
    inverse_gram,
    least_squares,
)
from stablefit.util.arrays import Array, Integers


@lean_helper
def _find(kept: Array, places: Integers) -> int:
    """List the places of the kept rows, and return their number."""
    count = 0
    for i in range(kept.size):
        places[count] = i
        count += kept[i]
    return count


@lean_helper
def _gather(design: Array, y: Array, rows: Integers, step: int, table: Array) -> None:
    """Fill the table's first rows with the design and the response at `rows[::step]`."""
    for j in range(len(design) + 1):
        source = design[j] if j < len(design) else y
        for i in range(table.shape[1]):
            table[j, i] = source[np.uint64(rows[np.uint64(i * step)])]


@lean_kernel
def _descend_each(
    designs: Array,
    ys: Array,
    kept: Array,
    steps: Integers,
    coefficients: Array,
    bases: Integers,
    statuses: Integers,
    places: Integers,
    room: tuple,
) -> None:
    by_row, by_column, squares, candidates = room
    k = designs.shape[1]
    for s in range(len(designs)):
        b, basis, count, step = coefficients[s], bases[s], _find(kept[s], places), steps[s]
        while step:  # the pilot on some of the rows, if there is one, and then all of them
            n = (count + step - 1) // step
            table = by_row[: (k + 8) * n].reshape(k + 8, n)
            _gather(designs[s], ys[s], places, step, table)
            for j in range(k):
                basis[j] = -1
                for m in range(8):
                    by_column[m, j] = 0.0
                for m in range(4):
                    for i in range(k):
                        squares[m, j, i] = 0.0
            statuses[s] = descend_in_place(
                table[:k], table[k], 0.0, b, basis, table[k + 1 :], by_column, squares, candidates
            )
            for j in range(k if statuses[s] == SINGULAR else 0):  # a pilot may miss a rare regressor
                b[j] = 0.0
            step = 1 if step > 1 else 0


def solve_lad_each(
    designs: Array, ys: Array, kept: Array | None = None, starts: Array | None = None
) -> tuple[Array, Integers, Array]:
    """`solve_lad` on each problem's kept rows: the coefficients, the bases, and whether each is optimal."""
    count, k, n = designs.shape
    kept = np.ones(ys.shape, dtype=bool) if kept is None else kept
    if count == 1 or not descent_suffices(k, n):
        vertices = [
            solve_lad(
                designs[s].compress(own, axis=1), ys[s][own], start=None if starts is None else starts[s]
            )
            for s, own in enumerate(kept)
        ]
        coefficients, bases, optimal = map(np.array, zip(*vertices, strict=True))
        return coefficients, bases, optimal
    coefficients = np.zeros((count, k)) if starts is None else starts.copy()
    steps = np.where(has_pilot(k, kept.sum(axis=1)) & (starts is None), PILOT_STRIDE, 1)  # of the pilots
    bases, statuses, places = np.empty((count, k), int), np.empty(count, int), np.empty(n, int)
    room = np.empty((k + 8) * n), np.empty((8, k)), np.empty((4, k, k)), np.zeros(n, np.uint64)
    designs, ys, kept = map(np.ascontiguousarray, (designs, ys, kept))
    _descend_each(designs, ys, kept, steps, coefficients, bases, statuses, places, room)
    if (statuses == SINGULAR).any():
        raise ValueError(COLLINEAR)
    return coefficients, bases, statuses == OPTIMAL


@lean_kernel
def _gram_schmidt_each(
    designs: Array, ys: Array, work: Array, factors: Array, sizes: Array, coefficients: Array, inverses: Array
) -> bool:
    for s in range(len(designs)):
        if not gram_schmidt(designs[s], ys[s], work, factors[s], sizes, coefficients[s], inverses[s]):
            return False
    return True


def least_squares_each(designs: Array, ys: Array) -> tuple[Array, Array]:
    """`least_squares` of each problem."""
    count, k, n = designs.shape
    if count == 1 or k > MANY:
        coefficients, inverses = map(np.array, zip(*map(least_squares, designs, ys), strict=True))
        return coefficients, inverses
    coefficients, inverses = np.empty((count, k)), np.empty((count, k, k))
    room = np.empty((k + 1, n)), np.zeros((count, k + 1, k + 1)), np.empty(k + 1)
    designs, ys = np.ascontiguousarray(designs), np.ascontiguousarray(ys)
    if not _gram_schmidt_each(designs, ys, *room, coefficients, inverses):
        raise ValueError(COLLINEAR)
    return coefficients, inverses


def inverse_gram_each(designs: Array) -> Array:
    if designs[0].size > LARGE:
        return np.array([inverse_gram(design) for design in designs])
    return least_squares_each(designs, designs[:, 0])[1]
