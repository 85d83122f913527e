"""The two-sided Pareto law of Wu and Cui (2018, Section 4.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablefit.util.arrays import Array


@dataclass(frozen=True)
class TwoSidedPareto:
    """Symmetric about zero, with P(|Z| > z) = (1 + z / scale)^-alpha."""

    alpha: float
    scale: float = 1.0

    def ppf(self, q: ArrayLike) -> Array:
        q = np.asarray(q)
        return np.copysign(self.scale * np.expm1(np.log(2 * np.minimum(q, 1 - q)) / -self.alpha), q - 0.5)

    def rvs(self, size: Any, random_state: Any = None) -> Array:
        return self.ppf(np.maximum(np.random.default_rng(random_state).random(size), 2.0**-54))
