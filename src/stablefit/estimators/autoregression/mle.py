"""Maximum likelihood for a causal or noncausal stable autoregression (Andrews, Calder and Davis 2009)."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stablefit.errors import Keyword, Message, marked
from stablefit.estimators.autoregression.bootstrap import Resampling
from stablefit.estimators.autoregression.method import AutoregressionMethod
from stablefit.estimators.autoregression.mle_estimate import (
    NoncausalEstimate,
    estimate_from,
    noncausal_order_of,
)
from stablefit.estimators.autoregression.mle_search import Maxima, RestrictedSearch, search_orders, vector_of
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.forms import InEitherForm
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.options import Choice, NamedValues, Seed, Switch, Whole, option
from stablefit.estimators.small_samples import expected_estimates, with_noise_bias
from stablefit.laws.stable.law import Stable
from stablefit.models.autoregression import Autoregression
from stablefit.models.model import Params
from stablefit.models.names import NOISE_NAMES
from stablefit.util.arrays import Array
from stablefit.util.progress import steps
from stablefit.util.threads import in_threads


def log_likelihood(z: Array, noncausal_factor: Array, alpha: float, beta: float, sigma: float) -> float:
    """Equation 2.12: the sum of log f(Z_t) + log|theta_p| over t = p + 1, ..., n.

    The autoregressive polynomial is a causal factor 1 - theta_1 z - ... - theta_r z^r, with its roots outside
    the unit circle, times a noncausal one 1 - theta_(r+1) z - ... - theta_p z^s, with its roots inside. The
    array `z` holds the residuals Z_t, less the constant, which is the paper's mu. f is the stable density
    with location 0. The last term is absent if s = 0.
    """
    log_theta_p = math.log(abs(noncausal_factor[-1])) if noncausal_factor.size else 0.0
    return float(np.sum(Stable(alpha, beta, scale=sigma).logpdf(z) + log_theta_p))


@dataclass(frozen=True, kw_only=True)
class MaximumLikelihood(InEitherForm[Autoregression], AutoregressionMethod):
    """The coefficients, the stable law and the order of noncausality s that maximise `log_likelihood`.

    A noncausal series depends on future shocks, so it builds up slowly to a peak, and then falls at once. The
    method assumes independent stable noise with alpha below 2; normal noise cannot show the direction of
    time. The standard errors of alpha, beta and the scale come from the Fisher information (Theorem 3.2). The
    coefficients converge at the rate n^(1 / alpha) to a limit that is not normal, so their intervals come
    from a bootstrap on shorter series. It follows Theorem 3.4, but our refits also estimate the constant and
    the scale. In a noncausal fit we add the coefficients' error to the scale's standard error. A model that
    keeps only some `lags` is always fitted as causal.

    Regressors are our addition, with standard errors from the observed information. We also add
    likelihood-ratio tests of the coefficients. Their statistic is not chi-squared, so we simulate its law.
    """

    name = "mle"
    title = "maximum likelihood"
    reference = "Andrews, Calder and Davis (2009)"
    theory = Theory(
        standard_errors="the Fisher information, for the noise only; bootstrap intervals for the rest",
        centre=LOCATION,
        no_robust_covariance=marked(
            "the limit of phi is not normal, and its bootstrap needs independent noise; pass "
            "`method='slad'`, which offers every `cov_type`"
        ),
    )
    milliseconds = 50
    order_criterion = "BIC under stable noise, with each noncausal root counted as a further parameter"

    noncausal: int | None = option(None, Whole(0), "s, the order of noncausality; by default it is estimated")
    fixed: Mapping[str, float] | None = option(None, NamedValues(), "parameters to hold at given values")
    search: str = option(
        "roots",
        Choice("roots", "random"),
        "roots flips the roots of a causal fit; random is the paper's slower search",
    )
    m: int | None = option(
        None,
        Whole(0, least_in_config=7),
        "the length of the bootstrap's series; by default the smaller of n / 2 and 2 n^0.75",
    )
    resamples: int = option(
        200, Whole(0, least_in_config=10), "the number of the bootstrap's series; intervals need 10 or more"
    )
    random_state: Any = option(0, Seed(), "the seed of the bootstrap and of the random search")
    workers: int = option(1, Whole(1), "threads for the bootstrap; they change no result")
    standard_errors: bool = option(True, Switch(), "whether to compute the Fisher information", public=False)

    def check(self, model: Autoregression) -> None:
        super().check(model)
        model.check_values(self.fixed or {})

    def bic(self, model: Autoregression) -> float:
        """Without that count, an extra root inside the unit circle too often wins by chance."""
        fixed = {name: value for name, value in (self.fixed or {}).items() if name in model.names}
        free = replace(self, fixed=fixed, search="roots", standard_errors=False).estimate(model)
        assert isinstance(free, NoncausalEstimate)
        count, cost = len(free.free), math.log(model.y.size)
        by_order = free.llf_by_noncausal_order.items()
        return min(cost * (count + s * (self.noncausal is None)) - 2 * llf for s, llf in by_order)

    def lowest_order(self) -> int:
        held = [int(name[3:]) for name in self.fixed or {} if re.fullmatch(r"phi\d+", name)]
        return max(super().lowest_order(), self.noncausal or 0, *held)

    def estimate(self, model: Autoregression) -> Estimate:
        orders, fixed = self._orders(model), self.fixed or {}
        rng = np.random.default_rng(self.random_state) if self.search == "random" else None
        has_every_lag = len(model.lags) == model.order > 0
        if has_every_lag and not fixed and (model.intercept or self.parameterization == "S0"):
            return self._estimate_from(model, search_orders(model, orders, rng))
        starts = []
        if has_every_lag and not fixed.keys() >= set(model.lag_names):
            free = search_orders(model, orders, rng)
            starts = [free.params(s) for s in free.by_order]
        maxima = RestrictedSearch(model, fixed).maxima(orders, starts)
        if maxima is None:
            raise ValueError(
                Message(
                    "found no model with the fixed coefficients and ", Keyword("noncausal", self.noncausal)
                )
            )
        return self._estimate_from(model, maxima)

    def refit(self, model: Autoregression, estimate: Estimate, values: Mapping[str, float]) -> Estimate:
        """From the estimate, so at its order of noncausality, unless the values of phi ask for another."""
        held = replace(self, fixed={**(self.fixed or {}), **values}, standard_errors=False)
        search, start = RestrictedSearch(model, held.fixed or {}), vector_of(model, estimate.by_name)
        maxima = search.maxima(
            self._orders(model), [start], thorough=not values.keys().isdisjoint(model.lag_names)
        )
        return replace(estimate, llf=-math.inf) if maxima is None else held._estimate_from(model, maxima)

    def likelihood_ratio(
        self, model: Autoregression, estimate: Estimate, values: Mapping[str, float]
    ) -> float:
        return super().likelihood_ratio(model, estimate, expected_estimates(estimate, values))

    def irregular(self, model: Autoregression, estimate: NoncausalEstimate) -> list[str]:
        """phi, and the parameters that inherit its error."""
        if not estimate.bootstrap:
            return []
        names = [*model.lag_names, "const"] if model.intercept else [*model.lag_names]
        if estimate.noncausal_order:
            names += [*model.columns, "noise.scale"]
        return [name for name in names if name in estimate.free]

    def simulated_ratios(
        self, model: Autoregression, estimate: Estimate, hypotheses: Sequence[Sequence[str]]
    ) -> Array:
        """A row for each series simulated from `estimate`, and a column for each set of names held there.

        Twice the log-ratio for phi tends to twice the maximum of the process W of Theorem 3.3, which is not
        chi-squared: a few huge values carry most of the information, so the ratio is often larger.
        """
        if self.resamples < 10:
            raise ValueError("the likelihood ratio of a coefficient needs 10 resamples or more")
        truth, noncausal, fixed = estimate.by_name, noncausal_order_of(estimate), list(self.fixed or {})
        rng = np.random.default_rng(self.random_state)

        def ratios(sample: Autoregression) -> list[float]:
            free = _highest(sample, truth, fixed, noncausal)
            return [2 * (free - _highest(sample, truth, [*fixed, *names], noncausal)) for names in hypotheses]

        samples = (
            model.simulated(truth, bool(noncausal), rng) for _ in steps("Likelihood ratios", self.resamples)
        )
        return np.maximum(in_threads(ratios, samples, self.workers, model.y.size), 0)

    def causal_estimate(self, model: Autoregression) -> Estimate:
        """The fit that noncausal=0 gives, without its standard errors. Only the noise's shape stays fixed."""
        shape = {name: value for name, value in (self.fixed or {}).items() if name in NOISE_NAMES[:2]}
        return replace(self, noncausal=0, search="roots", fixed=shape, standard_errors=False).estimate(model)

    def notes(self) -> list[str]:
        if self.hold_back is not None:
            return super().notes()
        return [
            *super().notes(),
            marked(
                "AIC and BIC compare fits of the same observations only. To compare orders, give every fit "
                "the same `hold_back`, such as the highest order."
            ),
        ]

    def _orders(self, model: Autoregression) -> range:
        """The orders of noncausality to search."""
        highest = model.order if len(model.lags) == model.order else 0
        if self.noncausal is None:
            return range(highest + 1)
        if self.noncausal > highest:
            why = f" must lie between 0 and the order, and be 0 in a subset model, not {self.noncausal}"
            raise ValueError(Message(Keyword("noncausal"), why))
        return range(self.noncausal, self.noncausal + 1)

    def _estimate_from(self, model: Autoregression, maxima: Maxima) -> Estimate:
        resampling = Resampling(self.m, self.resamples, self.random_state, self.workers)
        estimate = estimate_from(model, maxima, self.fixed or {}, resampling, self.standard_errors)
        return with_noise_bias(estimate, len(model.columns) + model.intercept, model.y.size)


def _highest(model: Autoregression, truth: Params, held: Sequence[str], noncausal: int) -> float:
    """The log-likelihood at the maximum that the truth leads to."""
    search = RestrictedSearch(model, {name: truth[name] for name in held})
    maxima = search.maxima(range(noncausal, noncausal + 1), [vector_of(model, truth)], thorough=False)
    assert maxima is not None  # the start has this order
    return maxima.llf(noncausal)
