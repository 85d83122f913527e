"""The normal inverse Gaussian law (Barndorff-Nielsen 1997), with its density and exact tails.

Put gamma = sqrt(alpha^2 - beta^2), zeta = delta gamma and tanh(theta) = beta / alpha. The angle
t = asinh((x - mu) / delta) then has the density

    g(t) = a / pi * exp(w) K1(w) * exp(-2 zeta sinh((t - theta) / 2)^2),   a = alpha delta,   w = a cosh(t),

in which nothing cancels. SciPy integrates each point's tail by itself, too slowly for a test of fit.
Empirical likelihood fits the law by its characteristic function (Kunitomo and Owada 2005, equation 3.6):

    log cf = i mu t + delta (gamma - sqrt(alpha^2 - (beta + i t)^2)).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from stablefit.jit.interpolation import interpolate
from stablefit.laws.base import Rival, Size, as_generator
from stablefit.laws.density import Density
from stablefit.laws.levy import Family, moments
from stablefit.laws.noise import FamilyNoise, NoiseError, parameter
from stablefit.laws.parameters import FINITE, POSITIVE
from stablefit.util.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_TABLE_FROM = 300  # points
_BLOCK = 4096  # points whose tails are integrated at once
_FARTHEST = 600.0  # in the angle
_BISECTIONS = 100


class _Terms(NamedTuple):
    """The parts of log f and of its derivatives, at each point."""

    log_pdf: Array
    w: Array
    bessel: Array  # d log(w exp(w) K1(w)) / d log(w)
    exponent: Array
    slope: Array  # the exponent's, in t
    score: Array  # in log zeta, theta and t
    angle_slopes: Array  # of t, in log delta and mu


def _terms(x: Array, zeta: float, theta: float, delta: float, mu: float) -> _Terms:
    z, a = (x - mu) / delta, zeta * math.cosh(theta)
    half, cosh = np.sinh((np.arcsinh(z) - theta) / 2), np.hypot(1, z)
    exponent, slope = 2 * zeta * half * half, 2 * zeta * half * np.sqrt(1 + half * half)
    w, tanh = a * cosh, z / cosh
    k1 = scipy.special.k1e(w)
    bessel = np.where(w < 1e5, w * (1 - scipy.special.k0e(w) / k1), 0.5 - 0.375 / w)
    log_pdf = np.log(a / (math.pi * delta) * k1 / cosh) - exponent
    score = np.array([bessel - exponent, math.tanh(theta) * bessel + slope, tanh * (bessel - 2) - slope])
    return _Terms(log_pdf, w, bessel, exponent, slope, score, np.array([-tanh, -1 / delta / cosh]))


def log_likelihood(
    x: Array, zeta: float, theta: float, delta: float, mu: float
) -> tuple[float, Array, Array]:
    """With its gradient and Hessian in log zeta, theta, log delta and mu."""
    log_pdf, w, bessel, exponent, slope, score, moves = _terms(x, zeta, theta, delta, mu)
    skew, tanh, by_t, curve = math.tanh(theta), -moves[0], score[2], exponent + zeta
    bend = np.where(w < 1e3, bessel * (2 - bessel) + w * (2 * bessel - 1), 0.375 / w)  # of `bessel`, in log w
    sech2, total = (delta * moves[1]) ** 2, bend.sum()
    hessian = np.zeros((4, 4))
    hessian[:2, 0] = total - exponent.sum(), skew * total + slope.sum()
    hessian[1, 1] = bessel.sum() / math.cosh(theta) ** 2 + skew * skew * total - curve.sum()
    hessian[2:, 0], hessian[2:, 1] = moves @ (tanh * bend - slope), moves @ (skew * tanh * bend + curve)
    hessian[2:, 2:] = moves * (sech2 * (bessel - 2) + tanh * tanh * bend - curve) @ moves.T
    hessian[2:, 2] -= moves @ (by_t * sech2)
    hessian[3, 3] -= (by_t * tanh) @ moves[1] ** 2
    hessian[0, 1], hessian[:2, 2:], hessian[2, 3] = hessian[1, 0], hessian[2:, :2].T, hessian[3, 2]
    return float(log_pdf.sum()), np.concatenate([score[:2].sum(axis=1), moves @ by_t - [x.size, 0]]), hessian


@dataclass(frozen=True)
class NormalInverseGaussian(Rival):
    """The NIG law. Its tails fall exponentially, the upper at the rate alpha - beta and the lower at
    alpha + beta. `delta` is a scale, and `mu` a location."""

    alpha: float
    beta: float = 0.0
    delta: float = 1.0
    mu: float = 0.0

    description: ClassVar = (
        "The law is the normal inverse Gaussian (NIG). Its alpha and beta are not a stable law's: its tails "
        "fall exponentially, the lower at the rate alpha + beta and the upper at alpha - beta."
    )
    domains: ClassVar = {"alpha": POSITIVE, "beta": FINITE, "delta": POSITIVE, "mu": FINITE}

    def __post_init__(self) -> None:
        super().__post_init__()
        if not abs(self.beta) < self.alpha:
            raise ValueError(f"the NIG law needs |beta| < alpha, but they are {self.beta} and {self.alpha}")

    @property
    def _gamma(self) -> float:
        return math.sqrt(self.alpha - self.beta) * math.sqrt(self.alpha + self.beta)

    @property
    def _zeta(self) -> float:
        return self.delta * self._gamma

    @property
    def _theta(self) -> float:
        return math.asinh(self.beta / self._gamma)

    @cached_property
    def _peak(self) -> float:
        """About where the angle's density is highest, which is between 0 and theta."""
        grid = self._theta * np.linspace(0, 1, 33)
        for _ in range(3):
            best = int(np.argmax(self._log_angle_density(grid)))
            peak, grid = grid[best], np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, 32)], 33)
        return float(peak)

    @property
    def _origin(self) -> float:
        return self.mu + self.delta * math.sinh(self._peak)

    @property
    def _unit(self) -> float:
        """Roughly the width of the peak."""
        return self.delta * math.cosh(self._peak) / math.sqrt(1 + self._zeta)

    def _angle(self, u: Array) -> Array:
        with np.errstate(over="ignore"):
            t = np.arcsinh(math.sinh(self._peak) + u * (self._unit / self.delta))
        return np.clip(t, -_FARTHEST, _FARTHEST)

    def _exponent(self, t: Array) -> Array:
        return 2 * self._zeta * np.sinh((t - self._theta) / 2) ** 2

    def _log_angle_density(self, t: Array) -> Array:
        a = self.alpha * self.delta
        return np.log(a / math.pi * scipy.special.k1e(a * np.cosh(t))) - self._exponent(t)

    def _log_pdf(self, u: Array) -> Array:
        t = self._angle(u)
        values = self._log_angle_density(t) - np.log(np.cosh(t) * (self.delta / self._unit))
        return np.where(np.isinf(u), -np.inf, values)

    def _log_tail(self, t: Array) -> Array:
        """The logarithm of the integral of g, from each angle of a vector away from the peak."""
        side, a = np.where(t > self._peak, 1.0, -1.0), self.alpha * self.delta
        past = side * (t - self._theta)
        # The range ends where the exponent has risen by `rise` zeta; cosh(end) - cosh(past) = rise.
        rise, start = (45 + abs(self._theta)) / self._zeta, np.maximum(past, 0)
        end = 2 * np.arcsinh(np.hypot(np.sinh(start / 2), math.sqrt(rise / 2)))
        length = np.where(start > 5, np.log1p(rise / np.cosh(start)), end - past)
        panels = max(4, math.ceil(np.nan_to_num(length).max(initial=0)))
        steps = length[:, None] * ((np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels)
        risen = 2 * self._zeta * np.sinh(past[:, None] + steps / 2) * np.sinh(steps / 2)
        heights = scipy.special.k1e(a * np.cosh(t[:, None] + side[:, None] * steps)) * np.exp(-risen)
        integral = a / math.pi * (heights @ np.tile(_WEIGHTS, panels))
        return np.log(integral) + np.log(length / (2 * panels)) - self._exponent(t)

    def _exact_log_odds(self, t: Array) -> Array:
        blocks = np.array_split(t, 1 + t.size // _BLOCK)
        log_tail = np.concatenate([self._log_tail(block) for block in blocks])
        return np.where(t > self._peak, 1.0, -1.0) * (np.log1p(-np.exp(log_tail)) - log_tail)

    def _log_odds(self, u: Array) -> Array:
        points = np.ravel(u)
        out = np.full(points.size, np.nan)
        if points.size >= _TABLE_FROM:
            out = interpolate(lambda s: self._exact_log_odds(self._angle(np.sinh(s))), np.arcsinh(points))
        left = np.isnan(out)
        out[left] = self._exact_log_odds(self._angle(points[left]))
        return np.where(np.isinf(points), points, out).reshape(np.shape(u))

    def _quantile(self, q: Array, side: float) -> Array:
        """Newton's method in a bracket, on asinh of the log odds, which is nearly straight in the angle."""
        with np.errstate(divide="ignore", invalid="ignore"):
            out = np.ravel(side * (np.log(q) - np.log1p(-q)))
        inside = np.isfinite(out)
        target = np.arcsinh(out[inside])
        reach = 2 * math.asinh(math.sqrt(400 / self._zeta)) + abs(self._theta - self._peak)
        t = np.full(target.size, self._peak)
        low, high = t - reach, t + reach
        for _ in range(_BISECTIONS):
            log_odds = self._exact_log_odds(t)
            error = np.arcsinh(log_odds) - target
            low, high = np.where(error < 0, t, low), np.where(error < 0, high, t)
            log_slope = (
                self._log_angle_density(t) + np.abs(log_odds) + 2 * np.log1p(np.exp(-np.abs(log_odds)))
            )
            with np.errstate(over="ignore", invalid="ignore"):
                proposal = t - error * np.hypot(1, log_odds) * np.exp(-log_slope)
            t = np.where((low <= proposal) & (proposal <= high), proposal, (low + high) / 2)
            if not (np.abs(error) > 1e-9).any():
                break
        out[inside] = (np.sinh(t) - math.sinh(self._peak)) * (self.delta / self._unit)
        return out.reshape(q.shape)

    def _density(self) -> Density:
        return Density(self._log_pdf)

    def rvs(self, size: Size = None, random_state: Any = None) -> Array:
        a, b = self.alpha * self.delta, self.beta * self.delta
        return self.mu + self.delta * _draw(size, as_generator(random_state), a, b, 1.0, 0.0)

    def score(self, x: ArrayLike) -> Array:
        terms = _terms(np.asarray(x, dtype=float), self._zeta, self._theta, self.delta, self.mu)
        (by_log_zeta, by_theta, by_t), moves = terms.score, terms.angle_slopes
        ratio, stretch = self.beta / self.alpha, self.alpha / self._gamma / self._gamma
        columns = [
            stretch * (by_log_zeta - ratio * by_theta),
            stretch * (by_theta - ratio * by_log_zeta),
            (by_log_zeta + by_t * moves[0] - 1) / self.delta,
            by_t * moves[1],
        ]
        return np.stack(columns, axis=-1)

    def mean(self) -> float:
        return self.mu + self.delta * (self.beta / self._gamma)

    def var(self) -> float:
        return self.delta / self._gamma * (self.alpha / self._gamma) ** 2

    def to_scipy(self) -> Any:
        return scipy.stats.norminvgauss(self.alpha * self.delta, self.beta * self.delta, self.mu, self.delta)


def _cf(t: Array, alpha: float, beta: float, delta: float, mu: float) -> Array:
    gamma = math.sqrt(alpha**2 - beta**2) if abs(beta) < alpha else math.nan
    return np.exp(1j * mu * t + delta * (gamma - np.sqrt(alpha**2 - (beta + 1j * t) ** 2)))


def _start(x: Array) -> list[float]:
    mean, variance, kurtosis = moments(x)
    alpha = math.sqrt(3 / (kurtosis * variance))
    return [alpha, 0.0, alpha * variance, mean]


def _draw(size: Any, rng: np.random.Generator, alpha: float, beta: float, delta: float, mu: float) -> Array:
    clock = rng.wald(delta / math.sqrt(alpha**2 - beta**2), delta**2, size)
    return mu + beta * clock + np.sqrt(clock) * rng.standard_normal(size)


@dataclass(frozen=True, kw_only=True)
class NigNoise(FamilyNoise):
    name, label, location = "nig", "NIG", "mu"
    family = Family(
        _cf,
        {
            "alpha": (0, math.inf),
            "beta": (-math.inf, math.inf),
            "delta": (0, math.inf),
            "mu": (-math.inf, math.inf),
        },
        _start,
        location="mu",
        draw=_draw,
    )

    alpha: float = parameter(POSITIVE)
    beta: float = parameter(FINITE, 0)
    delta: float = parameter(POSITIVE, 1)
    mu: float = parameter(FINITE, 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            NormalInverseGaussian(self.alpha, self.beta)
        except ValueError as error:
            raise NoiseError(str(error), "beta") from None
