import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import stablefit as sf
from stablefit.estimators.catalogue import METHODS
from stablefit.estimators.regression.differences import noise_from_moments
from stablefit.estimators.regression.lad_differences import LadOnDifferences
from stablefit.models.regression import Regression

PUBLIC = [method.name for method in METHODS if method.model == "regression" and method.public]


def sample(rng, n=400, alpha=1.4, beta=0.5):
    X = rng.uniform(1, 5, (n, 2))
    return 1 + X @ [5, -2] + sf.Stable(alpha, beta, scale=1.5).rvs(n, rng), X


@pytest.mark.parametrize("method", PUBLIC)
def test_fit_follows_the_units(method, rng):
    y, X = sample(rng)
    plain, moved = (
        sf.fit_regression(y, X, method=method),
        sf.fit_regression(1e-9 * y, X * [1e7, 1e-5], method=method),
    )
    units = np.array([1e-9, 1e-16, 1e-4, 1, 1, 1e-9])[: plain.params.size]
    assert_allclose(moved.params / units, plain.params, rtol=1e-4, atol=1e-5)
    assert_allclose(moved.bse / units, plain.bse, rtol=1e-3)
    assert_allclose(plain.resid, y - plain.params["const"] - X @ plain.params[1:3], atol=1e-10)


@pytest.mark.filterwarnings(
    "ignore:with so few observations for each restriction", "ignore:alpha or beta lies"
)
@pytest.mark.parametrize("method", sorted(set(PUBLIC) - {"hodges_lehmann"}))
@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore:the (sizes of the residuals|residuals|fitted law)"
)  # a few clean samples fail a check by chance
def test_slope_intervals_cover(method, rng):
    alpha = 2 if method == "ls" else 1.4
    ends = np.array(
        [sf.fit_regression(*sample(rng, alpha=alpha), method=method).conf_int().iloc[1:3] for _ in range(250)]
    )
    assert 0.915 < np.mean((ends[..., 0] < [5, -2]) & (ends[..., 1] > [5, -2])) < 0.985


@pytest.mark.parametrize("alpha", [0.6, 1, 1.7])
def test_mle_is_the_exact_likelihoods_maximum(alpha, rng):
    y, X = sample(rng, alpha=alpha)
    fit = sf.fit_regression(y, X)
    score = fit.law.score(fit.resid)
    gradient = np.r_[score[:, 3].sum(), X.T @ score[:, 3], score[:, :3].sum(axis=0)]
    assert (np.abs(fit.cov_params() @ gradient) < 0.01 * fit.bse).all()
    assert fit.llf == pytest.approx(fit.law.logpdf(fit.resid).sum(), abs=1e-6 * y.size)


def test_one_step_is_close_to_the_mle_but_not_it(rng):
    y, X = sample(rng, 20_000)
    full, one = sf.fit_regression(y, X), sf.fit_regression(y, X, one_step=True)
    assert 1e-5 < np.abs((one.params - full.params) / full.bse).max() < 0.5


def test_mle_copes_with_a_far_start_a_trend_and_its_own_constant(rng):
    y, X = sample(rng)
    fit = sf.fit_regression(y, X)
    assert_allclose(sf.fit_regression(y, X, start=[0, 100, 100, 1, 0, 1]).params, fit.params, atol=1e-4)
    assert_allclose(
        sf.fit_regression(y, np.c_[np.ones(400), X], intercept=False).params, fit.params, atol=1e-4
    )
    assert sf.fit_regression(y + np.arange(400), np.c_[X, 2000 + np.arange(400)]).params[
        "x3"
    ] == pytest.approx(1, abs=0.01)


def test_cqmle_minimises_the_papers_objective(rng):
    y, X = sample(rng)
    plain = optimize.minimize(lambda b: np.log1p(np.diff(y - X @ b) ** 2).sum(), [5, -2], tol=1e-9).x
    assert_allclose(sf.fit_regression(y, X, method="cqmle", scale=1).params[1:3], plain, atol=1e-5)


@pytest.mark.parametrize(("alpha", "beta"), [(0.6, -0.7), (1, 0.5), (1.5, 0.5)])
def test_moments_and_intercept_are_consistent(alpha, beta, rng):
    fit = sf.fit_regression(*sample(rng, 200_000, alpha, beta), method="cqmle")
    assert_allclose(fit.params, [1, 5, -2, alpha, beta, 1.5], atol=0.09)


def test_zero_residuals_do_not_wreck_the_moments(rng):
    alphas = [LadOnDifferences().estimate(Regression(*sample(rng, 300), False)).params[-3] for _ in range(40)]
    assert np.median(alphas) == pytest.approx(1.4, abs=0.12)
    differences = np.diff(sf.Stable(1.4).rvs(20_000, rng).round(3).repeat(2))
    assert noise_from_moments(differences, np.zeros(differences.size), 0.01)[0] == pytest.approx(1.4, abs=0.1)


def test_least_squares_against_scipy(rng):
    y, X = sample(rng)
    fit, theirs = sf.fit_regression(y, X[:, 0], method="ls"), stats.linregress(X[:, 0], y)
    assert_allclose(
        [*fit.params, *fit.bse], [theirs.intercept, theirs.slope, theirs.intercept_stderr, theirs.stderr]
    )


def test_lad_cases_that_break_other_solvers():
    X = [[1, 0], [0, 1], [0, 2.1], [0, 3.1]]
    assert_allclose(
        sf.fit_regression([0, 1, 2, 3], X, method="lad", intercept=False).params, [0, 0.96774194], atol=1e-8
    )
    assert 2 <= sf.fit_regression([1, 2, 3, 4], np.empty((4, 0)), method="lad").params["const"] <= 3
