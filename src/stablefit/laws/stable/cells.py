"""The fast tier's table: polynomials of log f on the cells of a k-d tree over (alpha, beta >= 0, t).

Here t = asinh(u / width), and u is the S1 coordinate below `S1_BELOW` and the S0 coordinate above.
A cell is interpolated from the exact tier when a likelihood first needs it, and is halved if its Chebyshev
series has not died out. It is then kept beside the compiled code, for other processes. The tree depends on
geometry alone, so no result depends on what was asked before.
"""

import math
import threading
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from stablefit.jit.decorators import remembered
from stablefit.laws.stable import shared_grid
from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.forms import spike_width
from stablefit.util.arrays import Array, Integers

S1_BELOW = 0.625
ALPHA_EDGES = np.array([0.2, 0.25, 0.3, 0.4, 0.5, S1_BELOW, 0.75, 0.9, 1.15, 1.45, 1.75, 2.0])
WIDTHS = np.where(ALPHA_EDGES < S1_BELOW, spike_width(ALPHA_EDGES), 1.0)[:-1]
T_REACH = 1024.0
SHAPE = (8, 8, 12)

# What a node is, if not split along axis 0, 1 or 2.
UNBUILT, POLYNOMIAL, EXACT = 3, 4, 5
KIND, LINK = 0, 1  # columns of `nodes`. The link is the first child, or the polynomial's number.

_TOLERANCE = 1e-7  # on the last two Chebyshev coefficients along each axis
_NARROWEST = np.array([2e-4, 5e-4, 1 / 64])  # a cell that needs more is left to the exact tier
_SINGULAR_WIDTH = 1 / 16  # but first it is cut to this in t, as the trouble may lie at one end only
_FARTHEST = 690.0  # in t; the exact tier serves beyond

_POINTS = [chebyshev.chebpts1(count) for count in SHAPE]
_TO_SERIES = [np.linalg.inv(chebyshev.chebvander(points, points.size - 1)) for points in _POINTS]
_TO_POWERS = [
    np.array([np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, count - k - 1)) for k in range(count)]).T
    for count in SHAPE
]


def _along_each_axis(matrices: list[Array], values: Array) -> Array:
    for matrix in matrices:
        values = np.einsum("ijk,li->jkl", values, matrix)
    return values


def _values(box: Array, a: Array, b: Array, s: Array) -> Array:
    """log f in a cell's own coordinates, with a row for each law (a, b) and a column for each place s."""
    alpha, beta, t = (centre + half * x for (centre, half), x in zip(box.tolist(), (a, b, s), strict=True))
    u, s1 = WIDTHS[ALPHA_EDGES.searchsorted(box[0, 0]) - 1] * np.sinh(t), bool(box[0, 0] < S1_BELOW)
    out = shared_grid.log_pdf(u, alpha, beta, s1)
    rows, columns = np.isnan(out).nonzero()
    if rows.size:
        out[rows, columns] = log_law(u[columns], alpha[rows], beta[rows], s1=s1)[0]
    return out


@remembered
def _interpolate(*edges: float) -> Array:
    """A cell's error along each axis, and then its polynomial if those are within the tolerance.

    One line of nodes along each axis comes first: it shows up most failures, at a fifth of the cost.
    """
    box, (a, b, s) = np.reshape(edges, (3, 2)), _POINTS
    with np.errstate(invalid="ignore"):
        across = _values(box, np.concatenate([a, 0 * b]), np.concatenate([0 * a, b]), np.zeros(1))[:, 0]
        lines = across[: a.size], across[a.size :], _values(box, np.zeros(1), np.zeros(1), s)[0]
        errors = np.array([np.abs(_TO_SERIES[axis][-2:] @ line).max() for axis, line in enumerate(lines)])
        if errors.max() > 2 * _TOLERANCE:
            return errors
        values = _values(box, a.repeat(b.size), np.tile(b, a.size), s)
        series = _along_each_axis(_TO_SERIES, values.reshape(SHAPE))
    errors = np.array([np.abs(series.swapaxes(0, axis)[-2:]).max() for axis in range(3)])
    return np.append(errors, _along_each_axis(_TO_POWERS, series)) if errors.max() <= _TOLERANCE else errors


def _with_room(array: np.ndarray, count: int) -> np.ndarray:
    return array if count <= len(array) else np.concatenate([array, np.zeros_like(array)])


class Snapshot(NamedTuple):
    """The tree at one time. Threads read it without a lock, as later cells change nothing that it uses."""

    nodes: Integers
    boxes: Array
    polynomials: Array


class Tree:
    """The cells built so far. Node k, for k below the number of alpha's intervals, is a root."""

    def __init__(self) -> None:
        self.nodes = np.zeros((256, 2), dtype=np.int64)
        self.boxes = np.zeros((256, 3, 2))  # the centre and the half-width along each axis
        self.polynomials = np.zeros((64, math.prod(SHAPE)))  # in powers of the cell's own coordinates
        self._lock = threading.Lock()
        self._node_count, self._polynomial_count = WIDTHS.size, 0
        self.nodes[: WIDTHS.size, KIND] = UNBUILT
        self.boxes[: WIDTHS.size] = np.array([[0, 0], [0.5, 0.5], [0, T_REACH]])
        self.boxes[: WIDTHS.size, 0] = np.c_[ALPHA_EDGES[1:] + ALPHA_EDGES[:-1], np.diff(ALPHA_EDGES)] / 2
        self.snapshot = Snapshot(self.nodes.copy(), self.boxes, self.polynomials)

    def build(self, nodes: Iterable[int]) -> None:
        """Settle these nodes, unless another thread has."""
        with self._lock:
            for node in nodes:
                if self.nodes[node, KIND] == UNBUILT:
                    self._settle(node)
            self.snapshot = Snapshot(self.nodes.copy(), self.boxes, self.polynomials)

    def _settle(self, node: int) -> None:
        """Settle what an unbuilt node is: split it, or give it its polynomial."""
        centre, half = self.boxes[node].T.tolist()
        if half[2] > max(1.0, abs(centre[2]) / 3):
            return self._split(node, 2)
        if half[1] > 0.25:
            return self._split(node, 1)
        if abs(centre[2]) + half[2] > _FARTHEST:
            self.nodes[node, KIND] = EXACT
            return None
        found = _interpolate(*self.boxes[node].ravel().tolist())
        axis, polynomial = int(found[:3].argmax()), found[3:]
        if polynomial.size:
            self.polynomials = _with_room(self.polynomials, self._polynomial_count + 1)
            self.polynomials[self._polynomial_count] = polynomial
            self.nodes[node] = POLYNOMIAL, self._polynomial_count
            self._polynomial_count += 1
        elif half[axis] > _NARROWEST[axis]:
            self._split(node, axis)
        elif half[2] > _SINGULAR_WIDTH:
            self._split(node, 2)
        else:
            self.nodes[node, KIND] = EXACT
        return None

    def _split(self, node: int, axis: int) -> None:
        first = self._node_count
        self._node_count += 2
        self.nodes, self.boxes = _with_room(self.nodes, first + 2), _with_room(self.boxes, first + 2)
        centre, half = self.boxes[node, axis].tolist()
        for child, place in ((first, centre - half / 2), (first + 1, centre + half / 2)):
            self.boxes[child], self.nodes[child, KIND] = self.boxes[node], UNBUILT
            self.boxes[child, axis] = place, half / 2
        self.nodes[node] = axis, first
