"""Laws that studies draw from, and that no method fits."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from stablefit.laws.noise import Noise, NoiseError, parameter
from stablefit.laws.parameters import FINITE, POSITIVE
from stablefit.util.arrays import Array


@dataclass(frozen=True)
class ParetoNoise(Noise):
    """Symmetric about zero, with P(|Z| > z) = (1 + z / scale)^-alpha (Wu and Cui 2018, Section 4.1)."""

    name, label, symmetric = "pareto", "Pareto", True

    alpha: float = parameter(POSITIVE)
    scale: float = parameter(POSITIVE, 1)

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        return self.ppf(np.maximum(rng.random(size), 2.0**-54))

    def moments(self) -> tuple[float, float]:
        return 0, 2 * self.scale**2 / (self.alpha - 1) / (self.alpha - 2) if self.alpha > 2 else math.inf

    def location_information(self) -> float:
        return self.alpha * (self.alpha + 1) ** 2 / (self.alpha + 2) / self.scale**2

    def ppf(self, level: Any) -> Any:
        q = np.asarray(level)
        return np.copysign(self.scale * np.expm1(np.log(2 * np.minimum(q, 1 - q)) / -self.alpha), q - 0.5)


@dataclass(frozen=True, kw_only=True)
class UniformNoise(Noise):
    name, label = "uniform", "Uniform"

    low: float = parameter(FINITE, 0)
    high: float = parameter(FINITE, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.high < self.low:
            raise NoiseError(f"high must not be below low, but they are {self.high} and {self.low}", "high")

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        return rng.uniform(self.low, self.high, size)

    def moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) ** 2 / 12


@dataclass(frozen=True, kw_only=True)
class LognormalNoise(Noise):
    name, label = "lognormal", "Lognormal"

    sigma: float = parameter(POSITIVE, 1)

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        return rng.lognormal(0, self.sigma, size)

    def moments(self) -> tuple[float, float]:
        square = self.sigma**2
        return math.exp(square / 2), math.expm1(square) * math.exp(square)
