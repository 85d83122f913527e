"""Least tail-trimmed absolute deviations, or LTTAD (Wu and Cui 2018)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.autoregression.method import (
    WITH_SANDWICH,
    AutoregressionMethod,
    trim_option,
)
from stablefit.estimators.deferred import np
from stablefit.estimators.method import MEDIAN, Theory

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.autoregression.trimming import Kept
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.autoregression import Autoregression


def below_largest(values: Array, k: int) -> Array:
    """Whether each value's size is below the k-th largest size."""
    return np.abs(values) < np.sort(np.abs(values))[-k]


def indicator(x: Array, p: int, k: int) -> Array:
    """I_nt for t = p + 1, ..., n: whether all p lags are below the k-th largest |x|."""
    small = below_largest(x, k)
    return np.array([small[t - p : t].all() for t in range(p, x.size)])


def objective(z: Array, x: Array, p: int, k: int) -> float:
    """Equation 2.2: the sum of |z_t| I_nt, for the residuals z_t = x_t - const - phi1 x_(t-1) - ..."""
    return float(np.sum(np.abs(z) * indicator(x, p, k)))


@dataclass(frozen=True, kw_only=True)
class TailTrimmedAbsoluteDeviations(AutoregressionMethod):
    """The coefficients of a causal autoregression that minimise `objective`.

    Dropping the few rows with the largest lags makes LAD asymptotically normal under infinite variance,
    for independent noise of any law with a density at its median. Theorem 2.1 gives the covariance
    V^-1 / (4 n f(0)^2), where V is the mean of Y_t Y_t' I_nt for the regressors Y_t, and f(0) is a kernel
    estimate from the kept residuals. Trimming acts on |x|, so centre a series that lies far from zero.
    """

    name = "lttad"
    title = "least tail-trimmed absolute deviations"
    reference = "Wu and Cui (2018)"
    theory = Theory(
        standard_errors="Theorem 2.1 of the paper",
        centre=MEDIAN,
        equivariant=("scale", "sign"),
        uses_order=True,
    )
    dependence_remedy = WITH_SANDWICH

    trim: int | None = trim_option()

    def influence(self, model: Autoregression, estimate: Estimate) -> Array:
        from stablefit.estimators.autoregression.influence import lad_influence
        from stablefit.estimators.autoregression.trimming import untrimmed_rows

        return lad_influence(model, estimate.params, untrimmed_rows(model, self.trim).astype(float))

    def estimate(self, model: Autoregression) -> Estimate:
        from stablefit.estimators.autoregression.trimming import Kept, untrimmed_rows
        from stablefit.solvers.lad import solve_lad

        kept = Kept.of(model, untrimmed_rows(model, self.trim))
        vertex = solve_lad(kept.rows, kept.y)
        return estimate_at(model, kept, vertex.coefficients, vertex.optimal)


def estimate_at(model: Autoregression, kept: Kept, coefficients: Array, converged: bool) -> Estimate:
    """These coefficients with their covariance and objective."""
    from stablefit.estimators.estimate import Estimate
    from stablefit.estimators.interval_flags import very_heavy_tails
    from stablefit.estimators.sparsity import bandwidth, kernel_density
    from stablefit.solvers.least_squares import inverse_gram

    residuals = kept.y - coefficients @ kept.rows
    spread = 0.5 / kernel_density(residuals, 0.0, bandwidth(residuals))
    return Estimate(
        model.coefficient_names,
        coefficients,
        inverse_gram(kept.rows) * (1 - model.order / model.x.size) * spread * spread,
        converged=converged,
        flags=very_heavy_tails(residuals, 5.5),
        objective=float(np.abs(residuals).sum()),
    )
