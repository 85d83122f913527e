"""What every method must do. A new method is tested here as soon as it is in the catalogue."""

import inspect
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import series

import stablefit as sf
from stablefit.estimators.catalogue import METHODS
from stablefit.estimators.options import OptionError

N = 400
_rng = np.random.default_rng(7)
INDEX = pd.date_range("2020", periods=N)
NOISE = sf.Stable(1.4, 0.3)
X = pd.DataFrame(_rng.normal(size=(N, 2)), INDEX, ["size", "value"])
RESPONSES = {
    "law": pd.Series(NOISE.rvs(N, _rng), INDEX),
    "regression": X @ [1, -2] + NOISE.rvs(N, _rng),
    "autoregression": pd.Series(series([0.5, -0.3], NOISE, N, _rng), INDEX),
}
COEFFICIENTS = {
    "law": [],
    "regression": ["const", "size", "value"],
    "autoregression": ["const", "phi1", "phi2"],
}
FITTERS = {
    "law": sf.fit_law,
    "regression": lambda y, **options: sf.fit_regression(y, X[: len(y)], **options),
    "autoregression": lambda x, **options: sf.fit_ar(x, 2, **options),
}
STARTS = {"given": {"start": [0, 0.5, -0.3, 1.4, 0.3, 1]}}


def each(methods):
    return pytest.mark.parametrize("method", methods, ids=lambda method: f"{method.model}-{method.name}")


def following(change):
    return each([method for method in METHODS if change in method.theory.equivariant])


def fit(method, response=None, **options):
    response = RESPONSES[method.model] if response is None else response
    return FITTERS[method.model](response, method=method, **STARTS.get(method.name, {}) | options)


def assert_close(found, expected, like):
    """To a fiftieth of a standard error, or about that: searches stop at slightly different points."""
    assert_allclose(found / like.bse.fillna(0.05), expected / like.bse.fillna(0.05), rtol=0, atol=0.02)


@each(METHODS)
def test_declaration(method):
    assert method.__module__ == f"stablefit.estimators.{method.model}.{method.name}"
    assert re.search(r"\(\d{4}\)", method.reference)
    functions = [name for name, each in vars(inspect.getmodule(method)).items() if inspect.isfunction(each)]
    assert not method.public or any(f"`{name}`" in method.__doc__ for name in functions), (
        "it cites no equation"
    )
    for name, option in method.options(in_config=True).items():
        if option.default not in (None, ()):
            assert option.domain.check(name, option.default) == option.default


@pytest.mark.filterwarnings("ignore:with so few observations for each restriction")
@each([method for method in METHODS if method.public])
def test_names_shapes_and_labels(method):
    result = fit(method)
    names = list(result.params.index)
    assert names[: len(COEFFICIENTS[method.model])] == COEFFICIENTS[method.model]
    assert result.converged and result.method == method.name and np.isfinite(result.params).all()
    assert list(result.bse.index) == list(result.conf_int().index) == list(result.cov_params()) == names
    assert result.resid.index.equals(INDEX[N - result.nobs :])
    assert result.bse.isna().all() == method.theory.standard_errors.startswith("none")
    assert_allclose(result.cov_params(), result.cov_params().T, atol=1e-14)
    assert all(name in result.summary() for name in names)


@following("scale")
@pytest.mark.parametrize("factor", [1e-6, 3e4])
def test_scale(method, factor):
    before, after = fit(method), fit(method, factor * RESPONSES[method.model])
    unitless = before.params.index.str.contains("alpha|beta|phi")
    assert_close(after.params / np.where(unitless, 1, factor), before.params, before)
    assert_allclose(after.bse / np.where(unitless, 1, factor), before.bse, rtol=0.02)


@following("shift")
def test_shift(method):
    before, after = fit(method), fit(method, RESPONSES[method.model] + 50)
    moved = after.params.copy()
    moved["loc" if "loc" in moved else "const"] -= 50 * (1 - moved.filter(like="phi").sum())
    assert_close(moved, before.params, before)


@following("sign")
def test_sign(method):
    before, after = fit(method), fit(method, -RESPONSES[method.model])
    even = before.params.index.str.contains("alpha|scale|phi")
    assert_close(after.params * np.where(even, 1, -1), before.params, before)


@each(METHODS)
def test_bad_input(method):
    response = RESPONSES[method.model]
    for bad, cause in [
        (response.mask(response > 3), "NaN"),
        (response.mask(response > 3, np.inf), "infinite"),
        (response * 0, "constant"),
        (response[:2], "too few"),
        (response.astype(str) + "a", "real numbers"),
    ]:
        with pytest.raises(ValueError, match=cause):
            fit(method, bad)
    with pytest.raises(ValueError, match="no option 'colour'"):
        fit(method, colour=1)
    for name in method.options(in_config=True):
        with pytest.raises(OptionError, match=name):
            method.with_options({name: "nonsense"}, in_config=True)


@each(METHODS)
def test_pickling(method):
    result = fit(method)
    copy = pickle.loads(pickle.dumps(result))
    assert type(copy) is type(result) and copy.summary() == result.summary()
    assert copy.resid.equals(result.resid)
    assert pickle.loads(pickle.dumps(result)).params.equals(result.params)  # with all that it has cached


@each([method for method in METHODS if method.public])
def test_saving_and_loading(method, tmp_path):
    result = fit(method)
    result.save(tmp_path / "fit.json")
    loaded = sf.load(tmp_path / "fit.json")
    assert type(loaded) is type(result) and loaded.summary() == result.summary()
    assert loaded.resid.equals(result.resid) and loaded.cov_params().equals(result.cov_params())
    assert_allclose(loaded.intervals.ends(0.2), result.intervals.ends(0.2))


@each([method for method in METHODS if method.public])
def test_applying_to_part_of_the_data(method):
    result, response = fit(method), RESPONSES[method.model]
    beside = (lambda rows: [X[rows]]) if method.model == "regression" else (lambda rows: [])
    whole, end = (result.apply(response[rows], *beside(rows)) for rows in (slice(None), slice(300, None)))
    assert_allclose(end.resid, result.resid[end.resid.index], atol=1e-12)
    assert end.params.equals(result.params) and end.bse.equals(result.bse) and end.law == result.law
    assert method.name == "ls" or whole.llf == pytest.approx(result.llf, abs=0.01, nan_ok=True)
