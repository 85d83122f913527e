"""Student's t law.

With u = (x - loc) / scale, its density is proportional to (1 + u^2 / df)^(-(df + 1) / 2).
"""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from stablefit.laws.base import Rival, Size, as_generator
from stablefit.laws.density import Density
from stablefit.laws.noise import Noise, parameter
from stablefit.laws.parameters import FINITE, POSITIVE
from stablefit.util.arrays import Array

_SERIES_FROM = 200.0  # degrees of freedom, above which differences of gamma functions lose digits


def _log_height(df: float) -> tuple[float, float, float]:
    """The logarithm of the standard density at zero, and its first two derivatives in df."""
    if df > _SERIES_FROM:
        r = 1 / df
        value = -math.log(2 * math.pi) / 2 - r / 4 + r**3 / 24 - r**5 / 20
        return value, r**2 / 4 - r**4 / 8 + r**6 / 4, (r**5 - r**3) / 2
    high, low = (df + 1) / 2, df / 2
    value = math.lgamma(high) - math.lgamma(low) - math.log(math.pi * df) / 2
    slope = (scipy.special.digamma(high) - scipy.special.digamma(low) - 1 / df) / 2
    return value, slope, (scipy.special.zeta(2, high) - scipy.special.zeta(2, low) + 2 / df**2) / 4


def log_likelihood(x: Array, df: float, scale: float, loc: float) -> tuple[float, Array, Array]:
    """With its gradient and Hessian in log df, log scale and loc."""
    u, n, (height, slope, bend) = (x - loc) / scale, x.size, _log_height(df)
    size = np.minimum(np.abs(u), 1e100)
    square = size * size / df
    logs = np.log1p(square).sum() + (2 * np.log(np.abs(u[size == 1e100]) / 1e100).sum())
    near = 1 / (1 + square)
    far, pull = square * near, np.copysign(size, u) * near / (df * scale)
    fars, pulls, mixed, mixed_pulls = far.sum(), pull.sum(), far @ near, pull @ near
    by_df = df * (n * slope - logs / 2)
    gradient = [by_df + (df + 1) / 2 * fars, (df + 1) * fars - n, (df + 1) * pulls]
    with_df = [df * fars - (df + 1) * mixed, df * pulls - (df + 1) * mixed_pulls]
    hessian = [
        [by_df + n * df * df * bend + df * fars - (df + 1) / 2 * mixed, *with_df],
        [with_df[0], -2 * (df + 1) * mixed, -2 * (df + 1) * mixed_pulls],
        [with_df[1], -2 * (df + 1) * mixed_pulls, (df + 1) * (mixed - near @ near) / (df * scale * scale)],
    ]
    return n * (height - math.log(scale)) - (df + 1) / 2 * logs, np.array(gradient), np.array(hessian)


@dataclass(frozen=True)
class Student(Rival):
    """Student's t law with `df` degrees of freedom, which is also its tail index."""

    df: float
    _: KW_ONLY
    scale: float = 1.0
    loc: float = 0.0

    description: ClassVar = "The law is Student's t, with df degrees of freedom."
    domains: ClassVar = {"df": POSITIVE, "scale": POSITIVE, "loc": FINITE}

    @property
    def _origin(self) -> float:
        return self.loc

    @property
    def _unit(self) -> float:
        return self.scale

    def _log_base(self, u: Array) -> Array:
        """log(1 + u^2 / df), without overflow."""
        size = np.abs(u) / math.sqrt(self.df)
        return np.log1p(np.minimum(size, 1e100) ** 2) + 2 * np.log(np.maximum(size / 1e100, 1))

    def _log_pdf(self, u: Array) -> Array:
        return _log_height(self.df)[0] - (self.df + 1) / 2 * self._log_base(u)

    def _log_odds(self, u: Array) -> Array:
        tail = scipy.special.stdtr(self.df, -np.abs(u))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            # Where the tail underflows: f(u) (df + u^2) / (df |u|), and the first correction to that.
            far = self._log_pdf(u) + self._log_base(u) - np.log(np.abs(u))
            far += np.log1p(-self.df / (self.df + 2) / (u * u))
            log_tail = np.where((tail > 0) | np.isinf(u), np.log(tail), far)
        return np.sign(u) * (np.log1p(-tail) - log_tail)

    def _quantile(self, q: Array, side: float) -> Array:
        return side * np.select([q == 0, q == 1], [-np.inf, np.inf], scipy.special.stdtrit(self.df, q))

    def _density(self) -> Density:
        return Density(self._log_pdf, min(math.sqrt(self.df), 1.0), self.df)

    def _shortfall(self, p: Array, side: float) -> Array:
        """-(df + q^2) f(q) / ((df - 1) p) at the quantile q (McNeil, Frey and Embrechts 2015)."""
        if self.df <= 1:
            return np.full(p.shape, -side * math.inf)
        q = self._quantile(p, 1.0)
        return -side * self.df / (self.df - 1) * np.exp(self._log_pdf(q) + self._log_base(q) - np.log(p))

    def rvs(self, size: Size = None, random_state: Any = None) -> Array:
        return self._from_standard(np.asarray(as_generator(random_state).standard_t(self.df, size)))

    def score(self, x: ArrayLike) -> Array:
        u, df = self._to_standard(x), self.df
        root = np.hypot(math.sqrt(df), u)
        by_loc = (df + 1) * (u / root) / root  # at scale 1
        by_df = _log_height(self.df)[1] + (u * by_loc / df - self._log_base(u)) / 2
        return np.stack([by_df, (u * by_loc - 1) / self.scale, by_loc / self.scale], axis=-1)

    def mean(self) -> float:
        return self.loc if self.df > 1 else math.nan

    def var(self) -> float:
        return self.scale * self.scale * self.df / (self.df - 2) if self.df > 2 else math.inf

    def mode(self) -> float:
        return self.loc

    def to_scipy(self) -> Any:
        return scipy.stats.t(self.df, self.loc, self.scale)


@dataclass(frozen=True, kw_only=True)
class StudentNoise(Noise):
    name, label, symmetric = "student", "Student", True

    df: float = parameter(POSITIVE)

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        return rng.standard_t(self.df, size)

    def moments(self) -> tuple[float, float]:
        return 0, Student(self.df).var()

    def location_information(self) -> float:
        return (self.df + 1) / (self.df + 3)

    def ppf(self, level: float) -> float:
        return scipy.special.stdtrit(self.df, level)
