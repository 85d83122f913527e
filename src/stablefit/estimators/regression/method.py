"""What all methods for a regression share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.method import Method
from stablefit.estimators.options import Switch, option

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.models.regression import Regression


@dataclass(frozen=True, kw_only=True)
class RegressionMethod(Method["Regression"]):
    model = "regression"

    intercept: bool = option(True, Switch(), "whether the model has a constant")

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Regression:
        from stablefit.models.regression import Regression

        y, X = data
        return Regression(y, X, self.intercept, columns)


@dataclass(frozen=True, kw_only=True)
class SlopesMethod(RegressionMethod):
    """A method whose criterion cannot see the constant, which it estimates afterwards."""

    def check(self, model: Regression) -> None:
        super().check(model)
        model.check_differences(self.name)
