"""Least absolute deviations (LAD) for an autoregression."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.autoregression.method import AutoregressionMethod
from stablefit.estimators.deferred import np
from stablefit.estimators.method import MEDIAN, Theory

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.autoregression import Autoregression


def objective(z: Array) -> float:
    """The sum of |z_t|, for the residuals z_t = x_t - const - phi1 x_(t-1) - ... - phip x_(t-p)."""
    return float(np.abs(z).sum())


@dataclass(frozen=True, kw_only=True)
class LeastAbsoluteDeviations(AutoregressionMethod):
    """The coefficients of a causal autoregression that minimise `objective`.

    Under infinite variance it converges faster than root n, but its limit is not normal, so it has no
    covariance.
    """

    name = "lad"
    title = "least absolute deviations"
    reference = "Davis, Knight and Liu (1992)"
    theory = Theory(
        standard_errors="none, as its limit is not normal",
        centre=MEDIAN,
        caveat="Under infinite variance LAD is not asymptotically normal, so it has no standard errors; "
        "lttad has.",
        no_robust_covariance="its limit is not normal; pass method='slad' or method='lttad'",
        uses_order=True,
    )

    def estimate(self, model: Autoregression) -> Estimate:
        from stablefit.estimators.estimate import Estimate, no_covariance
        from stablefit.solvers.lad import solve_lad

        coefficients, _, optimal = solve_lad(model.rows, model.y)
        least, cov = objective(model.residuals(coefficients)), no_covariance(coefficients.size)
        return Estimate(model.coefficient_names, coefficients, cov, converged=optimal, objective=least)
