"""Integrals of a unimodal density, and its mode.

All work in t = asinh(u / width), where a power tail falls exponentially.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import ArrayLike

from stablefit.solvers.quadrature import integrate
from stablefit.util.arrays import Array

_OUTWARDS = np.array([1, 2, 4, 6, 9, 14, 24, 48, 96, 200, 400, 800.0])
_EDGES = np.concatenate([-_OUTWARDS[::-1], [0.0], _OUTWARDS])  # of the first panels, in t
_INWARDS = 8.0 ** -np.arange(7)  # more of them beside a bound, where a light tail has all its mass
_LARGEST = 1e300
_PURE_POWER = 1e18  # this far out, a tail with an index of 1 or more is its leading term


@dataclass(frozen=True)
class Density:
    """The density of a standardised law, whose peak lies near zero."""

    log_pdf: Callable[[Array], Array]
    width: float = 1.0  # a length below which it has no features
    tail_index: float = math.inf  # of its heavier tail, where P(|U| > u) falls as u^-tail_index
    lower: float = -math.inf  # the ends of its support
    upper: float = math.inf

    def mirrored(self) -> "Density":
        """The density of -U."""
        return Density(lambda u: self.log_pdf(-u), self.width, self.tail_index, -self.upper, -self.lower)

    def _to_t(self, u: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            log_size = np.log(np.abs(u)) - math.log(self.width)  # the ratio itself can overflow
        near = np.arcsinh(np.exp(np.minimum(log_size, 40)))
        return np.sign(u) * (near + np.maximum(log_size - 40, 0))

    def _to_u(self, t: Array) -> Array:
        return np.sign(t) * np.exp(np.abs(t) + math.log(self.width / 2)) * -np.expm1(-2 * np.abs(t))

    def _log_stretch(self, u: Array) -> Array:
        """log(du / dt)."""
        return np.log(np.hypot(self.width, u))

    def _edges(self, lower: float, upper: float, more: ArrayLike = ()) -> Array:
        """Where to cut the range from `lower` to `upper`, in t."""
        first, last = self._to_t([max(lower, self.lower), min(upper, self.upper)])
        return np.unique(np.clip(np.concatenate([[first, last], _EDGES, more]), first, last))

    def _reach(self) -> float:
        """The size of u beyond which the mass is negligible."""
        return math.exp(min(max(40 / self.tail_index, 70), math.log(_LARGEST)))

    def entropy(self) -> float:
        """-E log f(U)."""

        def integrand(t: Array) -> Array:
            u = self._to_u(t)
            log_pdf = np.maximum(self.log_pdf(u), -_LARGEST)
            return -log_pdf * np.exp(log_pdf + self._log_stretch(u))

        return integrate(integrand, self._edges(-self._reach(), self._reach()))

    def means_below(self, quantiles: Array, p: Array) -> Array:
        """E[U | U <= quantile], where p is the probability of that. The lower tail must have a mean."""
        return np.reshape(list(map(self._mean_below, quantiles.flat, p.flat)), p.shape)

    def _mean_below(self, quantile: float, p: float) -> float:
        if not self.lower < quantile < math.inf:
            return quantile

        def integrand(t: Array) -> Array:
            u = self._to_u(t)
            return u * np.exp(self.log_pdf(u) + self._log_stretch(u) - math.log(p))

        far = min(_PURE_POWER * max(-float(quantile), 1.0), max(_LARGEST, -quantile))
        end = float(self._to_t(quantile))
        mean = integrate(integrand, self._edges(-far, quantile, end - _INWARDS * min(abs(end), 1)))
        if self.tail_index > 1:
            mean += float(integrand(self._to_t(-far))) / (self.tail_index - 1)
        return mean

    def mode(self) -> float:
        """The grid around the highest point is refined, until a polynomial can place the peak."""
        low, high = self._to_t([-_PURE_POWER, _PURE_POWER])
        while high - low > 0.03:
            grid = np.linspace(low, high, 17)
            best = int(np.argmax(self.log_pdf(self._to_u(grid))[1:-1])) + 1
            low, high = grid[best - 1], grid[best + 1]
        nodes = (low + high) / 2 + 0.02 * chebyshev.chebpts1(7)
        curve = Chebyshev.fit(nodes, self.log_pdf(self._to_u(nodes)), 6)
        candidates = np.clip([low, high, *curve.deriv().roots().real], low, high)
        return float(self._to_u(candidates[np.argmax(curve(candidates))]))

    def expect(
        self,
        function: Callable[[Array], float],
        lower: float,
        upper: float,
        *,
        log_divisor: float,
        points: Sequence[float] | Array,
        options: dict[str, float],
    ) -> float:
        """The integral of function(u) f(u) / exp(log_divisor). `function` takes one number at a time."""

        def integrand(t: float) -> float:
            u = self._to_u(np.asarray(t))
            weight = np.exp(self.log_pdf(u) + self._log_stretch(u) - log_divisor)
            with np.errstate(over="ignore"):
                return float(function(u) * weight) if weight > 0 else 0.0

        if max(lower, self.lower) >= min(upper, self.upper):
            return 0.0
        bounds = np.array([bound for bound in (lower, upper) if math.isfinite(bound)])
        far = min(self._reach() * float(np.abs(bounds).max(initial=1.0)), _LARGEST)
        beside_bounds = np.add.outer(self._to_t(bounds), np.concatenate([-_INWARDS, _INWARDS])).ravel()
        edges = self._edges(max(lower, -far), min(upper, far), [*beside_bounds, *self._to_t(points)])
        tails = 0.0
        if lower == self.lower == -math.inf:
            tails += _beyond(integrand, edges[0])
        if upper == self.upper == math.inf:
            tails += _beyond(integrand, edges[-1])
        if not math.isfinite(tails):
            return tails
        options = {"epsabs": 1e-11, "epsrel": 1e-10, "limit": 500} | options
        options["limit"] += edges.size
        return tails + scipy.integrate.quad(integrand, edges[0], edges[-1], points=edges[1:-1], **options)[0]


def _beyond(integrand: Callable[[float], float], end: float) -> float:
    """The integral outwards from `end`, where the integrand changes exponentially; infinite unless it falls.

    Its rate comes from the largest of three values at each of two places, in case it oscillates.
    """
    gap, inwards = 8.0, -math.copysign(1, end)
    outer, inner = (
        np.array([integrand(end + inwards * (start + step)) for step in (0, 0.3, 0.7)]) for start in (0, gap)
    )
    if not outer.any():
        return 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = float(np.log(np.abs(inner).max() / np.abs(outer).max())) / gap
    if rate > 1e-10:
        return float(outer[0]) / rate
    signs = np.unique(np.sign([*outer, *inner]))
    return math.inf * float(signs[0]) if signs.size == 1 else math.nan
