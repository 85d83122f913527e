"""What the stable law and its rivals have in common: the methods of a frozen SciPy law, and shortfall."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from stablefit.laws.density import Density
from stablefit.laws.parameters import Range
from stablefit.util.arrays import Array

Size = int | tuple[int, ...] | None
_SIDES = {"lower": 1.0, "upper": -1.0}
_QUAD_OPTIONS = ("epsabs", "epsrel", "limit", "points")


def _probability(log_odds: Array) -> Array:
    return np.exp(np.minimum(log_odds, 0)) / (1 + np.exp(-np.abs(log_odds)))


def _log_probability(log_odds: Array) -> Array:
    return np.minimum(log_odds, 0) - np.log1p(np.exp(-np.abs(log_odds)))


def as_generator(random_state: Any) -> np.random.Generator:
    """A generator from a seed, a generator or a `RandomState`."""
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31, size=4)
    return np.random.default_rng(random_state)


class Law(ABC):
    """A continuous, unimodal law: a standard one, shifted and scaled.

    A subclass describes the standard variable U, and the map between U and the data's units.
    """

    @property
    @abstractmethod
    def _unit(self) -> Any:
        """dx / du."""

    @abstractmethod
    def _to_standard(self, x: ArrayLike) -> Array: ...

    @abstractmethod
    def _from_standard(self, u: Array) -> Array: ...

    @abstractmethod
    def _log_pdf(self, u: Array) -> Array: ...

    @abstractmethod
    def _log_odds(self, u: Array) -> Array:
        """log(cdf / sf), which holds the digits of both tails."""

    @abstractmethod
    def _quantile(self, q: Array, side: float) -> Array:
        """The u with probability q below it (side 1) or above it (side -1)."""

    @abstractmethod
    def _density(self) -> Density: ...

    def _shortfall(self, p: Array, side: float) -> Array:
        """The standard law's, for p inside (0, 1)."""
        tail = self._density() if side > 0 else self._density().mirrored()
        return side * tail.means_below(side * self._quantile(p, side), p)

    def _entropy(self) -> Any:
        return self._density().entropy()

    @abstractmethod
    def rvs(self, size: Size = None, random_state: Any = None) -> Array:
        """Independent draws. `random_state` is a seed or a NumPy generator."""

    @abstractmethod
    def mean(self) -> Any:
        """The mean: infinite if one tail has none, and NaN if neither has."""

    @abstractmethod
    def var(self) -> Any:
        """The variance, which may be infinite."""

    @abstractmethod
    def mode(self) -> Any:
        """The point of highest density."""

    @abstractmethod
    def to_scipy(self) -> Any:
        """The same law as a frozen SciPy distribution."""

    def logpdf(self, x: ArrayLike) -> Array:
        """The logarithm of the density, accurate also where the density underflows.

        Parameters
        ----------
        x : array_like
            Points.

        Returns
        -------
        float or ndarray
            Minus infinity outside the support.

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1.5, -1).logpdf(30).round(3))
        -2206.348
        """
        values = self._log_pdf(self._to_standard(x))
        values -= np.log(self._unit)
        return values[()]

    def pdf(self, x: ArrayLike) -> Array:
        """The density.

        Parameters
        ----------
        x : array_like
            Points.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1).pdf(0).round(6))  # the Cauchy law's 1 / pi
        0.31831
        """
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Array:
        """P(X <= x), with full relative accuracy in the lower tail.

        Parameters
        ----------
        x : array_like
            Points.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1).cdf([-1, 0, 1]))
        [0.25 0.5  0.75]
        """
        return _probability(self._log_odds(self._to_standard(x)))

    def sf(self, x: ArrayLike) -> Array:
        """The survival function P(X > x), with full relative accuracy in the upper tail.

        Parameters
        ----------
        x : array_like
            Points.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(f"{sf.Stable(1.5, 0.5).sf(1000):.6e}")
        9.469087e-06
        """
        return _probability(-self._log_odds(self._to_standard(x)))

    def logcdf(self, x: ArrayLike) -> Array:
        """The logarithm of `cdf`, accurate also where that underflows or rounds to 1.

        Parameters
        ----------
        x : array_like
            Points.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(2).logcdf(-100).round(3))
        -2505.178
        """
        return _log_probability(self._log_odds(self._to_standard(x)))

    def logsf(self, x: ArrayLike) -> Array:
        """The logarithm of `sf`, accurate also where that underflows or rounds to 1.

        Parameters
        ----------
        x : array_like
            Points.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1.5).logsf(1e300).round(3))
        -1037.775
        """
        return _log_probability(-self._log_odds(self._to_standard(x)))

    def ppf(self, q: ArrayLike) -> Array:
        """The quantile function, which is the inverse of `cdf`.

        Parameters
        ----------
        q : array_like
            Probabilities. One outside [0, 1] gives NaN.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1.7).ppf(0.01).round(6))
        -5.151938
        """
        return self._from_standard(self._quantile(np.asarray(q, dtype=float), 1.0))

    def isf(self, q: ArrayLike) -> Array:
        """The inverse of `sf`: the point that is exceeded with probability q.

        Parameters
        ----------
        q : array_like
            Probabilities. One outside [0, 1] gives NaN.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1.7).isf(0.01).round(6))
        5.151938
        """
        return self._from_standard(self._quantile(np.asarray(q, dtype=float), -1.0))

    def std(self) -> Any:
        """The standard deviation, which may be infinite.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable([1.9, 2]).std().round(4))
        [   inf 1.4142]
        """
        return np.sqrt(self.var())

    def median(self) -> Any:
        """The median.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1.5, 0.5).median().round(4))
        0.1339
        """
        return self.ppf(0.5)

    def interval(self, confidence: ArrayLike) -> tuple[Array, Array]:
        """The range that holds a given probability, with equal shares left out on both sides.

        Parameters
        ----------
        confidence : array_like
            The probability, between 0 and 1.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print("from {:.3f} to {:.3f}".format(*sf.Stable(1).interval(0.5)))
        from -1.000 to 1.000
        """
        inside = np.asarray(confidence, dtype=float)
        if ((inside < 0) | (inside > 1)).any():
            raise ValueError(f"confidence must lie between 0 and 1, not {inside}")
        return self.ppf((1 - inside) / 2), self.isf((1 - inside) / 2)

    def support(self) -> tuple[Array, Array]:
        """The ends of the range of possible values.

        Returns
        -------
        lower, upper : float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(*sf.Stable(0.5, 1, loc=3, parameterization="S1").support())
        3.0 inf
        """
        return self.ppf(0.0), self.isf(0.0)

    def entropy(self) -> Any:
        """The differential entropy -E log f(X), in nats.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1).entropy().round(6))  # the Cauchy law's log(4 pi)
        2.531024
        """
        return self._entropy() + np.log(self._unit) + np.zeros(np.shape(self.mean()))

    def expect(
        self,
        func: Callable[[Any], float] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> Any:
        """The integral of func(x) f(x) from `lb` to `ub`, where f is the density.

        Parameters
        ----------
        func : callable, optional
            A function of one number. The default is x itself.
        lb, ub : float, optional
            The bounds. The default is the whole support.
        conditional : bool, default False
            Whether to divide by the probability between the bounds.
        **kwds
            `epsabs`, `epsrel`, `limit` and `points`, as for `scipy.integrate.quad`.

        Returns
        -------
        float
            Infinite if the integral diverges, and NaN if it diverges in both directions.

        Examples
        --------
        >>> import stablefit as sf
        >>> law = sf.Stable(1.5)
        >>> print(law.expect(abs).round(6), law.expect(lambda x: x**2))
        1.705465 inf
        """
        if unknown := set(kwds) - set(_QUAD_OPTIONS):
            raise TypeError(f"expect takes the options {', '.join(_QUAD_OPTIONS)}, not {min(unknown)!r}")
        lb, ub = -math.inf if lb is None else float(lb), math.inf if ub is None else float(ub)
        if not lb <= ub:
            raise ValueError(f"lb must not exceed ub, but they are {lb} and {ub}")
        log_divisor = self._log_mass(lb, ub) if conditional else 0.0
        if not log_divisor > -math.inf:
            return np.float64(math.nan)
        function = func or float
        points = kwds.pop("points", None)
        value = self._density().expect(
            lambda u: function(self._from_standard(u)),
            float(self._to_standard(lb)),
            float(self._to_standard(ub)),
            log_divisor=log_divisor,
            points=() if points is None else self._to_standard(points),
            options=kwds,
        )
        return np.float64(value)

    def _log_mass(self, lower: float, upper: float) -> float:
        """log P(lower < X < upper), from the tail in which it keeps its digits."""
        if self.cdf(lower) < 0.5:
            less, more = self.logcdf([lower, upper])
        else:
            more, less = self.logsf([lower, upper])
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(more + np.log(-np.expm1(less - more)))

    def expected_shortfall(self, p: ArrayLike, tail: Literal["lower", "upper"] = "lower") -> Array:
        """The mean of the worst share p of outcomes, in the data's own units and sign.

        For the lower tail this is E[X | X <= ppf(p)], and for the upper one E[X | X >= isf(p)]
        (Acerbi and Tasche 2002).

        Parameters
        ----------
        p : array_like
            The probability of the tail, such as 0.01. One outside [0, 1] gives NaN.
        tail : {"lower", "upper"}, default "lower"
            Where the bad outcomes lie: "lower" for returns, and "upper" for losses.

        Returns
        -------
        float or ndarray
            Infinite where that tail has no mean.

        Examples
        --------
        >>> import stablefit as sf
        >>> print(sf.Stable(1.7).expected_shortfall(0.01).round(6))
        -11.471334
        >>> print(sf.Stable(0.9).expected_shortfall(0.01, tail="upper"))
        inf
        """
        if tail not in _SIDES:
            raise ValueError(f"tail must be 'lower' or 'upper', not {tail!r}")
        levels, side = np.asarray(p, dtype=float), _SIDES[tail]
        inside = (levels > 0) & (levels < 1)
        values = self._from_standard(self._shortfall(np.where(inside, levels, 0.5), side))
        if inside.all():
            return values
        end = self._from_standard(self._quantile(np.zeros(()), side))
        return np.select([inside, levels == 0, levels == 1], [values, end, self.mean()], np.nan)[()]


class Rival(Law):
    """A law that the stable law is compared with: a frozen dataclass whose parameters are single numbers."""

    description: ClassVar[str]  # for a fit's summary
    domains: ClassVar[Mapping[str, Range]]  # by name, in the order of a fit's parameters and of `score`

    def __post_init__(self) -> None:
        for name, domain in self.domains.items():
            object.__setattr__(self, name, domain.number(name, getattr(self, name)))

    @property
    @abstractmethod
    def _origin(self) -> float:
        """Where the standard law's zero lies."""

    def _to_standard(self, x: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return (np.asarray(x, dtype=float) - self._origin) / self._unit

    def _from_standard(self, u: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._origin + self._unit * u

    def mode(self) -> float:
        return float(self._from_standard(np.asarray(self._density().mode())))
