"""Least squares: minimise the sum of (y_i - const - x_i'b)^2.

The covariance is the classical s^2 (X'X)^-1, which needs noise of finite variance.
"""

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.units import in_data_units, standard_design
from stablefit.solvers.least_squares import least_squares


def estimate(y: Array, X: Array, *, intercept: bool = True) -> Estimate:
    design = standard_design(X, intercept)
    unit = float(np.abs(y).max())
    coefficients, inverse = least_squares(design.rows, y / unit)
    residuals = y / unit - coefficients @ design.rows
    cov = inverse * (residuals @ residuals) / (y.size - coefficients.size)
    return in_data_units(Estimate(design.names, coefficients, cov), design, 0.0, unit)
