"""Tests of forecasts of a tail, against what then happened.

A year of days holds only a few breaks, too few for a chi-squared limit. So the tests of the breaks have exact
p-values, and those of the shortfall have simulated ones.
"""

from functools import lru_cache

import numpy as np
from scipy.special import chdtrc, gammaln, xlogy

from stablefit.inference.hypotheses import ChiSquaredTest
from stablefit.util.arrays import Array, Integers

_TIE = 1e-9  # relative to a statistic
_REACH, _MOST_COUNTS = 10, 500  # standard deviations of a count, and the values tried within them
_LAGS = 5
_SIMULATIONS, _FEWEST_SIMULATIONS, _BREAKS_SIMULATED = 9999, 999, 1_500_000


def _best_log_likelihood(no: Array, yes: Array) -> Array:
    """Of two outcomes with these counts, at their own frequencies."""
    return xlogy(no, no) + xlogy(yes, yes) - xlogy(no + yes, no + yes)


def _coverage_ratio(n: int, p: float, breaks: Array) -> Array:
    """Kupiec's (1995) likelihood ratio of the chance p against any chance."""
    stated = breaks * np.log(p) + (n - breaks) * np.log1p(-p)
    return np.maximum(2 * (_best_log_likelihood(n - breaks, breaks) - stated), 0.0)


def _chain_ratio(n: int, breaks: Array | int, runs: Array, first: Array, last: Array) -> Array:
    """Christoffersen's (1998) likelihood ratio of independent breaks against a Markov chain.

    It depends only on the numbers of breaks and of their runs, and on whether each end is a break.
    """
    begun, ended, repeated = runs - first, runs - last, breaks - runs
    calm = n - 1 - begun - ended - repeated
    chain = _best_log_likelihood(calm, begun) + _best_log_likelihood(ended, repeated)
    return np.maximum(2 * (chain - _best_log_likelihood(calm + ended, begun + repeated)), 0.0)


def _likely_counts(mean: float, variance: float, most: int) -> Array:
    """All but the negligible values of a count. If they are very many, evenly spaced ones stand for them."""
    reach = _REACH * (variance**0.5 + 2)
    first, last = max(int(mean - reach), 0), min(int(mean + reach), most)
    return np.arange(first, last + 1, 1 + (last - first) // _MOST_COUNTS)


def _log_cuts(days: int, runs: Array) -> Array:
    """The logarithm of the number of ways to cut so many days into so many runs."""
    with np.errstate(invalid="ignore"):
        ways = gammaln(days) - gammaln(runs) - gammaln(days - runs + 1)
    return np.where((runs >= 1) & (runs <= days), ways, np.where((runs == 0) & (days == 0), 0.0, -np.inf))


def _chain_law(n: int, breaks: int) -> tuple[Array, Array]:
    """The values of `_chain_ratio` and their chances, if so many breaks stand in a random order."""
    mean = breaks * (n - breaks + 1) / n
    runs, first, last = np.meshgrid(_likely_counts(mean, mean**2 / n, breaks), [0, 1], [0, 1])
    logs = _log_cuts(breaks, runs) + _log_cuts(n - breaks, runs + 1 - first - last)
    possible = logs > -np.inf
    chances = np.exp(logs[possible] - logs.max())
    return _chain_ratio(n, breaks, runs[possible], first[possible], last[possible]), chances / chances.sum()


@lru_cache(maxsize=4)
def _joint_law(n: int, p: float) -> tuple[Array, Array, Array]:
    """The values of both ratios and their chances, if the forecasts are right."""
    counts = _likely_counts(n * p, n * p * (1 - p), n)
    logs = counts * np.log(p / (1 - p)) - gammaln(counts + 1) - gammaln(n - counts + 1)
    ratios, chances = zip(*(_chain_law(n, count) for count in counts.tolist()), strict=True)
    lengths = [each.size for each in ratios]
    joint = np.concatenate(chances) * np.exp(logs - logs.max()).repeat(lengths)
    return _coverage_ratio(n, p, counts).repeat(lengths), np.concatenate(ratios), joint / joint.sum()


def _exact_test(statistic: float, df: int, values: Array, chances: Array) -> ChiSquaredTest:
    pvalue = 1 - chances[values < statistic - _TIE * (1 + statistic)].sum()
    if pvalue < 0.5:  # the upper tail's own sum keeps more digits
        pvalue = chances[values >= statistic - _TIE * (1 + statistic)].sum()
    return ChiSquaredTest(statistic, float(pvalue), df)


def break_tests(broken: Array, p: float) -> list[ChiSquaredTest]:
    """Of the mask `broken`: that the chance is p, that the breaks are independent, and both at once.

    The second takes the number of breaks as given, so that it holds even if their chance is not p.
    """
    n, breaks, ends = broken.size, np.sum(broken), broken[[0, -1]].astype(int)
    runs = ends[0] + np.sum(broken[1:] > broken[:-1])
    coverage, chain = float(_coverage_ratio(n, p, breaks)), float(_chain_ratio(n, breaks, runs, *ends))
    coverages, chains, chances = _joint_law(n, p)
    return [
        _exact_test(coverage, 1, coverages, chances),
        _exact_test(chain, 1, *_chain_law(n, int(breaks))),
        _exact_test(coverage + chain, 2, coverages + chains, chances),
    ]


def _depth_statistics(n: int, p: float, samples: int, places: Integers, depths: Array) -> Array:
    """Du and Escanciano's (2017) two statistics, of samples of n days that stand end to end.

    A day with the probability u has the depth H = max(1 - u / p, 0). Right forecasts make the depths
    independent, with the mean p / 2 and the variance p (1 / 3 - p / 4). The first statistic is the square of
    their standardised mean. The second is n times the sum of their first squared autocorrelations. We centre
    those on the sample's mean, as a sample without breaks would otherwise look perfectly dependent.
    `places` and `depths` are those of the breaks.
    """
    sample, day = np.divmod(places, n)

    def totals(values: Array) -> Array:
        return np.bincount(sample, values, samples)

    mean = totals(depths) / n
    variance, squares = totals(depths**2) / n - mean**2, np.zeros(samples)
    for lag in range(1, min(_LAGS, n - 1) + 1):
        before = np.searchsorted(places, places - lag)
        pairs = totals(depths * depths[before] * ((places[before] == places - lag) & (day >= lag)))
        edges = totals(depths * (day >= lag)) + totals(depths * (day < n - lag))
        squares += (((pairs - mean * edges) / (n - lag) + mean**2) / np.where(variance > 0, variance, 1)) ** 2
    return np.array([n * (mean - p / 2) ** 2 / (p * (1 / 3 - p / 4)), n * squares])


@lru_cache(maxsize=4)
def _simulated_statistics(n: int, p: float, samples: int) -> Array:
    rng = np.random.default_rng(0)
    places = np.sort(rng.choice(n * samples, rng.binomial(n * samples, p), replace=False, shuffle=False))
    return _depth_statistics(n, p, samples, places, rng.random(places.size))


def shortfall_tests(probabilities: Array, p: float) -> list[ChiSquaredTest]:
    """That the tail's depths have the right mean, and that they are independent. They need no moments."""
    n, places = probabilities.size, np.flatnonzero(probabilities < p)
    statistics = _depth_statistics(n, p, 1, places, 1 - probabilities[places] / p)
    dfs, samples = [1, min(_LAGS, n - 1)], min(_SIMULATIONS, int(_BREAKS_SIMULATED / (n * p)))
    if samples < _FEWEST_SIMULATIONS:  # with so many breaks the limit holds
        pvalues = chdtrc(dfs, statistics[:, 0])
    else:
        as_large = _simulated_statistics(n, p, samples) >= statistics * (1 - _TIE)
        pvalues = (1 + as_large.sum(axis=1)) / (1 + samples)
    return list(map(ChiSquaredTest, statistics[:, 0].tolist(), pvalues.tolist(), dfs))
