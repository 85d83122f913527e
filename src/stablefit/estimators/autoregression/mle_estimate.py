"""From the maxima of an autoregression's likelihood to its estimate, standard errors and flags."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.bootstrap import Bootstrap, Resampling
from stablefit.estimators.autoregression.factored import LARGEST_REFLECTION, Subset
from stablefit.estimators.autoregression.mle_search import Maxima
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.flags import Flag, Flags, shape_flags
from stablefit.estimators.interval_flags import near_boundary
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.laws.autoregression import Factors
from stablefit.laws.stable.law import Stable
from stablefit.models.autoregression import Autoregression
from stablefit.models.names import ALPHA_FLOOR

_NEARLY_NORMAL = 5.0  # a smaller gain in log-likelihood over normal noise is within chance
_CLOSE = 4.0  # between the log-likelihoods of two orders of noncausality
_COLLAPSED = 1e-6  # of the residuals' typical size


@dataclass(frozen=True, kw_only=True)
class NoncausalEstimate(Estimate):
    noncausal_order: int  # s
    thetas: Array  # the causal factor's p - s, and then the noncausal factor's s
    llf_by_noncausal_order: dict[int, float]
    plug_in_const_se: float  # the constant's standard error, were phi known
    bootstrap: Bootstrap | None

    def own_intervals(self, error_rate: float, **options: Any) -> Array | None:
        return self.bootstrap(error_rate, **options) if self.bootstrap else None

    def statistics(self) -> dict[str, float]:
        return (
            {"noncausal_order": self.noncausal_order, "plug_in_se.const": self.plug_in_const_se}
            | {f"theta{j}": theta for j, theta in enumerate(self.thetas.tolist(), 1)}
            | {f"llf_s{s}": llf for s, llf in self.llf_by_noncausal_order.items()}
        )

    def notes(self) -> list[str]:
        found = "; ".join(f"s = {s}: {llf:.2f}" for s, llf in self.llf_by_noncausal_order.items())
        return [f"Order of noncausality s = {self.noncausal_order}. Log-likelihoods: {found}."]


def noise_covariance(alpha: float, beta: float, scale: float, n: int, intercept: bool) -> Array:
    """Of alpha, beta, the scale and the location, were phi known. NaN for a parameter on its boundary."""
    known = np.array([ALPHA_FLOOR < alpha < 2, alpha < 2 and abs(beta) < 1, True, intercept])
    units = np.array([1, 1, scale, scale])
    with np.errstate(over="ignore"):
        return (
            inverse_information(n * Stable(alpha, beta).fisher_information(), known) * units * units[:, None]
        )


def covariance(model: Autoregression, noise_cov: Array) -> Array:
    """Of all the parameters. The coefficients have none."""
    cov = no_covariance(len(model.names))
    cov[ALPHA:, ALPHA:] = noise_cov[:3, :3]
    return cov


def _flags(maxima: Maxima) -> Flags:
    model, best = maxima.likelihood, maxima.best
    rivals = [other.value for s, other in maxima.by_order.items() if s != model.noncausal]
    point, residuals = best.point, model.residuals(best.point)
    smallest_root = np.abs(np.roots(model.weights(point[1:ALPHA])[::-1])).min() if model.noncausal else 1.0
    normal_llf = -residuals.size / 2 * (math.log(2 * math.pi * residuals.var() + 1e-300) + 1)
    raised = {
        Flag.NEARLY_NORMAL: bool(rivals) and best.value - normal_llf < _NEARLY_NORMAL,
        Flag.CLOSE_ORDERS: any(best.value - rival < _CLOSE for rival in rivals),
        Flag.ROOT_NEAR_ZERO: bool(rivals) and smallest_root < 2 / math.sqrt(max(residuals.size, 400)),
        Flag.UNIT_ROOT: np.abs(point[1:ALPHA]).max() >= LARGEST_REFLECTION and not isinstance(model, Subset),
        Flag.SCALE_COLLAPSED: math.exp(point[LOG_SCALE]) < _COLLAPSED * np.quantile(np.abs(residuals), 0.9)
        and point[ALPHA] <= ALPHA_FLOOR,
    }
    return tuple(flag for flag, applies in raised.items() if applies)


def estimate_from(
    model: Autoregression, maxima: Maxima, resampling: Resampling, standard_errors: bool
) -> NoncausalEstimate:
    likelihood, best, n = maxima.likelihood, maxima.best, model.y.size
    params = likelihood.params(best.point, maxima.centre, maxima.unit)
    if params[ALPHA] == 2:
        params[BETA] = 0.0
    alpha, beta, scale = params[ALPHA:]
    noise_cov = (
        noise_covariance(alpha, beta, scale, n, model.intercept) if standard_errors else no_covariance(4)
    )
    alpha_se, beta_se, scale_se, const_se = np.sqrt(np.diag(noise_cov))
    flags = shape_flags(alpha, beta) + near_boundary(alpha, beta, noise_cov.diagonal()[:2]) + _flags(maxima)
    llfs = {s: float(maxima.by_order[s].value) - n * math.log(maxima.unit) for s in sorted(maxima.by_order)}
    factors, in_model = Factors.of(params[1:ALPHA]), np.isin(np.arange(1, model.order + 1), model.lags)
    errors = np.array([const_se, alpha_se, beta_se, scale_se])
    return NoncausalEstimate(
        model.names,
        params[np.concatenate([[model.intercept], in_model, [True] * 3])],
        covariance(model, noise_cov),
        llfs[likelihood.noncausal],
        best.converged and Flag.SCALE_COLLAPSED not in flags,
        flags,
        noncausal_order=likelihood.noncausal,
        thetas=np.append(factors.causal, factors.noncausal),
        llf_by_noncausal_order=llfs,
        plug_in_const_se=float(const_se),
        bootstrap=Bootstrap(
            likelihood, best.point, maxima.centre, maxima.unit, model.intercept, errors, in_model, resampling
        ),
    )
