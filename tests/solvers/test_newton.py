import numpy as np
from numpy.testing import assert_allclose
from scipy import optimize

from stablefit.solvers.newton import make_box, maximise


def rosenbrock(x):
    return -optimize.rosen(x), -optimize.rosen_der(x), -optimize.rosen_hess(x)


def test_climbs_through_a_region_that_is_not_concave():
    best = maximise(rosenbrock, np.array([0.0, 2.0]), make_box(2), noise=1e-14)
    assert best.converged
    assert_allclose(best.point, 1, atol=1e-4)


def test_bounded_quadratics_match_bounded_least_squares(rng):
    for _ in range(40):
        a, b, box = rng.normal(size=(7, 4)), 3 * rng.normal(size=7), make_box(4)
        box[0], box[1] = -0.5, 0.5

        def objective(x, a=a, b=b):
            return -np.sum((a @ x - b) ** 2), -2 * a.T @ (a @ x - b), -2 * a.T @ a

        best = maximise(objective, np.zeros(4), box, noise=1e-13)
        assert_allclose(best.point, optimize.lsq_linear(a, b, (-0.5, 0.5), method="bvls").x, atol=1e-5)


def test_running_out_of_steps_is_reported():
    assert not maximise(rosenbrock, np.array([-1.2, 1.0]), make_box(2), noise=0, steps=2).converged
