"""The stable law as the noise of arch's models."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

pytest.importorskip("arch")
from arch.univariate import GARCH, ConstantMean, Normal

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
    fit, normal = model(y).fit(disp="off"), model(y, Normal()).fit(disp="off")
    assert -1e-3 < fit.loglikelihood - normal.loglikelihood < 3
    assert_allclose(fit.std_err[:4], normal.std_err, rtol=0.3)
    assert "stable.alpha" in str(fit.summary())


def test_the_benchmark_series():
    path = Path(os.environ.get("STABLEFIT_DATA", "data")) / "classic" / "dem2gbp.csv"
    if not path.exists():
        pytest.skip("dem2gbp.csv is not there")
    fit = model(pd.read_csv(path).iloc[:, -1]).fit(disp="off")
    assert fit.loglikelihood == pytest.approx(-988.98, abs=0.01)
    assert_allclose(fit.params.iloc[-2:], [1.751, -0.324], atol=2e-3)
