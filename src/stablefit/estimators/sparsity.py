"""Kernel estimates of a density. The noise's at its median sets the precision of every LAD-type estimator."""

import math

import numpy as np

from stablefit.compiled.arrays import Array

_CENTRAL_SHARE, _ITS_NORMAL_QUANTILE = 0.25, 0.3186  # P(|Z| < 0.3186) = 0.25
_SANDWICH_WIDTH = 3.0  # median residuals, at n = 1


def sorted_quantile(ordered: Array, level: float) -> float:
    """NumPy's default quantile of sorted values, without its overhead."""
    below, share = divmod(level * (ordered.size - 1), 1)
    return (1 - share) * ordered.item(int(below)) + share * ordered.item(
        min(int(below) + 1, ordered.size - 1)
    )


def bandwidth(values: Array) -> float:
    """Silverman's (1986) rule for a Gaussian kernel: 0.9 min(SD, IQR / 1.34) n^(-1/5)."""
    n, ordered = values.size, np.sort(values)
    spread = sorted_quantile(ordered, 0.75) - sorted_quantile(ordered, 0.25)
    if not spread > 0:
        return math.nan
    share = 1 / 1.34
    if ordered[-1] - ordered[0] < spread * math.sqrt(2 * n):  # else the SD is surely the larger
        scaled = (values - values.sum() / n) / spread
        share = min(share, math.sqrt(scaled @ scaled / (n - 1)))
    return 0.9 * spread * share * n**-0.2


def kernel_density(values: Array, point: float, width: float, total: int | None = None) -> float:
    """The Gaussian kernel estimate at a point. `values` may be just the near ones of a `total`."""
    z = np.minimum(np.abs(values - point) / width, 30.0)
    return float(np.exp(-0.5 * z * z).sum() / ((total or values.size) * width * math.sqrt(2 * math.pi)))


def kernel_curve(values: Array, grid: Array, width: float) -> Array:
    ordered = np.sort(values)
    spans = zip(
        grid, ordered.searchsorted(grid - 6 * width), ordered.searchsorted(grid + 6 * width), strict=True
    )
    return np.array([kernel_density(ordered[first:end], at, width, values.size) for at, first, end in spans])


def median_spread(residuals: Array) -> float:
    """1 / (2 f(0)) for residuals of median zero; NaN if half of them are tied.

    Silverman's rule flattens a heavy-tailed law's sharp peak, and intervals then cover too often. So the
    bandwidth follows the central quarter of the residuals, and shrinks as n^(-1/3), the best rate for
    coverage (Hall and Sheather 1988). Few or tied residuals keep Silverman's.
    """
    n, sizes = residuals.size, np.sort(np.abs(residuals))
    if n < 50 or not sizes[n // 25] > 1e-9 * sizes[n // 2]:
        width = bandwidth(residuals)
    else:
        width = sorted_quantile(sizes, _CENTRAL_SHARE) / _ITS_NORMAL_QUANTILE * n ** (-1 / 3)
    return 0.5 / kernel_density(residuals, 0.0, width)


def density_weights(residuals: Array) -> Array:
    """Each observation's term in a kernel estimate of the density at zero, for Powell's (1991) sandwich.

    The sum of w_i x_i x_i' estimates that of f_i(0) x_i x_i'. A matrix needs more rows than a single
    density does, so the kernel is wider than that of `median_spread`.
    """
    n, sizes = residuals.size, np.sort(np.abs(residuals))
    width = _SANDWICH_WIDTH * sorted_quantile(sizes[sizes > 1e-9 * sizes[n // 2]], 0.5) * n ** (-1 / 3)
    z = np.minimum(np.abs(residuals) / width, 30.0)
    return np.exp(-0.5 * z * z) / (width * math.sqrt(2 * math.pi))
