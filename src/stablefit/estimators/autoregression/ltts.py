"""Least tail-trimmed squares (Hill 2013), as Wu and Cui (2018) use it.

It minimises the sum of z_t^2 over the rows that LTTAD keeps, less those with the k^Z largest |z_t|.
The covariance is the mean of z_t^2, with the trimmed ones as zeros, times (sum of Y_t Y_t' I_nt)^-1.
"""

from collections.abc import Sequence

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.concentration import concentrate
from stablefit.estimators.autoregression.lagged import (
    below_kth_largest,
    lagged,
    residuals_to_trim,
    untrimmed_rows,
)
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_doubts import light_tails
from stablefit.solvers.least_squares import inverse_gram, least_squares


def estimate(
    x: Array,
    *,
    order: int,
    intercept: bool = True,
    lags: Sequence[int] | None = None,
    trim: int | None = None,
    trim_residuals: int | None = None,
) -> Estimate:
    """`trim` is k, and `trim_residuals` is k^Z."""
    data, untrimmed = lagged(x, order, lags, intercept), untrimmed_rows(x, order, trim)
    count = residuals_to_trim(x.size, trim_residuals)
    coefficients, ended = concentrate(data, untrimmed, count, lambda d, _: least_squares(d.rows, d.y)[0], 2)
    residuals = data.residuals(coefficients)
    flags = light_tails(residuals)
    residuals *= below_kth_largest(residuals, count)
    cov = residuals @ residuals / residuals.size * inverse_gram(data.only(untrimmed).rows)
    return Estimate(data.names, coefficients, cov, converged=ended, flags=flags)
