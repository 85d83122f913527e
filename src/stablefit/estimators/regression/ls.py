"""Least squares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.deferred import np
from stablefit.estimators.method import MEAN, Theory
from stablefit.estimators.regression.method import RegressionMethod

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.regression import Regression


def objective(y: Array, X: Array, const: float, b: Array) -> float:
    """The sum of (y_i - const - x_i'b)^2."""
    return float(np.sum((y - const - X @ b) ** 2))


@dataclass(frozen=True, kw_only=True)
class LeastSquares(RegressionMethod):
    """The coefficients that minimise `objective`, with the classical covariance s^2 (X'X)^-1.

    It is the best method under normal noise, and a yardstick elsewhere: under heavy tails one large
    shock can move it without limit.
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

    def influence(self, model: Regression, estimate: Estimate) -> Array:
        """(X'X)^-1 x_i r_i (White 1980)."""
        from stablefit.solvers.least_squares import inverse_gram

        rows = model.design.rows
        return (model.design.to_data_units @ inverse_gram(rows) @ (rows * model.residuals(estimate.params))).T

    def estimate(self, model: Regression) -> Estimate:
        from stablefit.estimators.estimate import Estimate, student_df
        from stablefit.estimators.units import in_data_units
        from stablefit.solvers.least_squares import least_squares

        rows, unit = model.design.rows, float(np.abs(model.y).max())
        coefficients, inverse = least_squares(rows, model.y / unit)
        residuals = model.y / unit - coefficients @ rows
        df = residuals.size - coefficients.size
        cov = inverse * (residuals @ residuals) / df
        fit = Estimate(model.coefficient_names, coefficients, cov, df=student_df(df))
        return in_data_units(fit, model.design, 0.0, unit)
