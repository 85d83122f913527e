"""LTTAD with trimmed residuals, or LTTADR (Wu and Cui 2018, Section 4.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.errors import marked
from stablefit.estimators.autoregression import lttad
from stablefit.estimators.autoregression.method import Stack, StackedMethod
from stablefit.estimators.autoregression.trimming import (
    concentrate,
    residuals_to_trim,
    trim_option,
    trim_residuals_option,
    untrimmed_rows,
)
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.solvers.stacks import solve_lad_each
from stablefit.util.arrays import Array


def objective(z: Array, x: Array, p: int, k: int, k_z: int) -> float:
    """The sum of |z_t| over the rows that LTTAD keeps, less those with the k_z largest residuals."""
    return float(np.sum(np.abs(z) * lttad.indicator(x, p, k) * lttad.below_largest(z, k_z)))


def _refit(stack: Stack, kept: Array, starts: Array) -> Array:
    return solve_lad_each(stack.rows, stack.y, kept, starts)[0]


@dataclass(frozen=True, kw_only=True)
class TrimmedResiduals(StackedMethod):
    """The coefficients that minimise `objective`.

    The search starts from the `lttad` fit. It drops the largest residuals and fits again, until a set of rows
    recurs. It can stop at a local minimum. In the paper's simulations, trimming the residuals too brought no
    steady gain, and it gives no limit theory for that.
    """

    name = "lttadr"
    title = "LTTAD with trimmed residuals"
    reference = "Wu and Cui (2018)"
    theory = Theory(
        standard_errors="none are known",
        centre=MEDIAN,
        caveat="No limit theory is known for this method, so it has no standard errors; lttad has.",
        equivariant=("scale", "sign"),
        no_robust_covariance=marked(
            "no limit theory is known for it; pass `method='slad'` or `method='lttad'`"
        ),
        uses_order=True,
    )

    trim: int | None = trim_option()
    trim_residuals: int | None = trim_residuals_option()

    def estimate_stack(self, stack: Stack) -> list[Estimate]:
        count, cov = residuals_to_trim(stack.x.shape[1], self.trim_residuals), no_covariance(len(stack.names))
        coefficients, ended = concentrate(stack, untrimmed_rows(stack, self.trim), count, _refit, 1)
        return [Estimate(stack.names, own, cov, converged=ended[i]) for i, own in enumerate(coefficients)]
