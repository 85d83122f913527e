"""The ranges of laws' parameters, and the checks against them."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from stablefit.util.arrays import Array


class Range(NamedTuple):
    text: str
    contains: Callable[[Any], Any]  # takes a number or an array

    def number(self, name: str, value: Any) -> float:
        """`value` as a float, if it lies in the range."""
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if not isinstance(value, Real) or isinstance(value, bool):
            raise TypeError(f"{name} must be a single real number, not {value!r}")
        if not self.contains(float(value)):
            raise ValueError(f"{name} must be {self.text}, not {value}")
        return float(value)

    def numbers(self, name: str, values: Any) -> float | Array:
        """A float, or a read-only copy of an array, if all of it lies in the range."""
        if type(values) is float and self.contains(values):
            return values
        if isinstance(values, float | int) or np.ndim(values) == 0:
            return self.number(name, values)
        array = np.asarray(values)
        if array.dtype.kind not in "iuf":
            raise TypeError(f"{name} must hold real numbers only, not values of type {array.dtype}")
        array = array.astype(float)
        outside = array[~self.contains(array)]
        if outside.size:
            raise ValueError(f"{name} must be {self.text}, not {outside[0]}")
        array.flags.writeable = False
        return array


POSITIVE = Range("positive and finite", lambda value: (value > 0) & (value < math.inf))
FINITE = Range("finite", lambda value: abs(value) < math.inf)


def closed(lower: float, upper: float) -> Range:
    return Range(f"in [{lower}, {upper}]", lambda value: (value >= lower) & (value <= upper))
