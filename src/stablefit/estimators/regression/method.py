"""What all methods for a regression share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flags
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


def in_data_units(
    estimate: Estimate, design: Design, offset: Array, unit: float, flags: Flags = ()
) -> Estimate:
    """Undo the standard units of a fit of (y - offset @ design.rows) / unit on design.rows, and flag it."""
    (k, n), jacobian = design.rows.shape, np.eye(len(estimate.names))
    jacobian[-1, -1] = unit  # of the noise's scale, if it has one
    jacobian[:k, :k] = unit * design.to_data_units
    params, unknown = jacobian.dot(estimate.params), np.isnan(estimate.cov)
    params[:k] += design.to_data_units.dot(offset)
    with np.errstate(over="ignore", invalid="ignore"):
        cov = jacobian.dot(np.where(unknown, 0.0, estimate.cov)).dot(jacobian.T)
    cov[unknown] = np.nan
    llf = estimate.llf - n * math.log(unit)
    return replace(estimate, params=params, cov=cov, llf=llf, flags=estimate.flags + flags)
