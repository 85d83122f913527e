"""The noise's density at one of its quantiles, which sets the precision of a quantile regression.

Away from the median, a heavy-tailed density falls so steeply that a kernel of even width overstates it. These
estimates take as many residuals from each side instead.
"""

import math

import numpy as np
from scipy.special import ndtri

from stablefit.compiled.arrays import Array
from stablefit.estimators.sparsity import density_weights, median_spread, sorted_quantile

_WIDEST = 0.6  # the window's share of the nearer tail


def half_window(tau: float, n: int) -> float:
    """Hall and Sheather's (1988) h for 95% intervals, but kept clear of the extreme residuals."""
    x = float(ndtri(tau))
    density = math.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    h = (1.96**2 * 1.5 * density**2 / (2 * x * x + 1) / n) ** (1 / 3)
    return min(h, _WIDEST * min(tau, 1 - tau))


def sparsity(residuals: Array, tau: float) -> float:
    """1 / f(Q(tau)), as Siddiqui's (1960) quotient (Q(tau + h) - Q(tau - h)) / 2 h.

    It is NaN if those two are tied, or if no residual lies between them.
    """
    ordered, h = np.sort(residuals), half_window(tau, residuals.size)
    if 2 * h * residuals.size < 1:
        return math.nan
    gap = sorted_quantile(ordered, tau + h) - sorted_quantile(ordered, tau - h)
    return gap / (2 * h) if gap > 1e-9 * np.median(np.abs(ordered)) else math.nan


def quantile_spread(residuals: Array, tau: float) -> float:
    """sqrt(tau (1 - tau)) / f(0), for residuals whose quantile tau is zero."""
    if tau == 0.5:
        return median_spread(residuals)
    return math.sqrt(tau * (1 - tau)) * sparsity(residuals, tau)


def density_terms(residuals: Array, tau: float, fitted_exactly: Array) -> Array:
    """Terms w_i such that the sum of w_i x_i x_i' estimates that of f_i(0) x_i x_i'."""
    if tau == 0.5:
        return density_weights(residuals)
    n = residuals.size
    levels = (residuals.argsort().argsort() + 0.5) / n
    kernel = np.exp(-0.5 * np.minimum(np.abs(levels - tau) / half_window(tau, n), 30.0) ** 2)
    return kernel / kernel.mean() / sparsity(residuals[~fitted_exactly], tau)
