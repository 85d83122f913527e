"""Kernel estimates of a density. The noise's at its median sets the precision of every LAD-type estimator.

A function that returns `Any` gives a number for one sample, and a vector for a sample in each row.
"""

import math
from typing import Any

import numpy as np

from stablefit.util.arrays import Array, Integers

_CENTRAL_SHARE, _ITS_NORMAL_QUANTILE = 0.25, 0.3186  # P(|Z| < 0.3186) = 0.25
_SANDWICH_WIDTH = 3.0  # median residuals, at n = 1


def sorted_quantile(ordered: Array, level: float) -> Any:
    """NumPy's default quantile of sorted values, without its overhead."""
    last = ordered.shape[-1] - 1
    below, share = divmod(level * last, 1)
    at = ordered.item if ordered.ndim == 1 else ordered.T.__getitem__
    return (1 - share) * at(int(below)) + share * at(min(int(below) + 1, last))


def median(values: Array) -> float:
    return sorted_quantile(np.sort(values), 0.5)


def bandwidth(ordered: Array) -> Any:
    """Silverman's (1986) rule for a Gaussian kernel, 0.9 min(SD, IQR / 1.34) n^(-1/5), from sorted values."""
    n = ordered.shape[-1]
    spread = np.asarray(sorted_quantile(ordered, 0.75) - sorted_quantile(ordered, 0.25))
    with np.errstate(all="ignore"):  # an SD that overflows is surely the larger
        scaled = (ordered - ordered.sum(axis=-1, keepdims=True) / n) / spread[..., None]
        share = np.fmin(1 / 1.34, np.sqrt((scaled * scaled).sum(axis=-1) / (n - 1)))
    return np.where(spread > 0, 0.9 * spread * share * n**-0.2, math.nan)[()]


def kernel_density(values: Array, point: float, width: Any, total: int | None = None) -> Any:
    """The Gaussian kernel estimate at a point. `values` may be just the near ones of a `total`."""
    z = np.minimum(np.abs(values - point) / np.asarray(width)[..., None], 30.0)
    return np.exp(-0.5 * z * z).sum(axis=-1) / ((total or values.shape[-1]) * width * math.sqrt(2 * math.pi))


def kernel_curve(values: Array, grid: Array, width: float) -> Array:
    ordered = np.sort(values)
    spans = zip(
        grid, ordered.searchsorted(grid - 6 * width), ordered.searchsorted(grid + 6 * width), strict=True
    )
    return np.array([kernel_density(ordered[first:end], at, width, values.size) for at, first, end in spans])


def median_spread(residuals: Array) -> Any:
    """1 / (2 f(0)) for residuals of median zero; NaN if half of them are tied.

    Silverman's rule flattens a heavy-tailed law's sharp peak, and intervals then cover too often. So the
    bandwidth follows the central quarter of the residuals, and shrinks as n^(-1/3), the best rate for
    coverage (Hall and Sheather 1988). Few or tied residuals keep Silverman's.
    """
    n, sizes = residuals.shape[-1], np.sort(np.abs(residuals))
    width = sorted_quantile(sizes, _CENTRAL_SHARE) / _ITS_NORMAL_QUANTILE * n ** (-1 / 3)
    few_or_tied = (n < 50) | ~(sizes.T[n // 25] > 1e-9 * sizes.T[n // 2])
    if few_or_tied.any():
        width = np.where(few_or_tied, bandwidth(np.sort(residuals)), width)
    return 0.5 / kernel_density(residuals, 0.0, width)


def without(residuals: Array, places: Integers) -> Array:
    """Each row of the residuals, less those at that row's places."""
    kept = np.ones(residuals.shape, dtype=bool)
    np.put_along_axis(kept, places, False, axis=1)
    return residuals[kept].reshape(len(residuals), -1)


def density_weights(residuals: Array) -> Array:
    """Each observation's term in a kernel estimate of the density at zero, for Powell's (1991) sandwich.

    The sum of w_i x_i x_i' estimates that of f_i(0) x_i x_i'. A matrix needs more rows than a single
    density does, so the kernel is wider than that of `median_spread`.
    """
    n, sizes = residuals.size, np.sort(np.abs(residuals))
    width = _SANDWICH_WIDTH * sorted_quantile(sizes[sizes > 1e-9 * sizes[n // 2]], 0.5) * n ** (-1 / 3)
    z = np.minimum(np.abs(residuals) / width, 30.0)
    return np.exp(-0.5 * z * z) / (width * math.sqrt(2 * math.pi))
