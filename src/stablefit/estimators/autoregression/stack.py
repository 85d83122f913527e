"""A batch of autoregressions that differ only in their values, as arrays with one more axis."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.models.autoregression import Autoregression


class Stack(NamedTuple):
    """The fields of `Autoregression`. The first axis of each array counts the series."""

    x: Array
    y: Array
    rows: Array
    order: int
    names: tuple[str, ...]

    @classmethod
    def of(cls, models: Sequence[Autoregression]) -> Self:
        x, rows = np.array([model.x for model in models]), np.array([model.rows for model in models])
        order = models[0].order
        return cls(x, x[:, order:], rows, order, models[0].coefficient_names)

    def take(self, chosen: Array) -> Self:
        return self._replace(x=self.x[chosen], y=self.y[chosen], rows=self.rows[chosen])

    def residuals(self, coefficients: Array) -> Array:
        return self.y - (coefficients[:, None] @ self.rows)[:, 0]
