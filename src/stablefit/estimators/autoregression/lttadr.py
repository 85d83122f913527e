"""LTTAD with trimmed residuals (Wu and Cui 2018, Section 4.1).

It minimises the sum of |z_t| over the rows that LTTAD keeps, less those with the k^Z largest |z_t|.
The paper gives no limit theory for it, so it has no covariance.
"""

from collections.abc import Sequence

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.concentration import concentrate
from stablefit.estimators.autoregression.lagged import Lagged, lagged, residuals_to_trim, untrimmed_rows
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.solvers.lad import solve_lad


def _refit(kept: Lagged, start: Array) -> Array:
    return solve_lad(kept.rows, kept.y, start=start).coefficients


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
    data, count = lagged(x, order, lags, intercept), residuals_to_trim(x.size, trim_residuals)
    coefficients, ended = concentrate(data, untrimmed_rows(x, order, trim), count, _refit, 1)
    return Estimate(data.names, coefficients, no_covariance(coefficients.size), converged=ended)
