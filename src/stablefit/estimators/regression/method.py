"""What all methods for a regression share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method
from stablefit.estimators.options import Switch, option
from stablefit.models.design import Design
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array


@dataclass(frozen=True, kw_only=True)
class RegressionMethod(Method["Regression"]):
    model = "regression"

    intercept: bool = option(True, Switch(), "whether the model has a constant")

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Regression:

        y, X = data
        return Regression(y, X, self.intercept, columns, getattr(self, "parameterization", "S0"))

    def predict(self, model: Regression, params: Mapping[str, float], X: Array) -> Array:
        """const + X b, at any regressors."""
        b = model.coefficients(params)
        return b[0] + X @ b[1:] if model.intercept else X @ b

    def exogenous(self, model: Regression) -> dict[str, Array]:
        return dict(zip(model.columns, model.X.T, strict=True))


@dataclass(frozen=True, kw_only=True)
class SlopesMethod(RegressionMethod):
    """A method whose criterion cannot see the constant, which it estimates afterwards."""

    def check(self, model: Regression) -> None:
        super().check(model)
        model.check_differences(self.name)


def in_data_units(estimate: Estimate, design: Design, offset: Array | float, unit: float) -> Estimate:
    """Undo the standard units of a fit of (y - offset @ design.rows) / unit on design.rows."""
    k = len(design.rows)
    jacobian = np.diag([unit if name == "noise.scale" else 1.0 for name in estimate.names])
    jacobian[:k, :k] = unit * design.to_data_units
    params = jacobian @ estimate.params
    params[:k] += design.to_data_units @ (offset + np.zeros(k))
    unknown = np.isnan(estimate.cov)
    with np.errstate(over="ignore", invalid="ignore"):
        cov = jacobian @ np.where(unknown, 0.0, estimate.cov) @ jacobian.T
    cov[unknown] = np.nan
    return replace(estimate, params=params, cov=cov, llf=estimate.llf - design.rows.shape[1] * math.log(unit))
