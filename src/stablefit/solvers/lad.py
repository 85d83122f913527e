"""Least absolute deviations and other regression quantiles (Koenker and Bassett 1978), exactly.

A large problem is first made small (Portnoy and Koenker 1997). A pilot fit tells the sign of most
residuals, so those rows are merged into two. If the signs still hold at the small problem's minimum, it
is the large one's too; if not, the rows that changed sides are taken out of the two, and we solve again.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from stablefit.solvers.lad_descent import Vertex, descend
from stablefit.solvers.lad_interior import WIDE, approach, is_quicker
from stablefit.util.arrays import Array

_SMALL = 2000  # rows
_ROUNDS = 8
PILOT_STRIDE = 16  # a problem of medium size starts from the fit to these of its rows


def descent_suffices(k: int, n: int) -> bool:
    """Whether a problem of this shape needs neither merging nor the interior-point method."""
    return n <= _SMALL and k < WIDE


def has_pilot(k: int, n: Any) -> Any:
    return n > 12 * PILOT_STRIDE * k


def _solve_whole(design: Array, y: Array, start: Array | None, quantile: float) -> Vertex:
    if is_quicker(design) and (near := approach(design, y, quantile)):
        return descend(design, y, near.coefficients, quantile, near.basis)
    if start is None and has_pilot(*design.shape):
        with suppress(ValueError):  # they missed a rare regressor
            start = descend(design[:, ::PILOT_STRIDE], y[::PILOT_STRIDE], None, quantile).coefficients
    return descend(design, y, start, quantile)


def _by_merging(design: Array, y: Array, quantile: float) -> Vertex | None:
    k, n = design.shape
    size = int(1.2 * n ** (2 / 3) * k**0.5)
    if 3 * size > n:
        return None
    picked = (np.arange(size) * 0.6180339887498949 % 1 * n).astype(np.int64)  # evenly, and with no period
    sample = design[:, picked]
    try:
        coefficients = solve_lad(sample, y[picked], quantile=quantile).coefficients
        whitened = np.linalg.inv(np.linalg.cholesky(sample @ sample.T)) @ design
    except ValueError:  # the sample missed a rare regressor
        return None
    residuals = y - coefficients @ design
    margins = np.abs(residuals) / (np.sqrt(np.einsum("ji,ji->i", whitened, whitened)) + 1e-300)
    loose = margins <= np.partition(margins, size)[size]
    signs = np.sign(residuals)
    for _ in range(_ROUNDS):
        rows = np.flatnonzero(loose)
        signs[rows] = 0
        sides = np.array([signs > 0, signs < 0], dtype=float)
        small_design, small_y = np.c_[design[:, rows], design @ sides.T], np.r_[y[rows], sides @ y]
        vertex = _solve_whole(small_design, small_y, coefficients, quantile)
        wrong = signs * (y - vertex.coefficients @ design) < 0
        count = np.count_nonzero(wrong)
        if not count:
            merged_row_in_basis = vertex.basis.max() >= rows.size
            return None if merged_row_in_basis else vertex._replace(basis=rows[vertex.basis])
        if count < size / 4:
            loose, coefficients = loose | wrong, vertex.coefficients
        else:
            size = min(2 * size, n - 1)
            loose |= margins <= np.partition(margins, size)[size]
    return None


def solve_lad(
    design: Array,
    y: Array,
    *,
    weights: Array | None = None,
    start: Array | None = None,
    quantile: float = 0.5,
) -> Vertex:
    """Minimise the sum of weights r (quantile - [r < 0]), where r = y - b @ design.

    `design` is k x n: a row for each regressor. The weights must not be negative.
    """
    if not 0 < quantile < 1:
        raise ValueError(f"quantile must lie strictly between 0 and 1, not {quantile}")
    if weights is not None:
        design, y = design * weights, y * weights
    if y.size > _SMALL:
        with np.errstate(over="ignore", invalid="ignore"):
            if vertex := _by_merging(design, y, quantile):
                return vertex
    return _solve_whole(design, y, start, quantile)
