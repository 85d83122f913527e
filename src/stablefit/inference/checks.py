"""Checks of what the intervals assume. They use ranks, so they need no moments.

Each check that fails says what it saw, and what to do.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from stablefit.errors import Keyword, Message, marked
from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.estimators.autoregression.mle_estimate import CLOSE, NoncausalEstimate
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag
from stablefit.estimators.interval_flags import leverage_limit
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.estimators.method import Method
from stablefit.inference.clusters import orthonormal
from stablefit.inference.covariance import cosine_terms, long_run_covariance
from stablefit.inference.goodness import anderson_darling
from stablefit.laws.autoregression import inverse_roots
from stablefit.laws.stable.law import Stable
from stablefit.models.autoregression import Autoregression
from stablefit.models.design import standard_design
from stablefit.models.model import Model
from stablefit.models.regression import ScaleRegression
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import safe_gram
from stablefit.util.arrays import Array

_FEWEST, _ENOUGH = 8, 100_000  # observations: with fewer there is nothing to see, and more add nothing
_LEVEL, _AT_N = 0.002, 500
_MOST_LAGS = 20
_UNIT_ROOT, _A_REGRESSOR = 18, 6  # n (1 - rho) stays below the first in 98% of normal random walks
_FARTHEST = 0.4  # in a short series, a root farther from 1 than this is no sign of one
_PERSISTENT = 7  # the factor by which dependence multiplies the variance of a mean
_ROWS_NAMED, _ALL_BUT_ONE = 5, 0.999  # the second is a leverage
_COARSE = 0.3  # the share of the commonest value, from which rounding biases even a likelihood
# Limits of A^2. A stable MLE's 99% point is about 0.55, and more near alpha = 2, where fewer parameters act.
_STABLE_LIMIT, _OTHER_LIMIT = 0.95, 2.0
WANDER = (
    "wander like price levels or a random walk, so no interval or test holds, and a slope may be spurious; "
    "fit the changes instead, such as log-returns"
)


def _level(n: int) -> float:
    """Of each check. Together they alarm in under 3% of large clean samples; small ones need more power."""
    return _LEVEL * min(max(_AT_N / n, 1) ** 0.9, 9)


def _thinned(values: Array) -> Array:
    """Ten evenly spaced stretches of a very long sample, which leave the checks power to spare."""
    if len(values) <= _ENOUGH:
        return values
    starts = np.linspace(0, len(values) - _ENOUGH // 10, 10).astype(int)
    return values[(starts[:, None] + np.arange(_ENOUGH // 10)).ravel()]


def standard_ranks(values: Array) -> Array:
    """Ranks, centred and scaled to length 1. Ties share their mean rank; a constant gives zeros."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (counts.cumsum() - counts / 2 - values.size / 2)[places]
    return ranks / (math.sqrt(ranks @ ranks) or 1.0)


def sizes(values: Array) -> Array:
    return np.abs(values - np.median(values))


def _rank_autocorrelation(values: Array) -> float:
    ranks = standard_ranks(values)
    return float(ranks[1:] @ ranks[:-1])


def _lags(n: int) -> Array:
    return np.arange(1, min(_MOST_LAGS, max(n // 25, 1)) + 1)


def dependence_pvalue(values: Array, low: Array | float = 0.0, high: Array | float = 0.0) -> float:
    """Ljung and Box's (1978) form of the Box-Pierce test, on the ranks.

    It is made at lag 1, which sees short memory best, and at up to 20 lags. The lesser p-value is doubled.
    An autocorrelation counts by its distance from the range from `low` to `high`.
    """
    n, ranks, lags = values.size, standard_ranks(values), _lags(values.size)
    correlations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]) + (n - lags) / (n * (n - 1))
    terms = n * (n + 2) / (n - lags) * (correlations - np.clip(correlations, low, high)) ** 2
    return float(
        min(2 * scipy.special.chdtrc(1, terms[0]), 2 * scipy.special.chdtrc(lags.size, terms.sum()), 1)
    )


def is_dependent(values: Array, low: Array | float = 0.0, high: Array | float = 0.0) -> bool:
    return dependence_pvalue(values, low, high) < _level(values.size)


def _is_near_one(gap: float, n: int, regressors: int, bound: float = _UNIT_ROOT) -> bool:
    """Dickey and Fuller's (1979) test of a root this far from 1. Each wandering regressor widens it."""
    return gap <= min((bound + _A_REGRESSOR * min(regressors, 3)) / n, _FARTHEST)


def looks_like_random_walk(values: Array, regressors: int = 0) -> bool:
    """By the ranks. `regressors` counts those that wander too, if the values are residuals.

    A long series can have a wider bound, which misses fewer walks, and still clear a root of 0.85.
    """
    bound = min(max(_UNIT_ROOT, values.size / 10), 2 * _UNIT_ROOT)
    gap = 1 - _rank_autocorrelation(values)
    return _is_near_one(gap, values.size, regressors, bound) and is_dependent(values)


@dataclass
class _Fitted:
    """What the checks look at. `labels` name the rows."""

    method: Method[Any]
    model: Model
    estimate: Estimate
    labels: Any = None

    @cached_property
    def noise(self) -> Array:
        return self.estimate.noise_sample(self.model)

    @cached_property
    def regressors(self) -> dict[str, Array]:
        return self.method.exogenous(self.model)

    def rows(self, spread: Array | float) -> Array:
        """The regressors and any constant, in standard units, with each observation over its spread."""
        columns = np.array(list(self.regressors.values())).T
        return standard_design(columns, "const" in self.model.coefficient_names).rows / spread

    @cached_property
    def design(self) -> Array:
        return self.rows(self.model.spread(self.estimate.by_name))

    @cached_property
    def basis(self) -> Array:
        return orthonormal(self.design.T)[0]

    @cached_property
    def centred(self) -> Array:
        """The noise, thinned, and freed of the slopes' errors where those can be as large as it is.

        At a far quantile, or by a method that heavy tails upset, they would pass for a trend or for unequal
        spread. A median regression on the regressors takes them out.
        """
        noise, theory = _thinned(self.noise), self.method.theory
        is_precise = theory.uses_order or not (math.isnan(self.estimate.llf) or theory.inherits_tails)
        if not self.regressors or (is_precise and getattr(self.method, "quantile", 0.5) == 0.5):
            return noise
        rows, constant = _thinned(self.design.T).T, np.full(noise.size, noise.size**-0.5)
        rows = np.vstack([constant, rows]) if np.ptp(rows[0]) else rows  # dummies stay sparse, and so quick
        if safe_gram(rows) is None:
            rows = scipy.linalg.orth(np.column_stack([_thinned(self.basis), constant]), 1e-8).T
        rows = np.ascontiguousarray(rows)
        return noise - solve_lad(rows, noise).coefficients @ rows

    @cached_property
    def shared(self) -> Array | float:
        """For each lag, the most that the fit itself makes residuals so far apart depend on each other.

        It comes from the hat matrix. With an effect for each run of m rows it is 1 / m at lag 1.
        """
        if not self.regressors:
            return 0.0
        Q = np.ascontiguousarray(_thinned(self.basis))
        Q, spare = Q - Q.mean(axis=0), len(Q) * (1 - Q.shape[1] / self.noise.size)
        return np.array([np.vdot(Q[lag:], Q[:-lag]) for lag in _lags(len(Q))]) / spare


def _unit_root(fit: _Fitted) -> str | None:
    model, estimate = fit.model, fit.estimate
    if not isinstance(model, Autoregression) or not set(model.lag_names) & set(estimate.free):
        return None
    gap = np.abs(1 - inverse_roots(model.phi(estimate.by_name))).min()
    if not _is_near_one(gap, model.y.size, len(model.columns)):
        return None
    return (
        f"a root lies within {gap:.2g} of 1, so in {model.y.size} observations the series cannot be told "
        "from price levels or a random walk, for which no interval or test holds; fit the changes instead, "
        "such as log-returns"
    )


def _wanders(fit: _Fitted) -> bool:
    sample = fit.centred
    if not looks_like_random_walk(sample, len(fit.regressors)):
        return False
    if fit.method.groups is not None:  # levels that start afresh in each cluster do no harm
        groups = _thinned(np.reshape(fit.method.groups, (len(fit.method.groups), -1))[-fit.noise.size :])
        steps = np.diff(standard_ranks(sample))[(groups[1:] != groups[:-1]).all(axis=1)]
        if not steps.size or np.mean(steps**2) * sample.size / 2 > _FARTHEST / 2:
            return False
    return looks_like_random_walk(sample, sum(looks_like_random_walk(x) for x in fit.regressors.values()))


def _dependence(fit: _Fitted) -> str | None:
    """Whether the observations are independent, in the order in which they stand."""
    steps, what = np.diff(fit.noise), fit.model.sample_description
    if (steps >= 0).all() or (steps <= 0).all():  # a sorted list has lost its order
        return None
    if _wanders(fit):
        return f"the {what} {WANDER}"
    cov_type, sample = fit.method.cov_type, fit.centred
    if cov_type == "cluster":
        return None
    too_short = Message(", so the intervals are likely too short; ", fit.method.dependence_remedy)
    spread, reach = sizes(sample), np.abs(fit.shared)
    sizes_depend = is_dependent(spread, -reach, reach)
    if cov_type != "HAC" and is_dependent(sample, -np.maximum(fit.shared, 0), -np.minimum(fit.shared, 0)):
        rho = _rank_autocorrelation(sample)
        seen = f"the {what} are autocorrelated (their ranks by {rho:.2f} at lag 1)"
        if sizes_depend and _rank_autocorrelation(spread) > abs(rho):
            seen += ", and their sizes more so, as in clustered volatility"
        return Message(seen, too_short)
    # A sandwich allows for any spread, unless a parameter describes it.
    if not sizes_depend or (cov_type != "nonrobust" and fit.estimate.law(fit.model) is None):
        return None
    if cov_type != "HAC":
        seen = f"the sizes of the {what} are dependent: large ones come together, as in clustered volatility"
        return Message(seen, too_short)
    if long_run_covariance(standard_ranks(spread)[:, None], cosine_terms(sample.size)).item() > _PERSISTENT:
        return (
            "calm and wild spells last so long that the sample holds few of them, so even these intervals of "
            "the law's parameters are too short; model the volatility, as with stablefit.arch"
        )
    return None


def _varies_with(fit: _Fitted) -> str | None:
    """A variable that has, or whose size has, a rank correlation with the residuals' sizes."""
    variables = fit.regressors | fit.model.spread_variables()
    if not variables:
        return None
    spread, found = standard_ranks(sizes(fit.centred)), {}
    n = spread.size
    for name, column in zip(variables, map(_thinned, variables.values()), strict=True):
        if ((ones := column == column.max()) | (column == column.min())).all():  # a dummy needs no sorting
            found[name] = abs(ones @ spread) / (math.sqrt(n) * ones.std() or 1.0)
        else:
            found[name] = max(abs(standard_ranks(each) @ spread) for each in (column, sizes(column)))
    name = max(found, key=found.__getitem__)
    return (
        name
        if 4 * len(found) * scipy.special.ndtr(-found[name] * math.sqrt(n - 1)) <= 2 * _level(n)
        else None
    )


def _unequal_spread(fit: _Fitted) -> str | None:
    if fit.method.cov_type != "nonrobust" or (name := _varies_with(fit)) is None:
        return None
    seen = f"the residuals' spread varies with {name!r}, so the intervals are off; pass "
    return Message(seen, Keyword("cov_type", "HC"))


def _leverages(rows: Array) -> Array:
    return np.sum(orthonormal(rows.T)[0] ** 2, axis=1)


def _high_leverage(fit: _Fitted) -> str | None:
    if not fit.regressors:
        return None
    (n, k), hat = fit.basis.shape, np.vecdot(fit.basis, fit.basis)
    if fit.model.spread_variables():  # a row of small spread rightly counts for much, but not for all
        hat = np.where(hat > _ALL_BUT_ONE, hat, np.minimum(hat, _leverages(fit.rows(1.0))))
    if isinstance(fit.model, ScaleRegression):  # a row may have a scale of its own
        own = _leverages(standard_design(fit.model.Z, True).rows)
        hat = np.where(own > _ALL_BUT_ONE, own, hat)
    high = np.flatnonzero(hat > leverage_limit(k, n))
    if not high.size:
        return None
    high = high[np.argsort(-hat[high])]
    labels = high if fit.labels is None else fit.labels[high]
    named = ", ".join(str(label).removesuffix(" 00:00:00") for label in labels[:_ROWS_NAMED])
    if high.size > _ROWS_NAMED:
        named += f" and {high.size - _ROWS_NAMED} more"
    subject = f"row {named} has" if high.size == 1 else f"rows {named} have"
    return (
        f"{subject} very high leverage (up to {hat.max():.2f}): so few rows decide the slopes that their "
        "intervals are too short; check for a miscoded regressor, fit without those rows, or take its "
        "logarithm"
    )


def _commonest(values: Array) -> tuple[float, int, int]:
    """The commonest value, its count, and the larger count of its two neighbours."""
    distinct, counts = np.unique(values, return_counts=True)
    place = int(counts.argmax())
    padded = np.concatenate([[0], counts, [0]])
    return float(distinct[place]), int(counts[place]), int(max(padded[place], padded[place + 2]))


def _ties(fit: _Fitted) -> str | None:
    """The error of a median spans about sqrt(n) observations, so ties matter when they are as many."""
    n = fit.noise.size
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
    if not fit.method.theory.uses_order:
        return None
    residuals = np.round(fit.noise / (np.median(np.abs(fit.noise)) or 1), 9)
    tied = _commonest(residuals)[1] - len(fit.model.coefficient_names) + 1
    if count < max(5, n**0.5) and tied < max(3, n**0.5 / 2):
        return None
    return Message(
        f"the values are rounded, and {count} of the {n} are tied at {value:g}, so this method's estimates "
        "move in jumps and its intervals are too short; pass ",
        Keyword("method", "mle"),
    )


def _unrounded(fit: _Fitted, noise: Array) -> Array:
    """If y lies on a grid, the noise spread evenly over the grid's step, so that rounding is no misfit."""
    distinct, n = np.unique(fit.model.y), fit.noise.size
    if distinct.size > 0.75 * n:
        return noise
    step = np.median(np.diff(distinct)) / fit.model.spread(fit.estimate.by_name)
    return noise + _thinned(step * np.random.default_rng(0).uniform(-0.5, 0.5, n))


def _misfit(fit: _Fitted) -> str | None:
    """Anderson and Darling's A^2 against fixed limits. `goodness_of_fit` gives it a p-value."""
    model, estimate = fit.model, fit.estimate
    law, is_noise = estimate.law(model), bool(model.noise_prefix)
    if law is None or (is_noise and fit.method.cov_type != "nonrobust"):
        return None
    sample = _unrounded(fit, fit.centred if isinstance(law, Stable) else _thinned(fit.noise))
    limit = _OTHER_LIMIT
    at_its_best = not (math.isnan(estimate.llf) or estimate.fixed) and sample.size == fit.noise.size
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
        return Message(f"{seen}, so the noise's parameters mislead; ", fit.method.misfit_remedy)
    return Message(
        seen, marked(", so its parameters and tail quantiles mislead; `compare_laws` ranks other families")
    )


def run_checks(method: Method[Any], model: Model, estimate: Estimate, labels: Any = None) -> list[str]:
    """The message of each check that fails. `labels` name the rows."""
    fit, checks = _Fitted(method, model, estimate, labels), [_unit_root]
    if fit.noise.size >= _FEWEST and np.isfinite(fit.noise).all() and np.ptp(fit.noise):
        checks += [_dependence, _unequal_spread, _high_leverage, _ties, _misfit]
    if Flag.WEAK_INSTRUMENTS in estimate.flags:  # then the residuals are far from the noise
        checks = [_ties]
    with np.errstate(all="ignore"):
        return [message for check in checks if (message := check(fit))]


def spread_varies(method: Method[Any], model: Model, estimate: Estimate) -> bool:
    """Whether the residuals' spread varies with a regressor, whatever the `cov_type`."""
    with np.errstate(all="ignore"):
        return _varies_with(_Fitted(method, model, estimate)) is not None


def _residual_fault(residuals: Array) -> str:
    if is_dependent(residuals):
        return "are autocorrelated"
    return "have clustered sizes, as under changing volatility" if is_dependent(sizes(residuals)) else ""


def with_noncausal_doubts(
    method: MaximumLikelihood, model: Autoregression, estimate: NoncausalEstimate
) -> NoncausalEstimate:
    """A noncausal model of low order mimics clustered volatility, so the search often picks one wrongly."""
    if not estimate.noncausal_order or not estimate.bootstrap:
        return estimate
    doubts = []
    if seen := _residual_fault(estimate.residuals(model)):
        doubts.append(f"its own residuals {seen}")
    causal = estimate.llf_by_noncausal_order.get(0)
    gain = estimate.llf - (method.causal_estimate(model).llf if causal is None else causal)
    if gain < 0:
        doubts.append(f"the causal fit's log-likelihood is higher, by {-gain:.1f}")
    elif gain < CLOSE:
        doubts.append(f"the causal fit is about as good, with a log-likelihood only {gain:.1f} lower")
    return replace(estimate, doubts=tuple(doubts))


def forecast_doubts(residuals: Array) -> list[str]:
    if not (seen := _residual_fault(residuals)):
        return []
    return [
        f"the residuals {seen}, but the forecast takes the shocks as independent, so its intervals may be "
        "too short or too long just now; try a higher order, or model the volatility with stablefit.arch"
    ]
