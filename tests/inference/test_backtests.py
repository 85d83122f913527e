from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf

TESTS = ("kupiec", "independence", "christoffersen", "shortfall", "shortfall_independence")


def of_uniforms(u, p):
    """The forecast law is the uniform one."""
    return sf.backtest(u, p, p, probabilities=u)


def test_the_statistics_are_g_tests(rng):
    x = np.repeat(rng.normal(size=500), 2)
    result, broken = sf.backtest(x, -1.5, 0.05), x < -1.5
    coverage = stats.power_divergence([broken.sum(), (~broken).sum()], [50, 950], lambda_="log-likelihood")[0]
    moves = pd.crosstab(broken[:-1], broken[1:])
    dependence = stats.chi2_contingency(moves, correction=False, lambda_="log-likelihood")[0]
    assert (result.breaks, result.expected, result.nobs) == (broken.sum(), 50, 1000)
    assert_allclose(
        [getattr(result, name)[0] for name in TESTS[:3]], [coverage, dependence, coverage + dependence]
    )
    assert sf.backtest(-x, np.full(1000, 1.5), 0.05, tail="upper") == result and result.shortfall is None
    assert f"Breaks: {broken.sum()} in 1000" in repr(result)


def test_the_pvalues_are_those_of_a_full_count():
    days = np.array(list(product([0, 1], repeat=8)))
    results, breaks = [sf.backtest(-row, -0.5, 0.3) for row in days], days.sum(axis=1)
    chances = 0.3**breaks * 0.7 ** (8 - breaks)
    for name in TESTS[:3]:
        statistics, pvalues, _ = np.transpose([getattr(result, name) for result in results])
        weights = chances * (breaks == breaks[:, None] if name == "independence" else np.ones((256, 1)))
        as_large = statistics >= statistics[:, None] - 1e-8
        assert_allclose(pvalues, (weights * as_large).sum(axis=1) / weights.sum(axis=1))


def test_a_year_without_breaks_is_no_evidence():
    result = of_uniforms(np.full(250, 0.5), 0.01)
    assert result.kupiec.statistic == pytest.approx(-500 * np.log(0.99))
    assert result.kupiec.pvalue == pytest.approx(0.99**250 + stats.binom.sf(6, 250, 0.01))
    assert result.independence.pvalue == result.shortfall_independence.pvalue == 1


def test_a_long_series_reaches_the_limit_law(rng):
    result = of_uniforms(rng.random(400_000), 0.05)
    for statistic, pvalue, df in (getattr(result, name) for name in TESTS):
        assert pvalue == pytest.approx(stats.chi2.sf(statistic, df), abs=0.02)


def test_the_shortfalls_statistics_are_those_of_the_depths(rng):
    u = rng.random(300)
    u[[0, -2]] = 0.01
    result, depths = of_uniforms(u, 0.1), np.maximum(1 - u / 0.1, 0)
    assert result.shortfall.statistic == pytest.approx(300 * (depths.mean() - 0.05) ** 2 / (0.1 / 3 - 0.0025))
    depths -= depths.mean()
    correlations = np.array([np.mean(depths[j:] * depths[:-j]) for j in range(1, 6)]) / depths.var()
    assert result.shortfall_independence.statistic == pytest.approx(300 * correlations @ correlations)
    assert_allclose(sf.backtest(-u, -0.1, 0.1, tail="upper", probabilities=1 - u).shortfall, result.shortfall)


@pytest.mark.parametrize(("n", "p"), [(250, 0.01), (1000, 0.025)])
def test_each_test_has_its_size_without_a_variance(n, p, rng):
    law = sf.Stable(1.1, -0.5)
    x, limit = law.rvs((800, n), rng), law.ppf(p)
    results = [sf.backtest(row, limit, p, probabilities=u) for row, u in zip(x, law.cdf(x), strict=True)]
    sizes = np.mean([[getattr(result, name).pvalue <= 0.05 for name in TESTS] for result in results], axis=0)
    assert sizes.max() < 0.07 and sizes[3:].min() > 0.03


def test_the_shortfalls_tests_see_what_the_count_of_breaks_misses(rng):
    u = rng.random(2000)
    result = of_uniforms(np.where(u < 0.025, u / 10, u), 0.025)
    assert result.shortfall.pvalue < 0.001 < 0.05 < result.kupiec.pvalue and "Escanciano" in repr(result)
    assert of_uniforms(np.tile(u.reshape(-1, 4), 2).ravel(), 0.025).shortfall_independence.pvalue < 0.001


def test_dates_may_run_either_way_but_not_at_random(rng):
    x = pd.Series(rng.normal(size=300), pd.date_range("2020", periods=300).strftime("%d/%m/%Y"))
    assert_allclose(sf.backtest(x[::-1], -1, 0.15).christoffersen, sf.backtest(x, -1, 0.15).christoffersen)
    with pytest.warns(sf.FitWarning, match="out of order"):
        sf.backtest(x.sort_index(), -1, 0.15)


def test_bad_input_is_named(rng):
    x = pd.Series(rng.normal(size=100))
    for options, cause in [
        ({"quantiles": x[1:]}, "unequal"),
        ({"quantiles": x[::-1]}, "indexes"),
        ({"quantiles": x.shift()}, "NaN"),
        ({"p": 5}, "p must"),
        ({"tail": "left"}, "tail must"),
        ({"probabilities": x}, "between 0 and 1"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sf.backtest(x, **{"quantiles": -2, "p": 0.01} | options)
    with pytest.warns(sf.FitWarning, match="own sign"):
        sf.backtest(x, 2.33, 0.01)
    with pytest.warns(sf.FitWarning, match="disagree"):
        sf.backtest(x, -1.28, 0.1, probabilities=stats.norm.sf(x))
