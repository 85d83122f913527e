"""Sample autocorrelations, and the Yule-Walker fits that follow from them."""

import numpy as np

from stablefit.compiled.arrays import Array


def autocorrelations(x: Array, lags: int) -> Array:
    """The mean-corrected sample ACF at lags 1 to `lags`, along the last axis."""
    x = x - x.mean(axis=-1, keepdims=True)
    x /= np.abs(x).max(axis=-1, keepdims=True)
    n = x.shape[-1]
    sums = np.stack([np.vecdot(x[..., : n - lag], x[..., lag:]) for lag in range(lags + 1)], axis=-1)
    return sums[..., 1:] / sums[..., :1]


def partial_autocorrelations(acf: Array) -> Array:
    """The Durbin-Levinson recursion, along the last axis (Brockwell and Davis 1991, Section 5.2)."""
    partial, phi = np.empty_like(acf), np.zeros_like(acf)
    variance = np.ones(acf.shape[:-1])
    for k in range(acf.shape[-1]):
        last = (acf[..., k] - np.vecdot(phi[..., :k], acf[..., :k][..., ::-1])) / variance
        phi[..., :k] -= last[..., None] * phi[..., :k][..., ::-1]
        phi[..., k] = partial[..., k] = last
        variance = variance * (1 - last**2)
    return partial


def gaussian_aic(x: Array) -> Array:
    """n log(variance) + 2 p of the Yule-Walker fits of order p = 0, ..., 10 log10(n), less its least value.

    Its minimum is consistent for the order under infinite variance (Knight 1989).
    """
    partial = partial_autocorrelations(
        autocorrelations(x, max(min(int(10 * np.log10(x.size)), x.size // 4), 1))
    )
    aic = np.append(0.0, np.cumsum(x.size * np.log1p(-(partial**2)) + 2))
    return aic - aic.min()
