"""Design matrices in standard units, so that no result depends on the data's own, and their checks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stablefit.errors import Keyword, Message, marked
from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.solvers.least_squares import safe_gram
from stablefit.util.arrays import Array

_COLLINEAR = 1e-10  # the share of a column's length that the columns before it leave unexplained
_ROUNDING = 2.0**-47


class Design(NamedTuple):
    """Regressors, centred if there is a constant, and scaled by powers of two."""

    rows: Array  # k x n, the constant first
    to_data_units: Array  # the k x k map from coefficients of `rows` to those of the original columns


@lean_helper
def _middle(values: Array, count: int) -> float:
    """The upper median of the first `count` values, which it reorders (Hoare's selection)."""
    low, high, middle = 0, count - 1, count // 2
    while low < high:
        pivot, i, j = values[middle], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high
    return values[middle]


@lean_kernel
def _standardise(rows: Array, intercept: bool, back: Array) -> None:
    """Centre and scale the rows after the constant's, which is room to work in, and fill the map back."""
    n, back[0, 0] = rows.shape[1], 1.0
    stride = 1 + n // 2000  # any typical value will do as a centre
    for j in range(1 if intercept else 0, len(rows)):
        centre = largest = 0.0
        if intercept:
            count = (n + stride - 1) // stride
            for i in range(count):
                rows[0, i] = rows[j, i * stride]
            centre = _middle(rows[0], count)
        for i in range(n):
            largest = max(largest, abs(rows[j, i] - centre))
        size = back[j, j] = math.ldexp(1.0, -math.frexp(largest)[1])
        back[0, j] -= centre * size
        for i in range(n):
            rows[j, i] = (rows[j, i] - centre) * size
    for i in range(n if intercept else 0):
        rows[0, i] = 1.0


def standard_design(X: Array, intercept: bool) -> Design:
    n, k = X.shape
    if not k + intercept:
        raise ValueError("there is nothing to fit: no column and no intercept")
    rows, back = np.empty((k + intercept, n)), np.zeros((k + intercept, k + intercept))
    rows[intercept:] = X.T
    _standardise(rows, intercept, back)
    return Design(rows, back)


def require_full_rank(design: Design, names: Sequence[str], *what: str | Keyword) -> None:
    """`names` are the columns' names, without the constant's. `what` names the matrix."""
    rows = design.rows
    if safe_gram(rows) is not None:
        return
    intercept = len(rows) > len(names)
    unexplained = np.abs(np.diag(np.linalg.qr(rows.T, mode="r"))) <= _COLLINEAR * np.linalg.norm(rows, axis=1)
    for j in np.flatnonzero(unexplained).tolist():
        if not intercept:
            cause = "collinear with the columns before it"
        elif rows[j].any():
            cause = "collinear with the columns before it and the intercept"
        else:
            cause = marked(
                "constant, and so collinear with the intercept; drop it, or pass `intercept=False`"
            )
        raise ValueError(Message(f"column {names[j - intercept]!r} of ", *what, " is ", cause))


def rounding_of(y: Array, rows: Array, coefficients: Array) -> Array:
    """For each residual, the size below which it is zero but for rounding."""
    return _ROUNDING * (np.abs(y) + np.abs(coefficients) @ np.abs(rows))


def typical_size(residuals: Array, rounding: Array | float = 0.0) -> float:
    """The median size of the residuals that are not zero."""
    sizes = np.abs(residuals)
    sizes = sizes[sizes > rounding]
    if not sizes.size:
        raise ValueError("the model fits the data exactly, so there is no noise to estimate")
    sizes.partition(sizes.size // 2)
    return sizes.item(sizes.size // 2)
