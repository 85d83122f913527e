"""From the maxima of an autoregression's likelihood to its estimate, standard errors and flags.

Covariances cover all of `Factored.params`, and are NaN for a parameter that is held, on its boundary, or has
no normal limit.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stablefit.errors import Message, marked
from stablefit.estimators.autoregression.bootstrap import Bootstrap, Resampling
from stablefit.estimators.autoregression.likelihood import Factored, Unfactored, polynomial_of
from stablefit.estimators.autoregression.mle_search import Maxima, places_of, vector_of
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.flags import Flag, Flags, shape_flags
from stablefit.estimators.forms import near_one, s1_covariance
from stablefit.estimators.interval_flags import near_boundary
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood, expected_products
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.laws.autoregression import inverse_roots
from stablefit.laws.stable.information import ROUGH, fisher_information
from stablefit.models.autoregression import Autoregression
from stablefit.models.model import Params
from stablefit.models.names import ALPHA_FLOOR
from stablefit.util.arrays import Array

_STEP = 1e-6
_NEARLY_NORMAL = 5.0  # a smaller gain in log-likelihood over normal noise is within chance
CLOSE = 4.0  # between the log-likelihoods of two orders of noncausality
_COLLAPSED = 1e-6  # of the residuals' typical size


class Covariances(NamedTuple):
    plug_in: Array  # were phi known
    reported: Array


def _estimated(params: Array, held: Array) -> Array:
    estimated = ~held
    estimated[ALPHA] &= ALPHA_FLOOR < params[ALPHA] < 2
    estimated[BETA] &= params[ALPHA] < 2 and abs(params[BETA]) < 1
    return estimated


def from_fisher_information(params: Array, held: Array, n: int) -> Covariances:
    """Theorem 3.2: the noise's parameters have the covariance that an independent sample would give."""
    alpha, beta, scale = params[ALPHA:]
    noise, units = [ALPHA, BETA, LOG_SCALE, 0], np.array([1, 1, scale, scale])
    if 0.7 <= alpha <= 1.95 and abs(beta) <= 0.9:
        information = expected_products(alpha, beta)[:4, :4]
    else:
        information = fisher_information(float(alpha), float(beta), 1.0, False, ROUGH)
    inverse = inverse_information(n * information, _estimated(params, held)[noise])
    plug_in, reported = no_covariance(params.size), no_covariance(params.size)
    with np.errstate(over="ignore"):
        plug_in[np.ix_(noise, noise)] = inverse * units * units[:, None]
    reported[ALPHA:, ALPHA:] = plug_in[ALPHA:, ALPHA:]
    return Covariances(plug_in, reported)


def _from_observed_information(maxima: Maxima, *masks: Array) -> list[Array]:
    """For each mask of the estimated parameters, by the delta method from the search's coordinates."""
    likelihood, point, units = maxima.likelihood, maxima.best.point, maxima.units
    information, covs = -likelihood.derivatives(point)[2], []
    changes = [
        likelihood.params(point + step, units) - likelihood.params(point - step, units)
        for step in _STEP * np.eye(point.size)
    ]
    for estimated in masks:
        block, cov = np.ix_(estimated, estimated), no_covariance(point.size)
        jacobian = np.array(changes)[block] / (2 * _STEP)
        with np.errstate(over="ignore", invalid="ignore"):
            cov[block] = jacobian.T @ inverse_information(information, estimated)[block] @ jacobian
        covs.append(cov)
    return covs


def covariances(maxima: Maxima, params: Array, held: Array) -> Covariances:
    """With regressors, or no phi to estimate, they are the observed information's, as in a regression."""
    likelihood, estimated = maxima.likelihood, _estimated(params, held)
    lags = np.zeros(params.size, dtype=bool)
    lags[likelihood.lags] = True
    if not (estimated & lags).any():
        (cov,) = _from_observed_information(maxima, estimated)
        return Covariances(cov, cov)
    if not likelihood.exog.size:
        plug_in, reported = from_fisher_information(params, held, likelihood.y.size)
        if maxima.units.s1:
            plug_in = s1_covariance(plug_in, params[ALPHA:])
        if likelihood.s1:  # with the S1 constant held, the data's centre tells of the noise's shape
            plug_in = _from_observed_information(maxima, estimated & ~lags)[0]
            reported[ALPHA:, ALPHA:] = plug_in[ALPHA:, ALPHA:]
        if likelihood.noncausal:  # the scale is proportional to |theta_p|, and so inherits its error
            free, known = _from_observed_information(maxima, estimated, estimated & ~lags)
            reported[-1, -1] += np.fmax(free[-1, -1] - known[-1, -1], 0)
        return Covariances(plug_in, reported)
    reported, plug_in = _from_observed_information(maxima, estimated, estimated & ~lags)
    unknown = slice(likelihood.order + 1)  # const inherits phi's error
    reported[unknown] = reported[:, unknown] = np.nan
    return Covariances(plug_in, reported)


@dataclass(frozen=True, kw_only=True)
class NoncausalEstimate(Estimate):
    noncausal_order: int  # s
    thetas: Array  # the causal factor's p - s, and then the noncausal factor's s
    llf_by_noncausal_order: dict[int, float]
    plug_in_const_se: float  # the constant's standard error, were phi known
    plug_in_scale_se: float
    bootstrap: Bootstrap | None  # None if no phi was estimated
    doubts: tuple[str, ...] = ()  # reasons not to believe a noncausal fit

    @property
    def warnings(self) -> list[str]:
        if not self.doubts:
            return super().warnings
        reasons = ", and ".join(self.doubts)
        seen = f"the fit is noncausal, so it explains each value by later shocks, but {reasons}; "
        doubt = Message(seen, marked("for the usual, causal autoregression pass `noncausal=0`"))
        return [doubt, *super().warnings]

    def own_intervals(self, error_rate: float, **options: Any) -> Array | None:
        if not self.bootstrap:
            return None
        return self.bootstrap(error_rate, **options) - np.reshape(self.bias, (-1, 1))

    def statistics(self) -> dict[str, float]:
        return (
            {"noncausal_order": self.noncausal_order, "plug_in_se.const": self.plug_in_const_se}
            | {"plug_in_se.noise.scale": self.plug_in_scale_se}
            | {f"theta{j}": theta for j, theta in enumerate(self.thetas.tolist(), 1)}
            | {f"llf_s{s}": llf for s, llf in self.llf_by_noncausal_order.items()}
        )

    def notes(self) -> list[str]:
        lines = []
        if self.thetas.size:
            found = "; ".join(f"s = {s}: {llf:.2f}" for s, llf in self.llf_by_noncausal_order.items())
            lines.append(f"Order of noncausality s = {self.noncausal_order}. Log-likelihoods: {found}.")
        if self.noncausal_order:
            lines.append(
                "The fit is noncausal: with a root inside the unit circle, each value depends on later "
                "shocks, as in a bubble that builds up and then bursts. So phi does not say how the past "
                "predicts the next value; forecast() does."
            )
        if self.bootstrap:
            lines.append(
                "The limit of phi is not normal, so it has no standard errors. Its intervals, and the "
                "constant's, come from the m-out-of-n bootstrap."
            )
        return lines


def noncausal_order_of(estimate: Estimate) -> int:
    """Every method but the MLE fits a causal model, whatever its roots."""
    return estimate.noncausal_order if isinstance(estimate, NoncausalEstimate) else 0


def _flags(maxima: Maxima, inverses: Array) -> Flags:
    model, best = maxima.likelihood, maxima.best
    rivals = [other.value for s, other in maxima.by_order.items() if s != model.noncausal]
    point, residuals = best.point, model.residuals(best.point)
    smallest_root = 1 / np.abs(inverses).max() if model.noncausal else 1.0
    normal_llf = -residuals.size / 2 * (math.log(2 * math.pi * residuals.var() + 1e-300) + 1)
    stable_llf = Likelihood.value(model, point)  # of the same residuals, without the noncausal term
    raised = {
        Flag.NEARLY_NORMAL: bool(rivals) and stable_llf - normal_llf < _NEARLY_NORMAL,
        Flag.CLOSE_ORDERS: any(best.value - rival < CLOSE for rival in rivals),
        Flag.ROOT_NEAR_ZERO: bool(rivals) and smallest_root < 2 / math.sqrt(max(residuals.size, 400)),
        Flag.UNIT_ROOT: model.at_unit_root(point),
        Flag.SCALE_COLLAPSED: point[ALPHA] <= ALPHA_FLOOR
        and math.exp(point[LOG_SCALE]) < _COLLAPSED * np.quantile(np.abs(residuals), 0.9),
    }
    return tuple(flag for flag, applies in raised.items() if applies)


def _resampled_model(maxima: Maxima, params: Array, held: Array) -> tuple[Factored, Array]:
    """The likelihood and the point for the bootstrap, which works in reflections wherever it can."""
    found = maxima.likelihood
    if isinstance(found, Unfactored) and found.noncausal and not held[:ALPHA].any():
        factored = Factored(found.y, found.design, order=found.order, noncausal=found.noncausal)
        return factored, factored.point(params, maxima.units)
    return found, maxima.best.point


def estimate_from(
    model: Autoregression, maxima: Maxima, fixed: Params, resampling: Resampling, standard_errors: bool
) -> NoncausalEstimate:
    likelihood, best, s = maxima.likelihood, maxima.best, maxima.likelihood.noncausal
    values, places = vector_of(model, fixed), places_of(model)
    held = ~np.isnan(values)
    params = np.where(held, values, maxima.params(s))
    if params[ALPHA] == 2 and not held[BETA]:
        params[BETA] = 0.0
    plug_in = cov = no_covariance(params.size)
    if standard_errors:
        plug_in, cov = covariances(maxima, params, held)
    errors = np.sqrt(cov.diagonal())
    errors[[0, -1]] = np.sqrt(plug_in.diagonal()[[0, -1]])
    alpha, beta, inverses = params[ALPHA], params[BETA], inverse_roots(params[likelihood.lags])
    flags = shape_flags(alpha, beta, alpha_free=not held[ALPHA], beta_free=not held[BETA])
    flags += near_boundary(alpha, beta, cov.diagonal()[ALPHA:LOG_SCALE]) + _flags(maxima, inverses)
    llfs = {each: maxima.llf(each) for each in sorted(maxima.by_order)}
    thetas = polynomial_of(inverses[np.abs(inverses) <= 1].tolist()) + polynomial_of(
        inverses[np.abs(inverses) > 1].tolist()
    )
    bootstrap = None
    if not held[likelihood.lags].all():
        resampled, point = _resampled_model(maxima, params, held)
        bootstrap = Bootstrap(resampled, point, maxima.units, not held[0], errors, held, places, resampling)
    estimate = NoncausalEstimate(
        model.names,
        params[places],
        cov[np.ix_(places, places)],
        llfs[s],
        best.converged and Flag.SCALE_COLLAPSED not in flags,
        flags,
        tuple(name for name in model.names if name in fixed),
        noncausal_order=s,
        thetas=np.array(thetas),
        llf_by_noncausal_order=llfs,
        plug_in_const_se=float(errors[0]),
        plug_in_scale_se=float(errors[-1]),
        bootstrap=bootstrap,
    )
    return estimate.flagged(near_one(estimate)) if maxima.units.s1 else estimate
