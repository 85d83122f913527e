"""The normal law, and a mixture of two."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from stablefit.laws.base import Rival, Size, as_generator
from stablefit.laws.density import Density
from stablefit.laws.noise import Noise, parameter
from stablefit.laws.parameters import FINITE, POSITIVE, closed
from stablefit.util.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Normal(Rival):
    """The normal law, with the standard deviation `scale` and the mean `loc`."""

    scale: float = 1.0
    loc: float = 0.0

    description: ClassVar = "The law is normal: loc is its mean, and scale its standard deviation."
    domains: ClassVar = {"scale": POSITIVE, "loc": FINITE}

    @property
    def _origin(self) -> float:
        return self.loc

    @property
    def _unit(self) -> float:
        return self.scale

    def _log_pdf(self, u: Array) -> Array:
        with np.errstate(over="ignore"):
            return -(u * u + math.log(2 * math.pi)) / 2

    def _log_odds(self, u: Array) -> Array:
        return scipy.special.log_ndtr(u) - scipy.special.log_ndtr(-u)

    def _quantile(self, q: Array, side: float) -> Array:
        return side * scipy.special.ndtri(q)

    def _density(self) -> Density:
        return Density(self._log_pdf)

    def _shortfall(self, p: Array, side: float) -> Array:
        return -side * np.exp(self._log_pdf(scipy.special.ndtri(p)) - np.log(p))

    def rvs(self, size: Size = None, random_state: Any = None) -> Array:
        return self._from_standard(np.asarray(as_generator(random_state).standard_normal(size)))

    def score(self, x: ArrayLike) -> Array:
        u = self._to_standard(x)
        return np.stack([u * u - 1, u], axis=-1) / self.scale

    def mean(self) -> float:
        return self.loc

    def var(self) -> float:
        return self.scale * self.scale

    def mode(self) -> float:
        return self.loc

    def to_scipy(self) -> Any:
        return scipy.stats.norm(self.loc, self.scale)


@dataclass(frozen=True, kw_only=True)
class NormalNoise(Noise):
    name, label, symmetric = "normal", "Normal", True

    scale: float = parameter(POSITIVE, 1)

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        return rng.normal(0, self.scale, size)

    def moments(self) -> tuple[float, float]:
        return 0, self.scale**2

    def location_information(self) -> float:
        return self.scale**-2

    def ppf(self, level: float) -> float:
        return self.scale * scipy.special.ndtri(level)


@dataclass(frozen=True, kw_only=True)
class ContaminatedNoise(Noise):
    """Standard normal draws, of which a random `share` are multiplied by `scale`."""

    name, label, symmetric = "contaminated", "Contaminated normal", True

    share: float = parameter(closed(0, 1))
    scale: float = parameter(POSITIVE)

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        return rng.normal(0, np.where(rng.random(size) < self.share, self.scale, 1))

    def moments(self) -> tuple[float, float]:
        return 0, 1 + self.share * (self.scale**2 - 1)

    def location_information(self) -> float:
        """By the trapezoid rule in log x."""
        widths, shares = np.array([[1], [self.scale]]), np.array([[1 - self.share], [self.share]])
        x = np.exp(np.arange(math.log(widths.min()) - 12, math.log(widths.max()) + 3, 0.01))
        parts = shares / widths * np.exp(-0.5 * (x / widths) ** 2) / math.sqrt(2 * math.pi)
        slopes = x * (parts / widths**2).sum(axis=0)
        return float(0.02 * np.sum(x * slopes**2 / (parts.sum(axis=0) + 1e-300)))

    def ppf(self, level: float) -> float:
        def excess(x: float) -> float:
            return scipy.special.ndtr([x, x / self.scale]) @ [1 - self.share, self.share] - level

        reach = 40 * max(self.scale, 1)
        return scipy.optimize.brentq(excess, -reach, reach)
