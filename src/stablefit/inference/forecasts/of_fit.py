"""Which predictive law a fitted autoregression has."""

import warnings

from stablefit.compiled.arrays import Array
from stablefit.errors import FitWarning
from stablefit.estimators.autoregression.mle_estimate import noncausal_order_of
from stablefit.estimators.estimate import Estimate
from stablefit.inference.forecasts.importance import ImportanceSampled
from stablefit.inference.forecasts.noncausal import Noncausal
from stablefit.inference.forecasts.one_root import OneRoot
from stablefit.inference.forecasts.predictive import Causal, Predictive, Resampled
from stablefit.laws.autoregression import Factors
from stablefit.models.autoregression import Autoregression

_FELT = 0.01  # the share of a regressor's effect that may lie beyond its last row


def predictive_law(model: Autoregression, estimate: Estimate, exog: Array, steps: int) -> Predictive:
    """`exog` has a row for each step, and may have more."""
    params, law = estimate.by_name, estimate.law(model)
    phi, drift = model.phi(params), model.drift(params, exog)
    if law is None:
        return Resampled(phi, model.x, drift[:steps], estimate.residuals(model))
    noncausal = noncausal_order_of(estimate)
    if not noncausal:
        return Causal(phi, model.x, drift[:steps], law)
    parts = Noncausal.of(Factors.of(phi), model.x, drift, law, steps)
    needed = steps + noncausal + parts.memory(_FELT)
    if model.columns and len(exog) < needed:
        warnings.warn(
            "a noncausal series depends on later regressors too, and the forecast took those after the last "
            f"row to equal it; pass {needed} rows of exog",
            FitWarning,
            stacklevel=4,
        )
    return OneRoot(parts) if noncausal == 1 else ImportanceSampled(parts)
