import numpy as np
import pytest
from scipy.optimize import linprog

from stablefit.solvers.lad import solve_lad
from stablefit.solvers.lad_interior import approach, is_quicker


def check_loss(residuals, quantile):
    return residuals * (quantile - (residuals < 0))


def highs(design, y, weights, quantile):
    k, n = design.shape
    cost = np.r_[np.zeros(k), quantile * weights, (1 - quantile) * weights]
    bounds = [(None, None)] * k + [(0, None)] * 2 * n
    return linprog(cost, A_eq=np.c_[design.T, np.eye(n), -np.eye(n)], b_eq=y, bounds=bounds).x


def problem(kind, rng):
    n, k = rng.integers(12, 70), rng.integers(1, 6)
    design, y = rng.integers(-2, 3, (k, n)).astype(float), rng.integers(-2, 3, n).astype(float)
    if kind == "continuous":
        return rng.normal(size=(k, n)), rng.standard_cauchy(n)
    if kind == "inexact ties":
        return 0.1 * design, 0.3 * y * (rng.random(n) < 0.4) + 0.1 * design.sum(axis=0)
    if kind == "duplicates":
        return np.tile(rng.normal(size=(k, n)), 3), np.tile(rng.normal(size=n), 3)
    if kind == "ten orders":
        x = rng.standard_cauchy(n + 2)
        x[3] = 1e10
        for t in range(2, n + 2):
            x[t] += 0.8 * x[t - 1] - 0.3 * x[t - 2]
        return np.array([np.ones(n), x[1:-1], x[:-2]]), x[2:]
    return design, y


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("kind", ["continuous", "ties", "inexact ties", "duplicates", "ten orders"])
def test_objective_is_no_worse_than_highs(kind, weighted, rng):
    compared = 0
    for quantile in [0.5] * 24 + [0.001, 0.1, 0.25, 0.3, 0.6, 0.75, 0.9, 0.99] * 2:
        design, y = problem(kind, rng)
        weights = rng.uniform(0.01, 2, y.size) if weighted else np.ones(y.size)
        vertex = solve_lad(
            design, y, weights=weights, start=rng.normal(size=len(design)) * weighted, quantile=quantile
        )
        assert vertex.optimal
        if (theirs := highs(design, y, weights, quantile)) is not None:
            ours, best = (
                weights @ check_loss(y - b @ design, quantile)
                for b in (vertex.coefficients, theirs[: len(design)])
            )
            assert ours <= best + 1e-13 * np.abs(y).sum()
            compared += 1
    assert compared > 20


@pytest.mark.parametrize("quantile", [0.5, 0.02, 0.8])
@pytest.mark.parametrize("tied", [False, True])
def test_a_large_problem_meets_the_optimality_condition(tied, quantile, rng):
    design = np.r_[
        np.ones((1, 30_000)), rng.integers(0, 3, (3, 30_000)) if tied else rng.standard_t(2, (3, 30_000))
    ]
    y = rng.integers(0, 3, 30_000).astype(float) if tied else design.sum(axis=0) + rng.standard_cauchy(30_000)
    vertex = solve_lad(design, y, quantile=quantile)
    residuals = y - vertex.coefficients @ design
    zero = np.abs(residuals) < 1e-10
    pull = design[:, ~zero] @ (quantile - (residuals[~zero] < 0))
    assert vertex.optimal
    assert linprog(
        np.zeros(zero.sum()), A_eq=design[:, zero], b_eq=-pull, bounds=(quantile - 1, quantile)
    ).success


def test_collinear_regressors_are_refused():
    with pytest.raises(ValueError, match="collinear"):
        solve_lad(np.array([[1.0, 2, 3, 4], [2, 4, 6, 8]]), np.array([1.0, 0, 2, 5]))


@pytest.mark.parametrize("quantile", [0, 1, 50, np.nan])
def test_a_quantile_outside_the_unit_interval_is_refused(quantile):
    with pytest.raises(ValueError, match="quantile must lie"):
        solve_lad(np.ones((1, 3)), np.arange(3.0), quantile=quantile)


@pytest.mark.parametrize("quantile", [0.5, 0.1])
@pytest.mark.parametrize("kind", ["continuous", "dummies", "duplicates", "exact"])
def test_a_wide_problem_is_no_worse_than_highs(kind, quantile, rng):
    design = np.r_[np.ones((1, 200)), rng.normal(size=(25, 200))]
    y = design.sum(axis=0) + (0 if kind == "exact" else rng.standard_cauchy(200))
    if kind == "dummies":
        design, y = (design > 0).astype(float), np.round(y / 5)
    if kind == "duplicates":
        design, y = np.tile(design[:, :100], 2), np.tile(y[:100], 2)
    assert is_quicker(design)
    vertex = solve_lad(design, y, quantile=quantile)
    theirs = highs(design, y, np.ones(200), quantile)[:26]
    ours, best = (check_loss(y - b @ design, quantile).sum() for b in (vertex.coefficients, theirs))
    assert vertex.optimal and ours <= best + 1e-13 * np.abs(y).sum()
    assert np.abs(y - vertex.coefficients @ design)[vertex.basis].max() < 1e-11


def test_a_wide_collinear_problem_is_refused(rng):
    design = rng.normal(size=(25, 200))
    design[3] = 0
    with pytest.raises(ValueError, match="collinear"):
        solve_lad(design, rng.normal(size=200))


@pytest.mark.parametrize("groups", [30, 100])  # the larger is taken as sparse
def test_categories_of_even_size_get_a_first_basis(groups, rng):
    design = np.r_[np.eye(groups).repeat(12, axis=1), rng.normal(size=(1, 12 * groups))]
    y = rng.standard_cauchy(12 * groups)
    assert approach(design, y, 0.5).basis is not None
    best = highs(design, y, np.ones(y.size), 0.5)[: groups + 1]
    ours, theirs = (np.abs(y - b @ design).sum() for b in (solve_lad(design, y).coefficients, best))
    assert ours <= theirs * (1 + 1e-12)
