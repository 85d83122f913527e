"""Self-weighted least absolute deviations (Ling 2005), as Wu and Cui (2018) use it.

It minimises the sum of w_t |z_t|. With C the 95% quantile of |x|, and a_t the sum of the lags' sizes
that reach C, w_t is 1 if a_t = 0 and (C / a_t)^3 otherwise. The covariance is S^-1 O S^-1 / (2 f(0))^2,
with S the sum of w_t Y_t Y_t', and O that of w_t^2 Y_t Y_t'.
"""

from collections.abc import Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.lagged import lagged
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_doubts import very_heavy_tails
from stablefit.estimators.sparsity import median_spread, sorted_quantile
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import inverse_gram


def self_weights(x: Array, order: int) -> Array:
    sizes = np.abs(x)
    threshold = sorted_quantile(np.sort(sizes), 0.95)
    if threshold == 0:
        raise ValueError("95% of the series is zero, so SLAD's weights are undefined")
    large = sizes * (sizes >= threshold)
    ratio = threshold / np.maximum(sum(large[order - lag : -lag] for lag in range(1, order + 1)), threshold)
    return ratio * ratio * ratio


def estimate(x: Array, *, order: int, intercept: bool = True, lags: Sequence[int] | None = None) -> Estimate:
    data, weights = lagged(x, order, lags, intercept), self_weights(x, order)
    vertex = solve_lad(data.rows, data.y, weights=weights)
    influence = inverse_gram(data.rows * np.sqrt(weights)) @ (data.rows * weights)
    residuals = np.delete(data.residuals(vertex.coefficients), vertex.basis)
    influence *= median_spread(residuals)
    cov, flags = influence @ influence.T, very_heavy_tails(residuals, 16)
    return Estimate(data.names, vertex.coefficients, cov, converged=vertex.optimal, flags=flags)
