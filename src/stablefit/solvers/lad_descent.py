"""Descent along the edges of the sum of |y_i - x_i'b|, to an exact minimum.

A minimum interpolates k rows, the basis B. With g the sum of sign(residual) x over the other rows, it
is optimal when u = B^-T g lies in [-1, 1]. Otherwise a row with |u| > 1 is let go, and we follow that
edge to its lowest point, a weighted median (Barrodale and Roberts 1973; Bloomfield and Steiger 1983).

The check function of the quantile q is (|r| + tilt r) / 2, with tilt = 2 q - 1. Its linear part only adds
tilt times the sum of all rows to g.

Ties cannot make this cycle: y is taken as y + epsilon p, with p fixed and in general position, so a
zero residual has the sign of p's residual.
"""

import math
from typing import NamedTuple

import numpy as np

from stablefit.jit.decorators import inlined, lean_helper, lean_kernel
from stablefit.jit.vectors import dot
from stablefit.solvers.least_squares import COLLINEAR
from stablefit.util.arrays import Array, Integers

_ROUNDING = 2.0**-50  # of a sum, relative to the sum of its terms' sizes
_ONE = np.uint64(1)  # hot loops index with unsigned numbers, which need no check for negative ones
_SAMPLE = 512  # rows for the Gram matrix, which only steers the choice of edge
OPTIMAL, SINGULAR, STALLED = range(3)


class Vertex(NamedTuple):
    coefficients: Array
    basis: Integers  # the rows that are interpolated
    optimal: bool


@inlined
def _nudge(row: int) -> float:
    """p: a hash of the row's number."""
    bits = np.uint64(row + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(bits >> np.uint64(11)) * 2.0**-53


@lean_helper
def _invert(rows: Array, work: Array, inverse: Array) -> bool:
    """Gauss-Jordan elimination with scaled partial pivoting."""
    k = rows.shape[0]
    for i in range(k):
        size = 0.0
        for j in range(k):
            size = max(size, abs(rows[i, j]))
        for j in range(k):
            work[i, j], inverse[i, j] = rows[i, j] / size, (i == j) / size
    for column in range(k):
        best = column
        for i in range(column + 1, k):
            best = i if abs(work[i, column]) > abs(work[best, column]) else best
        pivot = work[best, column]
        if not abs(pivot) > 0.0:
            return False
        for j in range(k):
            work[best, j], work[column, j] = work[column, j], work[best, j] / pivot
            inverse[best, j], inverse[column, j] = inverse[column, j], inverse[best, j] / pivot
        for i in range(k):
            multiple = 0.0 if i == column else work[i, column]
            for j in range(k if multiple != 0.0 else 0):
                work[i, j] -= multiple * work[column, j]
                inverse[i, j] -= multiple * inverse[column, j]
    return True


@lean_helper
def _interpolate(rows: Array, inverse: Array, targets: Array, out: Array, sizes: Array, work: Array) -> None:
    """Solve rows @ out = targets, with one refinement. `sizes` times the rounding unit bounds the error."""
    k = targets.size
    for j in range(k):
        out[j] = sizes[j] = 0.0
    for _ in range(2):
        for i in range(k):
            work[i] = targets[i]
            for j in range(k):
                work[i] -= rows[i, j] * out[j]
        for j in range(k):
            for i in range(k):
                out[j] += inverse[j, i] * work[i]
    for i in range(k):
        size = abs(targets[i])
        for j in range(k):
            size += abs(rows[i, j] * out[j])
        for j in range(k):
            sizes[j] += abs(inverse[j, i]) * size


@lean_helper
def _squared_length(gram: Array, inverse: Array, column: int, work: Array) -> float:
    """d' gram d, for the edge d that is a column of `inverse`."""
    k = work.size
    for j in range(k):
        work[j] = 0.0
    for i in range(k):
        entry = inverse[i, column]
        for j in range(k):
            work[j] += gram[i, j] * entry
    total = 0.0
    for j in range(k):
        total += inverse[j, column] * work[j]
    return total


@lean_helper
def _select(keys: Array, rows: np.ndarray, count: int, rates: Array, need: float) -> int:
    """Order the first `count` entries, largest key first, just far enough to find where the running
    sum of |rates| reaches `need`. Returns that place, or -1 if it never does."""
    low, high, found = 0, count, -1
    while low < high:
        last, middle = high - 1, (low + high) // 2
        keys[middle], keys[last] = keys[last], keys[middle]
        rows[middle], rows[last] = rows[last], rows[middle]
        pivot, place, weight = keys[last], np.uint64(low), 0.0
        for i in range(np.uint64(low), np.uint64(last)):
            key, row = keys[i], rows[i]
            ahead = (key > pivot) | ((key == pivot) & ((i & _ONE) == 0))  # ties go to both sides
            keys[i], rows[i] = keys[place], rows[place]
            keys[place], rows[place] = key, row
            weight += abs(rates[row]) * ahead
            place += np.uint64(ahead)
        split = int(np.int64(place))
        keys[split], keys[last] = keys[last], keys[split]
        rows[split], rows[last] = rows[last], rows[split]
        own = abs(rates[rows[split]])
        if weight >= need:
            high, found = split, split
        elif weight + own >= need:
            return split
        else:
            low, need = split + 1, need - weight - own
    return found


@lean_helper
def _line_search(nearness: Array, rates: Array, need: float, keys: Array, rows: np.ndarray) -> int:
    """The row at which the crossed rows' |rates| add up to `need`, crossing the nearest first; or -1.

    Candidates are pruned whenever their list fills, so most rows cost one comparison.
    """
    i, end, count, limit, threshold = np.uint64(0), np.uint64(nearness.size), np.uint64(0), np.uint64(24), 0.0
    while True:
        while i < end and count < limit:
            keys[count], rows[count] = nearness[i], i
            count += np.uint64(nearness[i] > threshold)
            i += _ONE
        place = _select(keys, rows, int(np.int64(count)), rates, need)
        if i == end:
            return int(np.int64(rows[place])) if place >= 0 else -1
        if place >= 0:
            count, threshold = np.uint64(place + 1), keys[place]
        limit = np.uint64(3) * count + np.uint64(16)


@lean_kernel
def descend_in_place(
    design: Array,
    y: Array,
    tilt: float,
    b: Array,
    basis: Integers,
    by_row: Array,
    by_column: Array,
    squares: Array,
    candidates: np.ndarray,
) -> int:
    """Move b to a minimum. Rows of the first basis that are numbered -1 cost nothing, and hold b in place.

    The last four arguments are room to work in. `by_column` and `squares` are filled with zeros.
    """
    k, n = design.shape
    residuals, sizes, signs, rates = by_row[0], by_row[1], by_row[2], by_row[3]
    nearness, keys, tied = by_row[4], by_row[5], by_row[6]
    targets, nudges, g, bounds = by_column[0], by_column[1], by_column[2], by_column[3]
    direction, totals, nudge_fit, spare = by_column[4], by_column[5], by_column[6], by_column[7]
    rows, inverse, work, gram = squares[0], squares[1], squares[2], squares[3]
    for j in range(k):
        row = basis[j]
        if row < 0:
            rows[j, j], targets[j] = 1.0, b[j]
        else:
            targets[j], nudges[j] = y[row], _nudge(row)
            for m in range(k):
                rows[j, m] = design[m, row]
        for i in range(n):
            signs[i] = math.copysign(1.0, design[j, i])
        totals[j] = dot(signs, design[j])
        for m in range(j + 1 if n < _SAMPLE else 0):
            gram[j, m] = gram[m, j] = dot(design[j], design[m])
    for i in range(0, 0 if n < _SAMPLE else n, 1 + n // _SAMPLE):
        for j in range(k):
            spare[j] = design[j, i]
        for j in range(k):
            entry = spare[j]
            for m in range(k):
                gram[j, m] += entry * spare[m]

    patience = 200 + 50 * k
    for iteration in range(8 * patience):
        # Should rounding ever blur a tie enough to stall us, a wider notion of zero ends that.
        rounding = _ROUNDING * 8.0 ** (iteration // patience)
        if not _invert(rows, work, inverse):
            return SINGULAR
        _interpolate(rows, inverse, targets, b, bounds, spare)
        coefficient, bound = b[0], bounds[0]
        for i in range(n):
            residuals[i], sizes[i] = y[i] - design[0, i] * coefficient, abs(y[i]) + abs(design[0, i]) * bound
        for j in range(1, k):
            coefficient, bound = b[j], bounds[j]
            for i in range(n):
                residuals[i] -= design[j, i] * coefficient
                sizes[i] += abs(design[j, i]) * bound
        for j in range(k):
            if basis[j] >= 0:
                residuals[basis[j]] = math.nan
        ties = 0
        for i in range(n):
            residual = 0.0 if abs(residuals[i]) <= rounding * sizes[i] else residuals[i]
            residuals[i], ties = residual, ties + (residual == 0.0)
            signs[i] = tilt + (1.0 if residual > 0.0 else 0.0) - (1.0 if residual < 0.0 else 0.0)
        if ties:
            _interpolate(rows, inverse, nudges, nudge_fit, bounds, spare)
            for i in range(n):
                if residuals[i] == 0.0:
                    tied[i] = _nudge(i)
                    for j in range(k):
                        tied[i] -= design[j, i] * nudge_fit[j]
                    signs[i] = tilt + (1.0 if tied[i] > 0.0 else -1.0)
        for j in range(k):
            g[j] = dot(signs, design[j])

        # The steepest edge; the costless rows go first.
        leaving, steepest, need, heading = -1, 0.0, 0.0, 0.0
        for m in range(k):
            dual = slack = length = 0.0
            for j in range(k):
                dual += g[j] * inverse[j, m]
                slack += 4 * rounding * totals[j] * abs(inverse[j, m])
            excess = abs(dual) - (basis[m] >= 0) - slack
            if excess > 0.0:
                length = _squared_length(gram, inverse, m, spare)
            steepness = max(excess, 0.0) / (math.sqrt(abs(length)) + 1e-100)
            if basis[m] < 0:
                excess, steepness = max(excess, slack), 1e200 * (1e-100 + min(steepness, 1e50)) + 1e150
            if steepness > steepest:
                leaving, steepest, need, heading = m, steepness, excess / 2, math.copysign(1.0, dual)
        if leaving < 0:
            return OPTIMAL

        for j in range(k):
            direction[j] = heading * inverse[j, leaving]
        for i in range(n):
            rates[i] = design[0, i] * direction[0]
        for j in range(1, k):
            coefficient = direction[j]
            for i in range(n):
                rates[i] += design[j, i] * coefficient
        entering = -1
        if ties:  # they are crossed first, at no distance
            for i in range(n):
                nearness[i] = rates[i] / tied[i] if residuals[i] == 0.0 else 0.0
            entering = _line_search(nearness, rates, need, keys, candidates)
            for i in range(n):
                need -= abs(rates[i]) if nearness[i] > 0.0 else 0.0
        if entering < 0:
            for i in range(n):
                nearness[i] = rates[i] / residuals[i] if residuals[i] != 0.0 else 0.0
            entering = _line_search(nearness, rates, need, keys, candidates)
        if entering < 0:
            return SINGULAR
        basis[leaving], targets[leaving], nudges[leaving] = entering, y[entering], _nudge(entering)
        for j in range(k):
            rows[leaving, j] = design[j, entering]
    return STALLED


def descend(
    design: Array, y: Array, start: Array | None, quantile: float, basis: Integers | None = None
) -> Vertex:
    """Descend from the vertex on the independent rows `basis`, or else from `start`, or else from zero."""
    coefficients = np.zeros(len(design)) if start is None else start.copy()
    basis = np.array([-1] * len(design)) if basis is None else basis.copy()
    k, n = design.shape
    room = np.empty((7, n)), np.zeros((8, k)), np.zeros((4, k, k)), np.empty(n, np.uint64)
    tilt = 2.0 * quantile - 1.0
    status = descend_in_place(
        np.ascontiguousarray(design), np.ascontiguousarray(y), tilt, coefficients, basis, *room
    )
    if status == SINGULAR:
        raise ValueError(COLLINEAR)
    return Vertex(coefficients, basis, status == OPTIMAL)
