"""Rank tests of independence. Each is free of the data's law, however heavy its tails."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc, ndtr

from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.estimators.autoregression.mle_estimate import CLOSE, NoncausalEstimate
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_flags import leverage_limit, leverages
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.inference.covariance import cosine_terms, long_run_covariance
from stablefit.inference.goodness import anderson_darling
from stablefit.laws.autoregression import inverse_roots
from stablefit.laws.stable.law import Stable
from stablefit.models.autoregression import Autoregression
from stablefit.models.design import standard_design
from stablefit.util.arrays import Array

if TYPE_CHECKING:
    from stablefit.fitting.results.fit import Fit

_LEVEL, _AT_N = 0.002, 500
_MOST_LAGS = 20
_ENOUGH = 100_000  # observations


def level(n: int) -> float:
    """Of each check. Together they alarm in under 3% of large clean samples; small ones need more power."""
    return _LEVEL * min(max(_AT_N / n, 1) ** 0.9, 9)


def thinned(values: Array) -> Array:
    """Ten evenly spaced stretches of a very long sample, which leave the checks power to spare."""
    if values.size <= _ENOUGH:
        return values
    starts = np.linspace(0, values.size - _ENOUGH // 10, 10).astype(int)
    return values[(starts[:, None] + np.arange(_ENOUGH // 10)).ravel()]


def standard_ranks(values: Array) -> Array:
    """Ranks, centred and scaled to length 1. Ties share their mean rank; a constant gives zeros."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (counts.cumsum() - counts / 2 - values.size / 2)[places]
    return ranks / (math.sqrt(ranks @ ranks) or 1.0)


def sizes(values: Array) -> Array:
    return np.abs(values - np.median(values))


def rank_autocorrelation(values: Array) -> float:
    ranks = standard_ranks(values)
    return float(ranks[1:] @ ranks[:-1])


def dependence_pvalue(values: Array) -> float:
    """Ljung and Box's (1978) form of the Box-Pierce test, on the ranks.

    It is made at lag 1, which sees short memory best, and at up to 20 lags. The lesser p-value is doubled.
    """
    n, ranks = values.size, standard_ranks(values)
    lags = np.arange(1, min(_MOST_LAGS, max(n // 25, 1)) + 1)
    correlations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]) + (n - lags) / (n * (n - 1))
    terms = n * (n + 2) / (n - lags) * correlations**2
    return float(min(2 * chdtrc(1, terms[0]), 2 * chdtrc(lags.size, terms.sum()), 1))


def is_dependent(values: Array) -> bool:
    return dependence_pvalue(values) < level(values.size)


# Checks that the observations are independent, in the order in which they stand.


_UNIT_ROOT = 30  # n (1 - rho) of a random walk stays below this in 99.5% of samples
_PERSISTENT = 7  # the factor by which dependence multiplies the variance of a mean


def looks_like_random_walk(values: Array, regressors: int = 0) -> bool:
    """Dickey and Fuller's n (1 - rho) on the ranks. A fit to other random walks raises its bound."""
    rho = rank_autocorrelation(values)
    return rho > 0.5 and values.size * (1 - rho) < _UNIT_ROOT + 6 * regressors and is_dependent(values)


def _is_sorted(values: Array) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def dependence(fit: Fit) -> str | None:
    sample, what = thinned(fit.noise_sample), fit.model.sample_description
    if _is_sorted(sample):  # a sorted list has lost its order
        return None
    cov_type, remedy = fit.estimator.cov_type, fit.estimator.dependence_remedy
    if looks_like_random_walk(sample, len(fit.model.coefficient_names) - 1):
        return (
            f"the {what} wander like price levels or a random walk, so no interval or test holds, and a "
            "slope may be spurious; fit the changes instead, such as log-returns"
        )
    if cov_type == "cluster":
        return None
    if cov_type != "HAC" and is_dependent(sample):
        rho = rank_autocorrelation(sample)
        seen = f"the {what} are autocorrelated (their ranks by {rho:.2f} at lag 1)"
        if rank_autocorrelation(sizes(sample)) > abs(rho) and is_dependent(sizes(sample)):
            seen += ", and their sizes more so, as in clustered volatility"
        return f"{seen}, so the intervals are likely too short; {remedy}"
    if cov_type != "nonrobust" and fit.estimate.law(fit.model) is None:
        return None  # a sandwich allows for any spread, and no parameter describes it
    if not is_dependent(sizes(sample)):
        return None
    if cov_type != "HAC":
        return (
            f"the sizes of the {what} are dependent: large ones come together, as in clustered volatility, "
            f"so the intervals are likely too short; {remedy}"
        )
    if (
        long_run_covariance(standard_ranks(sizes(sample))[:, None], cosine_terms(sample.size)).item()
        > _PERSISTENT
    ):
        return (
            "calm and wild spells last so long that the sample holds few of them, so even these intervals of "
            "the law's parameters are too short; model the volatility, as with stablefit.arch"
        )
    return None


# Checks of the noise's law: tied values, and a fitted law that does not fit.


_COARSE = 0.3  # the share of the commonest value, from which rounding biases even a likelihood
# Limits of A^2. A stable MLE's 99% point is about 0.55, and more near alpha = 2, where fewer parameters act.
_STABLE_LIMIT, _OTHER_LIMIT = 0.95, 2.0


def _commonest(values: Array) -> tuple[float, int, int]:
    """The commonest value, its count, and the larger count of its two neighbours."""
    distinct, counts = np.unique(values, return_counts=True)
    place = int(counts.argmax())
    padded = np.concatenate([[0], counts, [0]])
    return float(distinct[place]), int(counts[place]), int(max(padded[place], padded[place + 2]))


def ties(fit: Fit) -> str | None:
    """The error of a median spans about sqrt(n) observations, so ties matter when they are as many."""
    n = fit.nobs
    value, count, neighbours = _commonest(fit.model.y)
    if count < max(3, n**0.5 / 2):
        return None
    if count > 3 * neighbours + 6:
        return (
            f"{count} of the {n} values are tied at {value:g}, which no continuous law allows, so estimates "
            "and intervals are off; if they stand for gaps or closed days, leave them out"
        )
    if count > _COARSE * n:
        return (
            f"{count} of the {n} values are tied at {value:g}: the data are rounded too coarsely for a "
            "continuous law, so estimates and intervals are off; use finer data, or a model for counts"
        )
    if not fit.estimator.theory.uses_order:
        return None
    residuals = np.round(fit.noise_sample / (np.median(np.abs(fit.noise_sample)) or 1), 9)
    tied = _commonest(residuals)[1] - len(fit.model.coefficient_names) + 1
    if count < max(5, n**0.5) and tied < max(3, n**0.5 / 2):
        return None
    return (
        f"the values are rounded, and {count} of the {n} are tied at {value:g}, so this method's estimates "
        "move in jumps and its intervals are too short; pass method='mle'"
    )


def _unrounded(sample: Array, y: Array, spread: Array | float) -> Array:
    """If y lies on a grid, the sample spread evenly over the grid's step, so that rounding is no misfit."""
    distinct = np.unique(y)
    if distinct.size > 0.75 * y.size:
        return sample
    return sample + np.median(np.diff(distinct)) / spread * np.random.default_rng(0).uniform(
        -0.5, 0.5, y.size
    )


def misfit(fit: Fit) -> str | None:
    """Anderson and Darling's A^2 against fixed limits. `goodness_of_fit` gives it a p-value."""
    law, model = fit.estimate.law(fit.model), fit.model
    is_noise = bool(model.noise_prefix)
    if law is None or (is_noise and fit.estimator.cov_type != "nonrobust"):
        return None
    sample, limit = _unrounded(fit.noise_sample, model.y, model.spread(fit.estimate.by_name)), _OTHER_LIMIT
    sample = thinned(sample)
    at_its_best = not (math.isnan(fit.llf) or fit.estimate.fixed) and sample.size == fit.nobs
    if isinstance(law, Stable):
        limit = _STABLE_LIMIT
        if not at_its_best:  # judge the family
            alpha, beta, scale, loc = maximise_likelihood(sample, {}).params
            law = Stable(alpha, beta, scale=scale, loc=loc)
        elif is_noise and "const" not in model.coefficient_names:
            limit = 2 * _OTHER_LIMIT  # the location was not fitted
    elif not at_its_best:
        limit = 2 * _OTHER_LIMIT
    statistic = anderson_darling(sample, law)
    if not statistic > limit:
        return None
    seen = f"the fitted law does not fit the {model.sample_description} (Anderson-Darling {statistic:.1f})"
    if is_noise:
        return f"{seen}, so the noise's parameters mislead; {fit.estimator.misfit_remedy}"
    return f"{seen}, so its parameters and tail quantiles mislead; compare_laws ranks other families"


# Checks of the regressors: a spread that varies with one of them, and rows of high leverage.


_ROWS_NAMED = 5


def unequal_spread(fit: Fit) -> str | None:
    """The rank correlation of the residuals' sizes with each regressor, and with that one's size."""
    regressors = fit.estimator.exogenous(fit.model) | fit.model.spread_variables()
    if not regressors or fit.estimator.cov_type != "nonrobust":
        return None
    spread, found = standard_ranks(sizes(thinned(fit.noise_sample))), {}
    n = spread.size
    for name, column in zip(regressors, map(thinned, regressors.values()), strict=True):
        outlying = standard_ranks(sizes(column)) if np.unique(column).size > 2 else np.zeros(n)
        found[name] = max(abs(standard_ranks(column) @ spread), abs(outlying @ spread)) * math.sqrt(n - 1)
    name = max(found, key=found.__getitem__)
    if 4 * len(found) * ndtr(-found[name]) > 2 * level(n):
        return None
    return f"the residuals' spread varies with {name!r}, so the intervals are off; pass cov_type='HC'"


def high_leverage(fit: Fit) -> str | None:
    regressors = fit.estimator.exogenous(fit.model)
    if not regressors:
        return None
    columns = np.column_stack(list(regressors.values()))
    rows = standard_design(columns, "const" in fit.model.coefficient_names).rows
    rows = rows / fit.model.spread(fit.estimate.by_name)
    hat = leverages(np.linalg.qr(rows.T)[0].T, orthonormal=True)
    high = np.flatnonzero(hat > leverage_limit(*rows.shape))
    if not high.size:
        return None
    high = high[np.argsort(-hat[high])]
    labels = high if fit.source.kept is None else fit.source.kept[high]
    if fit.index is not None:
        labels = fit.index[high]
    named = ", ".join(str(label).removesuffix(" 00:00:00") for label in labels[:_ROWS_NAMED])
    if high.size > _ROWS_NAMED:
        named += f" and {high.size - _ROWS_NAMED} more"
    subject = f"row {named} has" if high.size == 1 else f"rows {named} have"
    return (
        f"{subject} very high leverage (up to {hat.max():.2f}): so few rows decide the slopes that their "
        "intervals are too short; check for a miscoded regressor, fit without those rows, or take its "
        "logarithm"
    )


# Checks that only an autoregression needs.


_NEAR_UNIT_ROOT, _A_REGRESSOR = 18, 6  # n |1 - 1 / root| stays below the first in 98% of normal random walks
_FARTHEST = 0.4  # in a short series, a root farther from 1 than this is no sign of one


def near_unit_root(model: Autoregression, estimate: Estimate) -> list[str]:
    """Dickey and Fuller's (1979) test, on the root nearest to 1. A regressor such as a trend widens it."""
    if not set(model.lag_names) & set(estimate.free):
        return []
    inverses = inverse_roots(model.phi(estimate.by_name))
    gap = np.abs(1 - inverses).min()
    if gap > min((_NEAR_UNIT_ROOT + _A_REGRESSOR * min(len(model.columns), 3)) / model.y.size, _FARTHEST):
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


# All the checks of a fit.


_CHECKS = (dependence, unequal_spread, high_leverage, ties, misfit)
_FEWEST = 8  # observations; with fewer there is nothing to see


def run_checks(fit: Fit) -> list[str]:
    """For each check that fails, what it saw and what to do."""
    if fit.nobs < _FEWEST or not np.isfinite(fit.noise_sample).all() or not np.ptp(fit.noise_sample):
        return []
    with np.errstate(all="ignore"):
        return [message for check in _CHECKS if (message := check(fit))]
