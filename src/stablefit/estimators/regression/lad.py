"""Least absolute deviations (LAD)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.deferred import np
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.regression.method import RegressionMethod

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.regression import Regression


def objective(y: Array, X: Array, const: float, b: Array) -> float:
    """The sum of |y_i - const - x_i'b|."""
    return float(np.sum(np.abs(y - const - X @ b)))


@dataclass(frozen=True, kw_only=True)
class LeastAbsoluteDeviations(RegressionMethod):
    """The coefficients that minimise `objective`.

    The covariance is (X'X)^-1 / (2 f(0))^2, with f the noise's density. The method needs no moments and no
    family of laws, only a density that is positive at the median.
    """

    name = "lad"
    title = "least absolute deviations"
    reference = "Bassett and Koenker (1978)"
    theory = Theory(
        standard_errors="a kernel estimate of the noise's density",
        centre=MEDIAN,
        spare_observations=1,
        uses_order=True,
    )

    def influence(self, model: Regression, estimate: Estimate) -> Array:
        """H^-1 x_i sign(r_i) / 2, where H is the sum of f_i(0) x_i x_i' (Powell 1991)."""
        from stablefit.estimators.sparsity import density_weights
        from stablefit.models.design import rounding_of

        rows, residuals = model.design.rows, model.residuals(estimate.params)
        fitted_exactly = np.abs(residuals) <= 64 * rounding_of(model.y, model.rows, estimate.params)
        # Rows that the fit passes through would add to the density, and nothing to the variance.
        weights = density_weights(residuals) * np.where(fitted_exactly, 0.1, 1.0)
        signs = np.where(residuals < 0, -0.5, 0.5)
        return (model.design.to_data_units @ np.linalg.solve((rows * weights) @ rows.T, rows * signs)).T

    def estimate(self, model: Regression) -> Estimate:
        from stablefit.estimators.estimate import Estimate
        from stablefit.estimators.sparsity import median_spread
        from stablefit.estimators.units import in_data_units
        from stablefit.solvers.lad import solve_lad
        from stablefit.solvers.least_squares import inverse_gram

        rows = model.design.rows
        vertex = solve_lad(rows, model.y)
        # The interpolated rows are zero by construction, and would inflate the density there.
        residuals = np.delete(model.y - vertex.coefficients @ rows, vertex.basis)
        spread = median_spread(residuals) if residuals.size > 1 else np.nan
        with np.errstate(over="ignore"):
            cov = inverse_gram(rows) * spread * spread
        fit = Estimate(model.coefficient_names, vertex.coefficients, cov, converged=vertex.optimal)
        return in_data_units(fit, model.design, 0.0, 1.0)
