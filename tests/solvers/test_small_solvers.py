import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.nelder_mead import nelder_mead


def test_least_squares_against_lapack(rng):
    X, y = rng.normal(size=(50, 4)), rng.normal(size=50)
    units = np.array([1e-40, 1, 1e9, 1e40])
    coefficients, inverse = least_squares((X * units).T, y)
    assert_allclose(coefficients * units, np.linalg.lstsq(X, y)[0])
    assert_allclose(inverse * np.outer(units, units), np.linalg.inv(X.T @ X))


@numba.njit
def rosenbrock(x, _):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def test_nelder_mead_stops_where_r_does():
    point = np.array([-1.2, 1])
    assert numba.njit(lambda x: nelder_mead(rosenbrock, 0, x, 0.12, 500, 2.0**-26))(point)
    assert_allclose(point, [1.000260, 1.000506], atol=1e-6)  # the example of R's ?optim


def test_wide_least_squares_agrees_with_lapack(rng):
    design, y = rng.normal(size=(60, 200)), rng.standard_cauchy(200)
    coefficients, inverse = least_squares(design, y)
    assert coefficients == pytest.approx(np.linalg.lstsq(design.T, y)[0], rel=1e-10)
    assert inverse @ design @ design.T == pytest.approx(np.eye(60), abs=1e-10)
