"""The options of a regression that hold data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from stablefit.estimators.options import Columns, OptionError, option
from stablefit.util.arrays import Array, Integers


class Weights(Columns):
    """One positive number for each observation. `fit_regression` leaves the rows of weight zero out."""

    def __init__(self) -> None:
        super().__init__()
        self.metavar = "COLUMN"

    def describe(self) -> str:
        return "an array with a number for each observation, none of them negative"

    def check(self, name: str, value: Any) -> Any:
        weights = np.asarray(super().check(name, value), dtype=float)
        if weights.size != len(weights):
            raise OptionError(f"{name} must be one column, but has shape {weights.shape}")
        if not (weights > 0).all():
            raise OptionError(f"{name} must be positive, but one is {weights.min():g}")
        return weights.ravel()


def weights_option() -> Any:
    return option(None, Weights(), "each observation's weight in the sum that is minimised")


@dataclass(frozen=True)
class Variables:
    """Columns of data with their names."""

    values: Array
    names: tuple[str, ...]

    def __getitem__(self, observations: Integers) -> Variables:
        return Variables(self.values[observations], self.names)


class NamedColumns(Columns):
    """Columns whose names become those of parameters. Columns without names are z1, z2, ..."""

    def convert(self, value: Any) -> Variables:
        if not isinstance(value, Variables):
            values = np.asarray(super().convert(value), dtype=float).reshape(len(value), -1)
            value = Variables(values, tuple(f"z{j + 1}" for j in range(values.shape[1])))
        if not value.names:
            raise ValueError
        return value
