"""How well a fitted law describes its sample."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array

_LEVELS = np.array([0.001, 0.01, 0.05, 0.95, 0.99, 0.999])


def anderson_darling(x: Array, law: Any) -> float:
    """Anderson and Darling's (1954) -n - sum of (2 i - 1) log(F(x_(i)) (1 - F(x_(n + 1 - i)))) / n."""
    ordered = np.sort(x)
    below = law.cdf(ordered)
    above = law.sf(ordered) if hasattr(law, "sf") else 1 - below
    logs = np.log(np.maximum(below, 1e-300)) + np.log(np.maximum(above[::-1], 1e-300))
    return float(-x.size - np.arange(1, 2 * x.size, 2) @ logs / x.size)


def bootstrap_test(
    x: Array, law: Any, refit: Callable[[Array], Any], rounds: Iterable[int], seed: int
) -> dict[str, float]:
    """The p-value of A^2 by the parametric bootstrap: each simulated sample gets its own fit."""
    rng, statistic = np.random.default_rng(seed), anderson_darling(x, law)
    samples = (law.rvs(x.size, rng) for _ in rounds)
    simulated = np.array([anderson_darling(sample, refit(sample)) for sample in samples])
    pvalue = (1 + np.count_nonzero(simulated >= statistic)) / (1 + simulated.size)
    return {"statistic": statistic, "pvalue": float(pvalue), "resamples": simulated.size}


def tail_quantiles(x: Array, law: Any) -> list[dict[str, float]]:
    """Fitted and empirical quantiles. The latter is NaN where no observation is expected beyond it."""
    empirical = np.where(np.minimum(_LEVELS, 1 - _LEVELS) * x.size > 0.999, np.quantile(x, _LEVELS), np.nan)
    rows = np.c_[_LEVELS, law.ppf(_LEVELS), empirical].tolist()
    return [dict(zip(("level", "fitted", "empirical"), row, strict=True)) for row in rows]
