"""Sample autocorrelations, and the Yule-Walker fits that follow from them."""

import numpy as np

from stablefit.util.arrays import Array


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


def _highest_order(n: int) -> int:
    return max(min(int(10 * np.log10(n)), n // 4), 1)


def gaussian_aic(x: Array) -> Array:
    """n log(variance) + 2 p of the Yule-Walker fits of order p = 0, ..., 10 log10(n), less its least value.

    Its minimum is consistent for the order under infinite variance (Knight 1989).
    """
    partial = partial_autocorrelations(autocorrelations(x, _highest_order(x.size)))
    aic = np.append(0.0, np.cumsum(x.size * np.log1p(-(partial**2)) + 2))
    return aic - aic.min()


def gaussian_aic_with(x: Array, exog: Array) -> Array:
    """`gaussian_aic` with further regressors, from least squares on the rows that all the orders share."""
    highest = _highest_order(x.size)
    n = x.size - highest
    if n <= highest + exog.shape[1] + 2:
        raise ValueError("too few observations to choose the order beside these regressors; give the order")
    lags = [x[highest - lag : -lag] for lag in range(1, highest + 1)]
    response = x[highest:] / np.abs(x).max()
    # The last column of R holds the part of the response that each further regressor explains.
    columns = np.column_stack([np.ones(n), exog[highest:], *lags, response])
    parts = np.asarray(np.linalg.qr(columns, mode="r"))[:, -1]
    unexplained = np.cumsum(parts[::-1] ** 2)[highest::-1]
    aic = n * np.log(unexplained + 1e-300) + 2 * np.arange(highest + 1)
    return aic - aic.min()
