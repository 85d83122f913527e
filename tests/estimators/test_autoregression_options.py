"""Regressors, order 0, hold_back and fixed; and the search under very heavy tails."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from support import series

import stablefit as sf
from stablefit.estimators.autoregression.given import Given
from stablefit.estimators.autoregression.likelihood import Factored, Unfactored
from stablefit.estimators.autoregression.root_search import RootSearch
from stablefit.estimators.likelihood import expected_products
from stablefit.laws.autoregression import Factors
from stablefit.models.autoregression import Autoregression

METHODS = ["mle", "lad", "slad", "lttad", "ltts", "lttadr"]
PAIR = 0.7 * np.exp([1j, -1j])


def with_regressors(phi, rng, n=400):
    w = pd.DataFrame(rng.normal(size=(n + 200, 2)) * [1, 100] + [3, 2000], columns=["a", "b"])
    x = Factors.of(np.array(phi)).invert(5 + w.to_numpy() @ [2, 0.01] + sf.Stable(1.5, 0.3).rvs(n + 200, rng))
    return x[100:-100], w[100:-100]


def exact_llf(fit):
    return Given(start=fit.params).estimate(fit.model).llf


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_regressors_and_order_zero(method, rng):
    x, w = with_regressors([0.5], rng)
    fit = sf.fit_ar(x, 1, exog=w, method=method)
    assert_allclose(fit.params[["phi1", "a", "b"]], [0.5, 2, 0.01], rtol=0.3)
    assert_allclose(fit.fittedvalues + fit.resid, x[1:])
    assert sf.fit_ar(x, "auto", exog=w, method=method).order == 1
    assert sf.fit_ar(x, 0, method=method).params["const"] == pytest.approx(np.median(x), abs=1)


@pytest.mark.parametrize(
    ("method", "same"), [("mle", "mle"), ("lad", "lad"), ("slad", "lad"), ("lttad", "lad")]
)
def test_order_zero_is_a_regression(method, same, rng):
    x, w = with_regressors([0.01], rng)
    fit, regression = sf.fit_ar(x, 0, exog=w, method=method), sf.fit_regression(x, w, method=same)
    assert_allclose(fit.params, regression.params, rtol=1e-4)
    if method == "mle":
        assert_allclose(fit.bse, regression.bse, rtol=0.03)


def test_a_causal_fit_with_regressors_is_a_regression_on_them_and_the_lags(rng):
    x, w = with_regressors([0.5], rng)
    fit, regression = sf.fit_ar(x, 1, exog=w), sf.fit_regression(x[1:], np.c_[x[:-1], w[1:]])
    assert_allclose(fit.params, regression.params, rtol=1e-4)
    assert_allclose(fit.bse[2:], regression.bse[2:], rtol=0.03)
    ends = fit.conf_int(resamples=50).to_numpy()
    assert_allclose(np.diff(ends)[:, 0], 3.92 * regression.bse, rtol=0.5)


def test_bad_regressors(rng):
    x, w = with_regressors([0.5], rng, 50)
    for exog, cause in [
        (w[1:], "unequal lengths"),
        (w.mask(w > 2100), "'b' of exog has NaN"),
        (w.rename(columns={"a": "phi1"}), "named 'phi1'"),
        (w.assign(c=1.0), "constant"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sf.fit_ar(x, 1, exog=exog, method="lad")


def test_hold_back_frees_the_choice_of_order_from_the_units(rng):
    x = series([0.5, -0.3], sf.Stable(1.5), 300, rng)
    fits = [[sf.fit_ar(unit * x, p, noncausal=0, hold_back=3) for p in range(4)] for unit in (1e-4, 1e4)]
    small, large = np.array([[fit.bic for fit in row] for row in fits])
    assert_allclose(np.diff(small), np.diff(large), atol=1e-3)
    assert small.argmin() == 2 and {fit.nobs for fit in fits[0]} == {297}
    with pytest.raises(ValueError, match="hold_back"):
        sf.fit_ar(x, 3, hold_back=2)


def test_the_noncausal_terms_derivatives_against_differences(rng):
    model = Unfactored.of(rng.standard_t(3, 80), 3, 2, rng.normal(size=(80, 1)))
    point = np.array([0.1, 1.5, -3, 1.25, 0.4, 1.4, 0.3, 1])
    value, gradient, hessian = model.derivatives(point)
    pairs = [(model.derivatives(point + h), model.derivatives(point - h)) for h in 1e-5 * np.eye(8)]
    assert value == pytest.approx(model.value(point))
    assert_allclose(gradient, [(a[0] - b[0]) / 2e-5 for a, b in pairs], rtol=1e-4, atol=1e-3)
    assert_allclose(hessian, [(a[1] - b[1]) / 2e-5 for a, b in pairs], rtol=1e-3, atol=1e-2)


@pytest.mark.parametrize("phi", [[0.5, 0.2], [-1.2, 1.6]])
def test_fixed(phi, rng):
    x, w = with_regressors(phi, rng)
    free = sf.fit_ar(x, 2, exog=w)
    assert free.llf == pytest.approx(exact_llf(free), abs=1e-3)
    for names in (["const"], ["phi2"], ["b", "noise.scale"], list(free.params.index)):
        fit = sf.fit_ar(x, 2, exog=w, fixed=free.params[names].to_dict())
        assert_allclose(fit.params, free.params, rtol=2e-3)
        assert fit.aic == pytest.approx(free.aic - 2 * len(names), abs=1e-3)
        assert fit.conf_int(resamples=10).loc[names].isna().all(axis=None)
    moved = sf.fit_ar(x, 2, exog=w, fixed={"noise.beta": 0, "phi1": phi[0]})
    assert moved.converged and moved.llf == pytest.approx(exact_llf(moved), abs=1e-3) and moved.llf < free.llf


def test_normal_noise_gives_least_squares(rng):
    x = series([0.5], sf.Stable(1.5), 300, rng)
    fit = sf.fit_ar(x, 1, noncausal=0, fixed={"noise.alpha": 2})
    assert fit.converged
    assert_allclose(fit.params[:2], np.polyfit(x[:-1], x[1:], 1)[::-1], atol=1e-5)


def test_bad_fixed_values(rng):
    for options, cause in [
        ({"fixed": {"phi2": 0}}, "cannot fix"),
        ({"fixed": {"phi1": 0.5}, "noncausal": 1}, "no model"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sf.fit_ar(rng.standard_t(3, 50), 1, **options)


@pytest.mark.parametrize(
    ("causal", "noncausal", "alpha", "seed"),
    [(PAIR, [], 0.6, 12), ([], PAIR, 0.6, 88), ([0.8], [-0.5], 0.4, 9)],
)
def test_the_search_reaches_the_truth_under_very_heavy_tails(causal, noncausal, alpha, seed):
    back, forward = (np.atleast_1d(np.poly(roots)).real for roots in (causal, noncausal))
    noise = sf.Stable(alpha).rvs(2500, random_state=seed)
    x = lfilter([1], back, lfilter([forward[-1]], forward, noise[::-1])[::-1])[1000:1500]
    phi = -np.convolve(back, forward[::-1] / forward[-1])[1:]
    assert sf.fit_ar(x, 2).llf > Given(start=[0, *phi, alpha, 0, 1]).estimate(Autoregression(x, 2)).llf


def test_a_causal_search_tries_no_flips(rng, monkeypatch):
    flips, start = [], RootSearch._start
    monkeypatch.setattr(RootSearch, "_start", lambda self, flip: flips.append(flip) or start(self, flip))
    RootSearch(Factored.of(series([0.5], sf.Stable(1.6), 400, rng), 12), True, range(1)).maxima()
    assert 1 <= len(flips) <= 3


@pytest.mark.parametrize("method", ["mle", "lttad"])
def test_the_chosen_order_has_the_least_bic(method, rng):
    x = series([0.5, -0.3], sf.Stable(1.5), 300, rng)
    options = {"noncausal": 0} if method == "mle" else {}
    fit = sf.fit_ar(x, "auto", method=method, **options)
    bics = fit.bic_by_order
    assert fit.order == bics.idxmin() == 2 and list(bics.index) == [1, 2, 3, 4] and fit.nobs == 298
    assert_allclose(
        sf.fit_ar(1e6 * x, "auto", method=method, **options).bic_by_order.diff()[1:], bics.diff()[1:]
    )
    if method == "mle":
        assert_allclose(bics, [sf.fit_ar(x, p, hold_back=4, **options).bic for p in bics.index])


def test_the_choice_sees_a_far_lag_and_respects_other_options(rng):
    x = series([0.3, *[0] * 10, 0.5], sf.Stable(1.6), 600, rng)
    assert sf.fit_ar(x, "auto", method="slad").order == 12
    assert sf.fit_ar(x, "auto", method="slad", hold_back=5).order <= 5
    assert sf.fit_ar(x, "auto", method="slad", lags=[1, 12]).order == 12
    assert sf.fit_ar(x[:16], "auto", method="lad").order <= 3
    x = series([0.5], sf.Stable(1.6), 300, rng)
    assert sf.fit_ar(x, "auto", fixed={"phi3": 0}, noncausal=0).order == 3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the fit is noncausal", "ignore:a root lies near zero")
@pytest.mark.parametrize("phi", [[-1.2, 1.6], [3.3, -0.9]])  # autocorrelations hardly show the second's order
def test_a_mixed_order_is_found(phi, rng):
    orders = [sf.fit_ar(series(phi, sf.Stable(1.6), 300, rng), "auto").order for _ in range(60)]
    assert orders.count(2) >= 0.87 * 60


def test_the_factored_derivatives_against_differences(rng):
    model = Factored.of(rng.standard_t(3, 80), 4, 2, rng.normal(size=(80, 1)))
    point = np.array([0.1, 0.5, -0.3, 0.25, 0.6, 0.4, 1.4, 0.3, 1])
    _, gradient, hessian = model.derivatives(point)
    pairs = [(model.derivatives(point + h), model.derivatives(point - h)) for h in 1e-5 * np.eye(9)]
    assert_allclose(gradient, [(a[0] - b[0]) / 2e-5 for a, b in pairs], rtol=1e-4, atol=1e-3)
    assert_allclose(hessian, [(a[1] - b[1]) / 2e-5 for a, b in pairs], rtol=1e-3, atol=1e-2)


@pytest.mark.parametrize(("alpha", "beta"), [(0.7, 0.9), (1.0, 0), (1.5, -0.5), (1.95, 0.9)])
def test_the_fast_information_is_the_exact_tiers(alpha, beta):
    exact = np.asarray(sf.Stable(alpha, beta).fisher_information())
    sizes = np.sqrt(np.outer(exact.diagonal(), exact.diagonal()))
    assert_allclose(expected_products(alpha, beta)[:4, :4] / sizes, exact / sizes, atol=2e-4)
