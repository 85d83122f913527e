"""How a law that studies draw from is declared. A config's check, draws, labels and bounds come from this."""

import math
from abc import ABC, abstractmethod
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from stablefit.laws.levy import Family, FamilyLaw
from stablefit.laws.parameters import Range
from stablefit.util.arrays import Array


class NoiseError(ValueError):
    """A mistake in a law's description. `key` is the parameter at fault, or "law"."""

    def __init__(self, message: str, key: str = "law") -> None:
        super().__init__(message)
        self.key = key


def parameter(allowed: Range, default: Any = MISSING) -> Any:
    """A numeric field. A default is part of a cell's name, and so of its seed: it must never change."""
    return field(default=default, metadata={"range": allowed})


@dataclass(frozen=True, kw_only=True)
class Noise(ABC):
    """A subclass declares a law, and its fields are the parameters. An instance has values for them."""

    name: ClassVar[str]  # in a config
    label: ClassVar[str]  # in tables and figures
    symmetric: ClassVar[bool] = False  # about zero, whatever its parameters
    location: ClassVar[str | None] = None  # the parameter that shifts it, if our methods fit this law

    def __post_init__(self) -> None:
        for each in fields(self):
            if allowed := each.metadata.get("range"):
                try:
                    allowed.number(each.name, getattr(self, each.name))
                except (TypeError, ValueError) as error:
                    raise NoiseError(str(error), each.name) from None

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return {each.name: each.default for each in fields(cls) if each.default is not MISSING}

    @abstractmethod
    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        """Independent draws."""

    def moments(self) -> tuple[float, float]:
        """The mean and the variance, for a study's bounds. An infinite variance gives it none."""
        return 0, math.inf

    def location_information(self) -> float:
        """E[(f' / f)^2] for the density f, or NaN if it is not known."""
        return math.nan

    def ppf(self, level: float) -> float:
        raise NoiseError(f"a study's quantile is not available for the law {self.name!r}")


@dataclass(frozen=True, kw_only=True)
class FamilyNoise(Noise):
    """A law that is known by its characteristic function. Empirical likelihood fits its `family`."""

    family: ClassVar[Family]

    @cached_property
    def law(self) -> FamilyLaw:
        return FamilyLaw(self.family, tuple(float(getattr(self, name)) for name in self.family.domain))

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        return self.law.rvs(size, rng)
