import warnings

import guide_designs as designs
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import stablefit as sf
from stablefit.estimators.regression.mle import log_likelihood

Y, X, _ = designs.clean(np.random.default_rng(5), 200)
NAMES = ["const", "x1", "x2", "noise.alpha", "noise.beta", "noise.scale"]
TRUTH = dict(zip(NAMES, [0, 1, 1, 1.5, 0, 1], strict=True))


def exact(p):
    return log_likelihood(Y, X, p[0], np.asarray(p[1:3]), *p[3:])


@pytest.mark.parametrize(
    "held", [["x2"], ["const", "noise.scale"], ["noise.beta", "noise.alpha"], NAMES[:3], NAMES[1:], NAMES]
)
def test_held_parameters_stay_and_the_others_are_at_their_maximum(held):
    fit = sf.fit_regression(Y, X, fixed={name: TRUTH[name] for name in held})
    assert all(fit.params[name] == TRUTH[name] for name in held) and list(fit.params.index) == NAMES
    assert fit.bse.isna().tolist() == [name in held for name in NAMES]
    assert fit.llf == pytest.approx(exact(fit.params.to_numpy()), abs=1e-4)
    assert fit.aic == pytest.approx(-2 * fit.llf + 2 * (6 - len(held)))
    for name in set(NAMES) - set(held):
        for step in (-0.01, 0.01):
            assert exact((fit.params + step * (fit.params.index == name)).to_numpy()) < fit.llf + 1e-5


def test_with_alpha_held_at_two_it_is_least_squares():
    fit, squares = sf.fit_regression(Y, X, fixed={"noise.alpha": 2}), sf.fit_regression(Y, X, method="ls")
    assert_allclose(fit.params[:3], squares.params, atol=1e-5)


def test_the_ratio_of_a_cauchy_location_against_another_solver(rng):
    x = rng.standard_cauchy(100)

    def best(loc):
        return optimize.minimize_scalar(lambda s: -stats.cauchy.logpdf(x, loc, s).sum(), bounds=(0.1, 9)).fun

    fit = sf.fit_law(x, fixed={"alpha": 1, "beta": 0})
    test = fit.likelihood_ratio_test({"loc": 0.4})
    assert test.statistic == pytest.approx(2 * (best(0.4) - best(fit.params["loc"])), abs=1e-3)
    assert test.pvalue == pytest.approx(stats.chi2(1).sf(test.statistic))


def test_the_intervals_invert_the_test():
    fit = sf.fit_regression(Y, X)
    for name, ends in fit.conf_int(0.1, method="likelihood_ratio").iterrows():
        assert ends[0] < fit.params[name] < ends[1]
        assert [fit.likelihood_ratio_test({name: end}).pvalue for end in ends] == pytest.approx(
            [0.1] * 2, abs=1e-3
        )


def test_an_estimate_on_the_boundary_gets_a_one_sided_interval():
    fit = sf.fit_law(stats.norm.ppf(np.random.default_rng(1).permutation(200) / 200 + 0.0025))
    ends = fit.conf_int()
    assert fit.params["alpha"] == 2 and 1.8 < ends.loc["alpha", 0] < ends.loc["alpha", 1] == 2
    assert ends.loc["beta"].tolist() == [-1, 1] and not fit.warnings
    assert fit.conf_int(method="wald").loc["alpha"].isna().all()


@pytest.mark.slow
def test_coverage_near_the_normal_law(rng):
    with warnings.catch_warnings(record=True) as false_alarms:
        warnings.simplefilter("always", sf.FitWarning)
        ends = np.array([sf.fit_law(sf.Stable(1.8, 0.5).rvs(500, rng)).conf_int()[:2] for _ in range(200)])
    assert len(false_alarms) <= 4
    assert (((ends[..., 0] <= [1.8, 0.5]) & (ends[..., 1] >= [1.8, 0.5])).mean(axis=0) >= 0.92).all()


@pytest.mark.parametrize(
    ("options", "values", "cause"),
    [
        ({"method": "lad"}, {"x1": 1}, "no maximum of a likelihood"),
        ({"one_step": True}, {"x1": 1}, "no maximum of a likelihood"),
        ({"cov_type": "HC"}, {"x1": 1}, "wald_test"),
        ({"fixed": {"x1": 1}}, {"x1": 1}, "const, x2"),
        ({}, {"noise.alpha": 3}, "between 0.2 and 2"),
        ({}, {"x1": "one"}, "numbers"),
    ],
)
def test_refusals(options, values, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_regression(Y, X, **options).likelihood_ratio_test(values)
