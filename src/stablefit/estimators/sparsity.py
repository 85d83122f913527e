"""The density of the noise at its median, which sets the precision of every LAD-type estimator."""

import math

import numpy as np

from stablefit.arrays import Array


def bandwidth(values: Array) -> float:
    """Silverman's (1986) rule for a Gaussian kernel: 0.9 min(SD, IQR / 1.34) n^(-1/5)."""
    n = values.size
    lower, upper = np.interp([0.25 * (n - 1), 0.75 * (n - 1)], np.arange(n), np.sort(values))
    spread = upper - lower
    if not spread > 0:
        return math.nan
    scaled = np.minimum(np.abs(values - values.sum() / n) / spread, 1e100)
    return float(0.9 * spread * min(math.sqrt(scaled @ scaled / (n - 1)), 1 / 1.34) * n**-0.2)


def density_at_zero(residuals: Array) -> float:
    """The Gaussian kernel estimate; NaN if half of the residuals are tied."""
    width = bandwidth(residuals)
    z = np.minimum(np.abs(residuals) / width, 40.0)
    return float(np.exp(-0.5 * z * z).sum() / (residuals.size * width * math.sqrt(2 * math.pi)))
