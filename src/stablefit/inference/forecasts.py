"""The law of an autoregression's future given its past, with the fitted parameters taken as true.

Each next value is a centre, which the past and the drift decide, plus an error. Once the first shock is
forgotten, the error's law stops changing. So a long forecast simulates only that far, one step at a time.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.estimators.options import Whole
from stablefit.laws.stable.law import Stable, weighted_sum
from stablefit.util.arrays import Array

_MOST_STEPS, _MOST_UNSETTLED = 10**6, 50_000
_MOST_HELD, _MOST_SIMULATED = 10**8, 10**9  # values


def check_steps(steps: int) -> int:
    if (steps := Whole(1).check("steps", steps)) > _MOST_STEPS:
        why = f" must be at most {_MOST_STEPS:,}, not {steps:,}: a forecast keeps every step in memory"
        raise ValueError(Message(Keyword("steps"), why))
    return steps


def require_room(steps: int, paths: int, *, held: bool) -> None:
    """`held` says that all the steps of all the paths are in memory at once."""
    most, cost = (_MOST_HELD, "memory") if held else (_MOST_SIMULATED, "time")
    if steps * paths > most:
        size = f"{paths:,} paths of {steps:,} steps would take too much {cost}: the limit is {most:,} values"
        raise ValueError(Message(f"{size}; lower ", Keyword("steps"), " or ", Keyword("paths")))


def _recursion(theta: Array, past: Array, inputs: Iterable[Array]) -> Iterator[Array]:
    """x_t = theta1 x_(t-1) + ... + input_t, from the end of `past`. It keeps only the last values."""
    weights, lagged = theta.tolist(), past[::-1][: theta.size].tolist()
    for row in inputs:
        value = sum((weight * each for weight, each in zip(weights, lagged, strict=True)), row)
        lagged = [value, *lagged][: theta.size]
        yield value


def continued(theta: Array, past: Array, inputs: Array) -> Array:
    """`_recursion`, with a row for each step."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.fromiter(_recursion(theta, past, inputs), (float, inputs.shape[1:]), len(inputs))


def impulse_response(theta: Array, length: int) -> Array:
    """psi_0 = 1, psi_1, ...: the effect of one unit of input on each later value."""
    return continued(theta, np.zeros(theta.size), np.eye(1, length)[0])


@dataclass(frozen=True)
class Predictive(ABC):
    """The joint law of the next values of x_t = theta1 x_(t-1) + ... + drift_t + shock_t."""

    forgotten: ClassVar[float] = 1e-4  # a share of the error, far below what a simulation can show

    theta: Array
    past: Array
    drift: Array  # at each step

    @abstractmethod
    def shocks(self, steps: int, paths: int, rng: np.random.Generator) -> Iterable[Array]:
        """Those of each step in turn."""

    @property
    def power(self) -> float:
        """A shock of weight w adds to the error in proportion to |w| to this power, or less."""
        return 0.5

    def memory(self) -> int:
        """The number of steps after which the error's law stays the same, if that comes before the last."""
        psi = impulse_response(self.theta, self.drift.size)
        return int(np.flatnonzero(~(np.abs(psi) ** self.power < self.forgotten))[-1]) + 1

    def error_quantiles(self, levels: Array, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """From simulated paths. A subclass puts in those for which it has a formula."""
        require_room(steps, paths, held=False)
        require_room(self.theta.size + 3, paths, held=True)
        errors = _recursion(self.theta, np.zeros(self.theta.size), self.shocks(steps, paths, rng))
        with np.errstate(over="ignore", invalid="ignore"):
            return np.array([np.quantile(np.sort(row), levels) for row in errors])

    def quantiles(self, levels: Array, paths: int, rng: np.random.Generator) -> Array:
        """A row for each step, and a column for each level."""
        if (steps := min(self.memory(), self.drift.size)) > _MOST_UNSETTLED:
            why = f" must be at most {_MOST_UNSETTLED:,} with a root so near the unit circle, as each step "
            raise ValueError(Message(Keyword("steps"), why, "then has a law of its own to work out"))
        errors = self.error_quantiles(levels, steps, paths, rng)
        rows = np.minimum(np.arange(self.drift.size), len(errors) - 1)
        with np.errstate(over="ignore", invalid="ignore"):
            return continued(self.theta, self.past, self.drift)[:, None] + errors[rows]

    def draw(self, paths: int, rng: np.random.Generator) -> Array:
        """A row for each step, and a column for each path."""
        require_room(steps := self.drift.size, paths, held=True)
        inputs = map(np.add, self.drift, self.shocks(steps, paths, rng))
        with np.errstate(over="ignore", invalid="ignore"):
            return np.fromiter(_recursion(self.theta, self.past, inputs), (float, (paths,)), steps)


@dataclass(frozen=True)
class Causal(Predictive):
    """With stable noise the error at h steps, the sum of psi_j Z_(T+h-j) over j < h, is stable too."""

    forgotten = 1e-12

    noise: Stable

    @property
    def power(self) -> float:
        return min(self.noise.alpha, 1)

    def shocks(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        return self.noise.rvs((steps, paths), rng)

    def error_quantiles(self, levels: Array, steps: int, paths: int, rng: np.random.Generator) -> Array:
        psi = impulse_response(self.theta, steps)
        return np.array([weighted_sum(self.noise, psi[: h + 1]).ppf(levels) for h in range(steps)])


@dataclass(frozen=True)
class Resampled(Predictive):
    """A causal model whose future shocks are drawn from its residuals."""

    residuals: Array

    def shocks(self, steps: int, paths: int, rng: np.random.Generator) -> Iterator[Array]:
        return (rng.choice(self.residuals, paths) for _ in range(steps))

    def error_quantiles(self, levels: Array, steps: int, paths: int, rng: np.random.Generator) -> Array:
        quantiles = super().error_quantiles(levels, steps, paths, rng)
        # The first step needs no simulation. A new shock falls below the i-th of n with chance i / (n + 1).
        quantiles[0] = np.quantile(self.residuals, levels, method="weibull")
        return quantiles
