"""Self-weighted least absolute deviations, or SLAD (Ling 2005), as Wu and Cui (2018) use it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.estimators.autoregression.method import WITH_SANDWICH, Stack, StackedMethod
from stablefit.estimators.autoregression.trimming import lad_influence
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_flags import very_heavy_tails
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.sparsity import median_spread, sorted_quantile, without
from stablefit.models.autoregression import Autoregression
from stablefit.solvers.stacks import inverse_gram_each, solve_lad_each
from stablefit.util.arrays import Array


def self_weights(x: Array, order: int) -> Array:
    """w_t = (C / a_t)^3, or 1 if a_t = 0.

    C is the 95% quantile of |x|, and a_t is the sum of those |x_(t-1)|, ..., |x_(t-p)| that are at least C.
    x may hold a series in each row.
    """
    if not order:
        return np.ones(x.shape)
    sizes = np.abs(x)
    C = np.asarray(sorted_quantile(np.sort(sizes), 0.95))[..., None]
    if not C.all():
        raise ValueError("95% of the series is zero, so SLAD's weights are undefined")
    large = sizes * (sizes >= C)
    ratio = C / np.maximum(sum(large[..., order - lag : -lag] for lag in range(1, order + 1)), C)
    return ratio * ratio * ratio


def objective(z: Array, x: Array, p: int) -> float:
    """The sum of w_t |z_t|, for the residuals z_t = x_t - const - phi1 x_(t-1) - ... - phip x_(t-p)."""
    return float(self_weights(x, p) @ np.abs(z))


@dataclass(frozen=True, kw_only=True)
class SelfWeighted(StackedMethod):
    """The coefficients of a causal autoregression that minimise `objective`.

    The weights tame the large lags, so it is asymptotically normal under any tails, at the slower rate root
    n. The covariance is S^-1 O S^-1 / (2 f(0))^2, with S the sum of w_t Y_t Y_t', and O that of w_t^2 Y_t
    Y_t'. Here Y_t is (1, x_(t-1), ..., x_(t-p)), and f(0) is the noise's density at its median.
    """

    name = "slad"
    title = "self-weighted least absolute deviations"
    reference = "Ling (2005)"
    theory = Theory(
        standard_errors="a sandwich, with a kernel estimate of the noise's density",
        centre=MEDIAN,
        equivariant=("scale", "sign"),
        uses_order=True,
    )
    dependence_remedy = WITH_SANDWICH

    def influence(self, model: Autoregression, estimate: Estimate) -> Array:
        return lad_influence(model, estimate.params, self_weights(model.x, model.order))

    def estimate_stack(self, stack: Stack) -> list[Estimate]:
        w = self_weights(stack.x, stack.order)
        weighted = stack.rows * w[:, None]
        coefficients, bases, optimal = solve_lad_each(weighted, stack.y * w)
        z = without(stack.residuals(coefficients), bases)  # the interpolated rows are zero by construction
        influence = inverse_gram_each(stack.rows * np.sqrt(w)[:, None]) @ weighted
        influence *= median_spread(z)[:, None, None]
        covs, flags = influence @ influence.mT, very_heavy_tails(np.sort(z), 16)
        return [
            Estimate(stack.names, coefficients[i], covs[i], converged=bool(optimal[i]), flags=flags[i])
            for i in range(len(z))
        ]
