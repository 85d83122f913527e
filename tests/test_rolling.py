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
