"""What all methods for an autoregression share, and the options of those that trim."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from stablefit.estimators.method import Method
from stablefit.estimators.options import Lags, Switch, Whole, option

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.models.autoregression import Autoregression


@dataclass(frozen=True, kw_only=True)
class AutoregressionMethod(Method["Autoregression"]):
    model = "autoregression"

    order: int | str = option("auto", Whole(1, or_word="auto"), "p; auto takes the least Gaussian AIC")
    intercept: bool = option(True, Switch(), "whether the model has a constant")
    lags: Sequence[int] | None = option(None, Lags(), "keep only these lags")

    def model_of(self, *data: Array) -> Autoregression:
        from stablefit.models.autoregression import Autoregression

        (x,) = data
        order = _best_order(x) if isinstance(self.order, str) else self.order
        return Autoregression(x, order, self.intercept, self.lags)


def _best_order(x: Array) -> int:
    from stablefit.estimators.autoregression.correlations import gaussian_aic
    from stablefit.models.model import require_variation

    require_variation(x, "x", 10)
    return 1 + int(gaussian_aic(x)[1:].argmin())


def trim_option() -> Any:
    return option(None, Whole(0), "k, the number of largest |x| to trim; by default 0.2 n / (log n)^2")


def trim_residuals_option() -> Any:
    return option(None, Whole(0), "the number of largest residuals to trim; by default 0.05 n / log n")
