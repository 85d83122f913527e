"""The rows of an autoregression that trimming keeps."""

import math

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.stack import Stack
from stablefit.models.autoregression import Autoregression


def enough(stack: Stack, kept: Array) -> Array:
    """`kept`, if it leaves each series more rows than coefficients."""
    if kept.sum(axis=1).min() <= len(stack.names):
        raise ValueError(
            "trimming leaves too few rows: the series is too short, or its largest values are tied"
        )
    return kept


def below_kth_largest(values: Array, k: int) -> Array:
    """Whether each value's size is below the k-th largest size along the last axis. With k = 0 all are."""
    sizes = np.abs(values)
    if k >= sizes.shape[-1]:
        raise ValueError(f"cannot trim {k} of {sizes.shape[-1]} values")
    return sizes < (np.partition(sizes, -k)[..., -k, None] if k else math.inf)


def untrimmed_rows(model: Autoregression | Stack, trim: int | None) -> Array:
    """I_nt of Wu and Cui (2018, equation 2.2): all p lags are below the k-th largest |x|.

    A subset model is trimmed on all p lags too. k defaults to the paper's 0.2 n / (log n)^2, rounded.
    """
    n, order = model.x.shape[-1], model.order
    if trim is None:
        trim = max(1, round(0.2 * n / math.log(n) ** 2))
    small = below_kth_largest(model.x, trim)
    kept = np.ones(model.y.shape, dtype=bool)
    for lag in range(1, order + 1):
        kept &= small[..., order - lag : -lag]
    return kept


def residuals_to_trim(n: int, trim_residuals: int | None) -> int:
    """k^Z, by default Hill's (2013) 0.05 n / log n, rounded."""
    return max(1, round(0.05 * n / math.log(n))) if trim_residuals is None else trim_residuals
