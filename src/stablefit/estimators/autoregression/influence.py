"""Each row's share of the error of a weighted LAD fit, for the robust covariances."""

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.sparsity import density_weights
from stablefit.models.autoregression import Autoregression
from stablefit.models.design import rounding_of
from stablefit.solvers.least_squares import inverse_gram


def lad_influence(model: Autoregression, coefficients: Array, weights: Array) -> Array:
    """H^-1 w_t Y_t sign(z_t) / 2, where H is the sum of w_t f_t(0) Y_t Y_t' (Powell 1991; Zhu and Ling 2015).

    f_t is the noise's density given the past, so it may follow the volatility.
    """
    residuals = model.residuals(coefficients)
    fitted_exactly = np.abs(residuals) <= 64 * rounding_of(model.y, model.rows, coefficients)
    # Rows that the fit passes through would add to the density, and nothing to the variance.
    densities = density_weights(residuals) * np.where(fitted_exactly, 0.1, 1.0)
    scores = model.rows * weights * np.where(residuals < 0, -0.5, 0.5)
    return (inverse_gram(model.rows * np.sqrt(weights * densities)) @ scores).T
