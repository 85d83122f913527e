import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import stablefit as sf
from stablefit.estimators.autoregression.correlations import autocorrelations, partial_autocorrelations
from stablefit.inference.diagnostics import limit_constant, simulated_bounds


@pytest.fixture
def data(rng):
    X = rng.normal(size=(200, 2))
    return X @ [1, 0] + sf.Stable(1.5).rvs(200, rng), X


@pytest.mark.filterwarnings("ignore:.*near its boundary")
def test_wald_test_pvalues_and_intervals_tell_one_story(data):
    fit = sf.fit_regression(*data)
    assert fit.wald_test(np.eye(6)[2]).pvalue == pytest.approx(fit.pvalues["x2"])
    assert fit.wald_test(np.eye(6)[1], fit.conf_int(0.1).loc["x1", 0]).pvalue == pytest.approx(0.1)
    joint, gap = fit.wald_test(np.eye(6)[1:3], [1, 0]), fit.params[1:3] - [1, 0]
    assert joint.statistic == pytest.approx(gap @ np.linalg.solve(fit.cov_params().iloc[1:3, 1:3], gap))
    assert joint.pvalue == pytest.approx(stats.chi2(2).sf(joint.statistic))


def test_what_the_theory_lacks_is_not_invented(data):
    fit = sf.fit_regression(*data, method="cqmle")
    assert np.isnan([fit.llf, fit.aic, fit.bse["const"], fit.pvalues["noise.beta"]]).all()
    assert "slopes only" in fit.summary()
    assert fit.wald_test(np.eye(6)[1]).df == 1
    for R, cause in [
        (np.eye(6)[0], "const has no standard error"),
        ([1, 0], "column"),
        (np.eye(6)[[1, 1]], "independent"),
    ]:
        with pytest.raises(ValueError, match=cause):
            fit.wald_test(R)


def test_lad_says_what_const_is_and_fits_its_residuals(data):
    fit = sf.fit_regression(*data, method="lad")
    assert "median" in fit.summary()
    assert fit.law == sf.fit_law(fit.resid).law
    assert_allclose(fit.plot_diagnostics().axes[0].lines[0].get_ydata(), fit.resid)


def test_pacf_is_the_last_yule_walker_coefficient(rng):
    x = rng.normal(size=80).cumsum()
    acf, full = autocorrelations(x, 5), np.correlate(x - x.mean(), x - x.mean(), "full")[79:85]
    assert_allclose(acf, full[1:] / full[0])
    assert_allclose(
        partial_autocorrelations(acf),
        [linalg.solve_toeplitz(full[:k], full[1 : k + 1])[-1] for k in range(1, 6)],
    )


def test_simulated_bounds_are_the_classical_ones_for_normal_noise(rng):
    bounds = simulated_bounds(sf.Stable(2), 1000, 3, 3000, rng)
    assert_allclose(np.abs(bounds[:2]), 1.96 / np.sqrt(1000), rtol=0.1)


def test_limit_constant_against_its_series_representation(rng):
    arrivals = rng.standard_exponential((2, 20_000, 300)).cumsum(axis=2)
    u = (rng.choice([-1, 1], arrivals[0].shape) * arrivals[0] ** (-1 / 0.8)).sum(axis=1)
    v = (arrivals[1] ** (-2 / 0.8)).sum(axis=1)
    assert np.mean(np.abs(u / v) > limit_constant(0.8)) == pytest.approx(0.05, abs=0.005)
