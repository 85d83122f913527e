"""Least squares."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from stablefit.estimators.estimate import Estimate, student_df
from stablefit.estimators.method import MEAN, Theory
from stablefit.estimators.regression.method import RegressionMethod, in_data_units
from stablefit.estimators.regression.options import weights_option
from stablefit.models.regression import Regression, WeightedRegression, weighted
from stablefit.solvers.least_squares import inverse_gram, least_squares
from stablefit.util.arrays import Array


def objective(y: Array, X: Array, const: float, b: Array, w: Array | float = 1.0) -> float:
    """The sum of w_i (y_i - const - x_i'b)^2."""
    return float(np.sum(w * (y - const - X @ b) ** 2))


@dataclass(frozen=True, kw_only=True)
class LeastSquares(RegressionMethod):
    """The coefficients that minimise `objective`, with the classical covariance s^2 (X'W X)^-1.

    It is the best method under normal noise, and a yardstick elsewhere: under heavy tails one large
    shock can move it without limit. Its log-likelihood is that of normal noise.
    """

    name = "ls"
    title = "least squares"
    reference = "Legendre (1805)"
    theory = Theory(
        standard_errors="the classical formula, for noise of finite variance",
        centre=MEAN,
        caveat="These standard errors need noise of finite variance, which stable noise has only at "
        "alpha = 2.",
        inherits_tails=True,
        spare_observations=1,
    )

    weights: Any = weights_option()

    def notes(self) -> list[str]:
        if self.weights is None:
            return []
        return ["The rows are weighted; the best weight is 1 / the variance of a row's noise."]

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Regression:
        model = super().model_of(*data, columns=columns)
        if self.weights is None:
            return model

        return WeightedRegression(model, np.sqrt(self.weights))

    def influence(self, model: Regression, estimate: Estimate) -> Array:
        """(X'W X)^-1 x_i w_i r_i (White 1980)."""
        rows, _, multipliers = weighted(model)
        residuals = model.residuals(estimate.params) * multipliers
        return (model.design.to_data_units @ inverse_gram(rows) @ (rows * residuals)).T

    def estimate(self, model: Regression) -> Estimate:
        rows, y, multipliers = weighted(model)
        unit = float(np.abs(y).max())
        coefficients, inverse = least_squares(rows, y / unit)
        residuals = y / unit - coefficients @ rows
        df = residuals.size - coefficients.size
        cov = inverse * (residuals @ residuals) / df
        n, squares = residuals.size, residuals @ residuals
        llf = -n / 2 * (math.log(2 * math.pi * squares / n) + 1) if squares else math.inf
        llf += float(np.log(multipliers).sum())
        fit = Estimate(model.coefficient_names, coefficients, cov, llf, df=student_df(df))
        return in_data_units(fit, model.design, np.zeros(coefficients.size), unit)
