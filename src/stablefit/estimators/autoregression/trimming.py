"""The rows of an autoregression that trimming keeps."""

import math
from typing import NamedTuple

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.models.autoregression import Autoregression


class Kept(NamedTuple):
    y: Array
    rows: Array

    @classmethod
    def of(cls, model: Autoregression, kept: Array) -> "Kept":
        if np.count_nonzero(kept) <= len(model.rows):
            raise ValueError(
                "trimming leaves too few rows: the series is too short, or its largest values are tied"
            )
        return cls(model.y[kept], model.rows.compress(kept, axis=1))


def below_kth_largest(values: Array, k: int) -> Array:
    """Whether each value's size is below the k-th largest size. With k = 0 all are."""
    sizes = np.abs(values)
    if k >= sizes.size:
        raise ValueError(f"cannot trim {k} of {sizes.size} values")
    ranked = sizes.copy()
    ranked.partition(-k)
    return sizes < (ranked[-k] if k else math.inf)


def untrimmed_rows(model: Autoregression, trim: int | None) -> Array:
    """I_nt of Wu and Cui (2018, equation 2.2): all p lags are below the k-th largest |x|.

    A subset model is trimmed on all p lags too. k defaults to the paper's 0.2 n / (log n)^2, rounded.
    """
    x, order = model.x, model.order
    if trim is None:
        trim = max(1, round(0.2 * x.size / math.log(x.size) ** 2))
    small = below_kth_largest(x, trim)
    kept = np.ones(model.y.size, dtype=bool)
    for lag in range(1, order + 1):
        kept &= small[order - lag : -lag]
    return kept


def residuals_to_trim(n: int, trim_residuals: int | None) -> int:
    """k^Z, by default Hill's (2013) 0.05 n / log n, rounded."""
    return max(1, round(0.05 * n / math.log(n))) if trim_residuals is None else trim_residuals
