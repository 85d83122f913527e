"""SciPy's methods, arrays of parameters, the two forms and the shortfall, against closed forms."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from stablefit import Stable
from stablefit.laws.catalogue import FAMILIES
from stablefit.laws.levy import FamilyLaw

CLOSED = [
    (Stable(2, 0.7, scale=3, loc=1), stats.norm(1, 3 * np.sqrt(2)), 1),
    (Stable(1, scale=3, loc=1), stats.cauchy(1, 3), 1),
    (Stable(0.5, 1, scale=3, loc=1, parameterization="S1"), stats.levy(1, 3), 2),
    (Stable(0.5, -1, scale=3, loc=1, parameterization="S1").to("S0"), stats.levy_l(1, 3), 0),
]


@pytest.mark.parametrize(("law", "closed", "mode"), CLOSED)
def test_summaries_in_closed_form(law, closed, mode):
    x = np.array([-40, -4, 0.5, 1.5, 9, 40])
    assert_allclose(law.logcdf(x), closed.logcdf(x), rtol=1e-9, atol=1e-15)
    assert_allclose(law.logsf(x), closed.logsf(x), rtol=1e-9, atol=1e-15)
    assert_allclose(law.interval([0, 0.9]), closed.interval([0, 0.9]), rtol=1e-9)
    assert_allclose(law.support(), closed.support())
    assert law.median() == pytest.approx(closed.median(), rel=1e-10)
    assert law.entropy() == pytest.approx(closed.entropy(), rel=1e-8)
    assert law.mode() == pytest.approx(mode, abs=1e-9)


def test_log_tails_keep_their_digits_where_the_tail_underflows():
    levy = Stable(0.5, 1, parameterization="S1")
    assert levy.logcdf(1e-5) == pytest.approx(math.log(2) + special.log_ndtr(-(1e5**0.5)), rel=1e-12)
    constant = math.gamma(1.5) * math.sin(0.75 * math.pi) / math.pi
    assert Stable(1.5).logsf(1e300) == pytest.approx(math.log(constant) - 450 * math.log(10), rel=1e-13)
    assert Stable(1.5).logcdf(1e20) == pytest.approx(-constant * 1e-30, rel=1e-10, abs=0)


def test_moments_that_do_not_exist():
    law = Stable([2, 1.5, 1, 1, 0.7], [0, 0.5, 0, 1, -1], scale=2, loc=1)
    assert_allclose(law.mean(), [1, 2, np.nan, np.inf, -np.inf])
    assert_allclose(law.expect(), law.mean())
    assert_allclose(law.std(), [8**0.5, *[np.inf] * 4])
    assert_allclose(law.expect(lambda x: (x - 1) ** 2), law.var())


def test_mode_against_stabledist():
    assert Stable(0.75, -0.5).mode() == pytest.approx(0.358103, abs=1e-6)


@pytest.mark.parametrize("alpha", [0.08, 0.3, 0.89, 0.9, 1, 1.3, 1.99])
@pytest.mark.parametrize("beta", [-1, 0.01, 0.6])
def test_the_mode_is_the_highest_point(alpha, beta):
    law = Stable(alpha, beta, parameterization="S1")
    mode = law.mode()
    assert law.logpdf(mode) >= law.logpdf(mode * np.array([0.5, 0.999, 1.001, 2])).max() - 1e-13


@pytest.mark.parametrize(("alpha", "power"), [(0.3, 0.2), (0.95, -0.5), (1.5, 1), (1.5, 1.49), (2, 3)])
def test_fractional_moments(alpha, power):
    # Samorodnitsky and Taqqu (1994), Property 1.2.17
    moment = 2**power * math.gamma((power + 1) / 2) / math.sqrt(math.pi)
    if alpha < 2:
        moment *= math.gamma(1 - power / alpha) / math.gamma(1 - power / 2)
    assert Stable(alpha, scale=3).expect(lambda x: abs(x) ** power) == pytest.approx(
        3**power * moment, rel=1e-8
    )


def test_expectations_between_bounds_and_in_a_light_tail():
    law = Stable(1.4, -1, loc=2, parameterization="S1")
    assert law.expect(math.exp) == pytest.approx(math.exp(2 - 1 / math.cos(0.7 * math.pi)), rel=1e-9)
    assert law.expect(lambda x: 1, -3, 4) == pytest.approx(law.cdf(4) - law.cdf(-3), rel=1e-9)
    assert law.expect(lambda x: x > 1, points=[1]) == pytest.approx(law.sf(1), rel=1e-9)
    assert law.expect(lambda x: 1, lb=60, conditional=True) == pytest.approx(1, rel=1e-8)
    assert Stable(1.5).expect(np.exp) == np.inf


@pytest.mark.parametrize(
    ("alpha", "beta", "p", "shortfall"),
    [(1.7, 0, 0.01, -11.47133384), (1.7, -0.5, 0.01, -14.32595431), (1.5, 0.5, 0.025, -8.31627865)],
)
def test_shortfall_against_independent_integrals(alpha, beta, p, shortfall):
    law = Stable(alpha, beta, parameterization="S1")
    assert law.expected_shortfall(p) == pytest.approx(shortfall, abs=1e-8)
    mirrored = Stable(alpha, -beta, scale=2, loc=3, parameterization="S1").to("S0")
    assert mirrored.expected_shortfall(p, tail="upper") == pytest.approx(3 - 2 * shortfall, abs=2e-8)


@pytest.mark.parametrize("alpha", [1.00001, 1.01, 1.3, 1.9999, 2])
@pytest.mark.parametrize("beta", [-1, 0, 0.6])
def test_shortfall_below_the_mean_in_closed_form(alpha, beta):
    # E|X| of a strictly stable law, of which each side of zero holds half (Zolotarev 1986, Theorem 2.6.3).
    law, angle = Stable(alpha, beta, parameterization="S1"), math.atan(beta * math.tan(math.pi * alpha / 2))
    half = math.gamma(1 - 1 / alpha) * math.cos(angle / alpha) / math.cos(angle) ** (1 / alpha) / math.pi
    assert law.cdf(0) * law.expected_shortfall(law.cdf(0)) == pytest.approx(-half, rel=1e-9)
    assert law.sf(0) * law.expected_shortfall(law.sf(0), "upper") == pytest.approx(half, rel=1e-9)


def test_shortfall_far_out_and_at_the_ends():
    p = np.array([1e-200, 1e-9, 0.3, 1 - 1e-9])
    normal = -math.sqrt(2) * stats.norm.pdf(stats.norm.ppf(p)) / p
    assert_allclose(Stable(2).expected_shortfall(p), normal, rtol=1e-10, atol=1e-13)
    law = Stable(1.5, 0.5)
    assert law.expected_shortfall(1e-100) == pytest.approx(3 * law.ppf(1e-100), rel=1e-10)
    assert_allclose(law.expected_shortfall([0, 1, -0.1, 2, np.nan]), [-np.inf, 0.5, np.nan, np.nan, np.nan])
    with pytest.raises(ValueError, match="tail must be"):
        law.expected_shortfall(0.01, "left")


@pytest.mark.parametrize("alpha", [0.2, 0.5, 0.95, 1])
def test_only_a_light_tail_has_a_shortfall_without_a_mean(alpha):
    law = Stable(alpha, 1, parameterization="S1")
    for p in (1e-8, 0.9):
        mean = integrate.fixed_quad(lambda s, p=p: law.ppf(p * s**8) * 8 * s**7, 0, 1, n=200)[0]
        assert law.expected_shortfall(p) == pytest.approx(mean, rel=1e-9)
    assert law.expected_shortfall(0.01, "upper") == np.inf
    assert Stable(alpha, 0.99).expected_shortfall(0.01) == -np.inf


@pytest.mark.parametrize("form", ["S0", "S1"])
def test_arrays_of_parameters_equal_single_laws(form):
    alphas, betas, scales = [0.4, 0.95, 1, 1.1, 2], [-1, 0.5], [0.5, 3]
    many = Stable(np.c_[alphas], betas, scale=scales, loc=1, parameterization=form)
    singles = [
        Stable(alpha, beta, scale=scale, loc=1, parameterization=form)
        for alpha in alphas
        for beta, scale in zip(betas, scales, strict=True)
    ]
    calls = [
        (name, (0.3,))
        for name in ("logpdf", "cdf", "logsf", "ppf", "isf", "cf", "score", "expected_shortfall")
    ]
    for name, arguments in calls + [(name, ()) for name in ("mean", "var", "median", "mode", "entropy")]:
        together = getattr(many, name)(*arguments)
        apart = np.array([getattr(law, name)(*arguments) for law in singles])
        assert together.shape[:2] == (5, 2)
        assert_allclose(together.reshape(apart.shape), apart, rtol=1e-9, err_msg=name)
    draws = many.rvs((2500, 5, 2), 1)
    levels = many.cdf(draws).reshape(2500, -1).T
    for law, column, uniform in zip(singles, draws.reshape(2500, -1).T, levels, strict=True):
        assert_allclose(uniform[:20], law.cdf(column[:20]), rtol=1e-9)
        assert stats.kstest(uniform, "uniform").pvalue > 1e-3


def test_shapes_of_arrays():
    law = Stable(1.5, loc=[0, 0, 0])
    assert len(set(law.rvs(random_state=1))) == 3
    for name in ("mean", "var", "mode", "entropy", "median"):
        assert getattr(law, name)().shape == (3,)
        assert np.isscalar(getattr(Stable(1.5, 0.2), name)())
    assert law.pdf(np.zeros((2, 1))).shape == (2, 3)
    assert Stable([1.5, 1.6]).fisher_information().shape == (2, 4, 4)
    with pytest.raises(ValueError, match="size"):
        law.rvs(5)
    with pytest.raises(ValueError, match="broadcast"):
        Stable([1, 2], [0, 0, 0])
    with pytest.raises(ValueError, match=r"alpha must be in \(0, 2\], not 2.5"):
        Stable([1, 2.5])


def test_a_law_keeps_its_own_copy_of_an_array():
    alpha = np.array([1.2, 1.5])
    law = Stable(alpha)
    alpha[0] = 2
    assert law == Stable([1.2, 1.5]) != Stable(alpha)
    assert hash(law) == hash(Stable([1.2, 1.5]))


@pytest.mark.parametrize("setting", ["S0", "S1"])
@pytest.mark.parametrize("form", ["S0", "S1"])
@pytest.mark.parametrize("alpha", [0.7, 1, 1.6])
def test_the_forms_and_scipy_give_one_law(alpha, form, setting, monkeypatch):
    monkeypatch.setattr(stats.levy_stable, "parameterization", setting)
    law, x = Stable(alpha, 0.6, scale=3, loc=1, parameterization=form), np.array([-2.0, 5])
    for same in (law.to("S0"), law.to("S1"), law.to("S1").to("S0"), law.to_scipy()):
        assert_allclose([same.pdf(x), same.sf(x)], [law.pdf(x), law.sf(x)], rtol=1e-6)
        assert_allclose(same.mean(), law.mean())
    assert stats.levy_stable.parameterization == setting


def test_every_law_pickles():
    for law in (Stable(1.5, 0.2, parameterization="S1"), Stable([1.2, 1.5])):
        assert pickle.loads(pickle.dumps(law)) == law
    x = np.random.default_rng(1).standard_t(5, 100)
    for family in FAMILIES.values():
        law = FamilyLaw(family, tuple(family.start(x)))
        assert pickle.loads(pickle.dumps(law)).cf(0.3) == law.cf(0.3)


def test_the_law_loads_neither_scipys_functions_nor_pandas():
    code = "import sys, stablefit; stablefit.Stable; print({'scipy.special', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_shortfall_of_many_laws_is_the_integral_of_each_density(rng):
    alpha = np.r_[rng.uniform(1, 2, 12), 1.001, 1.01, 2 - 1e-8, 2, 0.9]
    beta = np.r_[rng.uniform(-1, 1, 10), 1, -1, 1, 1, 0.8, 0, 1]
    p = np.r_[rng.random(6), 0.5, 10 ** rng.uniform(-20, -1, 10)]
    laws = Stable(alpha, beta, scale=2, loc=1)
    expected = [
        Stable(a, b, scale=2, loc=1).expect(ub=q, conditional=True)
        for a, b, q in zip(alpha[::2], beta[::2], laws.ppf(p)[::2], strict=True)
    ]
    assert_allclose(laws.expected_shortfall(p)[::2], expected, rtol=1e-7)
    assert_allclose((-laws).expected_shortfall(p, "upper"), -laws.expected_shortfall(p), rtol=1e-12)
