"""How well a fitted law describes its sample."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from stablefit.estimators.law.mel import EmpiricalLikelihood
from stablefit.estimators.law.method import LawMethod
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.estimators.options import Whole
from stablefit.laws.levy import FamilyLaw
from stablefit.models.law import Law
from stablefit.util.arrays import Array
from stablefit.util.progress import steps
from stablefit.util.threads import in_threads

if TYPE_CHECKING:
    from stablefit.fitting.results.fit import Fit

_LEVELS = np.array([0.001, 0.01, 0.05, 0.95, 0.99, 0.999])


class GoodnessOfFit(NamedTuple):
    """The Anderson-Darling statistic, and its p-value among so many simulated samples."""

    statistic: float
    pvalue: float
    resamples: int


def anderson_darling(x: Array, law: Any) -> float:
    """Anderson and Darling's (1954) -n - sum of (2 i - 1) log(F(x_(i)) (1 - F(x_(n + 1 - i)))) / n."""
    ordered = np.sort(x)
    below = law.cdf(ordered)
    above = law.sf(ordered) if hasattr(law, "sf") else 1 - below
    logs = np.log(np.maximum(below, 1e-300)) + np.log(np.maximum(above[::-1], 1e-300))
    return float(-x.size - np.arange(1, 2 * x.size, 2) @ logs / x.size)


def _refitted_law(fit: Fit, sample: Array) -> Any:
    """By the fit's own method if it is one for a law; else by the usual method for its noise's family."""
    estimator = fit.estimator
    if isinstance(fit.law, FamilyLaw) and not isinstance(estimator, LawMethod):
        estimator = EmpiricalLikelihood(family=fit.law.family)
    elif not isinstance(estimator, LawMethod):
        estimator = MaximumLikelihood()
    model = Law(sample)
    return estimator.estimate(model).law(model)


def goodness_of_fit(fit: Fit, resamples: int, random_state: Any, workers: int) -> GoodnessOfFit:
    """The parametric bootstrap. A sample whose fit fails is left out, and `resamples` counts the rest."""
    Whole(1).check("resamples", resamples)
    rng, law = np.random.default_rng(random_state), fit.law

    def simulated_statistic(sample: Array) -> float:
        try:
            with np.errstate(all="ignore"):
                return anderson_darling(sample, _refitted_law(fit, sample))
        except (ValueError, ArithmeticError):
            return math.nan

    samples = (law.rvs(fit.nobs, rng) for _ in steps("Goodness of fit", resamples))
    simulated = [each for each in in_threads(simulated_statistic, samples, workers) if not math.isnan(each)]
    statistic = anderson_darling(fit.noise_sample, fit.law)
    if fit.model.noise_prefix:  # residuals are judged as a sample of their own
        statistic = anderson_darling(fit.noise_sample, _refitted_law(fit, fit.noise_sample))
    pvalue = (1 + np.count_nonzero(np.array(simulated) >= statistic)) / (1 + len(simulated))
    return GoodnessOfFit(statistic, float(pvalue), len(simulated))


def tail_quantiles(x: Array, law: Any) -> list[dict[str, float]]:
    """Fitted and empirical quantiles. The latter is NaN where no observation is expected beyond it."""
    empirical = np.where(np.minimum(_LEVELS, 1 - _LEVELS) * x.size > 0.999, np.quantile(x, _LEVELS), np.nan)
    rows = np.c_[_LEVELS, law.ppf(_LEVELS), empirical].tolist()
    return [dict(zip(("level", "fitted", "empirical"), row, strict=True)) for row in rows]
