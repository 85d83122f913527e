"""Least absolute deviations: minimise the sum of |z_t|, z_t = x_t - const - phi1 x_(t-1) - ...

Under infinite variance its limit is not normal (Davis, Knight and Liu 1992), so it has no covariance.
"""

from collections.abc import Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.lagged import lagged
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.solvers.lad import solve_lad


def estimate(x: Array, *, order: int, intercept: bool = True, lags: Sequence[int] | None = None) -> Estimate:
    data = lagged(x, order, lags, intercept)
    vertex = solve_lad(data.rows, data.y)
    extras = {"objective": float(np.abs(data.residuals(vertex.coefficients)).sum())}
    return Estimate(
        data.names,
        vertex.coefficients,
        no_covariance(len(data.names)),
        converged=vertex.optimal,
        extras=extras,
    )
