"""Checks of the noise's law: tied values, and a fitted law that does not fit."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.inference.checks.ranks import thinned
from stablefit.inference.goodness import anderson_darling
from stablefit.laws.stable.law import Stable

if TYPE_CHECKING:
    from stablefit.inference.results.fit import Fit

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
