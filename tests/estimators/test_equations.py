"""Each method's file states its equation plainly. The fast path's answer must optimise or solve it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logit
from support import series

import stablefit as sf
from stablefit.estimators.autoregression import lad as ar_lad
from stablefit.estimators.autoregression import lttad, lttadr, ltts, slad
from stablefit.estimators.autoregression import mle as ar_mle
from stablefit.estimators.law import mel, mle, quantile
from stablefit.estimators.regression import (
    cqmle,
    hodges_lehmann,
    lad,
    lad_differences,
    ls,
    ls_differences,
    rank,
)
from stablefit.estimators.regression import mel as regression_mel
from stablefit.estimators.regression import mle as regression_mle
from stablefit.estimators.regression.scores import score_function
from stablefit.laws.autoregression import Factors
from stablefit.models.regression import Regression

_rng = np.random.default_rng(3)
NOISE = sf.Stable(1.4, 0.3, scale=2)
x = NOISE.rvs(400, _rng)
X = _rng.normal(size=(400, 2)) @ [[1, 0.5], [0, 2]] + 1
y = 1 + X @ [1, -2] + x


def assert_least(objective, point, step):
    """No point nearby, in any of many directions, is lower."""
    point, moves = np.asarray(point), np.random.default_rng(0).normal(size=(12, len(point)))
    least = objective(point)
    assert all(objective(point + side * step * move) > least for move in moves for side in (-1, 1))


def test_the_likelihood_of_a_law():
    fit = sf.fit_law(x)
    assert_least(lambda p: -mle.log_likelihood(x, *p), fit.params, 1e-3)
    assert fit.llf == pytest.approx(mle.log_likelihood(x, *fit.params), abs=1e-4)


def test_mcculloch_matches_four_statistics():
    levels = [0.05, 0.25, 0.5, 0.75, 0.95]
    fitted = quantile.matched_statistics(*sf.fit_law(x, method="quantile").law.ppf(levels))
    assert_allclose(fitted, quantile.matched_statistics(*np.quantile(x, levels, method="hazen")), atol=2e-3)


def test_the_empirical_likelihood_of_a_law():
    frequencies = np.array([0.3, 1.0, 2.0])
    fit = sf.fit_law(x, method="mel", frequencies=frequencies)
    t = frequencies / sf.fit_law(x, method="quantile").params["scale"]

    def w2(p):
        phi = sf.Stable(p[0], p[1], scale=p[2], loc=p[3]).cf(t)
        return -2 * mel.log_likelihood_ratio(mel.estimating_functions(x, t, phi))

    assert_least(w2, fit.params, 2e-3)
    assert fit.overidentification_test().statistic == pytest.approx(w2(fit.params.to_numpy()), abs=1e-6)


def test_the_empirical_likelihood_of_a_regression():
    fit = sf.fit_regression(y, X, method="mel")
    t, h = fit.estimate.profile.problem.restrictions.t, np.vstack([np.ones(y.size), X.T])

    def w2(p):
        phi = sf.Stable(p[3], p[4], scale=p[5], loc=p[0]).cf(t)
        return -2 * mel.log_likelihood_ratio(regression_mel.estimating_functions(y - X @ p[1:3], h, t, phi))

    assert_least(w2, fit.params, 2e-3)


def test_the_likelihood_of_a_regression():
    fit = sf.fit_regression(y, X)
    assert_least(lambda p: -regression_mle.log_likelihood(y, X, p[0], p[1:3], *p[3:]), fit.params, 1e-3)


@pytest.mark.parametrize(("name", "module"), [("lad", lad), ("ls", ls)])
def test_least_deviations_and_squares(name, module):
    assert_least(
        lambda p: module.objective(y, X, p[0], p[1:]), sf.fit_regression(y, X, method=name).params, 1e-5
    )


def test_the_criteria_on_differences():
    slopes = sf.fit_regression(y, X, method="cqmle", scale=1).params[["x1", "x2"]]
    assert_least(lambda mu: -cqmle.quasi_log_likelihood(y, X, mu), slopes, 1e-4)
    for module, method in [
        (lad_differences, lad_differences.LadOnDifferences()),
        (ls_differences, ls_differences.LeastSquaresOnDifferences()),
    ]:
        slopes = method.estimate(Regression(y, X)).params[1:3]
        assert_least(lambda mu, module=module: module.objective(y, X, mu), slopes, 1e-5)


@pytest.mark.parametrize("scores", ["wilcoxon", sf.Stable(1.4, 0.3)])
def test_the_rank_estimators(scores):
    def J(u):
        return score_function(scores).at(logit(u))

    def slopes(method, **options):
        return sf.fit_regression(y, X, method=method, **options).params[["x1", "x2"]].to_numpy()

    start, found = slopes("lad"), slopes("rank", scores=scores)
    direction = rank.one_step(y, X, start, J, 1) - start
    v = (found - start) @ direction / (direction @ direction)
    # LAD ties three residuals, whose order is left to rounding here.
    assert_allclose(rank.one_step(y, X, start, J, v), found, atol=0.03 * np.abs(found - start).max())
    assert rank.h(y, X, start, J, 0.7 * v) > 0 > rank.h(y, X, start, J, 1.3 * v)
    assert_least(
        lambda b: hodges_lehmann.objective(y, X, b, J), slopes("hodges_lehmann", scores=scores), 0.03
    )


@pytest.mark.parametrize(
    ("name", "options", "objective"),
    [
        ("lad", {}, lambda z, x: ar_lad.objective(z)),
        ("slad", {}, lambda z, x: slad.objective(z, x, 2)),
        ("lttad", {"trim": 3}, lambda z, x: lttad.objective(z, x, 2, 3)),
        ("lttadr", {"trim": 3, "trim_residuals": 4}, lambda z, x: lttadr.objective(z, x, 2, 3, 4)),
        ("ltts", {"trim": 3, "trim_residuals": 4}, lambda z, x: ltts.objective(z, x, 2, 3, 4)),
    ],
)
def test_the_criteria_of_a_causal_autoregression(name, options, objective, rng):
    s = series([0.5, -0.3], NOISE, 300, rng)
    fit = sf.fit_ar(s, 2, method=name, **options)
    assert_least(lambda p: objective(s[2:] - p[0] - p[1] * s[1:-1] - p[2] * s[:-2], s), fit.params, 1e-5)


def test_the_likelihood_of_a_noncausal_autoregression(rng):
    s = series([-1.2, 1.6], NOISE, 300, rng)
    fit = sf.fit_ar(s, 2)

    def llf(p):
        z = s[2:] - p[0] - p[1] * s[1:-1] - p[2] * s[:-2]
        return ar_mle.log_likelihood(z, Factors.of(p[1:3]).noncausal, *p[3:])

    assert fit.noncausal_order == 1 and fit.llf == pytest.approx(llf(fit.params.to_numpy()), abs=1e-4)
    assert_least(lambda p: -llf(p), fit.params, 1e-3)


def test_the_models_scores_add_up_to_zero_at_the_maximum(rng):
    for fit in (sf.fit_law(x), sf.fit_regression(y, X), sf.fit_ar(series([-1.2, 1.6], NOISE, 300, rng), 2)):
        scores = fit.model.scores(fit.estimate.by_name, fit.law)
        assert scores.shape == (fit.nobs, fit.params.size)
        assert_allclose(scores.sum(axis=0) / np.linalg.norm(scores, axis=0), 0, atol=2e-3)
