"""The constant as a mean: regressions, autoregressions and empirical likelihood in the S1 form."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.signal import lfilter

import stablefit as sf

pytestmark = pytest.mark.filterwarnings("ignore:alpha or beta lies near its boundary")
NOISE, S1 = sf.Stable(1.6, 0.6, parameterization="S1"), {"parameterization": "S1"}


def sample(rng, n=500, noise=NOISE):
    x = 1 + rng.normal(size=n)
    return x + noise.rvs(n, rng), x


def s1_llf(residuals, alpha, beta, scale):
    return sf.Stable(alpha, beta, scale=scale, parameterization="S1").logpdf(residuals).sum()


def assert_is_maximum(fit, llf):
    """Of the exact tier's likelihood in the S1 form."""
    free = [name not in fit.estimate.fixed for name in fit.params.index]
    params, steps = fit.params.to_numpy(), np.eye(len(free))[free]
    assert fit.converged and fit.llf == pytest.approx(llf(*params), abs=1e-3)
    gradient = optimize.approx_fprime(np.zeros(len(steps)), lambda move: llf(*(params + move @ steps)), 1e-6)
    assert np.abs(gradient).max() < 0.02


@pytest.mark.parametrize("method", ["mle", "mel", "cqmle", "ar"])
def test_a_free_constant_moves_by_the_gap_between_the_forms(method, rng):
    y, x = sample(rng)
    fits = [
        sf.fit_ar(lfilter([1], [1, -0.5], y - x), 1, **form)
        if method == "ar"
        else sf.fit_regression(y, x, method=method, **form)
        for form in ({}, S1)
    ]
    s0, s1 = (fit.params for fit in fits)
    gap = s0["noise.beta"] * s0["noise.scale"] * math.tan(math.pi * s0["noise.alpha"] / 2)
    assert_allclose([s1["const"], *s1[1:]], [s0["const"] - gap, *s0[1:]], atol=1e-4)
    assert_allclose(fits[1].law.cdf(fits[1].resid), fits[0].law.cdf(fits[0].resid), atol=1e-4)
    assert fits[1].law.mean() == pytest.approx(0, abs=1e-12)
    assert "const is the noise's mean" in str(fits[1].summary())


@pytest.mark.parametrize("options", [{"intercept": False}, {"fixed": {"const": 0.0}}])
def test_without_a_constant_the_search_works_in_s1(options, rng):
    y, x = sample(rng)
    fit = sf.fit_regression(y, x, **options, **S1)
    assert_is_maximum(fit, lambda *p: s1_llf(y - p[-4] * x, *p[-3:]))
    series = lfilter([1], [1, -0.5], y - x)
    fit = sf.fit_ar(series, 1, **options, **S1)
    assert_is_maximum(fit, lambda *p: s1_llf(series[1:] - p[-4] * series[:-1], *p[-3:]))


def test_dummies_may_stand_for_the_constant(rng):
    y, x = sample(rng)
    frame = {"y": y, "x": x, "g": ["a", "b"] * 250}
    usual, dummies = (sf.fit_regression(f"y ~ g + x {end}", frame, **S1) for end in ("", "- 1"))
    assert_allclose(
        [dummies.params.iloc[0], dummies.bse.iloc[0]], [usual.params["const"], usual.bse["const"]], atol=1e-3
    )


def test_with_scale_on_the_line_is_the_mean_in_every_row(rng):
    x = rng.normal(size=500)
    y = 1 + x + np.exp(0.5 * x) * NOISE.rvs(500, rng)
    fit = sf.fit_regression(y, x, scale_on=x, **S1)
    assert_is_maximum(
        fit, lambda c, b, *p: s1_llf((y - c - b * x) * np.exp(-p[-1] * x), *p[:3]) - p[-1] * x.sum()
    )


def test_empirical_likelihood_of_a_law(rng):
    x = 5 + NOISE.rvs(1000, rng)
    s0, s1, mle = sf.fit_law(x, method="mel"), sf.fit_law(x, method="mel", **S1), sf.fit_law(x, **S1)
    assert s1.params["loc"] == pytest.approx(s0.law.to("S1").loc, abs=1e-4)
    assert s1.bse["loc"] == pytest.approx(mle.bse["loc"], rel=0.3)
    with pytest.raises(ValueError, match="only the stable family"):
        sf.fit_law(x, method="mel", family="nig", **S1)


@pytest.mark.parametrize("method", ["mle", "mel"])
@pytest.mark.parametrize("alpha", [0.7, 1.02])
def test_it_warns_where_there_is_no_mean(method, alpha, rng):
    y, x = sample(rng, noise=sf.Stable(alpha, 0.5))
    with pytest.warns(sf.FitWarning, match="alpha is near 1"):
        sf.fit_regression(y, x, method=method, **S1)
    with pytest.warns(sf.FitWarning, match="alpha is near 1"):
        sf.fit_ar(lfilter([1], [1, -0.5], y - x), 1, **S1)
    sf.fit_regression(y, x, method=method, fixed={"noise.beta": 0}, **S1)  # the forms agree


def test_alpha_cannot_be_held_at_the_jump(rng):
    with pytest.raises(ValueError, match="jumps at alpha = 1"):
        sf.fit_regression(*sample(rng), intercept=False, fixed={"noise.alpha": 1}, **S1)


@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore:the (sizes of the residuals|residuals|fitted law)"
)  # a few clean samples fail a check by chance
@pytest.mark.parametrize("options", [{}, {"cov_type": "HC"}, {"method": "mel"}])
def test_tests_of_a_zero_mean_have_their_size(options, rng):
    fits = [sf.fit_regression(*sample(rng, 600), **options, **S1) for _ in range(150)]
    assert 0.01 < np.mean([fit.pvalues["const"] < 0.05 for fit in fits]) < 0.1
    if "cov_type" not in options:
        assert np.mean([fit.likelihood_ratio_test({"const": 0}).pvalue < 0.05 for fit in fits]) < 0.1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the (sizes of the )?residuals")
def test_an_autoregressions_interval_covers_the_mean(rng):
    series = lfilter([1], [1, -0.5], NOISE.rvs((100, 500), rng))
    fits = [sf.fit_ar(x, 1, noncausal=0, resamples=40, **S1) for x in series]
    ends = np.array([fit.conf_int(method="wald").loc["const"] for fit in fits])
    assert np.mean((ends[:, 0] < 0) & (ends[:, 1] > 0)) >= 0.89
    assert np.diff(ends).mean() < 5.5 * np.std([fit.params["const"] for fit in fits])
