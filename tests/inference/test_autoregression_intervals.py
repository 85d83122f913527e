"""An autoregression's intervals and tests hold, or warn."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import series

import stablefit as sf


def garch(n, seed, weights=(0.09, 0.9)):
    shocks = np.random.default_rng(seed).standard_t(6, n + 500) * np.sqrt(4 / 6)
    x, variance = np.empty(n + 500), 1.0
    for t, shock in enumerate(shocks):
        x[t] = np.sqrt(variance) * shock
        variance = 0.01 + weights[0] * x[t] ** 2 + weights[1] * variance
    return x[500:]


def test_a_noncausal_fit_to_clustered_volatility_warns_and_shows_the_causal_one():
    x = garch(2500, 1)
    with pytest.warns(sf.FitWarning, match="clustered sizes.*noncausal=0"):
        fit = sf.fit_ar(x, 2, resamples=10)
    causal = sf.fit_ar(x, 2, noncausal=0)
    (row,) = (line for line in fit.summary().splitlines() if line.startswith("phi1"))
    assert float(row.split()[-1]) == pytest.approx(causal.params["phi1"], rel=1e-3)
    assert "later shocks" in " ".join(fit.summary().split())
    assert any("method='slad'" in message for message in causal.warnings)
    with pytest.warns(sf.FitWarning, match="takes the shocks as independent"):
        causal.forecast()


@pytest.mark.filterwarnings("ignore:the noise is nearly normal", "ignore:the fit is noncausal")
def test_a_noncausal_fit_that_is_no_better_warns(rng):
    with pytest.warns(sf.FitWarning, match="causal fit's log-likelihood is higher"):
        sf.fit_ar(series([0.5], sf.Stable(1.5), 200, rng), 1, noncausal=1)
    fits = (sf.fit_ar(series([2.0], sf.Stable(2), 200, rng), 1) for _ in range(20))
    assert "about as good" in next(fit for fit in fits if fit.noncausal_order).warnings[0]


def test_a_true_noncausal_fit_is_silent_and_its_scale_agrees_with_its_interval(rng):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = sf.fit_ar(series([-1.2, 1.6], sf.Stable(1.5), 500, rng), 2)
        ends = fit.conf_int().loc["noise.scale"]
    assert fit.bse["noise.scale"] > 1.1 * fit.estimate.plug_in_scale_se
    for end in ends:
        assert 0.02 < fit.wald_test({"noise.scale": end}).pvalue < 0.1


@pytest.mark.parametrize("method", ["mle", "lttad", "slad", "ltts"])
@pytest.mark.filterwarnings("ignore:the fit is noncausal", "ignore:a root lies (on or inside|near zero)")
def test_random_walks_and_prices_warn(method, rng):
    walk = sf.Stable(1.7).rvs(500, rng).cumsum()
    for x in (walk, np.exp(0.01 * walk)):
        assert any("random walk" in message for message in sf.fit_ar(x, 2, method=method).warnings)
    assert not any("random walk" in each for each in sf.fit_ar(np.diff(walk), 2, method=method).warnings)


@pytest.mark.parametrize("method", ["lttad", "slad", "ltts"])
def test_robust_errors_match_the_estimates_spread_under_changing_volatility(method):
    fits = [sf.fit_ar(garch(1000, seed, (0.3, 0.6)), 1, method=method, cov_type="HC") for seed in range(150)]
    z = np.array([fit.tvalues["phi1"] for fit in fits])
    assert np.mean(np.abs(z) < 1.96) >= 0.9 and 0.8 < z.std() < 1.2


def test_clusters_of_one_are_hc(rng):
    x, options = rng.standard_t(3, 200), {"method": "slad", "hold_back": 4}
    clustered = sf.fit_ar(x, 2, cov_type="cluster", groups=np.arange(200), **options)
    assert_allclose(clustered.bse, sf.fit_ar(x, 2, cov_type="HC", **options).bse)


@pytest.mark.parametrize("method", ["mle", "lad", "lttadr"])
def test_a_method_without_the_theory_refuses_a_robust_covariance(method, rng):
    with pytest.raises(ValueError, match="method='slad'"):
        sf.fit_ar(rng.standard_t(3, 50), 1, method=method, cov_type="HAC")


@pytest.fixture
def threads_at_any_size(monkeypatch):
    monkeypatch.setattr("stablefit.util.threads._SHARED_FROM", 0)


@pytest.mark.parametrize("phi", [0.5, 2.0])
def test_likelihood_ratios(phi, rng, threads_at_any_size):
    x = series([phi], sf.Stable(1.3), 200, rng)
    fit = sf.fit_ar(x, 1, resamples=19)
    for values in ({"phi1": 1.05 * phi}, {"noise.alpha": 1.5}, {"phi1": 1 / phi}):
        expected = 2 * (fit.llf - sf.fit_ar(x, 1, fixed=values).llf)
        assert fit.likelihood_ratio_test(values).statistic == pytest.approx(expected, abs=1e-3)
    assert fit.likelihood_ratio_test({"phi1": 1 / phi}).pvalue == 1 / 20
    ends = fit.conf_int(method="likelihood_ratio", workers=2)
    assert ends.equals(fit.conf_int(method="likelihood_ratio"))
    lower, upper = (fit.likelihood_ratio_test({"phi1": end}).statistic for end in ends.loc["phi1"])
    assert lower == pytest.approx(upper, rel=1e-3) and lower != pytest.approx(3.84, abs=0.01)
    with pytest.raises(ValueError, match="resamples=100"):
        fit.conf_int(0.01, method="likelihood_ratio")


def test_threads_change_no_interval(rng, threads_at_any_size):
    fit = sf.fit_ar(series([0.5], sf.Stable(1.3), 200, rng), 1, resamples=20)
    assert fit.conf_int(workers=2).equals(fit.conf_int())
