"""Least absolute deviations (LAD), and the other regression quantiles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from stablefit.estimators.deferred import np
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.options import Number, option
from stablefit.estimators.regression.data_options import weights_option
from stablefit.estimators.regression.method import RegressionMethod

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.regression import Regression
    from stablefit.solvers.lad_descent import Vertex

_ROWS_BEYOND, _ROWS_A_COEFFICIENT = 10, 5  # that a quantile's intervals need on its thinner side


def objective(y: Array, X: Array, const: float, b: Array, tau: float = 0.5, w: Array | float = 1.0) -> float:
    """The sum of 2 w_i r_i (tau - [r_i < 0]), for r = y - const - X b. At the median it is that of w |r|."""
    r = y - const - X @ b
    return float(np.sum(2 * w * r * (tau - (r < 0))))


@dataclass(frozen=True, kw_only=True)
class LeastAbsoluteDeviations(RegressionMethod):
    """The coefficients that minimise `objective`.

    The covariance is tau (1 - tau) (X'X)^-1 / f(0)^2, with f(0) the noise's density at its quantile tau
    (Koenker and Bassett 1978). The constant is that quantile. The method needs no moments and no family of
    laws, only a density that is positive at the quantile tau. With weights, X and the noise are those of the
    rows times their weights.
    """

    name = "lad"
    title = "least absolute deviations"
    reference = "Bassett and Koenker (1978)"
    theory = Theory(
        standard_errors="an estimate of the noise's density at its quantile tau",
        centre=MEDIAN,
        spare_observations=1,
        uses_order=True,
    )

    quantile: float = option(0.5, Number(0, 1), "tau, the share of the responses that lie below the fit")
    weights: Any = weights_option()

    @property
    def centre(self) -> str:
        return MEDIAN if self.quantile == 0.5 else f"{self.quantile:g} quantile"

    def notes(self) -> list[str]:
        notes = []
        if self.quantile != 0.5:
            notes.append(f"This is the regression quantile at {self.quantile:g}.")
        if self.weights is not None:
            notes.append("The rows are weighted; the best weight is 1 / the scale of a row's noise.")
        return notes

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Regression:
        model = super().model_of(*data, columns=columns)
        if self.weights is None:
            return model
        from stablefit.models.unequal_spread import WeightedRegression

        return WeightedRegression(model, self.weights)

    def influence(self, model: Regression, estimate: Estimate) -> Array | None:
        """H^-1 x_i (tau - [r_i < 0]), where H is the sum of f_i(0) x_i x_i' (Powell 1991)."""
        from stablefit.estimators.regression.quantile_density import density_terms
        from stablefit.models.design import rounding_of
        from stablefit.models.unequal_spread import weighted

        (rows, _, multipliers), tau = weighted(model), self.quantile
        residuals = model.residuals(estimate.params)
        fitted_exactly = np.abs(residuals) <= 64 * rounding_of(model.y, model.rows, estimate.params)
        # Rows that the fit passes through would add to the density, and nothing to the variance.
        densities = density_terms(residuals * multipliers, tau, fitted_exactly)
        densities *= np.where(fitted_exactly, 0.1, 1.0)
        if np.isnan(densities).any():  # ties hide the density
            return None
        signs = np.where(residuals < 0, tau - 1, tau)
        # Rounding gave those rows their signs. They take a typical size, and the sign that balances the rest.
        balance = np.linalg.lstsq(rows[:, fitted_exactly], -rows @ np.where(fitted_exactly, 0, signs))[0]
        signs[fitted_exactly] = np.copysign((tau * (1 - tau)) ** 0.5, balance)
        return (model.design.to_data_units @ np.linalg.solve((rows * densities) @ rows.T, rows * signs)).T

    def _covariance(self, model: Regression, vertex: Vertex) -> Array:
        from stablefit.estimators.regression.quantile_density import quantile_spread
        from stablefit.models.unequal_spread import weighted
        from stablefit.solvers.least_squares import inverse_gram

        (rows, y, _), back = weighted(model), model.design.to_data_units
        # The interpolated rows are zero by construction, and would inflate the density there.
        residuals = np.delete(y - vertex.coefficients @ rows, vertex.basis)
        spread = quantile_spread(residuals, self.quantile) if residuals.size > 1 else np.nan
        with np.errstate(over="ignore", invalid="ignore"):
            return back @ (inverse_gram(rows) * spread * spread) @ back.T

    def estimate(self, model: Regression) -> Estimate:
        from stablefit.estimators.lazy import LazyEstimate
        from stablefit.models.unequal_spread import weighted
        from stablefit.solvers.lad import solve_lad

        (rows, y, _), tau = weighted(model), self.quantile
        vertex = solve_lad(rows, y, quantile=tau)
        few = y.size * min(tau, 1 - tau) < max(_ROWS_BEYOND, _ROWS_A_COEFFICIENT * len(rows)) - 1e-9
        return LazyEstimate(
            model.coefficient_names,
            model.design.to_data_units @ vertex.coefficients,
            partial(self._covariance, model, vertex),
            converged=vertex.optimal,
            flags=flag_if(few and tau != 0.5, Flag.EXTREME_QUANTILE),
        )
