"""What all methods for an autoregression share."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.estimators.autoregression.correlations import gaussian_aic, gaussian_aic_with
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method
from stablefit.estimators.options import Columns, Lags, Switch, Whole, option
from stablefit.models.autoregression import Autoregression
from stablefit.models.model import require_variation
from stablefit.solvers.lad import solve_lad
from stablefit.util.arrays import Array

_MARGIN = 2  # orders that are tried beyond the best
_VALUES_A_LAG = 12  # with fewer, a likelihood gains by passing through some of them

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

    order_criterion: ClassVar[str] = "BIC under Laplace noise, which is that of least absolute deviations"

    order: int | str = option("auto", Whole(0, or_word="auto"), "p; auto takes the one with the least BIC")
    intercept: bool = option(True, Switch(), "whether the model has a constant")
    lags: Sequence[int] | None = option(None, Lags(), "keep only these lags")
    exog: Any = option(None, Columns(), "further regressors, with a row for each value of the series")
    hold_back: int | None = option(
        None, Whole(0), "how many first values serve only as lags; by default p. Fix it to compare orders"
    )

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Autoregression:
        (x,) = data
        if not isinstance(self.order, str):
            return self._of_order(x, self.order, self.hold_back, columns)
        bics = self._bic_by_order(x, columns)
        model = self._of_order(x, min(bics, key=bics.__getitem__), self.hold_back, columns)
        model.bic_by_order, model.order_criterion = bics, self.order_criterion
        return model

    def _of_order(
        self, x: Array, order: int, hold_back: int | None, columns: tuple[str, ...]
    ) -> Autoregression:
        if hold_back is not None and not order <= hold_back < x.size:
            why = f" must be at least the order, {order}, and below the length of "
            raise ValueError(Message(Keyword("hold_back"), why, Keyword("x"), f", {x.size}, not {hold_back}"))
        exog, form = self.exog, getattr(self, "parameterization", "S0")
        if hold_back is not None:
            x, exog = x[hold_back - order :], None if exog is None else exog[hold_back - order :]
        return Autoregression(x, order, self.intercept, self.lags, exog, columns, form)

    def exogenous(self, model: Autoregression) -> dict[str, Array]:
        return dict(zip(model.columns, model.exog[model.order :].T, strict=True))

    def bic(self, model: Autoregression) -> float:
        """The value of `order_criterion`."""
        n, b = model.y.size, solve_lad(model.rows, model.y).coefficients
        size = float(np.abs(model.residuals(b)).mean())
        return 2 * n * (math.log(2 * size) + 1) + (b.size + 1) * math.log(n)

    def lowest_order(self) -> int:
        """The lowest that the other options allow."""
        return max(self.lags or [1])

    def _bic_by_order(self, x: Array, columns: tuple[str, ...]) -> dict[int, float]:
        """On the same observations, for each order up to a margin beyond the best.

        The BIC under normal noise costs little at any order, and so it sets the first range.
        """
        require_variation(x, "x", 10)
        lowest = self.lowest_order()
        aic = gaussian_aic(x) if self.exog is None else gaussian_aic_with(x, self.exog)
        best = max(int(np.argmin(aic + (math.log(x.size) - 2) * np.arange(aic.size))), _MARGIN)
        highest = max(min(self.hold_back or aic.size - 1, x.size // _VALUES_A_LAG), lowest)
        first = min(max(best, lowest) + _MARGIN, highest)

        def bics_up_to(last: int) -> dict[int, float]:
            bics: dict[int, float] = {}
            for order in range(lowest, last + 1):
                if order > first and order > min(bics, key=bics.__getitem__) + _MARGIN:
                    break
                model = self._of_order(x, order, self.hold_back or last, columns)
                try:
                    self.check(model)
                except ValueError:  # such as too few values, or collinear lags; higher orders have them too
                    if not bics:
                        raise
                    break
                bics[order] = self.bic(model)
            return bics

        bics = bics_up_to(first)
        if first < highest and min(bics, key=bics.__getitem__) + _MARGIN > first:
            return bics_up_to(highest)  # on fewer observations, which leaves room for more lags
        return bics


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
