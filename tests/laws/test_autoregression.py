import numpy as np
import pytest
from numpy.testing import assert_allclose

from stablefit.laws.autoregression import Factors


@pytest.mark.parametrize(
    "phi", [[0.5], [2.0], [-1.2, 1.6], [0.8, -0.3], [1, -2.5], [0.3, 0.0], [1.5, -3, 1.25]]
)
def test_filtering_the_series_gives_the_noise_back(phi, rng):
    factors, noise = Factors.of(np.array(phi, dtype=float)), rng.standard_cauchy(400)
    x = factors.invert(noise)
    assert_allclose(np.convolve(x, np.r_[1, -np.array(phi)], "valid"), noise[len(phi) :], atol=1e-9)
    assert np.abs(x).max() < 10 * np.abs(noise).max()  # the stationary solution, not an explosive one


def test_a_unit_root_has_no_burn_in():
    with pytest.raises(ValueError, match="unit circle"):
        _ = Factors.of(np.array([0.5, 0.5])).burn_in
