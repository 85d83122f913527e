"""Rank tests of independence. Each is free of the data's law, however heavy its tails."""

import math

import numpy as np
from scipy.special import chdtrc

from stablefit.compiled.arrays import Array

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
