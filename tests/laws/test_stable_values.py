"""The law against high precision, closed forms and identities."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reference.make_reference import law as precise_law
from scipy import integrate, stats

from stablefit import Stable

SHAPES = [
    (0.2, 0.3),
    (0.5, -0.9),
    (0.8, 1),
    (0.95, 0.5),
    (1, 0),
    (1, -1),
    (1 + 1e-6, 0.5),
    (1.5, -1),
    (1.999, 0.7),
    (2, 0),
]


def assert_matches(alpha, beta, x, logpdf, cdf, sf):
    law = Stable(alpha, beta)
    assert abs(law.logpdf(x) - logpdf) <= 1e-9 * max(1, abs(logpdf)), (alpha, beta, x)
    ours, small = (law.cdf(x), cdf) if cdf < sf else (law.sf(x), sf)
    assert ours == pytest.approx(small, rel=1e-8, abs=1e-300), (alpha, beta, x)


def test_reference_table():
    rows = np.loadtxt(Path(__file__).parent.parent / "reference" / "stable_s0.csv", delimiter=",", skiprows=1)
    assert len(rows) == 661
    for row in rows:
        assert_matches(*row)


def test_random_points_between_the_rows(rng):
    checked = 0
    for _ in range(60):
        near = 10 ** rng.uniform(-9, -1)
        alpha = float(rng.choice([rng.uniform(0.2, 2), 1 - near, 1 + near, 2 - near, rng.uniform(0.03, 0.2)]))
        beta = float(rng.choice([rng.uniform(-1, 1), 1, 10 ** rng.uniform(-9, -1) - 1]))
        x = float(
            rng.choice([np.sinh(3 * rng.normal()), -beta * np.tan(np.pi * alpha / 2) + rng.normal() * near])
        )
        if precise := precise_law(x, alpha, beta):
            assert_matches(alpha, beta, x, float(precise[0].log()), float(precise[1]), float(precise[2]))
            checked += 1
    assert checked > 40


def test_values_that_other_packages_miss():
    assert Stable(1.5, 0.5).sf(1000) == pytest.approx(9.46908678e-6, rel=1e-8)
    assert Stable(1.5, -1).logpdf(10) == pytest.approx(-98.7177683, abs=1e-7)
    assert Stable(1.004, 0.5).pdf(0) == pytest.approx(0.292415223, abs=1e-9)


@pytest.mark.parametrize(
    ("law", "closed"),
    [
        (Stable(2, 0.7, scale=3, loc=1), stats.norm(1, 3 * np.sqrt(2))),
        (Stable(1, scale=3, loc=1), stats.cauchy(1, 3)),
        (Stable(0.5, 1, scale=3, loc=1, parameterization="S1"), stats.levy(1, 3)),
    ],
)
def test_closed_forms(law, closed):
    x, q = np.array([-4, 1, 1.02, 2, 9, 40]), np.array([0, 1e-9, 0.3, 0.9, 1])
    for name, points in [("pdf", x), ("logpdf", x[2:]), ("cdf", x), ("sf", x), ("ppf", q), ("isf", q[2:])]:
        assert_allclose(getattr(law, name)(points), getattr(closed, name)(points), rtol=1e-9, err_msg=name)


@pytest.mark.parametrize(("alpha", "beta"), SHAPES)
def test_quantiles_invert_both_tails(alpha, beta):
    law, q = Stable(alpha, beta), np.array([1e-12, 1e-5, 0.1, 0.5, 0.93])
    assert_allclose(law.cdf(law.ppf(q)), q, rtol=1e-9)
    assert_allclose(law.sf(law.isf(q)), q, rtol=1e-9)


@pytest.mark.parametrize("form", ["S0", "S1"])
@pytest.mark.parametrize(("alpha", "beta"), [*SHAPES, (1, 1), (1.2, 0.4)])
def test_draws_follow_the_cdf_and_the_characteristic_function(alpha, beta, form):
    law = Stable(alpha, beta, scale=3, loc=1, parameterization=form)
    x, t = law.rvs(8000, 5), np.array([-0.4, 0.05, 0.2])
    assert np.isfinite(x).all()
    assert stats.kstest(x, law.cdf).pvalue > 1e-3
    assert_allclose(np.exp(1j * np.outer(t, x)).mean(axis=1), law.cf(t), atol=0.04)
    assert law.cdf(law.ppf(0.5)) == pytest.approx(0.5, abs=1e-8)


@pytest.mark.parametrize("form", ["S0", "S1"])
@pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.5), (1, -0.7), (1.6, 1)])
def test_density_is_the_fourier_inverse_of_cf(alpha, beta, form):
    law = Stable(alpha, beta, scale=2, loc=-1, parameterization=form)
    inverse = integrate.quad(lambda t: (law.cf(t) * np.exp(-0.7j * t)).real, 0, 40, limit=400)[0] / np.pi
    assert law.pdf(0.7) == pytest.approx(inverse, abs=1e-8)


def test_s0_form_is_continuous_through_one():
    at_one = Stable(1, 0.6)
    for alpha in (1 - 1e-12, 1 + 1e-12):
        assert_allclose(Stable(alpha, 0.6).rvs(50, 1), at_one.rvs(50, 1), rtol=1e-8, atol=1e-9)
        assert_allclose(Stable(alpha, 0.6).cf([0.3, -2]), at_one.cf([0.3, -2]), rtol=1e-9)


@pytest.mark.parametrize("form", ["S0", "S1"])
@pytest.mark.parametrize(("alpha", "beta"), [(0.4, -0.3), (0.95, 0.8), (1.7, 0.2)])
def test_score_against_plain_differences(alpha, beta, form):
    theta, x = np.array([alpha, beta, 1.5, 0.3]), np.array([-30, -1, 2, 400])

    def law(theta):
        return Stable(*theta[:2], scale=theta[2], loc=theta[3], parameterization=form)

    plain = [(law(theta + h).logpdf(x) - law(theta - h).logpdf(x)) / 2e-6 for h in 1e-6 * np.eye(4)]
    assert_allclose(law(theta).score(x), np.transpose(plain), rtol=1e-5, atol=1e-5)


def test_cauchy_information_in_closed_form():
    # Matsui and Takemura (2006)
    c = np.euler_gamma + np.log(2) - 1
    shape, cross = (np.pi**2 / 6 + c * c) / 2, -c / 2
    information = Stable(1).fisher_information()
    assert_allclose(
        [*np.diag(information)[[0, 2, 3]], information[0, 2]], [shape, 0.5, 0.5, cross], rtol=1e-6
    )


@pytest.mark.parametrize(
    ("alpha", "beta", "sds"),
    [(0.8, 0.5, [0.0373, 0.0564, 0.0720, 0.0620]), (1.5, 0, [0.0687, 0.1358, 0.0483, 0.0782])],
)
def test_information_against_an_independent_quadrature(alpha, beta, sds):
    assert_allclose(
        np.sqrt(np.diag(np.linalg.inv(Stable(alpha, beta).fisher_information())) / 500), sds, atol=1e-4
    )


def test_information_on_the_boundary():
    assert_allclose(np.diag(Stable(2, scale=2).fisher_information()), [np.inf, 0, 2 / 4, 0.5 / 4], rtol=1e-6)
    assert Stable(1.3, 1).fisher_information()[1, 1] == np.inf


@pytest.mark.parametrize(("alpha", "beta"), SHAPES)
def test_shapes_and_special_inputs(alpha, beta):
    law = Stable(alpha, beta)
    assert np.isscalar(law.pdf(0.1)) and np.isscalar(law.ppf(0.1)) and np.isscalar(law.rvs())
    assert law.cdf(np.ones((2, 3))).shape == law.rvs((2, 3)).shape == law.score(np.ones((2, 3))).shape[:2]
    assert law.logpdf([]).shape == law.ppf([]).shape == (0,)
    assert law.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert law.pdf([-np.inf, np.inf]).tolist() == [0, 0]
    assert np.isnan([law.pdf(np.nan), *law.ppf([-0.1, 1.1, np.nan])]).all()


@pytest.mark.parametrize(
    "bad",
    [
        {"alpha": 0},
        {"alpha": 2.1},
        {"alpha": np.nan},
        {"beta": -1.2},
        {"scale": 0},
        {"loc": np.inf},
        {"parameterization": "S2"},
    ],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Stable(**{"alpha": 1.5} | bad)


def test_a_law_is_immutable():
    with pytest.raises(AttributeError):
        Stable(1.5).alpha = 1
