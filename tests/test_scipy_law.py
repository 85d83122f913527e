"""`levy_stable` in the place of SciPy's."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf
from stablefit.scipy_law import levy_stable


@pytest.fixture(params=["S0", "S1"])
def form(request, monkeypatch):
    for law in (levy_stable, stats.levy_stable):
        monkeypatch.setattr(law, "parameterization", request.param)
    return request.param


def test_the_default_is_scipys():
    assert isinstance(levy_stable, stats.rv_continuous)
    assert (levy_stable.parameterization, levy_stable.shapes) == ("S1", stats.levy_stable.shapes)
    assert levy_stable.pdf_default_method == stats.levy_stable.pdf_default_method


@pytest.mark.parametrize("alpha", [0.7, 1, 1.6, 2])
def test_values_and_seeded_draws_are_scipys(alpha, form):
    x, arguments = np.array([-2.0, 5]), (alpha, 0.5, 1, 3)
    assert_allclose(levy_stable.pdf(x, *arguments), stats.levy_stable.pdf(x, *arguments), rtol=1e-6)
    assert_allclose(levy_stable.cdf(x, *arguments), stats.levy_stable.cdf(x, *arguments), rtol=1e-6)
    draws = []
    for law in (levy_stable, stats.levy_stable):
        np.random.seed(3)  # noqa: NPY002
        draws.append(
            [law.rvs(*arguments, size=5), law(*arguments).rvs(5), law.rvs(*arguments, 5, random_state=4)]
        )
    assert_allclose(*draws, rtol=1e-8)


@pytest.mark.parametrize(("alpha", "beta"), [(0.7, 1), (1, 0.5), (1.6, -0.3), ([1, 1.5], [[0.2], [1]])])
def test_every_method_is_the_stable_laws(alpha, beta, form):
    frozen = pickle.loads(pickle.dumps(levy_stable(alpha, beta=beta, loc=1, scale=3)))
    law = sf.Stable(alpha, beta, scale=3, loc=1, parameterization=form)
    for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf", "interval"):
        assert_allclose(getattr(frozen, name)(0.3), getattr(law, name)(0.3), rtol=1e-9, err_msg=name)
    for name in ("mean", "var", "std", "median", "support", "entropy"):
        assert_allclose(getattr(frozen, name)(), getattr(law, name)(), rtol=1e-9, err_msg=name)
    assert np.shape(frozen.rvs()) == np.shape(law.rvs())
    if np.isscalar(alpha):
        assert frozen.expect(np.arctan) == pytest.approx(law.expect(np.arctan))
        assert levy_stable.nnlf((alpha, beta, 1, 3), [4, 9]) == pytest.approx(-law.logpdf([4, 9]).sum())


def test_a_frozen_law_keeps_its_form(monkeypatch):
    frozen = levy_stable(1.5, 0.5)
    monkeypatch.setattr(levy_stable, "parameterization", "S0")
    assert frozen.parameterization == "S1" and frozen.mean() == 0
    frozen.parameterization = "S0"
    assert frozen.mean() == levy_stable.mean(1.5, 0.5) == pytest.approx(0.5)


def test_bad_parameters_give_nan_as_in_scipy():
    values = levy_stable.cdf(x=0, alpha=[1.5, 2.5, 1, 1], beta=[0, 0, 2, 0.5], scale=[1, 1, 1, -1])
    assert_allclose(values, [0.5, np.nan, np.nan, np.nan])
    assert levy_stable.moment(2, 1.5, 0) == np.inf and levy_stable.moment(6, 2, 0) == pytest.approx(120)
    with pytest.raises(ValueError, match="Domain error"):
        levy_stable.rvs(3, 0)


def test_fit(form):
    x = levy_stable.rvs(1.5, 0.5, loc=1, scale=2, size=300, random_state=1)
    law = sf.fit_law(x).law.to(form)
    assert levy_stable.fit(x, 1.4, 0, loc=0, scale=1) == (law.alpha, law.beta, law.loc, law.scale)
    for held, places in [({"floc": 1}, [2]), ({"f0": 1.5, "fscale": 2}, [0, 3]), ({"fix_beta": 0.5}, [1])]:
        found = levy_stable.fit(x, **held)
        assert [found[place] for place in places] == list(held.values())
        assert levy_stable.nnlf(found, x) < levy_stable.nnlf((1.5, 0.5, 1, 2), x)
    with pytest.raises(ValueError, match="same parameter"):
        levy_stable.fit(x, f0=1, falpha=1)
    with pytest.raises(TypeError, match="Unknown arguments: flocation"):
        levy_stable.fit(x, flocation=0)


def test_scipys_own_tools():
    x = levy_stable.rvs(1.5, 0.5, size=60, random_state=1)
    assert stats.kstest(x, levy_stable.cdf, args=(1.5, 0.5)).pvalue > 0.01
    plots = [stats.probplot(x[:5], (1.5, 0.5), law, fit=False) for law in (levy_stable, stats.levy_stable)]
    assert_allclose(*plots, rtol=1e-6)
    known = {"beta": 0.5, "loc": 0}
    assert stats.goodness_of_fit(levy_stable, x, known_params=known, n_mc_samples=9, rng=1).pvalue > 0.1
    bounds = {"alpha": (1.1, 2), "beta": (0.5, 0.5)}
    ours = levy_stable.fit(x, f1=0.5, floc=0, fscale=1)
    assert stats.fit(levy_stable, x, bounds).params.alpha == pytest.approx(ours[0], abs=1e-3)
    censored = stats.CensoredData.right_censored(np.minimum(x, 3), x > 3)
    assert levy_stable.fit(censored, f1=0.5, floc=0, fscale=1)[0] == pytest.approx(ours[0], abs=0.2)


@pytest.mark.parametrize(
    ("alpha", "beta", "mean", "variance"), [(1.5, 0.5, 0, np.inf), (2, 0, 0, 2), (0.5, 1, np.inf, None)]
)
def test_scipys_newer_interface_has_the_moments(alpha, beta, mean, variance):
    law = 2 * stats.make_distribution(levy_stable)(alpha=alpha, beta=beta) + 1
    with np.errstate(invalid="ignore"):
        assert law.mean() == 2 * mean + 1
        assert variance is None or law.variance() == pytest.approx(4 * variance)
