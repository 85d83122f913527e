"""What the fitting functions accept, and how they refuse the rest."""

import numpy as np
import pandas as pd
import pytest

import stablefit as sf

Y = sf.Stable(1.5).rvs(40, 1)
X = np.random.default_rng(1).normal(size=(40, 2))


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (np.r_[Y, np.nan], "NaN.*position 40"),
        (np.r_[Y, -np.inf], "infinite"),
        ([*Y, None], "NaN"),
        (pd.Series([*Y, pd.NA], dtype="Float64"), "NaN"),
        (np.ma.masked_less(Y, 0), "missing"),
        (Y[:3], "too few"),
        ([], "too few"),
        (np.ones(30), "constant"),
        (X, "one-dimensional"),
        (["a"] * 30, "real numbers"),
        (Y * 1j, "real numbers"),
        (pd.Series(pd.date_range("2020", periods=30)), "real numbers"),
    ],
)
def test_bad_samples(x, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_law(x)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "moments"}, "mle, quantile"),
        ({"family": "t"}, "family"),
        ({"tolerance": 1}, "no option 'tolerance'.*fixed"),
        ({"fixed": {"gamma": 1}}, "alpha, beta, scale, loc"),
        ({"fixed": {"beta": 2}}, "beta"),
        ({"fixed": {"alpha": 0.1}}, "0.2"),
        ({"fixed": {"alpha": 0.5, "beta": 1, "scale": 1, "loc": 9}}, "support"),
    ],
)
def test_bad_law_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_law(Y, **options)


@pytest.mark.parametrize(
    ("y", "columns", "options", "cause"),
    [
        (Y[1:], X, {}, "unequal lengths: 39 and 40"),
        (Y, np.c_[X, X @ [1, 2] + 3], {}, "'x3'.*collinear"),
        (Y, np.c_[X, np.ones(40)], {}, "'x3'.*constant"),
        (Y, np.c_[X, np.ones(40)], {"method": "cqmle", "intercept": False}, "differences"),
        (Y, np.where(X > 1, np.nan, X), {}, "column 'x1'.*NaN"),
        (Y[:3], X[:3], {"method": "lad"}, "too few"),
        (X @ [1, 2], X, {}, "exactly"),
        (X @ [1, 2], X, {"method": "cqmle"}, "exactly"),
        (Y, pd.DataFrame(X, columns=["a", "a"]), {}, "named 'a'"),
        (pd.Series(Y)[::-1], pd.DataFrame(X), {}, "indexes"),
        (Y, X, {"method": "lad_differences"}, "unknown method"),
        (Y, X, {"method": "lad", "r": 1}, "no option 'r'"),
        (Y, X, {"method": "cqmle", "r": 1}, "order r"),
        (Y, X, {"start": [1, 2]}, "start needs"),
    ],
)
def test_bad_regressions(y, columns, options, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_regression(y, columns, **options)


def test_pandas_names_and_index_carry_over():
    index = pd.date_range("2020", periods=40)
    fit = sf.fit_regression(pd.Series(Y, index), pd.DataFrame(X, index, ["size", "market"]))
    assert list(fit.params.index) == ["const", "size", "market", "noise.alpha", "noise.beta", "noise.scale"]
    assert fit.resid.index.equals(index)
    assert fit.params.tolist() == sf.fit_regression(Y.tolist(), X.tolist()).params.tolist()
