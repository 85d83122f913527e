"""Least tail-trimmed absolute deviations (Wu and Cui 2018).

Equation 2.2: minimise the sum of |z_t| I_nt, where I_nt drops each row with a lag among the k largest |x|.
Theorem 2.1: the estimate is asymptotically normal, with covariance V^-1 / (4 n f(0)^2). V is the mean of
Y_t Y_t' I_nt for the regressors Y_t, and f(0) a kernel estimate from the kept residuals.
"""

from collections.abc import Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.lagged import Lagged, lagged, untrimmed_rows
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_doubts import very_heavy_tails
from stablefit.estimators.sparsity import bandwidth, kernel_density
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import inverse_gram


def at_point(kept: Lagged, coefficients: Array, share: float, converged: bool) -> Estimate:
    """The estimate's covariance and objective, given the kept rows. `share` is (n - p) / n."""
    residuals = kept.residuals(coefficients)
    spread = 0.5 / kernel_density(residuals, 0.0, bandwidth(residuals))
    extras = {"objective": float(np.abs(residuals).sum())}
    return Estimate(
        kept.names,
        coefficients,
        inverse_gram(kept.rows) * share * spread * spread,
        converged=converged,
        flags=very_heavy_tails(residuals, 5.5),
        extras=extras,
    )


def estimate(
    x: Array,
    *,
    order: int,
    intercept: bool = True,
    lags: Sequence[int] | None = None,
    trim: int | None = None,
) -> Estimate:
    """`trim` is k."""
    kept = lagged(x, order, lags, intercept).only(untrimmed_rows(x, order, trim))
    vertex = solve_lad(kept.rows, kept.y)
    return at_point(kept, vertex.coefficients, 1 - order / x.size, vertex.optimal)
