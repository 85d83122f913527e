"""Least tail-trimmed absolute deviations, or LTTAD (Wu and Cui 2018)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.estimators.autoregression.method import WITH_SANDWICH, Stack, StackedMethod
from stablefit.estimators.autoregression.trimming import (
    enough,
    lad_influence,
    trim_option,
    untrimmed_rows,
)
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_flags import very_heavy_tails
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.sparsity import bandwidth, kernel_density
from stablefit.models.autoregression import Autoregression
from stablefit.solvers.stacks import inverse_gram_each, solve_lad_each
from stablefit.util.arrays import Array


def below_largest(values: Array, k: int) -> Array:
    """Whether each value's size is below the k-th largest size. With k = 0 all are."""
    return np.abs(values) < (np.sort(np.abs(values))[-k] if k else np.inf)


def indicator(x: Array, p: int, k: int) -> Array:
    """I_nt for t = p + 1, ..., n: whether all p lags are below the k-th largest |x|."""
    small = below_largest(x, k)
    return np.array([small[t - p : t].all() for t in range(p, x.size)])


def objective(z: Array, x: Array, p: int, k: int) -> float:
    """Equation 2.2: the sum of |z_t| I_nt, for the residuals z_t = x_t - const - phi1 x_(t-1) - ..."""
    return float(np.sum(np.abs(z) * indicator(x, p, k)))


@dataclass(frozen=True, kw_only=True)
class TailTrimmedAbsoluteDeviations(StackedMethod):
    """The coefficients of a causal autoregression that minimise `objective`.

    Dropping the few rows with the largest lags makes LAD asymptotically normal under infinite variance, for
    independent noise, skewed or not, with power tails and a bounded density that is continuous and positive
    at its median. Theorem 2.1 gives the covariance V^-1 / (4 n f(0)^2), where V is the mean of Y_t Y_t' I_nt
    for Y_t = (1, x_(t-1), ..., x_(t-p)). f(0) is the noise's density at its median, which a kernel estimates
    from the kept residuals. Trimming acts on |x|, so centre a series that lies far from zero.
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
        return lad_influence(model, estimate.params, untrimmed_rows(model, self.trim).astype(float))

    def estimate_stack(self, stack: Stack) -> list[Estimate]:
        kept = enough(stack, untrimmed_rows(stack, self.trim))
        coefficients, _, optimal = solve_lad_each(stack.rows, stack.y, kept)
        return estimates_at(stack, kept, coefficients, optimal.tolist())


def estimates_at(stack: Stack, kept: Array, coefficients: Array, converged: list[bool]) -> list[Estimate]:
    """These coefficients of each series, with their covariance and objective."""
    residuals, counts = stack.residuals(coefficients), kept.sum(axis=1)
    inverses = inverse_gram_each(stack.rows * kept[:, None]) * (1 - stack.order / stack.x.shape[1])
    estimates = {}
    for count in set(counts.tolist()):  # series that keep equally many rows go together
        alike = np.flatnonzero(counts == count)
        z = np.sort(residuals[alike][kept[alike]].reshape(-1, count))
        spread = 0.5 / kernel_density(z, 0.0, bandwidth(z))[:, None, None]
        with np.errstate(over="ignore"):
            covs = inverses[alike] * spread * spread
        sums, flags = np.abs(z).sum(axis=1).tolist(), very_heavy_tails(z, 5.5)
        for i, cov, least, own in zip(alike.tolist(), covs, sums, flags, strict=True):
            estimates[i] = Estimate(
                stack.names, coefficients[i], cov, converged=converged[i], flags=own, objective=least
            )
    return [estimates[i] for i in range(len(kept))]
