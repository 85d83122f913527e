import numpy as np
import pytest
from numpy.testing import assert_allclose

from stablefit import Stable
from stablefit.estimators.likelihood import Likelihood
from stablefit.laws.stable import fast
from stablefit.laws.stable.cells import S1_BELOW


def test_values_match_the_exact_tier_everywhere(rng):
    shapes = [
        (0.2, 1),
        (2, 0),
        (1, -1),
        (1.9999, 0.999),
        *zip(rng.uniform(0.2, 2, 12), rng.uniform(-1, 1, 12), strict=True),
    ]
    for alpha, beta in shapes:
        law = Stable(alpha, beta, parameterization="S1" if alpha < S1_BELOW else "S0")
        u = np.r_[law.rvs(200, rng), -1e305, -1e12, -9, 0, 9, 1e12]
        assert_allclose(
            fast.log_density(u, float(alpha), float(beta))[0], law.logpdf(u), rtol=1e-12, atol=3e-7
        )


@pytest.mark.parametrize(
    ("alpha", "beta", "s1"), [(0.45, -0.4, False), (0.45, 0.4, True), (0.7, 0.3, True), (1.4, -0.6, False)]
)
def test_gradient_and_hessian_match_the_exact_score(alpha, beta, s1, rng):
    design = np.array([np.ones(60), rng.normal(size=60)])
    y, theta = Stable(alpha, beta).rvs(60, rng), np.array([0.1, -0.2, alpha, beta, 0.3])

    def exact_gradient(theta):
        scale = np.exp(theta[4])
        law = Stable(*theta[2:4], scale=scale, parameterization="S1" if s1 else "S0")
        score = law.score(y - theta[:2] @ design)
        return np.r_[design @ score[:, 3], score[:, :3].sum(axis=0) * [1, 1, scale]]

    _, gradient, hessian = Likelihood(y, design, s1).derivatives(theta)
    assert_allclose(gradient, exact_gradient(theta), rtol=1e-5, atol=1e-4)
    differences = [(exact_gradient(theta + h) - exact_gradient(theta - h)) / 2e-5 for h in 1e-5 * np.eye(5)]
    assert_allclose(hessian, differences, rtol=1e-3, atol=0.05)
