"""An autoregression as a regression on its own lags, and the rows that trimming keeps."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stablefit.compiled.arrays import Array


class Lagged(NamedTuple):
    y: Array  # x_t, for t = p + 1, ..., n
    rows: Array  # the constant and the chosen lags, a row each
    names: tuple[str, ...]

    def residuals(self, coefficients: Array) -> Array:
        return self.y - coefficients @ self.rows

    def only(self, kept: Array) -> "Lagged":
        if np.count_nonzero(kept) <= len(self.rows):
            raise ValueError(
                "trimming leaves too few rows: the series is too short, or its largest values are tied"
            )
        return Lagged(self.y[kept], self.rows.compress(kept, axis=1), self.names)


def lagged(x: Array, order: int, lags: Sequence[int] | None, intercept: bool) -> Lagged:
    chosen = range(1, order + 1) if lags is None else sorted(lags)
    rows = np.empty((len(chosen) + intercept, x.size - order))
    rows[:intercept] = 1.0
    for place, lag in enumerate(chosen, intercept):
        rows[place] = x[order - lag : -lag]
    return Lagged(x[order:], rows, ("const",) * intercept + tuple(f"phi{lag}" for lag in chosen))


def below_kth_largest(values: Array, k: int) -> Array:
    """Whether each value's size is below the k-th largest size. With k = 0 all are."""
    sizes = np.abs(values)
    if k >= sizes.size:
        raise ValueError(f"cannot trim {k} of {sizes.size} values")
    ranked = sizes.copy()
    ranked.partition(-k)
    return sizes < (ranked[-k] if k else math.inf)


def untrimmed_rows(x: Array, order: int, trim: int | None) -> Array:
    """I_nt of Wu and Cui (2018, equation 2.2): all p lags are below the k-th largest |x|.

    A subset model is trimmed on all p lags too. k defaults to the paper's 0.2 n / (log n)^2, rounded.
    """
    small = below_kth_largest(
        x, max(1, round(0.2 * x.size / math.log(x.size) ** 2)) if trim is None else trim
    )
    kept = small[order - 1 : -1]
    for lag in range(2, order + 1):
        kept = kept & small[order - lag : -lag]
    return kept


def residuals_to_trim(n: int, trim_residuals: int | None) -> int:
    """k^Z, by default Hill's (2013) 0.05 n / log n, rounded."""
    return max(1, round(0.05 * n / math.log(n))) if trim_residuals is None else trim_residuals
