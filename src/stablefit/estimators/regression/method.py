"""What all methods for a regression share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from stablefit.estimators.method import Method
from stablefit.estimators.options import Switch, option
from stablefit.estimators.regression.options import scores_option
from stablefit.estimators.regression.rank_start import RankEstimate, rank_influence
from stablefit.laws.stable.law import Stable
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array


@dataclass(frozen=True, kw_only=True)
class RegressionMethod(Method["Regression"]):
    model = "regression"

    intercept: bool = option(True, Switch(), "whether the model has a constant")

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Regression:

        y, X = data
        return Regression(y, X, self.intercept, columns)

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


@dataclass(frozen=True, kw_only=True)
class RankMethod(SlopesMethod):
    scores: str | Stable = scores_option("adaptive")

    def influence(self, model: Regression, estimate: RankEstimate) -> Array:

        return rank_influence(model, estimate)
