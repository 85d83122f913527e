"""What every estimator returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from stablefit.compiled.arrays import Array

ALPHA_FLOOR = 0.2  # the likelihood has no maximum as alpha goes to 0, so every fit stops here
LAW_NAMES = ("alpha", "beta", "scale", "loc")
NOISE_NAMES = ("noise.alpha", "noise.beta", "noise.scale")


class Flag(Enum):
    """Something about one fit that its reader should know. Studies count how often each is raised."""

    ALPHA_AT_FLOOR = (
        f"alpha ended on the floor of its search, {ALPHA_FLOOR}: the data may be tied, or not stable"
    )
    SCALE_COLLAPSED = (
        "the scale collapsed towards zero: with so many tied values the likelihood has no maximum"
    )
    SPIKY = "below alpha = 0.5 the likelihood has many peaks, and the search may have missed the highest"
    UNIT_ROOT = "a root lies on or inside the unit circle, so the method's theory does not hold"
    NO_SIGN_CHANGE = "the line search found no sign change, so these are the LAD slopes; try other scores"
    NEARLY_NORMAL = "the noise is nearly normal, so the order of noncausality cannot be identified"
    ROOT_NEAR_ZERO = "a root lies near zero, which only shifts time; lower the order, or pass noncausal=0"
    OUTSIDE_HULL = "no weights meet the restrictions, so this is a GMM estimate; try fewer frequencies"
    ON_BOUNDARY = "a parameter ended on the edge of its range: the family may not suit the data"
    ALPHA_AT_TWO = "alpha is 2, the normal law: beta has no effect there, and neither has a standard error"
    BETA_AT_LIMIT = "beta is on its boundary, where it has no standard error"
    NO_CURVATURE = "the information matrix is singular here, so there are no standard errors"
    NEAR_BOUNDARY = "alpha or beta lies near its boundary, where the intervals of those two cover too seldom"
    SHARP_PEAK = "at so small an alpha, and this n, the slopes' intervals are too short; those of lad hold"
    HIGH_LEVERAGE = "a few rows have very high leverage, so the slopes' intervals are too short; check them"
    VERY_HEAVY_TAILS = "under such heavy tails intervals can be too short for phi, and too long for const"
    LIGHT_TAILS = "the noise looks normal, and then trimming makes the intervals a little too short"
    MANY_RESTRICTIONS = "with so few observations for each restriction, the tests reject too often"
    CLOSE_ORDERS = "another order of noncausality fits nearly as well, which the intervals do not allow for"

    @property
    def warns(self) -> bool:
        """Whether the fit or its intervals are in doubt. The other flags only appear in its summary."""
        return self not in (Flag.ALPHA_AT_TWO, Flag.BETA_AT_LIMIT)


# These leave the estimates sound, so they warn only those who ask for an interval or a test.
INTERVAL_FLAGS = (
    Flag.NEAR_BOUNDARY,
    Flag.SHARP_PEAK,
    Flag.HIGH_LEVERAGE,
    Flag.VERY_HEAVY_TAILS,
    Flag.LIGHT_TAILS,
    Flag.MANY_RESTRICTIONS,
    Flag.CLOSE_ORDERS,
)


@dataclass(frozen=True)
class Estimate:
    names: tuple[str, ...]
    params: Array
    cov: Array  # NaN where the method's theory gives none
    llf: float = math.nan
    converged: bool = True
    flags: tuple[Flag, ...] = ()
    fixed: tuple[str, ...] = ()
    extras: dict[str, float] = field(default_factory=dict)  # a method's further numbers, by name
    # Its own intervals, if they are not the normal ones: from an error rate to a (parameters, 2) array.
    intervals: Callable[..., Array] | None = None
    # Its likelihood-ratio statistic for holding some parameters at given values, if it has one.
    profile: Callable[[dict[str, float]], float] | None = None

    @property
    def doubts(self) -> list[str]:
        """What is wrong with the estimates."""
        flags = [flag for flag in self.flags if flag.warns and flag not in INTERVAL_FLAGS]
        return ["the fit did not converge"] * (not self.converged) + [flag.value for flag in flags]

    @property
    def interval_doubts(self) -> list[str]:
        """What is wrong with their intervals and tests."""
        return [flag.value for flag in self.flags if flag in INTERVAL_FLAGS]

    @property
    def all_doubts(self) -> list[str]:
        return self.doubts + self.interval_doubts

    def flagged(self, flags: tuple[Flag, ...]) -> "Estimate":
        return replace(self, flags=self.flags + flags) if flags else self


def regression_names(slopes: int, intercept: bool = False) -> tuple[str, ...]:
    return ("const",) * intercept + tuple(f"x{j + 1}" for j in range(slopes))


def no_covariance(size: int) -> Array:
    return np.full((size, size), math.nan)


def shape_flags(
    alpha: float, beta: float, *, alpha_free: bool = True, beta_free: bool = True
) -> tuple[Flag, ...]:
    """The flags for an estimated alpha or beta on its boundary."""
    raised = {
        Flag.ALPHA_AT_FLOOR: alpha_free and alpha <= ALPHA_FLOOR,
        Flag.ALPHA_AT_TWO: (alpha_free or beta_free) and alpha == 2,
        Flag.BETA_AT_LIMIT: beta_free and abs(beta) == 1,
    }
    return tuple(flag for flag, applies in raised.items() if applies)
