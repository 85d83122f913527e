"""What all predictive laws share, and those of a causal autoregression."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.sums import weighted_sum
from stablefit.util.arrays import Array


def continued(theta: Array, past: Array, inputs: Array) -> Array:
    """x_t = theta1 x_(t-1) + ... + input_t, from the end of `past`. `inputs` has a row for each step."""
    order = theta.size
    values = np.empty((order + len(inputs), *inputs.shape[1:]))
    values[:order].T[:] = past[past.size - order :]
    with np.errstate(over="ignore", invalid="ignore"):
        for t, row in enumerate(inputs):
            values[t + order] = theta[::-1] @ values[t : t + order] + row
    return values[order:]


def impulse_response(theta: Array, length: int) -> Array:
    """psi_0 = 1, psi_1, ...: the effect of one unit of input on each later value."""
    return continued(theta, np.zeros(theta.size), np.eye(1, length)[0])


class Predictive(ABC):
    """The joint law of the next values."""

    @abstractmethod
    def draw(self, paths: int, rng: np.random.Generator) -> Array:
        """A row for each step, and a column for each path."""

    def quantiles(self, levels: Array, paths: int, rng: np.random.Generator) -> Array:
        """A row for each step, and a column for each level. Where no formula gives them, `paths` do."""
        return np.quantile(self.draw(paths, rng), levels, axis=1).T


@dataclass(frozen=True)
class Causal(Predictive):
    """With stable noise the error at h steps, the sum of psi_j Z_(T+h-j) over j < h, is stable too."""

    phi: Array
    past: Array
    drift: Array  # const + b'w at each step
    noise: Stable

    def draw(self, paths: int, rng: np.random.Generator) -> Array:
        shocks = self.noise.rvs((self.drift.size, paths), rng)
        return continued(self.phi, self.past, self.drift[:, None] + shocks)

    def quantiles(self, levels: Array, paths: int, rng: np.random.Generator) -> Array:
        psi = impulse_response(self.phi, self.drift.size)
        errors = [weighted_sum(self.noise, psi[: h + 1]).ppf(levels) for h in range(psi.size)]
        return continued(self.phi, self.past, self.drift)[:, None] + np.array(errors)


@dataclass(frozen=True)
class Resampled(Predictive):
    """A causal model whose future shocks are drawn from its residuals."""

    phi: Array
    past: Array
    drift: Array
    residuals: Array

    def draw(self, paths: int, rng: np.random.Generator) -> Array:
        shocks = rng.choice(self.residuals, (self.drift.size, paths))
        return continued(self.phi, self.past, self.drift[:, None] + shocks)

    def quantiles(self, levels: Array, paths: int, rng: np.random.Generator) -> Array:
        quantiles = super().quantiles(levels, paths, rng)
        # The first step needs no simulation. A new shock falls below the i-th of n with chance i / (n + 1).
        centre = continued(self.phi, self.past, self.drift[:1])
        quantiles[0] = centre + np.quantile(self.residuals, levels, method="weibull")
        return quantiles
