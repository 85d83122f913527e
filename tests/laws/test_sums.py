"""Sums of independent stable laws, against the product of their characteristic functions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stablefit import Stable, fit_law

T = np.array([-0.7, -0.01, 0.05, 0.3])


@pytest.mark.parametrize("forms", [("S0", "S0"), ("S1", "S1"), ("S0", "S1"), ("S1", "S0")])
@pytest.mark.parametrize("alpha", [0.3, 0.999, 1, 1.001, 1.5, 2])
def test_a_sum_has_the_product_of_the_characteristic_functions(alpha, forms):
    first = Stable(alpha, 0.8, scale=1.7, loc=0.4, parameterization=forms[0])
    second = Stable(alpha, -0.3, scale=0.6, loc=-2, parameterization=forms[1])
    total = -2 * first + second + 3
    assert total.parameterization == forms[0]
    assert_allclose(total.cf(T), first.cf(-2 * T) * second.cf(T) * np.exp(3j * T), rtol=1e-9)
    other = 1 - first / 4 - second * np.float64(3) - 5
    assert_allclose(other.cf(T), first.cf(-T / 4) * second.cf(-3 * T) * np.exp(-4j * T), rtol=1e-9)


def test_the_s0_form_is_continuous_at_one():
    locations = [(Stable(alpha, 1) + Stable(alpha, 0.5, scale=3)).loc for alpha in (1 - 1e-12, 1, 1 + 1e-12)]
    assert_allclose(locations, locations[1], rtol=1e-10)


def test_arrays_broadcast_and_sum_adds_independent_copies():
    laws = np.array([[1], [-2]]) * Stable([1, 1.5], 0.5) + Stable([1, 1.5], 1)
    assert laws.loc[1, 0] == pytest.approx((-2 * Stable(1, 0.5) + Stable(1, 1)).loc)
    assert sum([Stable(2)] * 9).std() == pytest.approx(3 * Stable(2).std())


def test_what_is_not_stable_is_refused(rng):
    law = Stable(1.5)
    with pytest.raises(ValueError, match=r"one alpha, not 1\.5 and 1\.7"):
        law + Stable(1.7)
    with pytest.raises(ValueError, match="not zero"):
        0 * law
    with pytest.raises(TypeError, match="product"):
        law * law
    with pytest.raises(TypeError, match="Normal law is not stable"):
        law - fit_law(rng.normal(size=50), family="normal").law
