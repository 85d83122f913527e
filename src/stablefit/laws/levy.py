"""A family of laws that is known by its characteristic function, and one law of such a family."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablefit.util.arrays import Array

_POINTS, _HALF_WIDTH = 2**18, 200.0  # of the inversion's grid; the width is in units of the law's spread


@dataclass(frozen=True)
class Family:
    """A family of laws that is known by its characteristic function, for `method="mel"`.

    Parameters
    ----------
    cf : callable
        `cf(t, *parameters)` gives the characteristic function at an array t. Where the parameters break
        a constraint that `domain` cannot state, it returns NaN.
    domain : mapping
        Each parameter's name, with its (lower, upper) bounds.
    start : sequence of float, or callable
        Rough values of the parameters, or a function that computes them from a sample.
    location : str, optional
        The name of the parameter that shifts the law. A regression's constant takes its place.
    draw : callable, optional
        `draw(size, rng, *parameters)` simulates the law. Without it, `cf` is inverted numerically.

    Notes
    -----
    A family, and a law fitted from it, can be pickled if its functions can: define them with `def`.

    Examples
    --------
    >>> import numpy as np
    >>> import stablefit as sf
    >>> def cf(t, scale, loc):
    ...     return np.exp(1j * loc * t) / (1 + (scale * t) ** 2)
    >>> laplace = sf.Family(cf, {"scale": (0, np.inf), "loc": (-np.inf, np.inf)}, [1, 0], location="loc")
    >>> x = np.random.default_rng(1).laplace(3, 2, size=5000)
    >>> sf.fit_law(x, method="mel", family=laplace).params.round().tolist()
    [2.0, 3.0]
    """

    cf: Callable[..., Array]
    domain: Mapping[str, tuple[float, float]]
    start: Callable[[Array], Sequence[float]] | Sequence[float]
    _: KW_ONLY
    location: str | None = None
    draw: Callable[..., Array] | None = None

    def __post_init__(self) -> None:
        if not self.domain or any(not lower < upper for lower, upper in self.domain.values()):
            raise ValueError("domain must give each parameter a lower bound and a higher upper one")
        if self.location is not None and self.location not in self.domain:
            raise ValueError(f"location must be one of {', '.join(self.domain)}, not {self.location!r}")


@dataclass(frozen=True)
class FamilyLaw:
    """One law of a family. Its pdf, cdf and ppf come from a Fourier inversion on a grid: good for plots
    and simulation (the cdf to about 1e-4), not for far tails."""

    family: Family
    params: tuple[float, ...]

    def cf(self, t: ArrayLike) -> Array:
        return self.family.cf(np.asarray(t, dtype=float), *self.params)

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """A grid, with the pdf and the cdf on it."""
        t = 2.0 ** np.arange(-300, 300, 0.25)
        with np.errstate(all="ignore"):
            values = self.cf(t)
        reach = int(np.argmax(np.abs(values) < 0.95))
        centre = 0.0
        for frequency, value in zip(t[:reach], values[:reach], strict=True):  # follow the phase outwards
            centre += float(np.angle(value * np.exp(-1j * frequency * centre))) / frequency
        step = 2 * _HALF_WIDTH * 0.3 / t[reach] / _POINTS
        x, t = (
            centre + step * (np.arange(_POINTS) - _POINTS // 2),
            2 * math.pi * np.fft.rfftfreq(_POINTS, step),
        )
        smoothed = self.cf(t) * np.exp(-1j * t * x[0] - 0.5 * (2 * step * t) ** 2)
        density = np.maximum(np.fft.irfft(smoothed.conj()), 0)
        return x, density / step, (np.cumsum(density) - density / 2) / density.sum()

    def pdf(self, x: ArrayLike) -> Array:
        return np.interp(np.asarray(x, dtype=float), self._table[0], self._table[1], 0, 0)

    def cdf(self, x: ArrayLike) -> Array:
        return np.interp(np.asarray(x, dtype=float), self._table[0], self._table[2])

    def ppf(self, q: ArrayLike) -> Array:
        return np.interp(np.asarray(q, dtype=float), self._table[2], self._table[0])

    def rvs(self, size: Any = None, random_state: Any = None) -> Array:
        rng = np.random.default_rng(random_state)
        return self.family.draw(size, rng, *self.params) if self.family.draw else self.ppf(rng.random(size))


def moments(x: Array) -> tuple[float, float, float]:
    """The mean, the variance and the excess kurtosis, the last kept to a range that makes a fair start."""
    z = (x - x.mean()) / x.std()
    return float(x.mean()), float(x.var()), min(max(float(np.mean(z**4)) - 3, 0.3), 30.0)


# The CGMY law (Carr, Geman, Madan and Yor 2002; Kunitomo and Owada 2005, equation 3.5). b is its mean.
#
# With K(w) = ((1 + w)^Y - 1 - Y w) / (Y (Y - 1)), which is continuous through Y = 0 and 1,
#
#     log cf = i b t + C Gamma(2 - Y) (M^Y K(-i t / M) + G^Y K(i t / G)).


def _compensated(w: Array, Y: float) -> Array:
    log = np.log1p(w)
    if Y < 0.5:
        return ((np.expm1(Y * log) / Y if Y else log) - w) / (Y - 1)
    return ((1 + w) * (np.expm1((Y - 1) * log) / (Y - 1) if Y != 1 else log) - w) / Y


def cgmy_cf(t: Array, b: float, C: float, G: float, M: float, Y: float) -> Array:
    jumps = M**Y * _compensated(-1j * t / M, Y) + G**Y * _compensated(1j * t / G, Y)
    return np.exp(1j * b * t + C * math.gamma(2 - Y) * jumps)


def symmetric_start(x: Array, Y: float) -> list[float]:
    """b, C, G and M with the sample's mean, variance and kurtosis."""
    mean, variance, kurtosis = moments(x)
    rate = math.sqrt((3 - Y) * (2 - Y) / (kurtosis * variance))
    return [mean, variance * rate ** (2 - Y) / (2 * math.gamma(2 - Y)), rate, rate]


DOMAIN = {"b": (-math.inf, math.inf), "C": (0, math.inf), "G": (0, math.inf), "M": (0, math.inf)}


def _cgmy_start(x: Array) -> list[float]:
    return [*symmetric_start(x, 0.5), 0.5]


CGMY = Family(cgmy_cf, DOMAIN | {"Y": (-5, 1.99)}, _cgmy_start, location="b")


# The variance gamma law (Madan and Seneta 1990): CGMY at Y = 0, a difference of two gamma variables.


def _draw(size: Any, rng: np.random.Generator, b: float, C: float, G: float, M: float) -> Array:
    return np.asarray(b + (rng.standard_gamma(C, size) - C) / M - (rng.standard_gamma(C, size) - C) / G)


VARIANCE_GAMMA = Family(
    partial(cgmy_cf, Y=0.0), DOMAIN, partial(symmetric_start, Y=0.0), location="b", draw=_draw
)


# The normal inverse Gaussian law (Barndorff-Nielsen 1998; Kunitomo and Owada 2005, equation 3.6).
#
# log cf = i mu t + delta (sqrt(alpha^2 - beta^2) - sqrt(alpha^2 - (beta + i t)^2)), with |beta| < alpha.


def _cf(t: Array, alpha: float, beta: float, delta: float, mu: float) -> Array:
    gamma = math.sqrt(alpha**2 - beta**2) if abs(beta) < alpha else math.nan
    return np.exp(1j * mu * t + delta * (gamma - np.sqrt(alpha**2 - (beta + 1j * t) ** 2)))


def _nig_start(x: Array) -> list[float]:
    mean, variance, kurtosis = moments(x)
    alpha = math.sqrt(3 / (kurtosis * variance))
    return [alpha, 0.0, alpha * variance, mean]


def draw(size: Any, rng: np.random.Generator, alpha: float, beta: float, delta: float, mu: float) -> Array:
    clock = rng.wald(delta / math.sqrt(alpha**2 - beta**2), delta**2, size)
    return mu + beta * clock + np.sqrt(clock) * rng.standard_normal(size)


_DOMAIN = {
    "alpha": (0, math.inf),
    "beta": (-math.inf, math.inf),
    "delta": (0, math.inf),
    "mu": (-math.inf, math.inf),
}
NIG = Family(_cf, _DOMAIN, _nig_start, location="mu", draw=draw)


# The built-in families that are not stable, by name.


FAMILIES = {"nig": NIG, "cgmy": CGMY, "variance_gamma": VARIANCE_GAMMA}
