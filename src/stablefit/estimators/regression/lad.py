"""Least absolute deviations (LAD), and the other regression quantiles."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from stablefit.estimators.estimate import Estimate, LazyEstimate
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.options import Number, option
from stablefit.estimators.regression.method import RegressionMethod
from stablefit.estimators.regression.options import weights_option
from stablefit.estimators.sparsity import density_weights, median_spread, sorted_quantile
from stablefit.models.design import rounding_of
from stablefit.models.regression import Regression, WeightedRegression, weighted
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.lad_descent import Vertex
from stablefit.solvers.least_squares import inverse_gram
from stablefit.util.arrays import Array

_ROWS_BEYOND, _ROWS_A_COEFFICIENT = 10, 5  # that a quantile's intervals need on its thinner side
_WIDEST = 0.6  # the window's share of the nearer tail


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

        return WeightedRegression(model, self.weights)

    def influence(self, model: Regression, estimate: Estimate) -> Array | None:
        """H^-1 x_i (tau - [r_i < 0]), where H is the sum of f_i(0) x_i x_i' (Powell 1991)."""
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
        (rows, y, _), back = weighted(model), model.design.to_data_units
        # The interpolated rows are zero by construction, and would inflate the density there.
        residuals = np.delete(y - vertex.coefficients @ rows, vertex.basis)
        spread = quantile_spread(residuals, self.quantile) if residuals.size > 1 else np.nan
        with np.errstate(over="ignore", invalid="ignore"):
            return back @ (inverse_gram(rows) * spread * spread) @ back.T

    def estimate(self, model: Regression) -> Estimate:
        (rows, y, _), tau = weighted(model), self.quantile
        vertex = solve_lad(rows, y, quantile=tau)
        few = y.size * min(tau, 1 - tau) < max(_ROWS_BEYOND, _ROWS_A_COEFFICIENT * len(rows)) - 1e-9
        return LazyEstimate(
            model.coefficient_names,
            model.design.to_data_units.dot(vertex.coefficients),
            partial(self._covariance, model, vertex),
            converged=vertex.optimal,
            flags=flag_if(few and tau != 0.5, Flag.EXTREME_QUANTILE),
        )


def half_window(tau: float, n: int) -> float:
    """Hall and Sheather's (1988) h for 95% intervals, but kept clear of the extreme residuals."""
    x = NormalDist().inv_cdf(tau)
    density = math.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    h = (1.96**2 * 1.5 * density**2 / (2 * x * x + 1) / n) ** (1 / 3)
    return min(h, _WIDEST * min(tau, 1 - tau))


def sparsity(residuals: Array, tau: float) -> float:
    """1 / f(Q(tau)), as Siddiqui's (1960) quotient (Q(tau + h) - Q(tau - h)) / 2 h.

    Away from the median, a heavy-tailed density falls so steeply that a kernel of even width overstates it.
    The quotient takes as many residuals from each side instead. It is NaN if its two quantiles are tied, or
    if no residual lies between them.
    """
    ordered, h = np.sort(residuals), half_window(tau, residuals.size)
    if 2 * h * residuals.size < 1:
        return math.nan
    gap = sorted_quantile(ordered, tau + h) - sorted_quantile(ordered, tau - h)
    return gap / (2 * h) if gap > 1e-9 * np.median(np.abs(ordered)) else math.nan


def quantile_spread(residuals: Array, tau: float) -> float:
    """sqrt(tau (1 - tau)) / f(0), for residuals whose quantile tau is zero."""
    if tau == 0.5:
        return median_spread(residuals)
    return math.sqrt(tau * (1 - tau)) * sparsity(residuals, tau)


def density_terms(residuals: Array, tau: float, fitted_exactly: Array) -> Array:
    """Terms w_i such that the sum of w_i x_i x_i' estimates that of f_i(0) x_i x_i'."""
    if tau == 0.5:
        return density_weights(residuals)
    n = residuals.size
    levels = (residuals.argsort().argsort() + 0.5) / n
    kernel = np.exp(-0.5 * np.minimum(np.abs(levels - tau) / half_window(tau, n), 30.0) ** 2)
    return kernel / kernel.mean() / sparsity(residuals[~fitted_exactly], tau)
