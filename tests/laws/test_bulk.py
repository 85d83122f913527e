"""Large arrays are interpolated. They must be as accurate as small ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stablefit import Stable
from stablefit.jit.interpolation import interpolate
from stablefit.laws.stable import shared_grid
from stablefit.laws.stable.exact import log_law

SHAPES = [
    (0.1, 0.5),
    (0.3, 1),
    (0.5, -1),
    (0.85, 0.3),
    (0.95, 1),
    (1, 0.7),
    (1.001, -1),
    (1.5, 0.5),
    (1.9999, 0),
    (2, 0),
]


def in_small_pieces(method, points):
    return np.concatenate([method(piece) for piece in np.array_split(points, 1 + points.size // 1000)])


@pytest.mark.parametrize(("alpha", "beta"), SHAPES)
def test_many_points_equal_few(alpha, beta, rng):
    law = Stable(alpha, beta, parameterization="S1" if alpha < 0.9 else "S0")
    x = np.r_[law.rvs(20_000, rng), np.sinh(rng.uniform(-30, 30, 20_000)), np.nan, np.inf, -np.inf, 1e300, 0][
        ::-1
    ]
    some = np.r_[:5, 5 : x.size : 20]
    assert_allclose(law.logpdf(x)[some], in_small_pieces(law.logpdf, x[some]), rtol=2e-10, atol=2e-10)
    for method in (law.cdf, law.sf):
        assert_allclose(method(x)[some], in_small_pieces(method, x[some]), rtol=2e-9, atol=1e-290)
    q = np.r_[rng.random(5000), 10 ** rng.uniform(-12, 0, 3000)]
    assert_allclose(in_small_pieces(law.cdf, law.ppf(q)[::10]), q[::10], rtol=1e-9)
    assert_allclose(in_small_pieces(law.sf, law.isf(q)[::10]), q[::10], rtol=1e-9)


def test_shapes_and_ends_survive(rng):
    law, q = Stable(0.7, 1), rng.random((50, 60))
    q[0, :5] = 0, 1, np.nan, -0.1, 1.1
    assert_allclose(law.ppf(q)[0], law.ppf(q[0]), rtol=1e-10)
    assert law.logpdf(q.T).shape == law.cdf(q.T).shape == (60, 50)
    assert_allclose(law.logpdf(q.T)[7], law.logpdf(q[:, 7]), rtol=1e-10)


def test_a_kink_is_left_to_the_caller():
    t, calls = np.linspace(-3, 3, 100_000), []
    values = interpolate(lambda t: calls.append(t.size) or np.abs(np.sin(t - 0.3)), t)
    served = ~np.isnan(values)
    assert_allclose(values[served], np.abs(np.sin(t - 0.3))[served], atol=1e-11)
    assert 0.98 < served.mean() < 1 and sum(calls) < 1000


def test_the_shared_grid_agrees_with_each_points_own_integral(rng):
    served = []
    for _ in range(60):
        alpha = float(
            rng.choice([rng.uniform(0.1, 0.98), rng.uniform(1.02, 2), 2 - 10 ** rng.uniform(-9, -1)])
        )
        beta = float(rng.choice([rng.uniform(-1, 1), 10 ** rng.uniform(-9, -1) - 1]))
        law = Stable(alpha, beta, parameterization="S1")
        y = np.r_[law.rvs(40, rng), np.sinh(4 * rng.normal(size=30)), 0, 1e-200, -np.inf, np.nan]
        assert_allclose(law.logpdf(y), log_law(y, alpha, beta, s1=True)[0], rtol=1e-10, atol=1e-10)
        served.append(np.isfinite(shared_grid.log_pdf(y[:40], np.array([alpha]), np.array([beta]), True)))
    assert np.mean(served) > 0.9
