"""The stable law as the noise of arch's models."""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

pytest.importorskip("arch")
from arch.univariate import ARX, EGARCH, GARCH, ConstantMean, Normal
from arch.univariate.base import ARCHModelResult

import stablefit.arch
from stablefit import FitWarning
from stablefit.arch import StableDistribution


def model(y, distribution=None, **orders):
    return ConstantMean(
        y, volatility=GARCH(**orders), distribution=distribution or StableDistribution(seed=1)
    )


def test_alpha_two_is_archs_normal_law(rng):
    ours, theirs, x = StableDistribution(), Normal(), rng.normal(size=20)
    assert ours.loglikelihood([2, 0.3], x, 1 + x**2) == pytest.approx(theirs.loglikelihood([], x, 1 + x**2))
    assert_allclose(ours.cdf(x, [2, 0]), theirs.cdf(x))
    assert ours.ppf(0.01, [2, 0]) == pytest.approx(theirs.ppf(0.01))
    assert [ours.moment(4, [2, 0]), ours.partial_moment(2, 0, [2, 0])] == pytest.approx([3, 0.5])


def test_the_noise_is_scipys_s1_law():
    ours, theirs, x = (
        StableDistribution(seed=1),
        stats.levy_stable(1.6, -0.4, scale=0.5**0.5),
        np.array([-4, 0.3, 9]),
    )
    terms = ours.loglikelihood([1.6, -0.4], 2 * x, np.full(3, 4), individual=True)
    assert_allclose(terms, theirs.logpdf(x) - np.log(2), atol=1e-6)
    assert_allclose(ours.cdf(x, [1.6, -0.4]), theirs.cdf(x), rtol=1e-6)
    assert stats.kstest(ours.simulate([1.6, -0.4])(3000), ours.law([1.6, -0.4]).cdf).pvalue > 1e-3


def test_moments_that_do_not_exist_are_refused():
    noise, shape = StableDistribution(), [1.6, -0.4]
    assert [noise.moment(0, shape), noise.moment(1, shape)] == [1, 0]
    shortfall = noise.partial_moment(1, noise.ppf(0.01, shape), shape) / 0.01
    assert shortfall == pytest.approx(noise.law(shape).expected_shortfall(0.01))
    for call in (noise.moment, noise.partial_moment):
        with pytest.raises(ValueError, match="no moment of order 2"):
            call(2, parameters=shape)


def test_a_fit_finds_the_truth_and_forecasts():
    truth = [0.1, 0.05, 0.04, 0.8, 1.7, -0.3]
    fit = model(model(None).simulate(truth, 2000)["data"]).fit(disp="off")
    assert fit.convergence_flag == 0 and (np.abs(fit.params - truth) < 3.5 * fit.std_err).all()
    assert "stable.alpha" in str(fit.summary())
    assert fit.forecast(horizon=3, method="simulation", simulations=50).simulations.values.shape == (1, 50, 3)


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_normal_data_give_the_normal_fit(seed):
    y = model(None, Normal(seed=seed)).simulate([0, 0.1, 0.1, 0.8], 500)["data"]
    fit, normal = stablefit.arch.fit(model(y)), model(y, Normal()).fit(disp="off")
    assert -1e-3 < fit.loglikelihood - normal.loglikelihood < 3
    assert_allclose(fit.std_err[:4], normal.std_err, rtol=0.3)
    assert fit.std_err[4:].isna().all() == (fit.params["stable.alpha"] == 2)
    assert "stable.alpha" in str(fit.summary())


def simulated(truth, seed, n=2000):
    """A model of its own draws: with constant variance, or with six parameters a GARCH."""
    parts = {"volatility": GARCH() if len(truth) == 6 else None}
    y = ConstantMean(**parts, distribution=StableDistribution(seed=seed)).simulate(truth, n)["data"]
    return ConstantMean(y, **parts, distribution=StableDistribution(), rescale=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "truth",
    [[0, 1, 1.3, 0], [0, 1, 1.1, 0.5], [0, 0.1, 0.01, 0.7, 1.3, 0.5], [0, 5e-6, 0.05, 0.85, 1.8, -0.5]],
)
def test_our_fit_never_stalls_and_archs_own_says_when_it_has(truth):
    for seed in range(8):
        own = simulated(truth, seed)
        best = stablefit.arch.fit(own).loglikelihood
        assert best >= own.fix(truth).loglikelihood
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FitWarning)
            plain = own.fit(disp="off", show_warning=False)
        warned = any("stablefit.arch.fit" in str(each.message) for each in caught)
        assert best - plain.loglikelihood > -0.01
        assert (
            best - plain.loglikelihood > 1
            if warned
            else best - plain.loglikelihood < 3 or plain.convergence_flag
        )


def test_one_wild_value_does_not_hold_the_scale_at_archs_bound():
    y = simulated([0, 1, 1.3, 0], 1).y.to_numpy().copy()
    y[1000] = 1e7
    fit = stablefit.arch.fit(ConstantMean(y, distribution=StableDistribution()))
    assert fit.params["sigma2"] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("cov_type", ["robust", "classic"])
@pytest.mark.parametrize("volatility", [GARCH(), EGARCH()], ids=str)
def test_the_result_is_archs_own_where_arch_does_well(volatility, cov_type):
    y = simulated([0.1, 0.05, 0.04, 0.8, 1.7, -0.3], 1, 1200).y.set_axis(pd.date_range("2000", periods=1200))
    own = ARX(y, lags=1, volatility=volatility, distribution=StableDistribution())
    options = {"first_obs": 5, "last_obs": "2003-01-01", "cov_type": cov_type, "disp": "off"}
    ours, theirs = stablefit.arch.fit(own, **options), own.fit(**options)
    assert type(ours) is ARCHModelResult and (ours.nobs, ours.fit_stop) == (theirs.nobs, theirs.fit_stop)
    assert (np.abs(ours.params - theirs.params) < 0.05 * theirs.std_err).all()
    assert_allclose(ours.std_err[2:], theirs.std_err[2:], rtol=0.05)
    pd.testing.assert_frame_equal(ours.forecast().variance, theirs.forecast().variance, rtol=0.01)


def test_an_estimate_on_a_bound_has_no_narrow_interval():
    own = simulated([0, 1, 1.7, -1], 1, 1000)
    ours = stablefit.arch.fit(own)
    assert ours.params["stable.beta"] == -1 and ours.std_err.isna().tolist() == [False, False, False, True]
    with pytest.warns(FitWarning, match="on a bound"):
        assert own.fit(disp="off").std_err["stable.beta"] > 0.05


def test_a_doubtful_fit_warns_and_a_bad_model_is_refused(rng):
    with pytest.warns(FitWarning, match="floor of 1.01"):
        stablefit.arch.fit(
            ConstantMean(stablefit.Stable(0.7).rvs(500, rng), distribution=StableDistribution())
        )
    with pytest.warns(FitWarning, match="does not follow the data"):
        stablefit.arch.fit(model(np.tile([3, 0.1, -3, -0.1], 100) * rng.uniform(0.5, 1, 400)))
    y = pd.Series(rng.normal(size=100), pd.date_range("2000", periods=100))
    for bad, words in [
        (y[::-1], "must increase"),
        (y[:20], "at least 30"),
        (0 * y, "vary"),
        (None, "no data"),
    ]:
        with pytest.raises(ValueError, match=words):
            stablefit.arch.fit(model(bad))
    with pytest.raises(TypeError, match="StableDistribution"):
        stablefit.arch.fit(model(y, Normal()))


def test_the_benchmark_series():
    path = Path(os.environ.get("STABLEFIT_DATA", "data")) / "classic" / "dem2gbp.csv"
    if not path.exists():
        pytest.skip("dem2gbp.csv is not there")
    own = model(pd.read_csv(path).iloc[:, -1])
    for fit in (own.fit(disp="off"), stablefit.arch.fit(own)):
        assert fit.loglikelihood == pytest.approx(-988.98, abs=0.01)
        assert_allclose(fit.params.iloc[-2:], [1.751, -0.324], atol=2e-3)
