"""The public face of the stable law."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stablefit.laws.base import Law, Size, as_generator
from stablefit.laws.density import Density
from stablefit.laws.parameters import FINITE, POSITIVE, Domain
from stablefit.laws.stable import bulk, summaries
from stablefit.laws.stable.characteristic import stable_cf
from stablefit.laws.stable.draws import draw
from stablefit.laws.stable.forms import checked_form, drift_at_one, location_gap
from stablefit.laws.stable.information import fisher_information, natural_score
from stablefit.laws.stable.standard import by_law, from_natural, shift, to_natural, to_natural_each
from stablefit.util.arrays import Array

_DOMAINS = {
    "alpha": Domain("in (0, 2]", lambda value: (value > 0) & (value <= 2)),
    "beta": Domain("in [-1, 1]", lambda value: abs(value) <= 1),
    "scale": POSITIVE,
    "loc": FINITE,
}


def checked_parameter(name: str, value: Any) -> float:
    """`value` as a float, if the stable law's parameter `name` can take it."""
    return _DOMAINS[name].number(name, value)


@dataclass(frozen=True, eq=False)
class Stable(Law):
    """The alpha-stable law, in Nolan's S0 form (the default) or S1 form. Immutable.

    Its methods are those of a frozen SciPy distribution, and a few more. They take numbers or arrays.
    NaN, or a probability outside [0, 1], gives NaN.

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
    """

    alpha: Any
    beta: Any = 0.0
    _: KW_ONLY
    scale: Any = 1.0
    loc: Any = 0.0
    parameterization: str = "S0"

    def __post_init__(self) -> None:
        for name, domain in _DOMAINS.items():
            object.__setattr__(self, name, domain.numbers(name, getattr(self, name)))
        checked_form(self.parameterization)
        try:
            _ = self._shape
        except ValueError:
            shapes = ", ".join(f"{name} {np.shape(getattr(self, name))}" for name in _DOMAINS)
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
        return by_law(partial(summaries.shortfall, side=side), p, self.alpha, self.beta)

    def _entropy(self) -> Array:
        return self._for_each_standard_law(lambda alpha, beta: summaries.density(alpha, beta).entropy())

    def _single_laws(self) -> list["Stable"]:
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

    def to(self, parameterization: str) -> "Stable":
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
        from scipy.stats import levy_stable  # slow to load

        s1_fails = np.any((np.abs(self.alpha - 1) < 1e-8) & (self.beta != 0))
        law = self.to("S0" if s1_fails else "S1")
        frozen = levy_stable(law.alpha, law.beta, loc=law.loc, scale=law.scale)
        frozen.parameterization = law.parameterization
        return frozen


def _broadcasts_to(shape: tuple[int, ...], target: tuple[int, ...]) -> bool:
    pairs = zip(shape[::-1], target[::-1], strict=False)
    return len(shape) <= len(target) and all(length in (1, wanted) for length, wanted in pairs)
