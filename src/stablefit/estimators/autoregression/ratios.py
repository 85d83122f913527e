"""The law of an autoregression's likelihood ratio, by simulation.

Twice the log-ratio for phi tends to twice the maximum of the process W of Andrews, Calder and Davis (2009,
Theorem 3.3), which is not chi-squared: a few huge values carry most of the information, so the ratio is
often larger. Its law depends only on the parameters, so series simulated from a fit estimate it.
"""

from collections.abc import Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.progress import steps
from stablefit.compiled.threads import in_threads
from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.estimators.autoregression.mle_estimate import noncausal_order_of
from stablefit.estimators.autoregression.restricted_search import RestrictedSearch, vector_of
from stablefit.estimators.estimate import Estimate
from stablefit.models.autoregression import Autoregression
from stablefit.models.model import Params


def _highest(model: Autoregression, truth: Params, held: Sequence[str], noncausal: int) -> float:
    """The log-likelihood at the maximum that the truth leads to."""
    search = RestrictedSearch(model, {name: truth[name] for name in held})
    maxima = search.maxima(range(noncausal, noncausal + 1), [vector_of(model, truth)], thorough=False)
    assert maxima is not None  # the start has this order
    return maxima.llf(noncausal)


def simulated_ratios(
    method: MaximumLikelihood, model: Autoregression, fit: Estimate, hypotheses: Sequence[Sequence[str]]
) -> Array:
    """A row for each series simulated from `fit`, and a column for each set of names held at the truth."""
    if method.resamples < 10:
        raise ValueError("the likelihood ratio of a coefficient needs 10 resamples or more")
    truth, noncausal, fixed = fit.by_name, noncausal_order_of(fit), list(method.fixed or {})
    rng = np.random.default_rng(method.random_state)

    def ratios(sample: Autoregression) -> list[float]:
        free = _highest(sample, truth, fixed, noncausal)
        return [2 * (free - _highest(sample, truth, [*fixed, *names], noncausal)) for names in hypotheses]

    samples = (
        model.simulated(truth, bool(noncausal), rng) for _ in steps("Likelihood ratios", method.resamples)
    )
    return np.maximum(in_threads(ratios, samples, method.workers, model.y.size), 0)
