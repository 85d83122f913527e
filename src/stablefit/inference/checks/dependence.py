"""Checks that the observations are independent, in the order in which they stand."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.inference.checks.ranks import (
    is_dependent,
    rank_autocorrelation,
    sizes,
    standard_ranks,
    thinned,
)
from stablefit.inference.covariance import cosine_terms, long_run_covariance

if TYPE_CHECKING:
    from stablefit.inference.results.fit import Fit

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
