"""The public face of the stable law."""

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stablefit.compiled.arrays import Array
from stablefit.laws.stable import bulk
from stablefit.laws.stable.characteristic import stable_cf
from stablefit.laws.stable.draws import draw
from stablefit.laws.stable.information import fisher_information
from stablefit.laws.stable.score import natural_score
from stablefit.laws.stable.standard import from_natural, shift, to_natural

_DOMAINS = {
    "alpha": ("in (0, 2]", lambda value: 0 < value <= 2),
    "beta": ("in [-1, 1]", lambda value: -1 <= value <= 1),
    "scale": ("positive and finite", lambda value: 0 < value < math.inf),
    "loc": ("finite", math.isfinite),
}


def checked_parameter(name: str, value: Any) -> float:
    """`value` as a float, if the stable law's parameter `name` can take it."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real) or isinstance(value, bool):
        raise TypeError(f"{name} must be a single real number, not {value!r}")
    domain, contains = _DOMAINS[name]
    if not contains(float(value)):
        raise ValueError(f"{name} must be {domain}, not {value}")
    return float(value)


def _probability(log_odds: Array) -> Array:
    return np.exp(np.minimum(log_odds, 0)) / (1 + np.exp(-np.abs(log_odds)))


@dataclass(frozen=True)
class Stable:
    """The alpha-stable law, in Nolan's S0 form (the default) or S1 form. Immutable.

    With s = scale and T = tan(pi alpha / 2), the characteristic function of the S0 form is

        exp(i loc t - |s t|^alpha (1 + i beta sign(t) T (|s t|^(1 - alpha) - 1))),

    and its limit at alpha = 1. The S1 form's location is the S0 location minus beta s T, or minus
    beta s (2 / pi) log(s) at alpha = 1 (Nolan 2020, Section 1.3). At alpha = 2 the variance is 2 s^2.

    Methods take scalars or arrays. NaN, or a probability outside [0, 1], gives NaN.
    """

    alpha: float
    beta: float = 0.0
    _: KW_ONLY
    scale: float = 1.0
    loc: float = 0.0
    parameterization: str = "S0"

    def __post_init__(self) -> None:
        for name in _DOMAINS:
            object.__setattr__(self, name, checked_parameter(name, getattr(self, name)))
        if self.parameterization not in ("S0", "S1"):
            raise ValueError(f"parameterization must be 'S0' or 'S1', not {self.parameterization!r}")

    @property
    def _s1(self) -> bool:
        return self.parameterization == "S1"

    @property
    def _origin(self) -> float:
        """Where the standard law's zero lies."""
        if self._s1 and self.alpha == 1:
            return self.loc + 2 / math.pi * self.beta * self.scale * math.log(self.scale)
        return self.loc

    def _natural(self, x: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            z = (np.asarray(x, dtype=float) - self._origin) / self.scale
        return to_natural(z, self.alpha, self.beta, self._s1)

    def _quantile(self, q: ArrayLike, beta: float) -> Array:
        natural = bulk.quantiles(np.asarray(q, dtype=float), self.alpha, beta)
        return from_natural(natural, self.alpha, beta, self._s1)

    def _placed(self, z: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._origin + self.scale * z

    def logpdf(self, x: ArrayLike) -> Array:
        """The logarithm of the density, accurate also where the density underflows."""
        return bulk.log_pdf(self._natural(x), self.alpha, self.beta) - math.log(self.scale)

    def pdf(self, x: ArrayLike) -> Array:
        """The density."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Array:
        """P(X <= x), with full relative accuracy in the lower tail."""
        return _probability(bulk.log_odds(self._natural(x), self.alpha, self.beta))

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x), with full relative accuracy in the upper tail."""
        return _probability(-bulk.log_odds(self._natural(x), self.alpha, self.beta))

    def ppf(self, q: ArrayLike) -> Array:
        """The inverse of `cdf`."""
        return self._placed(self._quantile(q, self.beta))

    def isf(self, q: ArrayLike) -> Array:
        """The inverse of `sf`."""
        return self._placed(-self._quantile(q, -self.beta))

    def cf(self, t: ArrayLike) -> NDArray[np.complex128]:
        """The characteristic function E exp(i t X)."""
        t = np.asarray(t, dtype=float)
        centre = self._origin + self._s1 * self.scale * shift(self.alpha, self.beta)
        return stable_cf(t, self.alpha, self.beta, self.scale, float(centre))[()]

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Array:
        """Independent draws. `random_state` is a seed or a NumPy generator."""
        shape = () if size is None else np.broadcast_shapes(size)
        if isinstance(random_state, np.random.RandomState):
            random_state = random_state.randint(2**31, size=4)
        return self._placed(
            draw(self.alpha, self.beta, shape, np.random.default_rng(random_state), s1=self._s1)
        )

    def score(self, x: ArrayLike) -> Array:
        """Derivatives of `logpdf` in alpha, beta, scale and loc, along a new last axis.

        They are one-sided on a boundary of the parameters, and NaN outside the support.
        """
        u = self._natural(x)
        return natural_score(np.ravel(u), self.alpha, self.beta, self.scale, self._s1).reshape(
            *np.shape(u), 4
        )

    def fisher_information(self) -> Array:
        """The 4 x 4 information of one observation about alpha, beta, scale and loc.

        It is infinite for alpha at 2 and for beta at -1 or 1; the rest of that row and column is NaN.
        """
        return fisher_information(self.alpha, self.beta, self.scale, self._s1)
