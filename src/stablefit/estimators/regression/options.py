"""Options that several regression methods have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from stablefit.estimators.options import Choice, Columns, Number, OptionError, option
from stablefit.laws.stable.law import Stable
from stablefit.models.model import ALPHA_FLOOR
from stablefit.util.arrays import Array, Integers

MOMENT_ORDER = 0.01  # Kawamo and Masuda's r
SCORE_NAMES = ("wilcoxon", "van_der_waerden", "laplace", "cauchy", "adaptive")


class Scores(Choice):
    """The name of a score function, or a stable law. A config gives the law as {alpha: ..., beta: ...}."""

    def __init__(self) -> None:
        super().__init__(*SCORE_NAMES)
        self.metavar = "NAME|ALPHA,BETA"

    def describe(self) -> str:
        return f"a Stable law or one of {', '.join(self.words)}"

    def parse(self, text: str) -> Any:
        if text[:1].isalpha():
            return text
        return dict(zip(("alpha", "beta"), map(float, text.split(",")), strict=False))

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and value in self.words:
            return value

        law = Stable(**value) if isinstance(value, Mapping) else value
        if not isinstance(law, Stable) or not isinstance(law.alpha + law.beta, float):
            raise OptionError(f"unknown scores {value!r}; give {self.describe()}")
        if law.alpha < ALPHA_FLOOR:
            raise OptionError(f"stable scores need alpha of at least {ALPHA_FLOOR}, not {law.alpha}")
        return Stable(law.alpha, law.beta)

    def check_in_config(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return Choice.check(self, name, value)
        if not {"alpha"} <= set(value) <= {"alpha", "beta"}:
            raise OptionError(f"stable {name} take an alpha, and perhaps a beta, not {dict(value)}")
        Number(ALPHA_FLOOR, 2, closed=True).check(f"{name}.alpha", value["alpha"])
        Number(-1, 1, closed=True).check(f"{name}.beta", value.get("beta", 0))
        return value


class MomentOrder(Number):
    def check(self, name: str, value: Any) -> Any:
        return super().check(f"the moment's order {name}", value)


def scores_option(default: str) -> Any:
    return option(default, Scores(), "the score function J that is applied to the residuals' ranks")


def moment_order_option() -> Any:
    return option(
        MOMENT_ORDER, MomentOrder(0, ALPHA_FLOOR / 2), "the order of the moments that give the noise's law"
    )


# The domains of a regression's options that hold data.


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
