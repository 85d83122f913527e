"""The linear regression y = const + X b + noise."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from stablefit.compiled.arrays import Array, Integers
from stablefit.models.design import Design, require_full_rank, standard_design
from stablefit.models.model import Model, require_variation
from stablefit.models.names import NOISE_NAMES, slope_names, with_constant


class Regression(Model):
    """X has a column for each regressor, and none for the constant. `columns` are their names."""

    def __init__(self, y: Array, X: Array, intercept: bool = True, columns: tuple[str, ...] = ()) -> None:
        self.y, self.X, self.intercept = y, X, intercept
        self.columns = columns or slope_names(X.shape[1])
        self.coefficient_names = with_constant(self.columns, intercept)

    @property
    def rows(self) -> Array:
        return np.vstack([np.ones((int(self.intercept), self.y.size)), self.X.T])

    @cached_property
    def design(self) -> Design:
        """`rows` in standard units."""
        return standard_design(self.X, self.intercept)

    def check(self, spare: int) -> None:
        require_variation(self.y, "y", len(self.coefficient_names) + spare)
        require_full_rank(self.design, self.columns, "X")
        taken = set(NOISE_NAMES)
        for name in self.coefficient_names:
            if name in taken:
                raise ValueError(f"two parameters would be named {name!r}; rename that column of X")
            taken.add(name)

    def check_differences(self, method: str) -> None:
        """For a method that cannot see a constant: no combination of the columns may be one."""
        if not self.columns:
            raise ValueError(f"method {method!r} needs at least one regressor")
        require_full_rank(
            standard_design(np.diff(self.X, axis=0), False), self.columns, "the differences of X"
        )

    def take(self, observations: Integers) -> Self:
        return type(self)(self.y[observations], self.X[observations], self.intercept, self.columns)

    def residuals(self, coefficients: Array) -> Array:
        if self.intercept:
            return self.y - self.X @ coefficients[1:] - coefficients[0]
        return self.y - self.X @ coefficients

    @staticmethod
    def simulate(noise: Array, X: Array, const: float, slopes: Sequence[float]) -> Array:
        return const + X @ slopes + noise
