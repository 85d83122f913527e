"""What all methods for an autoregression share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.estimators.autoregression.correlations import gaussian_aic, gaussian_aic_with
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method
from stablefit.estimators.options import Columns, Lags, Switch, Whole, option
from stablefit.models.autoregression import Autoregression
from stablefit.models.model import require_variation
from stablefit.util.arrays import Array

# The `dependence_remedy` of a method that has a sandwich.
WITH_SANDWICH = Message("try a higher order, or pass ", Keyword("cov_type", "HAC"))


@dataclass(frozen=True, kw_only=True)
class AutoregressionMethod(Method["Autoregression"]):
    model = "autoregression"
    dependence_remedy = Message(
        "try a higher order, or pass ", Keyword("method", "slad"), " with ", Keyword("cov_type", "HAC")
    )
    misfit_remedy = Message(
        "phi's intervals may be too short too; ", Keyword("method", "lttad"), " needs no family of laws"
    )

    order: int | str = option("auto", Whole(0, or_word="auto"), "p; auto takes the least Gaussian AIC")
    intercept: bool = option(True, Switch(), "whether the model has a constant")
    lags: Sequence[int] | None = option(None, Lags(), "keep only these lags")
    exog: Any = option(None, Columns(), "further regressors, with a row for each value of the series")
    hold_back: int | None = option(
        None, Whole(0), "how many first values serve only as lags; by default p. Fix it to compare orders"
    )

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Autoregression:

        (x,) = data
        order = self._best_order(x) if isinstance(self.order, str) else self.order
        if self.hold_back is None:
            return Autoregression(x, order, self.intercept, self.lags, self.exog, columns)
        if not order <= self.hold_back < x.size:
            raise ValueError(
                Message(
                    Keyword("hold_back"),
                    f" must be at least the order, {order}, and below the length of ",
                    Keyword("x"),
                    f", {x.size}, not {self.hold_back}",
                )
            )
        first = self.hold_back - order
        exog = None if self.exog is None else self.exog[first:]
        return Autoregression(x[first:], order, self.intercept, self.lags, exog, columns)

    def exogenous(self, model: Autoregression) -> dict[str, Array]:
        return dict(zip(model.columns, model.exog[model.order :].T, strict=True))

    def _best_order(self, x: Array) -> int:

        require_variation(x, "x", 10)
        aic = gaussian_aic(x) if self.exog is None else gaussian_aic_with(x, self.exog)
        highest = self.hold_back or aic.size
        return 1 + int(aic[1 : highest + 1].argmin())


class Stack(NamedTuple):
    """A batch of `Autoregression`s that differ only in their values. Each array's first axis counts them."""

    x: Array
    y: Array
    rows: Array
    order: int
    names: tuple[str, ...]

    @classmethod
    def of(cls, models: Sequence[Autoregression]) -> Self:
        x, first = np.array([model.x for model in models]), models[0]
        return cls(x, x[:, first.order :], first.rows_of(x), first.order, first.coefficient_names)

    def take(self, chosen: Array) -> Self:
        return self._replace(x=self.x[chosen], y=self.y[chosen], rows=self.rows[chosen])

    def residuals(self, coefficients: Array) -> Array:
        return self.y - (coefficients[:, None] @ self.rows)[:, 0]


@dataclass(frozen=True, kw_only=True)
class StackedMethod(AutoregressionMethod):
    """A method that is written for a stack of series. A single fit is a stack of one."""

    @abstractmethod
    def estimate_stack(self, stack: Stack) -> list[Estimate]:
        """Fit each series of the stack."""

    def estimate(self, model: Autoregression) -> Estimate:
        return self.estimate_batch([model])[0]

    def estimate_batch(self, models: Sequence[Autoregression]) -> list[Estimate]:

        if isinstance(self.order, str) and len(models) > 1:  # each series has chosen its own order
            return [self.estimate(model) for model in models]
        return self.estimate_stack(Stack.of(models))
