"""Least absolute deviations (LAD) for an autoregression."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.estimators.autoregression.method import Stack, StackedMethod
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.solvers.stacks import solve_lad_each
from stablefit.util.arrays import Array


def objective(z: Array) -> float:
    """The sum of |z_t|, for the residuals z_t = x_t - const - phi1 x_(t-1) - ... - phip x_(t-p)."""
    return float(np.abs(z).sum())


@dataclass(frozen=True, kw_only=True)
class LeastAbsoluteDeviations(StackedMethod):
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
        no_robust_covariance=Message(
            "its limit is not normal; pass ", Keyword("method", "slad"), " or ", Keyword("method", "lttad")
        ),
        uses_order=True,
    )

    def estimate_stack(self, stack: Stack) -> list[Estimate]:
        coefficients, _, optimal = solve_lad_each(stack.rows, stack.y)
        least, cov = np.abs(stack.residuals(coefficients)).sum(axis=1), no_covariance(len(stack.names))
        return [
            Estimate(stack.names, coefficients[i], cov, converged=bool(optimal[i]), objective=float(least[i]))
            for i in range(len(coefficients))
        ]
