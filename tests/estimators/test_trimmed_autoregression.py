import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats
from support import market_file, series

import stablefit as sf
from stablefit.estimators.autoregression.correlations import autocorrelations, gaussian_aic
from stablefit.estimators.autoregression.simplex import Simplex
from stablefit.estimators.autoregression.slad import self_weights
from stablefit.estimators.autoregression.trimming import residuals_to_trim, untrimmed_rows
from stablefit.laws.elementary import ParetoNoise
from stablefit.models.autoregression import Autoregression

METHODS = ["lad", "slad", "lttad", "lttadr", "ltts"]
TRUTH = [0.2, 0.8, -0.3]


@pytest.mark.parametrize("method", METHODS)
def test_consistent_and_free_of_units(method, rng):
    x = series(TRUTH[1:], sf.Stable(1.5, loc=0.2), 20_000, rng)
    fit, moved = sf.fit_ar(x, 2, method=method), sf.fit_ar(-1e-9 * x, 2, method=method)
    assert_allclose(fit.params, TRUTH, atol=0.05)
    assert_allclose(moved.params / [-1e-9, 1, 1], fit.params, rtol=1e-7)
    assert_allclose(moved.bse / [1e-9, 1, 1], fit.bse, rtol=1e-6)
    assert fit.nobs == 19_998 and abs(fit.roots[0]) == pytest.approx(0.3**-0.5, rel=0.05)


@pytest.mark.parametrize("method", ["lttad", "slad", "ltts"])
@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore:the (sizes of the residuals|residuals|fitted law)"
)  # a few clean samples fail a check by chance
def test_wald_test_has_its_size(method, rng):
    fits = [
        sf.fit_ar(series(TRUTH[1:], sf.Stable(1.5, loc=0.2), 600, rng), 2, method=method) for _ in range(400)
    ]
    assert 0.015 < np.mean([fit.wald_test(np.eye(3), TRUTH).pvalue < 0.05 for fit in fits]) < 0.09


@pytest.mark.parametrize("method", ["lad", "slad", "lttad"])
def test_convex_criteria_agree_with_a_direct_search(method, rng):
    x = series(TRUTH[1:], sf.Stable(1.8, loc=0.2), 300, rng)
    assert_allclose(
        Simplex(criterion=method).estimate(Autoregression(x, 2)).params,
        sf.fit_ar(x, 2, method=method).params,
        atol=5e-3,
    )


def test_trimming_and_weights_by_hand():
    x = np.array([1.0, -9, 2, 3, 8, 1, 0])
    assert untrimmed_rows(Autoregression(x, 2), 1).tolist() == [False, False, True, True, True]
    assert untrimmed_rows(Autoregression(x, 2), 2).tolist() == [False, False, True, False, False]
    assert_allclose(self_weights(x, 2), [(8.7 / 9) ** 3] * 2 + [1] * 3)
    assert [
        np.sum(~untrimmed_rows(Autoregression(np.arange(n, 0.0, -1), 1), None)) for n in (100, 400, 800)
    ] == [1, 2, 4]
    assert [residuals_to_trim(n, None) for n in (100, 400, 800)] == [1, 3, 6]


def test_without_trimming_ltts_is_least_squares(rng):
    x = series([0.5], sf.Stable(1.5), 100, rng)
    assert_allclose(
        sf.fit_ar(x, 1, method="ltts", trim=0, trim_residuals=0).params, np.polyfit(x[:-1], x[1:], 1)[::-1]
    )


def test_lad_has_no_normal_theory(rng):
    fit = sf.fit_ar(rng.standard_cauchy(80), 1, method="lad")
    assert fit.bse.isna().all() and "not asymptotically normal" in " ".join(fit.summary().split())


def test_automatic_order(rng):
    x = series([0.5, 0, -0.4], sf.Stable(1.1), 2000, rng)
    assert sf.fit_ar(x, "auto", method="lttad").order == 3
    acf = np.r_[1, autocorrelations(x, 3)]
    variance = 1 - linalg.solve_toeplitz(acf[:3], acf[1:]) @ acf[1:]
    assert gaussian_aic(x)[3] - gaussian_aic(x)[0] == pytest.approx(2000 * np.log(variance) + 6)


def test_correlogram_and_normality_tests(rng):
    fit = sf.fit_law(series([0.6], sf.Stable(1.4), 500, rng))
    pacf = fit.correlogram("pacf", lags=5, simulations=300)
    assert (pacf["value"] > pacf["upper"]).tolist() == [True, False, False, False, False]
    assert (fit.normality_tests()["pvalue"] < 1e-6).all()


def test_an_explosive_series_warns(rng):
    with pytest.warns(sf.FitWarning, match="unit circle"):
        sf.fit_ar(1.05 ** np.arange(100) + rng.normal(size=100), 1, method="lttad")


X = sf.Stable(1.5).rvs(50, 1)


@pytest.mark.parametrize(
    ("x", "order", "options", "cause"),
    [
        (X[:7], 2, {}, "too few"),
        (np.ones(50), 1, {}, "constant"),
        (np.r_[X, np.nan, X], 1, {}, "gaps"),
        (
            pd.Series(X, pd.period_range("2020-01", periods=51, freq="M").delete(5)),
            1,
            {},
            "gap after 2020-05",
        ),
        (pd.Series(X, pd.date_range("2020", periods=50)[::-1]), 1, {}, "increase"),
        (np.arange(50.0), 2, {}, "collinear"),
        (np.sign(X), 1, {}, "tied"),
        (X, -1, {}, "order"),
        (X, 1.5, {}, "order"),
        (X, 2, {"lags": [3]}, "lags"),
        (X, 2, {"trim": -1}, "trim"),
        (X, 2, {"trim": 50}, "trim"),
        (X, 2, {"k": 1}, "hold_back, trim"),
    ],
)
def test_bad_input(x, order, options, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_ar(x, order, method="lttad", **options)


def test_two_sided_pareto(rng):
    z = ParetoNoise(alpha=0.75, scale=2).rvs(5000, rng)
    assert stats.kstest(np.abs(z), stats.lomax(0.75, scale=2).cdf).pvalue > 0.01
    assert abs(np.sign(z).mean()) < 0.05


def test_hang_seng():
    prices = pd.read_csv(market_file("hangseng.csv"), index_col=0)["Close"][
        "1996-06-03":"1998-05-31"
    ].dropna()
    x = np.diff(np.log(prices))
    lttad, ltts = (sf.fit_ar(x, 3, method=method, intercept=False) for method in ("lttad", "ltts"))
    assert_allclose(lttad.params, [0.062788, -0.126315, 0.151844], atol=1e-6)
    assert_allclose([*lttad.bse, *ltts.bse], [0.0338, 0.0343, 0.0348, 0.0441, 0.0447, 0.0454], atol=6e-5)
    assert sf.fit_ar(x, 3, method="ltts", intercept=False, lags=[3]).params["phi3"] == pytest.approx(
        0.10428, abs=1e-5
    )
