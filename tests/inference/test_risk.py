"""Backtests, Hill's estimate and the comparison of laws."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf
from stablefit.fitting.comparison import compare_laws
from stablefit.fitting.risk import backtest, tail_index


def test_the_backtests_are_g_tests(rng):
    x = np.repeat(rng.normal(size=500), 2)
    result, broken = backtest(x, -1.5, 0.05), x < -1.5
    coverage = stats.power_divergence([broken.sum(), (~broken).sum()], [50, 950], lambda_="log-likelihood")
    moves = pd.crosstab(broken[:-1], broken[1:])
    dependence = stats.chi2_contingency(moves, correction=False, lambda_="log-likelihood")
    assert (result.breaks, result.expected, result.nobs) == (broken.sum(), 50, 1000)
    assert_allclose(result.kupiec[:2], coverage)
    assert_allclose(result.independence[:2], dependence[:2])
    assert result.christoffersen.pvalue == pytest.approx(
        stats.chi2.sf(coverage[0] + dependence[0], 2), abs=0, rel=1e-9
    )
    assert backtest(-x, np.full(1000, 1.5), 0.05, tail="upper") == result
    assert f"Breaks: {broken.sum()} in 1000" in repr(result)


def test_a_backtest_without_breaks():
    result = backtest(np.zeros(250), -1, 0.01)
    assert result.kupiec.statistic == pytest.approx(-500 * np.log(0.99)) and result.independence.pvalue == 1


def test_a_backtest_names_bad_input(rng):
    x = pd.Series(rng.normal(size=100))
    for quantiles, p, cause in [
        (x[1:], 0.01, "unequal"),
        (x[::-1], 0.01, "indexes"),
        (x.shift(), 0.01, "NaN"),
        (0, 5, "p must"),
    ]:
        with pytest.raises(ValueError, match=cause):
            backtest(x, quantiles, p)
    with pytest.warns(sf.FitWarning, match="own sign"):
        backtest(x, 2.33, 0.01)


def test_hills_estimate_is_the_pareto_mle_and_its_interval_is_exact(rng):
    x = stats.pareto.rvs(0.8, size=(400, 100), random_state=rng)
    result, largest = tail_index(x[0], 30), np.sort(x[0])[-31:]
    assert result.estimate == pytest.approx(stats.pareto.fit(largest[1:], floc=0, fscale=largest[0])[0])
    assert result.path().loc[30].tolist() == pytest.approx([result.estimate, *result.conf_int()])
    assert tail_index(-x[0], 30, tail="lower").estimate == result.estimate
    lower, upper = np.transpose([tail_index(row, 60).conf_int(0.1) for row in x])
    assert np.mean((lower < 0.8) & (upper > 0.8)) == pytest.approx(0.9, abs=0.04)


def test_hills_estimate_ignores_units_and_warns_near_two(rng):
    x = sf.Stable(1.1).rvs(2000, rng)
    assert tail_index(1e9 + 3 * x).estimate == pytest.approx(tail_index(x).estimate)
    with pytest.warns(sf.FitWarning, match="overstates"):
        result = tail_index(sf.Stable(1.9).rvs(2000, rng))
    assert result.estimate > 2 and "overstates" in repr(result)
    assert result.plot().axes[0].lines[1].get_xydata().tolist() == [[result.k, result.estimate]]


def test_hills_estimate_names_bad_input(rng):
    x = rng.random(100)
    for options, cause in [
        ({"k": 100}, "less than"),
        ({"tail": "lower"}, "too few"),
        ({"tail": "left"}, "tail must"),
    ]:
        with pytest.raises(ValueError, match=cause):
            tail_index(x, **options)
    with pytest.raises(ValueError, match="tied"):
        tail_index(np.minimum(x, 0.5))


def test_the_comparison_agrees_with_single_fits_and_with_the_data(rng):
    x = rng.standard_t(3, 400)
    table = compare_laws(x, [0.001, 0.05, 0.99], resamples=19)
    assert table["aic"][:4].is_monotonic_increasing and list(table.index[3:]) == ["normal", "data"]
    assert table["pvalue"]["normal"] == 0.05 < table["pvalue"]["student"]
    fit = sf.fit_law(x, family="student")
    expected = [
        fit.llf,
        -2 * fit.llf + 3 * np.log(400),
        fit.law.ppf(0.05),
        fit.law.expected_shortfall(0.01, "upper"),
    ]
    assert_allclose(table.loc["student", ["llf", "bic", "quantile_0.05", "shortfall_0.99"]], expected)
    own = table.loc["data", ["shortfall_0.001", "shortfall_0.05", "shortfall_0.99"]]
    assert_allclose(own, [np.nan, np.sort(x)[:20].mean(), np.sort(x)[-4:].mean()])


def test_a_failed_fit_cannot_win(rng):
    with pytest.warns(sf.FitWarning, match="law: "):
        table = compare_laws(np.r_[np.zeros(150), rng.normal(size=50)], resamples=0)
    assert table.index[0] == "normal" and table.loc["student"].isna().all()


def test_the_rivals_win_on_the_sp500():
    prices = pytest.importorskip("arch.data.sp500").load()["Adj Close"]
    table = compare_laws(100 * np.log(prices).diff().dropna(), resamples=0)
    assert_allclose(table["aic"][["stable", "student", "nig"]], [14977.0, 14889.4, 14840.9], atol=0.06)
    assert_allclose(table["shortfall_0.01"][["stable", "data"]], [-12.9, -4.8], atol=0.06)
