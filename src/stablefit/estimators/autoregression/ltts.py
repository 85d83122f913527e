"""Least tail-trimmed squares, or LTTS (Hill 2013), as Wu and Cui (2018) use it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.estimators.autoregression import lttad
from stablefit.estimators.autoregression.method import WITH_SANDWICH, Stack, StackedMethod
from stablefit.estimators.autoregression.trimming import (
    below_kth_largest,
    concentrate,
    residuals_to_trim,
    trim_option,
    trim_residuals_option,
    untrimmed_rows,
)
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_flags import light_tails
from stablefit.estimators.method import TRIMMED_MEAN, Theory
from stablefit.models.autoregression import Autoregression
from stablefit.solvers.least_squares import inverse_gram
from stablefit.solvers.stacks import inverse_gram_each, least_squares_each
from stablefit.util.arrays import Array


def objective(z: Array, x: Array, p: int, k: int, k_z: int) -> float:
    """The sum of z_t^2 over the rows that LTTAD keeps, less those with the k_z largest residuals."""
    return float(np.sum(z**2 * lttad.indicator(x, p, k) * lttad.below_largest(z, k_z)))


def _refit(stack: Stack, kept: Array, starts: Array) -> Array:
    return least_squares_each(stack.rows * kept[:, None], stack.y * kept)[0]


@dataclass(frozen=True, kw_only=True)
class TailTrimmedSquares(StackedMethod):
    """The coefficients that minimise `objective`.

    It is asymptotically normal under infinite variance, if the noise is symmetric. The covariance is the mean
    of z_t^2, with the trimmed ones as zeros, times the inverse of the sum of Y_t Y_t' I_nt. Here Y_t is
    (1, x_(t-1), ..., x_(t-p)), and I_nt is 1 for a row that `lttad` keeps, and else 0.

    The search starts from the `lttad` fit. It drops the largest residuals and fits again, until a set of rows
    recurs. It can stop at a local minimum.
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
        rows, z = model.rows * untrimmed_rows(model, self.trim), estimate.residuals(model)
        kept = below_kth_largest(z, residuals_to_trim(model.x.size, self.trim_residuals))
        limit = np.abs(z[kept]).max()
        return (inverse_gram(rows * kept) @ (rows * z.clip(-limit, limit))).T

    def estimate_stack(self, stack: Stack) -> list[Estimate]:
        untrimmed = untrimmed_rows(stack, self.trim)
        count = residuals_to_trim(stack.x.shape[1], self.trim_residuals)
        coefficients, ended = concentrate(stack, untrimmed, count, _refit, 2)
        z = stack.residuals(coefficients)
        flags = light_tails(z) if count else [()] * len(z)
        variances = np.mean((z * below_kth_largest(z, count)) ** 2, axis=1)
        covs = variances[:, None, None] * inverse_gram_each(stack.rows * untrimmed[:, None])
        return [
            Estimate(stack.names, coefficients[i], covs[i], converged=ended[i], flags=flags[i])
            for i in range(len(z))
        ]
