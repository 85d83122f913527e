import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import market_file, series

import stablefit as sf
from stablefit.estimators.autoregression.given import Given
from stablefit.estimators.autoregression.likelihood import Factored
from stablefit.models.autoregression import Autoregression

MODELS = [([0.5], 0), ([2.0], 1), ([-1.2, 1.6], 1), ([1.0, -2.5], 2), ([0.8, -0.3], 0), ([1.5, -3, 1.25], 2)]


@pytest.mark.parametrize("alpha", [0.8, 1.5])
@pytest.mark.parametrize(("phi", "s"), MODELS)
def test_finds_the_order_and_beats_the_truth(phi, s, alpha, rng):
    for _ in range(3):
        x = series(phi, sf.Stable(alpha, 0.5, loc=3), 500, rng)
        fit = sf.fit_ar(x, len(phi))
        assert fit.noncausal_order == s == np.sum(np.abs(fit.noncausal_roots) < 1)
        assert fit.llf >= Given(start=[3, *phi, alpha, 0.5, 1]).estimate(Autoregression(x, len(phi))).llf
        assert fit.llf == fit.llf_by_noncausal_order.max()
    assert fit.llf == pytest.approx(
        Given(start=fit.params).estimate(Autoregression(x, len(phi))).llf, abs=5e-4
    )
    factors = [np.r_[1, -factor] for factor in (fit.causal_factor, fit.noncausal_factor)]
    assert_allclose(np.convolve(*factors)[1:], -fit.params[1:-3])


def test_derivatives_against_differences(rng):
    model, point = (
        Factored.of(rng.standard_t(3, 80), 4, 2),
        np.array([0.1, 0.3, -0.5, 0.6, 0.2, 1.4, 0.3, 0.2]),
    )
    _, gradient, hessian = model.derivatives(point)
    pairs = [(model.derivatives(point + h), model.derivatives(point - h)) for h in 1e-5 * np.eye(8)]
    assert_allclose(gradient, [(a[0] - b[0]) / 2e-5 for a, b in pairs], rtol=1e-4, atol=1e-3)
    assert_allclose(hessian, [(a[1] - b[1]) / 2e-5 for a, b in pairs], rtol=1e-3, atol=1e-2)


def test_is_as_good_as_the_papers_search(rng):
    x = series([2.0], sf.Stable(1.3), 150, rng)
    assert sf.fit_ar(x, 1, noncausal=1).llf == pytest.approx(
        sf.fit_ar(x, 1, noncausal=1, search="random").llf, abs=1e-3
    )


def test_causal_and_subset_fits_are_regressions_on_the_lags(rng):
    x = series([0.3, 0, 0.4], sf.Stable(1.6, loc=5), 400, rng)
    assert_allclose(sf.fit_ar(x, 1, noncausal=0).params, sf.fit_regression(x[1:], x[:-1]).params, atol=1e-4)
    subset = sf.fit_ar(x, 3, lags=[3])
    assert_allclose(subset.params, sf.fit_regression(x[3:], x[:-3]).params, atol=1e-4)
    with pytest.warns(sf.FitWarning, match="autocorrelated"):  # the subset leaves out the first lag
        assert subset.conf_int(resamples=20).notna().all(axis=None)
    assert_allclose(
        sf.fit_ar(x - 16, 1, intercept=False).params,
        sf.fit_regression(x[1:] - 16, x[:-1] - 16, intercept=False).params,
        atol=1e-4,
    )


def test_follows_units_and_level(rng):
    x = series([2.0], sf.Stable(1.4, 0.5), 300, rng)
    fit, moved = sf.fit_ar(x, 1), sf.fit_ar(-1e-6 * (x + 1e4), 1)
    assert_allclose(moved.params[1:] * [1, 1, -1, 1e6], fit.params[1:], atol=1e-4)
    assert_allclose(-1e6 * moved.resid, fit.resid, atol=1e-2)


@pytest.mark.parametrize("phi", [0.5, 2.0])
def test_intervals_cover_on_a_series_with_mean_16(phi, rng):
    truth = np.array([16 * (1 - phi), phi, 1.6, 0, 1])
    fits = [sf.fit_ar(series([phi], sf.Stable(1.6), 500, rng) + 16, 1, resamples=60) for _ in range(60)]
    ends = np.array([fit.conf_int() for fit in fits])
    assert np.mean((ends[..., 0] < truth) & (truth < ends[..., 1]), axis=0).min() > 0.8
    assert fits[0].conf_int().equals(fits[0].conf_int()) and not fits[0].conf_int().equals(
        fits[0].conf_int(m=80)
    )
    assert fits[0].bse.isna().tolist() == [True, True, False, False, False]


@pytest.mark.filterwarnings("ignore:.*the causal fit is about as good")
def test_nearly_normal_noise_warns(rng):
    with pytest.warns(sf.FitWarning, match="cannot be identified"):
        sf.fit_ar(series([0.5], sf.Stable(2), 300, rng), 1)


@pytest.mark.parametrize("options", [{"noncausal": 3}, {"noncausal": 1, "lags": [2]}, {"search": "all"}])
def test_bad_options(options, rng):
    with pytest.raises(ValueError, match=next(iter(options))):
        sf.fit_ar(rng.standard_cauchy(50), 2, **options)


def test_walmart():
    volume = pd.read_csv(market_file("walmart.csv"), index_col=0).sort_index()["Volume"][
        "2003-12-01":"2004-12-31"
    ]
    with pytest.warns(sf.FitWarning, match="only 2.7 lower"):
        fit = sf.fit_ar(np.log(volume), 2)
    assert_allclose(fit.llf_by_noncausal_order, [-12.549, -9.899, -21.265], atol=2e-3)
