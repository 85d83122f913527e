"""Checks that only an autoregression needs."""

from dataclasses import replace

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.estimators.autoregression.mle_estimate import CLOSE, NoncausalEstimate
from stablefit.estimators.estimate import Estimate
from stablefit.inference.checks.ranks import is_dependent, sizes
from stablefit.laws.autoregression import inverse_roots
from stablefit.models.autoregression import Autoregression

_UNIT_ROOT, _A_REGRESSOR = 18, 6  # n |1 - 1 / root| stays below the first in 98% of normal random walks
_FARTHEST = 0.4  # in a short series, a root farther from 1 than this is no sign of one


def near_unit_root(model: Autoregression, estimate: Estimate) -> list[str]:
    """Dickey and Fuller's (1979) test, on the root nearest to 1. A regressor such as a trend widens it."""
    if not set(model.lag_names) & set(estimate.free):
        return []
    inverses = inverse_roots(model.phi(estimate.by_name))
    gap = np.abs(1 - inverses).min()
    if gap > min((_UNIT_ROOT + _A_REGRESSOR * min(len(model.columns), 3)) / model.y.size, _FARTHEST):
        return []
    return [
        f"a root lies within {gap:.2g} of 1, so in {model.y.size} observations the series cannot be told "
        "from price levels or a random walk, for which no interval or test holds; fit the changes instead, "
        "such as log-returns"
    ]


def _dependence(residuals: Array) -> str:
    """What is wrong with the residuals, if anything."""
    if is_dependent(residuals):
        return "are autocorrelated"
    if is_dependent(sizes(residuals)):
        return "have clustered sizes, as under changing volatility"
    return ""


def with_noncausal_doubts(
    method: MaximumLikelihood, model: Autoregression, estimate: NoncausalEstimate
) -> NoncausalEstimate:
    """A noncausal model of low order mimics clustered volatility, so the search often picks one wrongly."""
    if not estimate.noncausal_order or not estimate.bootstrap:
        return estimate
    doubts = []
    if seen := _dependence(estimate.residuals(model)):
        doubts.append(f"its own residuals {seen}")
    causal = estimate.llf_by_noncausal_order.get(0)
    gain = estimate.llf - (method.causal_estimate(model).llf if causal is None else causal)
    if gain < 0:
        doubts.append(f"the causal fit's log-likelihood is higher, by {-gain:.1f}")
    elif gain < CLOSE:
        doubts.append(f"the causal fit is about as good, with a log-likelihood only {gain:.1f} lower")
    return replace(estimate, doubts=tuple(doubts))


def forecast_doubts(residuals: Array) -> list[str]:
    if not (seen := _dependence(residuals)):
        return []
    return [
        f"the residuals {seen}, but the forecast takes the shocks as independent, so its intervals may be "
        "too short or too long just now; try a higher order, or model the volatility with stablefit.arch"
    ]
