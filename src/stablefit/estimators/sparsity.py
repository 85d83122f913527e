"""The density of the noise at its median, which sets the precision of every LAD-type estimator."""

import math

import numpy as np

from stablefit.arrays import Array


def sorted_quantile(ordered: Array, level: float) -> float:
    """NumPy's default quantile of sorted values, without its overhead."""
    below, share = divmod(level * (ordered.size - 1), 1)
    return float((1 - share) * ordered[int(below)] + share * ordered[min(int(below) + 1, ordered.size - 1)])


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


def density_at_zero(residuals: Array) -> float:
    """The Gaussian kernel estimate; NaN if half of the residuals are tied."""
    width = bandwidth(residuals)
    z = np.minimum(np.abs(residuals) / width, 40.0)
    return float(np.exp(-0.5 * z * z).sum() / (residuals.size * width * math.sqrt(2 * math.pi)))
