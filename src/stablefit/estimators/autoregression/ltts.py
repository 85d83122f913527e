"""Least tail-trimmed squares, or LTTS (Hill 2013), as Wu and Cui (2018) use it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.autoregression import lttad
from stablefit.estimators.autoregression.method import (
    WITH_SANDWICH,
    AutoregressionMethod,
    trim_option,
    trim_residuals_option,
)
from stablefit.estimators.deferred import np
from stablefit.estimators.method import TRIMMED_MEAN, Theory

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.autoregression.trimming import Kept
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.autoregression import Autoregression


def objective(z: Array, x: Array, p: int, k: int, k_z: int) -> float:
    """The sum of z_t^2 over the rows that LTTAD keeps, less those with the k_z largest residuals."""
    return float(np.sum(z**2 * lttad.indicator(x, p, k) * lttad.below_largest(z, k_z)))


def _refit(kept: Kept, start: Array) -> Array:
    from stablefit.solvers.least_squares import least_squares

    return least_squares(kept.rows, kept.y)[0]


@dataclass(frozen=True, kw_only=True)
class TailTrimmedSquares(AutoregressionMethod):
    """The coefficients that minimise `objective`, found by concentration steps from LTTAD.

    It is asymptotically normal under infinite variance, if the noise is symmetric. The covariance is the
    mean of z_t^2, with the trimmed ones as zeros, times the inverse of the sum of Y_t Y_t' I_nt.
    """

    name = "ltts"
    title = "least tail-trimmed squares"
    reference = "Hill (2013)"
    theory = Theory(
        standard_errors="the trimmed residuals' variance",
        centre=TRIMMED_MEAN,
        caveat="The constant's standard error needs symmetric noise.",
        equivariant=("scale", "sign"),
    )
    dependence_remedy = WITH_SANDWICH

    trim: int | None = trim_option()
    trim_residuals: int | None = trim_residuals_option()

    def influence(self, model: Autoregression, estimate: Estimate) -> Array:
        """(sum of Y_t Y_t' I_nt)^-1 Y_t I_nt z_t, as in White's sandwich.

        The trimmed residuals are cut back to the largest that is kept, as for the error of a trimmed mean.
        """
        from stablefit.estimators.autoregression import trimming
        from stablefit.solvers.least_squares import inverse_gram

        rows, z = model.rows * trimming.untrimmed_rows(model, self.trim), estimate.residuals(model)
        kept = trimming.below_kth_largest(z, trimming.residuals_to_trim(model.x.size, self.trim_residuals))
        limit = np.abs(z[kept]).max()
        return (inverse_gram(rows * kept) @ (rows * z.clip(-limit, limit))).T

    def estimate(self, model: Autoregression) -> Estimate:
        from stablefit.estimators.autoregression import trimming
        from stablefit.estimators.autoregression.concentration import concentrate
        from stablefit.estimators.estimate import Estimate
        from stablefit.estimators.interval_flags import light_tails
        from stablefit.solvers.least_squares import inverse_gram

        untrimmed = trimming.untrimmed_rows(model, self.trim)
        count = trimming.residuals_to_trim(model.x.size, self.trim_residuals)
        coefficients, ended = concentrate(model, untrimmed, count, _refit, 2)
        residuals = model.residuals(coefficients)
        flags = light_tails(residuals) if count else ()
        residuals *= trimming.below_kth_largest(residuals, count)
        cov = residuals @ residuals / residuals.size * inverse_gram(trimming.Kept.of(model, untrimmed).rows)
        return Estimate(model.coefficient_names, coefficients, cov, converged=ended, flags=flags)
