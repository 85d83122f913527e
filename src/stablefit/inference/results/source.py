"""What a fit remembers of the data as the user gave them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import pandas as pd

from stablefit.compiled.arrays import Array, Integers


class NewRows(NamedTuple):
    values: Array
    labels: pd.Index | None


class Coding(Protocol):
    """How a table became a matrix of numbers, so that new data can follow."""

    def read(self, new: Any, missing: str) -> NewRows:
        """With missing="drop" a row with a missing value is NaN. Otherwise it is refused."""

    def found_in(self, new: Any) -> bool:
        """Whether `new` has the columns, by name."""


@dataclass(frozen=True)
class Source:
    formula: str = ""
    missing: str = "raise"
    kept: Integers | None = None  # the observations' positions in the user's data, if rows were dropped
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    regressors: Coding | None = None
    options: Mapping[str, Coding] = field(default_factory=dict)  # of those that hold data


NO_SOURCE = Source()
