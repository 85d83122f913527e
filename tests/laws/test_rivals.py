"""The Student, NIG and normal laws against SciPy and plain integrals."""

import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from stablefit.laws.nig import NormalInverseGaussian
from stablefit.laws.normal import Normal
from stablefit.laws.student import Student

LAWS = [
    Normal(scale=2, loc=1),
    Student(2.5, scale=2, loc=1),
    Student(500, scale=0.01),
    NormalInverseGaussian(0.5, -0.2, 0.8, 1),
    NormalInverseGaussian(30, 25, 2, -1),
    NormalInverseGaussian(0.01, 0.005),
]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_values_against_scipy(law):
    theirs, q = law.to_scipy(), np.array([1e-4, 0.05, 0.5, 0.9])
    x = law.ppf(q)
    assert_allclose(law.logpdf(x), theirs.logpdf(x), rtol=1e-10)
    masses = [integrate.quad(theirs.pdf, *ends, epsabs=0)[0] for ends in pairwise(x)]
    assert_allclose(masses, np.diff(q), rtol=1e-8)
    assert_allclose([law.mean(), law.std()], [theirs.mean(), theirs.std()], rtol=1e-12)
    assert_allclose(
        [law.expect(), law.expect(lambda x: (x - law.mean()) ** 2)], [law.mean(), law.var()], atol=1e-9
    )
    assert law.entropy() == pytest.approx(-law.expect(law.logpdf), rel=1e-8)
    assert abs(law.score(law.mode())[-1]) < 1e-8 / law.std()
    assert stats.kstest(law.rvs(3000, 1), law.cdf).pvalue > 1e-3
    assert pickle.loads(pickle.dumps(law)) == law


@pytest.mark.parametrize(
    "law", [*LAWS, NormalInverseGaussian(1e6, 1e6 - 1, 0.1), NormalInverseGaussian(1e-9)], ids=repr
)
def test_quantiles_tails_and_shortfalls(law):
    q = np.array([1e-100, 1e-9, 0.01, 0.7])
    assert_allclose(law.cdf(law.ppf(q)), q, rtol=1e-8)
    assert_allclose(law.logsf(law.isf(q)), np.log(q), rtol=1e-8)
    many = np.linspace(*law.interval(0.999), 1000)
    assert_allclose(law.cdf(many)[::50], law.cdf(many[::50]), rtol=1e-9)
    for tail, quantile in (("lower", law.ppf), ("upper", law.isf)):
        mean = integrate.fixed_quad(lambda s, f=quantile: f(0.01 * s**8) * 8 * s**7, 0, 1, n=100)[0]
        assert law.expected_shortfall(0.01, tail) == pytest.approx(mean, rel=1e-8)
    assert law.support() == (-np.inf, np.inf)
    assert law.cdf([-np.inf, np.inf]).tolist() == [0, 1] and law.pdf([-np.inf, np.inf]).tolist() == [0, 0]
    assert np.isnan([law.pdf(np.nan), law.cdf(np.nan), *law.ppf([-1, 2, np.nan])]).all()
    assert -np.inf < law.logsf(1e150) < -500
    assert all(np.isscalar(value) for value in (law.logpdf(0), law.cdf(0), law.ppf(0.1), law.rvs()))


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_score_against_plain_differences(law):
    x = law.ppf([0.001, 0.3, 0.95])
    for name, column in zip(law.domains, law.score(x).T, strict=True):
        step = 1e-5 * (abs(getattr(law, name)) or 0.01)
        up, down = (replace(law, **{name: getattr(law, name) + change}) for change in (step, -step))
        assert_allclose(column, (up.logpdf(x) - down.logpdf(x)) / (2 * step), rtol=1e-5, atol=1e-9)


def test_a_student_law_without_a_mean():
    assert np.isnan(Student(1).mean()) and Student(2).var() == np.inf
    assert Student(1).expected_shortfall(0.01) == -np.inf


def test_bad_parameters_are_named():
    with pytest.raises(ValueError, match="df must be positive"):
        Student(0)
    with pytest.raises(ValueError, match=r"\|beta\| < alpha"):
        NormalInverseGaussian(1, -1)
