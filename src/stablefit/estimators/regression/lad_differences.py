"""LAD on first differences, then the moment step: a yardstick of Kawamo and Masuda (2025, Section 4)."""

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.regression.differences import Differences
from stablefit.solvers.lad import solve_lad


def estimate(y: Array, X: Array, *, intercept: bool = True, r: float = 0.01) -> Estimate:
    """The slopes minimise the sum of |dy_j - dx_j'b|."""
    data = Differences(y, X)
    vertex = solve_lad(data.rows, data.y)
    return data.complete(vertex.coefficients, intercept=intercept, r=r, converged=vertex.optimal)
