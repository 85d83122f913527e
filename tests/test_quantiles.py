"""Several regression quantiles at once, and the test of equal slopes."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import classic

import stablefit as sf


@pytest.fixture
def frame(rng):
    frame = pd.DataFrame({"x": rng.uniform(1, 5, 400), "z": rng.normal(size=400)})
    return frame.assign(y=frame.x * (1 + sf.Stable(1.5).rvs(400, rng)) + frame.z)


def test_engel_against_quantreg():
    engel = classic("engel")
    fits = sf.fit_quantiles("foodexp ~ income", engel, quantiles=[0.75, 0.25, 0.5])
    assert_allclose(fits.params[[0.25, 0.75]], [[95.48354, 62.39659], [0.4741032, 0.6440141]], rtol=1e-6)
    with pytest.warns(sf.FitWarning, match="leverage"), pytest.warns(sf.FitWarning, match="autocorrelated"):
        test = fits.equal_slopes_test()
    assert test == pytest.approx((15.557, 2.449e-7, 2, 703), rel=2e-4)


def test_each_column_is_that_quantiles_own_fit(frame):
    def cube(x):
        return x**3

    fits = sf.fit_quantiles("y ~ x + cube(z)", data=frame, quantiles=[0.3, 0.6], cov_type="HC")
    alone = sf.fit_regression("y ~ x + cube(z)", frame, method="lad", quantile=0.6, cov_type="HC")
    assert fits.params[0.6].equals(alone.params) and fits.bse[0.6].equals(alone.bse)
    assert fits.fits[0.6].predict(frame).equals(alone.predict(frame))


def test_the_plot_draws_the_estimates(frame):
    fits = sf.fit_quantiles("y ~ x + z", frame, cov_type="HC")
    for axes, (_, estimates) in zip(fits.plot().axes, fits.params.iterrows(), strict=True):
        assert any(np.array_equal(line.get_ydata(), estimates) for line in axes.lines)
    assert fits.conf_int(0.1).loc[0.25].equals(fits.fits[0.25].conf_int(0.1))


def test_each_warning_comes_once(frame):
    fits = sf.fit_quantiles("y ~ x + z", frame, quantiles=[0.01, 0.4, 0.5, 0.6, 0.99])
    with pytest.warns(sf.FitWarning) as caught:
        fits.conf_int()
    summary = " ".join(fits.summary().split())
    assert [str(each.message) for each in caught] == fits.warnings
    assert summary.count("spread varies") == summary.count("few rows lie beyond") == 1
    assert "q=0.01, q=0.99: so few rows" in summary and "Test of equal slopes: F(8," in summary


def test_the_test_sees_which_slope_changes_in_any_units(frame):
    fits = sf.fit_quantiles("y ~ x + z", frame)
    assert fits.equal_slopes_test("x").pvalue < 0.001 < fits.equal_slopes_test("z").pvalue
    other = sf.fit_quantiles("I(1e-9 * y) ~ I(1e6 * x + 5e6) + z", frame)
    assert other.equal_slopes_test() == pytest.approx(fits.equal_slopes_test(), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("clustered", [False, True])
def test_the_size_of_the_test(rng, clustered):
    groups, pvalues = np.arange(400) // 8, []
    options = {"cov_type": "cluster", "groups": groups} if clustered else {}
    for _ in range(400):
        x, noise = rng.normal(size=400), sf.Stable(1.3, 0.5).rvs(400, rng)
        if clustered:
            x, noise = x[groups], 0.5 * noise + rng.normal(size=400)[groups]
        with warnings.catch_warnings(record=True):  # a check's rare false alarm
            warnings.simplefilter("always")
            pvalues.append(sf.fit_quantiles(x + noise, x, **options).equal_slopes_test().pvalue)
    assert 0.02 < np.mean(np.less(pvalues, 0.05)) < 0.08


@pytest.mark.parametrize(
    ("formula", "options", "cause"),
    [
        ("y ~ x", {"quantiles": [25, 50]}, "between 0 and 1"),
        ("y ~ x", {"quantiles": [0.5, 0.5]}, "different levels"),
        ("y ~ x", {"quantiles": []}, "one or more"),
        ("y ~ x", {"quantile": 0.5}, "quantiles="),
        ("y ~ x", {"method": "mle"}, "method='lad'"),
        ("y ~ x", {"quantiles": 0.5}, "two quantiles"),
        ("y ~ 1", {}, "a slope"),
        ("I(y > 40) ~ x", {}, "tied"),
    ],
)
def test_refusals(frame, formula, options, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_quantiles(formula, frame, **options).equal_slopes_test()
