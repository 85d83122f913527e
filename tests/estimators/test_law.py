from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import market_file

import stablefit as sf
from stablefit.estimators.law import mcculloch, mle_search


@pytest.mark.parametrize(("alpha", "beta"), [(0.3, 0.5), (0.65, -0.8), (1, 0.4), (1.5, 0), (1.9, -0.3)])
def test_mle_is_the_exact_likelihoods_maximum(alpha, beta):
    x = sf.Stable(alpha, beta, scale=2, loc=5).rvs(1000, 3)
    fit = sf.fit_law(x)
    newton_step = fit.cov_params().to_numpy() @ fit.law.score(x).sum(axis=0)
    assert (np.abs(newton_step) < 0.01 * fit.bse).all()
    assert fit.llf == pytest.approx(fit.law.logpdf(x).sum(), abs=1e-6 * x.size)
    assert fit.llf > sf.Stable(alpha, beta, scale=2, loc=5).logpdf(x).sum()
    assert fit.aic == pytest.approx(8 - 2 * fit.llf)


@pytest.mark.parametrize("method", ["mle", "quantile"])
def test_standard_errors_match_the_spread(method, rng):
    fits = [sf.fit_law(x, method=method) for x in sf.Stable(1.2, 0.3).rvs((200, 1500), rng)]
    params, errors = np.array([f.params for f in fits]), np.array([f.bse for f in fits])
    assert_allclose(params.mean(axis=0), [1.2, 0.3, 1, 0], atol=0.015)
    assert_allclose(params.std(axis=0), errors.mean(axis=0), rtol=0.15)


@pytest.mark.parametrize("method", ["mle", "quantile"])
@pytest.mark.parametrize("factor", [-1, 1e-8, -1e100])
def test_fit_follows_the_units(method, factor):
    x = sf.Stable(1.3, 0.6, loc=2).rvs(300, 1)
    plain, moved = sf.fit_law(x, method=method), sf.fit_law(factor * (x + 1000), method=method)
    units = np.array([1, np.sign(factor), abs(factor), factor])
    assert_allclose(moved.params / units - [0, 0, 0, 1000], plain.params, atol=1e-6)
    assert_allclose(moved.bse / np.abs(units), plain.bse, rtol=1e-4)


def test_quantile_method_inverts_exact_quantiles(rng):
    for alpha, beta in zip(rng.uniform(0.5, 1.95, 25), rng.uniform(-0.85, 0.85, 25), strict=True):
        quantiles = sf.Stable(alpha, beta, scale=2, loc=1).ppf(mcculloch.LEVELS)
        assert_allclose(mcculloch.match(quantiles, {}), [alpha, beta, 2, 1], atol=0.01)


def test_fixed_alpha_of_two_gives_the_normal_mle(rng):
    x = rng.standard_t(3, 200)
    fit = sf.fit_law(x, fixed={"alpha": 2})
    assert_allclose(fit.params, [2, 0, x.std() / np.sqrt(2), x.mean()], atol=1e-6)
    assert fit.bse["loc"] == pytest.approx(x.std() / np.sqrt(200), rel=1e-3)


@pytest.mark.parametrize(
    "fixed", [{"beta": 0}, {"alpha": 1, "loc": 0.1}, {"scale": 2}, {"alpha": 0.7, "beta": 1}, {"beta": -1}]
)
def test_fixed_parameters_hold_and_the_rest_are_optimal(fixed):
    x = sf.Stable(1.6, 0.2).rvs(60, 4)
    fit = sf.fit_law(x, fixed=fixed)
    assert fit.params[list(fixed)].tolist() == list(fixed.values())
    assert fit.bse[list(fixed)].isna().all()
    assert fit.aic == pytest.approx(2 * (4 - len(fixed)) - 2 * fit.llf)
    for name, error in fit.bse.dropna().items():
        for step in (-0.02 * error, 0.02 * error):
            assert replace(fit.law, **{name: fit.params[name] + step}).logpdf(x).sum() < fit.llf
    assert sf.fit_law(x, method="quantile", fixed=fixed).params[list(fixed)].tolist() == list(fixed.values())


@pytest.mark.parametrize("method", ["mle", "quantile"])
def test_light_tails_end_on_alpha_two(method, rng):
    fit = sf.fit_law(rng.uniform(size=400), method=method)
    assert fit.converged and fit.params[:2].tolist() == [2, 0]
    assert fit.bse.isna().tolist() == [True, True, False, False]
    assert "normal law" in fit.summary()


def test_total_skew_ends_on_the_boundary():
    fit = sf.fit_law(sf.Stable(0.8, 1).rvs(300, 2))
    assert fit.converged and fit.params["beta"] == 1
    assert fit.bse.isna().tolist() == [False, True, False, False]


def test_heavy_ties_warn(rng):
    with pytest.warns(sf.FitWarning) as caught:
        fit = sf.fit_law(rng.normal(size=200) * (rng.random(200) < 0.3))
    assert not fit.converged
    assert "collapsed" in " ".join(str(warning.message) for warning in caught)


def test_tails_beyond_the_floor_warn():
    with pytest.warns(sf.FitWarning, match="floor"):
        assert sf.fit_law(sf.Stable(0.15).rvs(300, 1)).params["alpha"] == 0.2


def test_hang_seng():
    prices = pd.read_csv(market_file("hangseng.csv"), index_col=0)["Close"][
        "1996-06-03":"1998-05-31"
    ].dropna()
    assert_allclose(
        sf.fit_law(np.diff(np.log(prices))).params, [1.4038, -0.2044, 0.00870, 0.00107], atol=6e-5
    )


@pytest.mark.parametrize(
    ("alpha", "beta", "n", "index"), [(0.4, 0.5, 20, 43), (0.5, 0.5, 20, 58), (0.4, 0.5, 50, 0)]
)
def test_small_samples_with_several_peaks_end_above_the_truth(alpha, beta, n, index):
    law, rng = sf.Stable(alpha, beta, parameterization="S1"), np.random.default_rng(n)
    x = [law.rvs(n, rng) for _ in range(index + 1)][-1]
    assert sf.fit_law(x).llf >= law.logpdf(x).sum()


@pytest.mark.parametrize("fixed", [{"alpha": 2}, {"beta": 1}])
def test_a_fit_on_a_boundary_converges_despite_outliers(fixed):
    assert sf.fit_law(sf.Stable(1.5, 0.3).rvs(500, 1), fixed=fixed).converged


def test_a_large_sample_ends_where_a_search_without_its_summary_does(rng, monkeypatch):
    x = rng.standard_t(3, 110_000)
    quick = sf.fit_law(x)
    monkeypatch.setattr(mle_search, "_SUMMARY", x.size)
    plain = sf.fit_law(x)
    assert_allclose((quick.params - plain.params) / plain.bse, 0, atol=1e-3)
    assert_allclose([quick.llf, *quick.bse], [plain.llf, *plain.bse], rtol=1e-4)
