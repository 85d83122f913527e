"""Least squares on first differences, then the moment step (Kawamo and Masuda 2025, Section 4)."""

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.regression.differences import Differences
from stablefit.solvers.least_squares import least_squares


def estimate(y: Array, X: Array, *, intercept: bool = True, r: float = 0.01) -> Estimate:
    """The slopes minimise the sum of (dy_j - dx_j'b)^2."""
    data = Differences(y, X)
    return data.complete(least_squares(data.rows, data.y)[0], intercept=intercept, r=r)
