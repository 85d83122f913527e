import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import stablefit as sf
from stablefit.fitting.rolling import fit_rolling
from stablefit.laws.stable import fast
from stablefit.laws.stable.cells import Tree


@pytest.mark.parametrize(
    "options",
    [{}, {"fixed": {"beta": 0.2, "loc": 0}}, {"parameterization": "S1"}, {"family": "student"}],
    ids=str,
)
def test_each_window_is_its_own_fit(options, rng):
    x = pd.Series(0.01 * sf.Stable(1.5, 0.3).rvs(400, rng), pd.date_range("2020", periods=400))
    table = fit_rolling(x, 300, 7, **options)
    assert table.index.equals(x.index[299::7]) and table["converged"].all()
    for date, row in table.iterrows():
        fit = sf.fit_law(x[:date][-300:], **options)
        assert (np.abs(row[fit.params.index] - fit.params) <= 0.002 * fit.bse.fillna(0)).all()
        assert_allclose(row[fit.params.index + "_se"].astype(float), fit.bse, rtol=0.002)
        assert row["llf"] == pytest.approx(fit.llf, abs=1e-5)


def test_an_outlier_enters_and_leaves_a_normal_series(rng):
    x = rng.uniform(size=130)
    x[62] = 40
    table = fit_rolling(x, 60, 5)
    assert_allclose(table["llf"], [sf.fit_law(x[end - 59 : end + 1]).llf for end in table.index], atol=1e-5)
    assert table["alpha"].iloc[0] == table["alpha"].iloc[-1] == 2 > table["alpha"].iloc[1]


def test_a_table_that_grows_on_the_way_changes_nothing(rng, monkeypatch):
    x = sf.Stable(np.linspace(1.1, 1.9, 600), 0.3).rvs(600, rng)
    monkeypatch.setattr(fast, "TREE", Tree())
    pd.testing.assert_frame_equal(fit_rolling(x, 300, 2), fit_rolling(x, 300, 2), check_exact=True)


def test_workers_change_nothing(rng):
    x = sf.Stable(1.5).rvs(1100, rng)
    pd.testing.assert_frame_equal(fit_rolling(x, 500), fit_rolling(x, 500, workers=3), check_exact=True)


def test_windows_that_fail_are_counted(rng):
    with pytest.warns(sf.FitWarning, match="in 1 of the 3 windows, the values are all equal"):
        table = fit_rolling(np.r_[rng.standard_t(2, 100), np.ones(100), rng.standard_t(2, 100)], 100, 100)
    assert table["converged"].tolist() == table["alpha"].notna().tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("window", "step", "cause"), [(3, 1, "at least 6"), (51, 1, "exceed"), (20, 0, "step")]
)
def test_bad_windows_are_named(window, step, cause, rng):
    with pytest.raises(ValueError, match=cause):
        fit_rolling(rng.normal(size=50), window, step)


@pytest.mark.parametrize("options", [{}, {"parameterization": "S1"}, {"family": "student"}], ids=str)
def test_each_days_risk_is_that_of_the_last_earlier_window(options, rng):
    x = pd.Series(sf.Stable(1.6, 0.3).rvs(310, rng), pd.date_range("2020", periods=310))
    table = fit_rolling(x, 300, 4, levels=[0.01, 0.95], **options)
    assert table["observed"].equals(x[300:])
    for day in (0, 3, 4, 9):
        law = sf.fit_law(x[day // 4 * 4 :][:300], **options).law
        expected = [law.ppf(0.01), law.expected_shortfall(0.05, "upper"), law.cdf(x.iloc[300 + day])]
        assert_allclose(
            table[["quantile_0.01", "shortfall_0.95", "probability"]].iloc[day], expected, rtol=1e-3
        )


def test_no_day_sees_itself_or_what_follows(rng):
    x = sf.Stable(1.6).rvs(230, rng)
    before, after = (fit_rolling(each, 200, levels=0.025) for each in (x, np.r_[x[:215], 50 * x[215:]]))
    forecasts = ["quantile_0.025", "shortfall_0.025"]
    assert_allclose(before.loc[:215, forecasts], after.loc[:215, forecasts], rtol=1e-9)
    assert before.loc[216, "scale"] != after.loc[216, "scale"]


def test_a_failed_window_forecasts_nothing(rng):
    x = np.r_[rng.standard_t(2, 100), np.ones(100), rng.standard_t(2, 150)]
    with pytest.warns(sf.FitWarning) as caught:
        table = fit_rolling(x, 100, 100, levels=0.05)
    assert any("all equal" in str(each.message) for each in caught)
    assert table["probability"].isna().equals(table["quantile_0.05"].isna())
    assert list(table.index[table["probability"].isna()]) == list(range(200, 300))


@pytest.mark.parametrize(
    ("window", "levels", "cause"), [(50, 0.01, "leave a value"), (20, [0.01, 5], "levels")]
)
def test_bad_forecasts_are_named(window, levels, cause, rng):
    with pytest.raises(ValueError, match=cause):
        fit_rolling(rng.normal(size=50), window, levels=levels)


def test_price_levels_warn(rng):
    with pytest.warns(sf.FitWarning, match="price levels"):
        fit_rolling(100 * np.exp(0.01 * rng.normal(size=600).cumsum()), 250, 50, family="normal")


def test_newest_first_is_refused_whatever_the_labels(rng):
    dates = pd.date_range("2020", periods=60)
    for index in (dates, dates.date, dates.strftime("%Y-%m-%d"), np.arange(1950, 2010)):
        with pytest.raises(ValueError, match="must increase"):
            fit_rolling(pd.Series(rng.normal(size=60), index[::-1]), 50)


@pytest.mark.slow
def test_the_sp500_goes_from_prices_to_both_backtests():
    returns = 100 * np.log(pytest.importorskip("arch.data.sp500").load()["Adj Close"]).diff().dropna()
    days = fit_rolling(returns, 1000, 20, levels=0.025)
    result = sf.backtest(days["observed"], days["quantile_0.025"], 0.025, probabilities=days["probability"])
    assert result.nobs == returns.size - 1000 and result.breaks == (days["probability"] < 0.025).sum()
    assert result.independence.pvalue < 0.01 and result.shortfall_independence.pvalue < 0.01
