"""Least absolute deviations: minimise the sum of |y_i - const - x_i'b|.

The covariance is (X'X)^-1 / (2 f(0))^2, with f the noise's density (Bassett and Koenker 1978).
"""

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.sparsity import median_spread
from stablefit.estimators.units import in_data_units, standard_design
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import inverse_gram


def estimate(y: Array, X: Array, *, intercept: bool = True) -> Estimate:
    design = standard_design(X, intercept)
    vertex = solve_lad(design.rows, y)
    residuals = y - vertex.coefficients @ design.rows
    # The interpolated rows are zero by construction, and would inflate the density there.
    others = np.delete(residuals, vertex.basis)
    spread = median_spread(others) if others.size > 1 else np.nan
    with np.errstate(over="ignore"):
        cov = inverse_gram(design.rows) * spread * spread
    return in_data_units(
        Estimate(design.names, vertex.coefficients, cov, converged=vertex.optimal), design, 0.0, 1.0
    )
