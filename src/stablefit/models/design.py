"""Design matrices in standard units, so that no result depends on the data's own, and their checks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.jit.decorators import lean_kernel
from stablefit.solvers.least_squares import safe_gram
from stablefit.util.arrays import Array

_COLLINEAR = 1e-10  # the share of a column's length that the columns before it leave unexplained
_ROUNDING = 2.0**-47


class Design(NamedTuple):
    """Regressors, centred if there is a constant, and scaled by powers of two."""

    rows: Array  # k x n, the constant first
    to_data_units: Array  # the k x k map from coefficients of `rows` to those of the original columns


@lean_kernel
def _standardise(rows: Array, centres: Array, back: Array) -> None:
    """Centre and scale the last rows, one for each centre, and fill the map back."""
    back[0, 0], first = 1.0, len(rows) - centres.size
    for j in range(first, len(rows)):
        centre, largest = centres[j - first], 0.0
        for i in range(rows.shape[1]):
            largest = max(largest, abs(rows[j, i] - centre))
        size = back[j, j] = math.ldexp(1.0, -math.frexp(largest)[1])
        back[0, j] -= centre * size
        for i in range(rows.shape[1]):
            rows[j, i] = (rows[j, i] - centre) * size


def standard_design(X: Array, intercept: bool) -> Design:
    n, k = X.shape
    if not k + intercept:
        raise ValueError("there is nothing to fit: no column and no intercept")
    rows, back = np.empty((k + intercept, n)), np.zeros((k + intercept, k + intercept))
    rows[intercept:], centres = X.T, np.zeros(k)
    if intercept:
        rows[0], some = 1.0, rows[1:, :: 1 + n // 2000].copy()  # any typical value will do as a centre
        some.partition(some.shape[1] // 2)
        centres[:] = some[:, some.shape[1] // 2]
    _standardise(rows, centres, back)
    return Design(rows, back)


def require_full_rank(design: Design, names: Sequence[str], what: str) -> None:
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
            cause = Message(
                "constant, and so collinear with the intercept; drop it, or pass ",
                Keyword("intercept", False),
            )
        raise ValueError(Message(f"column {names[j - intercept]!r} of ", what, " is ", cause))


def rounding_of(y: Array, rows: Array, coefficients: Array) -> Array:
    """For each residual, the size below which it is zero but for rounding."""
    return _ROUNDING * (np.abs(y) + np.abs(coefficients) @ np.abs(rows))


def typical_size(residuals: Array, rounding: Array | float = 0.0) -> float:
    """The median size of the residuals that are not zero."""
    sizes = np.abs(residuals)
    sizes = sizes[sizes > rounding]
    if not sizes.size:
        raise ValueError("the model fits the data exactly, so there is no noise to estimate")
    return float(np.partition(sizes, sizes.size // 2)[sizes.size // 2])
