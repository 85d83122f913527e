"""Least squares on differences: a yardstick of Kawamo and Masuda (2025, Section 4)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.deferred import np
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.regression.method import SlopesMethod
from stablefit.estimators.regression.options import moment_order_option

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.regression import Regression


def objective(y: Array, X: Array, mu: Array) -> float:
    return float(np.sum((np.diff(y) - np.diff(X, axis=0) @ mu) ** 2))


@dataclass(frozen=True, kw_only=True)
class LeastSquaresOnDifferences(SlopesMethod):
    """The slopes that minimise `objective`, and then the noise's law from moments, as in the CQMLE."""

    name = "ls_differences"
    title = "least squares on differences"
    reference = "Kawamo and Masuda (2025)"
    theory = Theory(standard_errors="none", centre=LOCATION)
    public = False

    r: float = moment_order_option()

    def estimate(self, model: Regression) -> Estimate:
        from stablefit.estimators.regression.differences import Differences
        from stablefit.solvers.least_squares import least_squares

        data = Differences(model)
        return data.complete(least_squares(data.rows, data.y)[0], r=self.r)
