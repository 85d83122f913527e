"""The building blocks of compiled code against NumPy."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stablefit.jit import vectors
from stablefit.jit.sorting import sorting_order


def test_lanes(rng):
    dot = numba.njit(lambda a, b: vectors.dot(a, b))
    for n in (0, 3, 8, 101):
        a, b = rng.normal(size=(2, n))
        assert dot(a, b) == pytest.approx(a @ b, abs=1e-13)
    terms = rng.normal(size=(6, 8))
    found = numba.njit(lambda flat, x: vectors.polynomials(flat, 8, 5, x))(terms.ravel(), 0.7)
    series = np.polynomial.polynomial
    assert_allclose(found, [series.polyval(0.7, series.polyder(terms[1:], k)) / max(k, 1) for k in range(3)])


def test_cos_sin(rng):
    both = numba.njit(lambda angle: vectors.cos_sin(angle))
    for angle in [0.0, np.pi, -np.pi / 2, *np.sinh(rng.uniform(-15, 15, 500))]:
        assert_allclose(both(angle), [np.cos(angle), np.sin(angle)], rtol=0, atol=5e-16 * (1 + abs(angle)))


def test_sorting_order(rng):
    order = numba.njit(lambda values: sorting_order(values))
    cauchy = rng.standard_cauchy(3000)
    for values in (
        cauchy,
        cauchy.round(),
        1e30 * cauchy,
        5 + 1e-9 * cauchy,
        cauchy[:1],
        np.r_[np.inf, 0, -np.inf],
    ):
        assert_array_equal(values[order(values)], np.sort(values))
        assert_array_equal(np.sort(order(values)), np.arange(values.size))
