"""What a fit skips or puts off for speed changes none of its results."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import stablefit as sf
from stablefit.estimators.regression import lad as quantile_density
from stablefit.estimators.regression import mle_search
from stablefit.estimators.regression.mle import MaximumLikelihood
from stablefit.solvers.least_squares import safe_gram


@pytest.mark.parametrize("alpha", [0.8, 1.2, 1.9])
@pytest.mark.parametrize("intercept", [True, False])
def test_one_start_finds_the_maximum_that_two_find(alpha, intercept, rng, monkeypatch):
    method, X = MaximumLikelihood(intercept=intercept), rng.uniform(1, 5, (8, 200, 3))
    models = list(map(method.model_of, X.sum(axis=2) + sf.Stable(alpha, 0.5).rvs((8, 200), rng), X))
    quick = [method.estimate(model).llf for model in models]
    monkeypatch.setattr(mle_search, "_MANY_ROWS", np.inf)
    assert_allclose(quick, [method.estimate(model).llf for model in models], rtol=0, atol=1e-5)


def test_lad_computes_its_covariance_once_and_only_when_asked(rng, monkeypatch):
    calls, spread = [], quantile_density.quantile_spread
    monkeypatch.setattr(quantile_density, "quantile_spread", lambda *given: calls.append(1) or spread(*given))
    y, X = rng.normal(size=100), rng.normal(size=(100, 2))
    fit = sf.fit_regression(y, X, method="lad")
    copy = pickle.loads(pickle.dumps(fit))
    assert fit.params.notna().all() and not calls
    errors = sf.fit_regression(y, X, method="lad").bse
    y[:], X[:] = 0, 0
    assert_array_equal(fit.bse, errors)
    assert_array_equal(fit.estimate.cov, copy.cov_params())
    assert len(calls) == 3


def test_a_gram_matrix_is_safe_by_its_least_eigenvalue(rng):
    for gap in np.geomspace(1e-4, 0.1, 40):
        rows = rng.normal(size=(4, 30))
        rows[3] = rows[:3].sum(axis=0) + gap * rows[3]
        unit = rows / np.linalg.norm(rows, axis=1, keepdims=True)
        safe = safe_gram(rows * np.array([[1e-9], [1], [1e9], [3]])) is not None
        assert safe == (np.linalg.eigvalsh(unit @ unit.T)[0] > 1e-5)
