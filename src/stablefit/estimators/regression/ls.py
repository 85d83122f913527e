"""Least squares: minimise the sum of (y_i - const - x_i'b)^2.

The covariance is the classical s^2 (X'X)^-1, which needs noise of finite variance.
"""

import numpy as np

from stablefit.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.units import in_data_units, inverse_gram, standard_design


def estimate(y: Array, X: Array, *, intercept: bool = True) -> Estimate:
    design = standard_design(X, intercept)
    unit = float(np.abs(y).max())
    coefficients = np.linalg.lstsq(design.rows.T, y / unit, rcond=0)[0]
    residuals = y / unit - coefficients @ design.rows
    cov = inverse_gram(design.rows) * (residuals @ residuals) / (y.size - coefficients.size)
    return in_data_units(Estimate(design.names, coefficients, cov), design, 0.0, unit)
