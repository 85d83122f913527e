"""The normal law."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stablefit.compiled.arrays import Array
from stablefit.laws.base import Size, as_generator
from stablefit.laws.density import Density
from stablefit.laws.parameters import FINITE, POSITIVE
from stablefit.laws.rivals.base import Rival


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
        return special.log_ndtr(u) - special.log_ndtr(-u)

    def _quantile(self, q: Array, side: float) -> Array:
        return side * special.ndtri(q)

    def _density(self) -> Density:
        return Density(self._log_pdf)

    def _shortfall(self, p: Array, side: float) -> Array:
        return -side * np.exp(self._log_pdf(special.ndtri(p)) - np.log(p))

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
        from scipy.stats import norm  # slow to load

        return norm(self.loc, self.scale)
