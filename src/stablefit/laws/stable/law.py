"""The public face of the stable law."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from stablefit.laws.base import Law, Size, as_generator
from stablefit.laws.density import Density
from stablefit.laws.noise import Noise, NoiseError, parameter
from stablefit.laws.parameters import FINITE, POSITIVE, Range, closed
from stablefit.laws.stable import bulk, summaries
from stablefit.laws.stable.characteristic import stable_cf
from stablefit.laws.stable.draws import draw
from stablefit.laws.stable.forms import checked_form, drift_at_one, location_gap, shift, tangent
from stablefit.laws.stable.information import fisher_information, natural_score
from stablefit.laws.stable.standard import by_law, from_natural, to_natural, to_natural_each
from stablefit.util.arrays import Array

_RANGES = {
    "alpha": Range("in (0, 2]", lambda value: (value > 0) & (value <= 2)),
    "beta": closed(-1, 1),
    "scale": POSITIVE,
    "loc": FINITE,
}
_NOT_ZERO = Range("finite and not zero", lambda value: (value != 0) & (abs(value) < math.inf))


def checked_parameter(name: str, value: Any) -> float:
    """`value` as a float, if the stable law's parameter `name` can take it."""
    return _RANGES[name].number(name, value)


@dataclass(frozen=True, eq=False)
class Stable(Law):
    """The alpha-stable law, in Nolan's S0 form (the default) or S1 form. Immutable.

    Its methods are those of a frozen SciPy distribution, and a few more. They take numbers or arrays.
    NaN, or a probability outside [0, 1], gives NaN.

    Laws add up: ``-2 * first + second + 3`` is the law of that sum of independent variables, which must have
    one alpha. It has the form of the first law. ``law + law`` adds two independent draws, unlike ``2 * law``.

    Parameters
    ----------
    alpha : float or array_like
        The tail index, in (0, 2]. A smaller one gives heavier tails; 2 is the normal law.
    beta : float or array_like, default 0
        The skewness, in [-1, 1]. A positive one makes the upper tail the heavier.
    scale : float or array_like, default 1
        The scale. At alpha = 2 the variance is 2 scale^2.
    loc : float or array_like, default 0
        The location. Arrays of parameters broadcast against each other and against a method's argument.
    parameterization : {"S0", "S1"}, default "S0"
        What `loc` means. In the S0 form it lies near the mode. In the S1 form, which is SciPy's default,
        it is the mean if alpha exceeds 1.

    Notes
    -----
    With s = scale and T = tan(pi alpha / 2), the characteristic function of the S0 form is::

        exp(i loc t - |s t|^alpha (1 + i beta sign(t) T (|s t|^(1 - alpha) - 1))),

    and its limit at alpha = 1. The S1 form's location is the S0 location minus beta s T, or minus
    beta s (2 / pi) log(s) at alpha = 1 (Nolan 2020, Section 1.3).

    Examples
    --------
    >>> import stablefit as sf
    >>> law = sf.Stable(1.5, 0.5, scale=2, loc=1)
    >>> print(law.cdf(0).round(4), law.ppf(0.99).round(2), law.mean().round(4))
    0.322 21.58 2.0
    >>> print(sf.Stable([1.2, 1.6, 2.0]).sf(5).round(4))
    [0.0423 0.0153 0.0002]
    >>> sf.Stable(1, scale=2) - 3 * sf.Stable(1) + 1
    Stable(alpha=1.0, beta=0.0, scale=5.0, loc=1.0, parameterization='S0')
    """

    alpha: Any
    beta: Any = 0.0
    _: KW_ONLY
    scale: Any = 1.0
    loc: Any = 0.0
    parameterization: str = "S0"

    def __post_init__(self) -> None:
        for name, domain in _RANGES.items():
            object.__setattr__(self, name, domain.numbers(name, getattr(self, name)))
        checked_form(self.parameterization)
        try:
            _ = self._shape
        except ValueError:
            shapes = ", ".join(f"{name} {np.shape(getattr(self, name))}" for name in _RANGES)
            raise ValueError(f"the parameters' shapes do not broadcast: {shapes}") from None

    @property
    def _parameters(self) -> tuple[Any, Any, Any, Any]:
        return self.alpha, self.beta, self.scale, self.loc

    @property
    def _shape(self) -> tuple[int, ...]:
        if type(self.alpha) is type(self.beta) is type(self.scale) is type(self.loc) is float:
            return ()
        return np.broadcast(*self._parameters).shape

    def _key(self) -> tuple[Any, ...]:
        values = (v if isinstance(v, float) else (v.shape, *v.flat) for v in self._parameters)
        return (*values, self.parameterization)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Stable) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    __array_ufunc__ = None  # an array on the left leaves the arithmetic to us

    def __mul__(self, factor: ArrayLike) -> Stable:
        if isinstance(factor, Law):
            raise TypeError("a product of two laws is not stable; multiply a law by a number")
        factor = _NOT_ZERO.numbers("a law's factor", factor)
        beta, scale = np.sign(factor) * self.beta + 0.0, abs(factor) * self.scale
        drift = drift_at_one(self.alpha, beta, scale) if self._s1 else 0.0
        return replace(self, beta=beta, scale=scale, loc=factor * self._origin - drift + 0.0)

    def __add__(self, other: Stable | ArrayLike) -> Stable:
        if isinstance(other, Law) and not isinstance(other, Stable):
            raise TypeError(f"a stable law plus a {type(other).__name__} law is not stable")
        if not isinstance(other, Stable):
            return replace(self, loc=self.loc + FINITE.numbers("what is added to a law", other))
        if np.any(self.alpha != other.alpha):
            raise ValueError(
                f"a sum of stable laws is stable only if they have one alpha, not {self.alpha} and "
                f"{other.alpha}; fit both with the same fixed alpha, or add their draws"
            )
        other = other.to(self.parameterization)
        both = np.array(np.broadcast_arrays(*self._parameters[:3], *other._parameters[:3]))
        beta, scale, gain = _pooled(both[0], both[1::3], both[2::3])
        return replace(self, beta=beta, scale=scale, loc=self.loc + other.loc + (0.0 if self._s1 else gain))

    __rmul__, __radd__ = __mul__, __add__

    def __neg__(self) -> Stable:
        return self * -1

    def __sub__(self, other: Stable | ArrayLike) -> Stable:
        return -(-self + other)

    def __rsub__(self, other: ArrayLike) -> Stable:
        return -self + other

    def __truediv__(self, divisor: ArrayLike) -> Stable:
        return self * (1 / _NOT_ZERO.numbers("a law's divisor", divisor))

    @property
    def _s1(self) -> bool:
        return self.parameterization == "S1"

    @property
    def _one_standard_law(self) -> bool:
        return isinstance(self.alpha, float) and isinstance(self.beta, float)

    @property
    def _origin(self) -> Any:
        """Where the standard law's zero lies."""
        if self._s1 and (isinstance(self.alpha, np.ndarray) or self.alpha == 1):
            return self.loc + drift_at_one(self.alpha, self.beta, self.scale)
        return self.loc

    @property
    def _unit(self) -> Any:
        return self.scale

    def _placed(self, z: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._origin + self.scale * z

    def _to_standard(self, x: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            z = np.asarray(x, dtype=float) - self._origin
            if isinstance(self.scale, float):
                z /= self.scale  # a second array would cost a tenth of a long call
            else:
                z = z / self.scale
        convert = to_natural if self._one_standard_law else to_natural_each
        return convert(z, self.alpha, self.beta, self._s1)

    def _from_standard(self, u: Array) -> Array:
        return self._placed(from_natural(u, self.alpha, self.beta, self._s1))

    def _log_pdf(self, u: Array) -> Array:
        return bulk.log_pdf(u, self.alpha, self.beta)

    def _log_odds(self, u: Array) -> Array:
        return bulk.log_odds(u, self.alpha, self.beta)

    def _quantile(self, q: Array, side: float) -> Array:
        return side * bulk.quantiles(q, self.alpha, side * self.beta)

    def _density(self) -> Density:
        return summaries.density(self.alpha, self.beta)

    def _for_each_standard_law(self, function: Callable[[float, float], float]) -> Array:
        return np.vectorize(function, otypes=[float])(self.alpha, self.beta)

    def _shortfall(self, p: Array, side: float) -> Array:
        return side * summaries.shortfall(p, self.alpha, side * self.beta)

    def _entropy(self) -> Array:
        return self._for_each_standard_law(lambda alpha, beta: summaries.density(alpha, beta).entropy())

    def _single_laws(self) -> list[Stable]:
        return [
            Stable(alpha, beta, scale=scale, loc=loc, parameterization=self.parameterization)
            for alpha, beta, scale, loc in np.broadcast(*self._parameters)
        ]

    def expect(
        self,
        func: Callable[[Any], float] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> Any:
        if not self._shape:
            return super().expect(func, lb, ub, conditional, **kwds)
        values = [law.expect(func, lb, ub, conditional, **kwds) for law in self._single_laws()]
        return np.reshape(values, self._shape)

    expect.__doc__ = Law.expect.__doc__

    def mean(self) -> Any:
        """The mean, which is the S1 form's location if alpha exceeds 1.

        Returns
        -------
        float or ndarray
            For alpha of 1 or less it is NaN, or infinite if beta is -1 or 1, as then only one tail is heavy.

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable([1.5, 0.8, 0.8], [0.5, 0.5, 1]).mean())
        [0.5 nan inf]
        """
        finite = self.loc if self._s1 else self.loc - location_gap(self.alpha, self.beta, self.scale)
        undefined = np.where(np.abs(self.beta) == 1, np.copysign(np.inf, self.beta), np.nan)
        return np.where(self.alpha > 1, finite, undefined) + np.zeros(self._shape)

    def var(self) -> Any:
        """The variance: 2 scale^2 at alpha = 2, and otherwise infinite.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable([1.99, 2], scale=3).var())
        [inf 18.]
        """
        with np.errstate(over="ignore"):
            return np.where(self.alpha == 2, 2 * np.square(self.scale), np.inf) + np.zeros(self._shape)

    def mode(self) -> Any:
        """The point of highest density.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(0.75, -0.5).mode().round(6))
        0.358103
        """
        return self._from_standard(self._for_each_standard_law(summaries.mode))

    def cf(self, t: ArrayLike) -> NDArray[np.complex128]:
        """The characteristic function E exp(i t X).

        Parameters
        ----------
        t : array_like
            Frequencies.

        Returns
        -------
        complex or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1.5, 0.5).cf(2).round(4))
        (0.0541-0.0238j)
        """
        t, centre = np.asarray(t, dtype=float), self._origin
        if self._s1:
            centre = centre + self.scale * shift(self.alpha, self.beta)
        if self._shape:
            return by_law(stable_cf, t, self.alpha, self.beta, self.scale, centre)
        return stable_cf(t, self.alpha, self.beta, self.scale, float(centre))[()]

    def rvs(self, size: Size = None, random_state: Any = None) -> Array:
        """Independent draws, by the method of Chambers, Mallows and Stuck (1976).

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. The default is the parameters' shape, which must broadcast to it.
        random_state : int, Generator or RandomState, optional
            A seed or a NumPy generator. Without one, each call gives new draws.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> sf.Stable([1.2, 1.8]).rvs((500, 2), random_state=1).shape
        (500, 2)
        """
        own = self._shape
        shape = own if size is None else np.broadcast_shapes(size)
        if own and not _broadcasts_to(own, shape):
            raise ValueError(f"size {shape} does not match the parameters' shape {own}")
        return self._placed(draw(self.alpha, self.beta, shape, as_generator(random_state), s1=self._s1))

    def score(self, x: ArrayLike) -> Array:
        """Derivatives of `logpdf` in alpha, beta, scale and loc.

        Parameters
        ----------
        x : array_like
            Points.

        Returns
        -------
        ndarray
            The four derivatives lie along a new last axis. They are one-sided on a boundary of the
            parameters, and NaN outside the support.

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1).score(2.0)[2:].round(4))  # in the Cauchy law's scale and loc
        [0.6 0.8]
        """
        u, score = self._to_standard(x), partial(natural_score, s1=self._s1)
        if self._shape:
            return by_law(score, u, self.alpha, self.beta, self.scale, axes=(4,))
        return score(np.ravel(u), self.alpha, self.beta, self.scale).reshape(*np.shape(u), 4)

    def fisher_information(self) -> Array:
        """The information of one observation about alpha, beta, scale and loc.

        Returns
        -------
        ndarray
            A 4 x 4 matrix, after the axes of any arrays of parameters. It is infinite for alpha at 2 and
            for beta at -1 or 1; the rest of that row and column is NaN.

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1).fisher_information().diagonal().round(3))
        [0.859 0.348 0.5   0.5  ]
        """
        matrices = [fisher_information(*law._parameters[:3], self._s1) for law in self._single_laws()]
        return np.reshape(matrices, (*self._shape, 4, 4))

    def to(self, parameterization: str) -> Stable:
        """The same law in the other form. Only `loc` changes.

        Parameters
        ----------
        parameterization : {"S0", "S1"}

        Returns
        -------
        Stable

        Examples
        --------
        >>> import stablefit as sf
        >>> print(round(sf.Stable(1.5, 0.5, scale=2, loc=1).to("S1").loc, 6))
        2.0
        """
        if checked_form(parameterization) == self.parameterization:
            return self
        gap = location_gap(self.alpha, self.beta, self.scale)
        loc = self.loc + gap if self._s1 else self.loc - gap
        return replace(self, loc=loc, parameterization=parameterization)

    def to_scipy(self) -> Any:
        """The same law as a frozen `scipy.stats.levy_stable`, whatever SciPy's global form is.

        Returns
        -------
        scipy.stats.rv_frozen
            It is in the S1 form, the only one in which SciPy's mean is right. A skewed law at alpha = 1
            is in the S0 form, the only one in which SciPy's quantiles are right there.

        Examples
        --------
        >>> import stablefit as sf
        >>> law = sf.Stable(1.5, 0.5, scale=2, loc=1)
        >>> print(law.to_scipy().cdf(0).round(6), law.cdf(0).round(6))
        0.321987 0.321987
        """
        s1_fails = np.any((np.abs(self.alpha - 1) < 1e-8) & (self.beta != 0))
        law = self.to("S0" if s1_fails else "S1")
        frozen = scipy.stats.levy_stable(law.alpha, law.beta, loc=law.loc, scale=law.scale)
        frozen.parameterization = law.parameterization
        return frozen


def _broadcasts_to(shape: tuple[int, ...], target: tuple[int, ...]) -> bool:
    pairs = zip(shape[::-1], target[::-1], strict=False)
    return len(shape) <= len(target) and all(length in (1, wanted) for length, wanted in pairs)


def _pooled(alpha: Any, betas: Array, scales: Array) -> tuple[Array, Array, Array]:
    """beta and the scale of a sum along the first axis, and what its S0 location gains (Nolan 2020, 1.6).

    The scale s has s^alpha = sum of s_j^alpha. With u_j = s_j / s, beta is the sum of beta_j u_j^alpha, and
    the gain is tan(pi alpha / 2) times the sum of beta_j s_j (u_j^(alpha - 1) - 1), or its limit at
    alpha = 1. S1 locations simply add up.
    """
    largest, one = scales.max(axis=0), np.equal(alpha, 1)
    scale = largest * np.sum((scales / largest) ** alpha, axis=0) ** (1 / alpha)
    log_shares = np.log(scales) - np.log(scale)
    beta = np.clip(np.sum(betas * np.exp(alpha * log_shares), axis=0), -1, 1)
    gains = tangent(np.where(one, 2.0, alpha)) * np.expm1((alpha - 1) * log_shares)
    return beta, scale, np.sum(betas * scales * np.where(one, -2 / math.pi * log_shares, gains), axis=0)


def weighted_sum(law: Stable, weights: Array) -> Stable:
    """The law, in the S0 form, of the sum of w_j Z_j for independent draws Z_j of `law`."""
    law, weights = law.to("S0"), weights[weights != 0]
    beta, scale, gain = _pooled(law.alpha, law.beta * np.sign(weights), np.abs(weights))
    return Stable(law.alpha, beta, scale=law.scale * scale, loc=law.loc * weights.sum() + law.scale * gain)


@dataclass(frozen=True, kw_only=True)
class StableNoise(Noise):
    """`loc` is the S0 location, or with `centre="median"` the median."""

    name, label, location = "stable", "Stable", "loc"

    alpha: float = parameter(_RANGES["alpha"])
    beta: float = parameter(_RANGES["beta"], 0)
    scale: float = parameter(POSITIVE, 1)
    loc: float = parameter(FINITE, 0)
    centre: str = "loc"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.centre not in ("loc", "median"):
            raise NoiseError(f"centre must be 'loc' or 'median', not {self.centre!r}", "centre")

    @cached_property
    def law(self) -> Stable:
        law = Stable(self.alpha, self.beta, scale=self.scale)
        return replace(law, loc=self.loc - (float(law.ppf(0.5)) if self.centre == "median" else 0.0))

    def rvs(self, size: Any, rng: np.random.Generator) -> Array:
        """Those of `law.rvs`, without its checks, which take as long as a small sample."""
        z = draw(self.law.alpha, self.law.beta, size, rng, s1=False)
        return z if self.scale == 1 and self.law.loc == 0 else self.law._placed(z)

    def moments(self) -> tuple[float, float]:
        return (self.loc, 2 * self.scale**2) if self.alpha == 2 else (0, math.inf)

    def location_information(self) -> float:
        return float(self.law.fisher_information()[3, 3])

    def ppf(self, level: float) -> float:
        return float(self.law.ppf(level))
