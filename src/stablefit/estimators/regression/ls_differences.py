"""Least squares on differences: a yardstick of Kawamo and Masuda (2025, Section 4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.regression.differences import Differences, moment_order_option
from stablefit.estimators.regression.method import SlopesMethod
from stablefit.models.regression import Regression
from stablefit.solvers.least_squares import least_squares
from stablefit.util.arrays import Array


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
        data = Differences(model)
        return data.complete(least_squares(data.rows, data.y)[0], r=self.r)
