"""`levy_stable`: our law and our fit behind the interface of `scipy.stats.levy_stable`."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats._distn_infrastructure import _ShapeInfo, rv_continuous_frozen

from stablefit.fitting.law import fit_law
from stablefit.laws.stable.draws import draw
from stablefit.laws.stable.forms import checked_form, drift_at_one, shift
from stablefit.laws.stable.law import Stable
from stablefit.util.arrays import Array

_HOLDING_KEYWORDS = {
    "alpha": ("f0", "falpha", "fix_alpha"),
    "beta": ("f1", "fbeta", "fix_beta"),
    "loc": ("floc",),
    "scale": ("fscale",),
}


def _collapsed(values: Any) -> Any:
    """SciPy repeats a parameter for each point. One number lets all the points share a table."""
    values = np.asarray(values, dtype=float)
    return values.flat[0] if values.size and (values == values.flat[0]).all() else values


def _standard(name: str) -> Callable[..., Array]:
    """SciPy's hook for the standard law's method of this name."""

    def hook(self: LevyStable, x: Array, alpha: Array, beta: Array) -> Array:
        values = getattr(self.standard_law(alpha, beta), name)(x)
        return np.broadcast_to(values, np.broadcast(x, alpha, beta).shape)

    return hook


def _drifting(name: str) -> Callable[..., Any]:
    """SciPy's method of this name, mended for the S1 law at alpha = 1, which moves when it is scaled."""
    method = getattr(stats.rv_continuous, name)
    argument = "q" if name in ("ppf", "isf") else "x"

    @wraps(method)
    def mended(self: LevyStable, *args: Any, **kwds: Any) -> Any:
        if args:
            first, args = args[0], args[1:]
        elif argument in kwds:
            first = kwds.pop(argument)
        else:
            raise TypeError(f"{name}() is missing its argument {argument!r}")
        (alpha, beta), loc, scale = self._parse_args(*args, **kwds)
        return method(self, first, alpha, beta, self.origin(alpha, beta, loc, scale), scale)

    return mended


class LevyStable(stats.rv_continuous):
    """The stable law as a SciPy distribution. Use its instance, `stablefit.levy_stable`.

    It has the methods and the arguments of `scipy.stats.levy_stable`, in the same order: the shapes `alpha`
    and `beta`, then `loc` and `scale`. SciPy's settings for its numerical methods have no effect here.

    Attributes
    ----------
    parameterization : {"S1", "S0"}
        The form of the law. As in SciPy the default is "S1", and a frozen law keeps the form that it was
        made with.

    Examples
    --------
    >>> from stablefit import levy_stable
    >>> x = levy_stable.rvs(1.5, 0.5, loc=1, scale=2, size=20_000, random_state=1)
    >>> alpha, beta, loc, scale = levy_stable.fit(x)
    >>> print(round(alpha, 1), round(beta, 1), round(loc), round(scale, 1))
    1.5 0.5 1 2.0
    """

    def __init__(self, *args: Any, parameterization: str = "S1", **kwds: Any) -> None:
        self.parameterization = parameterization
        super().__init__(*args, **kwds)

    def __getattr__(self, name: str) -> Any:
        """A program may read SciPy's numerical settings, to put them back later."""
        if name.startswith(("pdf_", "cdf_", "piecewise_", "quad_")):
            return getattr(stats.levy_stable, name)
        raise AttributeError(f"levy_stable has no attribute {name!r}")

    def _updated_ctor_param(self) -> dict[str, Any]:
        return super()._updated_ctor_param() | {"parameterization": self.parameterization}

    def freeze(self, *args: Any, **kwds: Any) -> FrozenLevyStable:
        """The law with its parameters and its form held."""
        return FrozenLevyStable(self, *args, **kwds)

    @property
    def _s1(self) -> bool:
        return checked_form(self.parameterization) == "S1"

    def standard_law(self, alpha: Any, beta: Any) -> Stable:
        """The `Stable` with these shapes, in this form, at scale 1 and location 0."""
        return Stable(_collapsed(alpha), _collapsed(beta), parameterization=self.parameterization)

    def origin(self, alpha: Any, beta: Any, loc: Any, scale: Any) -> Any:
        """Where the standard law's zero lies. It is `loc`, except in the S1 form at alpha = 1."""
        if not (self._s1 and np.equal(alpha, 1).any()):
            return loc
        return loc + drift_at_one(alpha, np.asarray(beta), np.where(np.greater(scale, 0), scale, 1.0))

    def _argcheck(self, alpha: Any, beta: Any) -> Any:
        return np.greater(alpha, 0) & np.less_equal(alpha, 2) & (np.abs(beta) <= 1)

    def _shape_info(self) -> list[Any]:
        return [
            _ShapeInfo("alpha", False, (0, 2), (False, True)),
            _ShapeInfo("beta", False, (-1, 1), (True, True)),
        ]

    def _get_support(self, alpha: Any, beta: Any) -> tuple[Any, Any]:
        one_sided = np.less(alpha, 1)
        with np.errstate(invalid="ignore"):
            edge = 0.0 if self._s1 else -shift(alpha, beta)
        lower = np.where(one_sided & np.equal(beta, 1), edge, -np.inf)
        return lower[()], np.where(one_sided & np.equal(beta, -1), edge, np.inf)[()]

    def _unpack_loc_scale(self, theta: Any) -> tuple[Any, Any, Any]:
        loc, scale, (alpha, beta) = super()._unpack_loc_scale(theta)
        return self.origin(alpha, beta, loc, scale), scale, (alpha, beta)

    def _pdf(self, x: Array, alpha: Array, beta: Array) -> Array:  # SciPy reads the shapes' names here
        with np.errstate(over="ignore"):
            return np.exp(self._logpdf(x, alpha, beta))

    def _cdf(self, x: Array, alpha: Array, beta: Array) -> Array:
        return _standard("cdf")(self, x, alpha, beta)

    _logpdf, _logcdf, _sf, _logsf = map(_standard, ("logpdf", "logcdf", "sf", "logsf"))
    _ppf, _isf = map(_standard, ("ppf", "isf"))
    pdf, logpdf, cdf, logcdf = map(_drifting, ("pdf", "logpdf", "cdf", "logcdf"))
    sf, logsf, ppf, isf = map(_drifting, ("sf", "logsf", "ppf", "isf"))

    def _stats(self, alpha: Array, beta: Array) -> tuple[Any, ...]:
        law, shape = (
            Stable(alpha, beta, parameterization=self.parameterization),
            np.where(alpha == 2, 0.0, np.nan),
        )
        return law.mean(), law.var(), shape, shape

    def _munp(self, n: int, alpha: Array, beta: Array) -> Array:
        if n < 2:
            return self._stats(alpha, beta)[0] if n else np.ones(np.broadcast(alpha, beta).shape)
        heavy = np.where((n % 2 == 0) | (np.abs(beta) == 1), np.copysign(np.inf, beta) ** n, np.nan)
        return np.where(alpha == 2, stats.norm.moment(n, scale=np.sqrt(2)), heavy)

    def _entropy(self, alpha: float, beta: float) -> float:
        return self.standard_law(alpha, beta).entropy()

    def _rvs(self, alpha: Array, beta: Array, size: Any = None, random_state: Any = None) -> Array:
        return draw(_collapsed(alpha), _collapsed(beta), size or (), random_state, s1=self._s1)

    @wraps(stats.rv_continuous.rvs)
    def rvs(self, *args: Any, random_state: Any = None, **kwds: Any) -> Array:
        kwds.pop("discrete", None)
        (alpha, beta), loc, scale, size = self._parse_args_rvs(*args, **kwds)
        return super().rvs(
            alpha, beta, self.origin(alpha, beta, loc, scale), scale, size, random_state=random_state
        )

    @wraps(stats.rv_continuous.expect)
    def expect(
        self,
        func: Callable[[Any], float] | None = None,
        args: tuple[float, ...] = (),
        loc: float = 0,
        scale: float = 1,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> float:
        alpha, beta = args
        law = Stable(alpha, beta, scale=scale, loc=loc, parameterization=self.parameterization)
        return law.expect(func, lb, ub, conditional, **kwds)

    def _fitstart(self, data: Any) -> tuple[float, ...]:
        if isinstance(data, stats.CensoredData):
            data = data._uncensor()
        return _in_scipys_order(fit_law(data, method="quantile").law.to(self.parameterization))

    def fit(self, data: Any, *args: Any, **kwds: Any) -> tuple[float, ...]:
        """Estimate the parameters by maximum likelihood, through `fit_law`.

        Parameters
        ----------
        data : array_like or scipy.stats.CensoredData
            The sample.
        *args, loc, scale : float, optional
            Starting values. They are accepted as in SciPy, but the search finds its own.
        f0, f1, floc, fscale : float, optional
            Values at which to hold alpha, beta, the location and the scale. `falpha`, `fix_alpha`, `fbeta`
            and `fix_beta` are other names of the first two.
        method, optimizer : optional
            As in SciPy. With either of them, or with censored data, SciPy's own slower search does the work.

        Returns
        -------
        alpha, beta, loc, scale : float
            In the form that `parameterization` names.

        Examples
        --------
        >>> from stablefit import levy_stable
        >>> x = levy_stable.rvs(0.6, 1, size=5000, random_state=1)
        >>> [round(value, 1) for value in levy_stable.fit(x, f1=1, floc=0)]
        [0.6, 1.0, 0.0, 1.0]
        """
        if (
            isinstance(data, stats.CensoredData)
            or "optimizer" in kwds
            or kwds.get("method", "mle").lower() != "mle"
        ):
            return super().fit(data, *args, **kwds)
        if len(args) > self.numargs:
            raise TypeError("Too many input arguments.")
        fixed = _held_parameters(kwds)
        form = self.parameterization if "loc" in fixed else "S0"
        fit = fit_law(np.ravel(data), fixed=fixed, parameterization=form)
        return _in_scipys_order(fit.law.to(self.parameterization))


class FrozenLevyStable(rv_continuous_frozen):
    @property
    def parameterization(self) -> str:
        return self.dist.parameterization

    @parameterization.setter
    def parameterization(self, form: str) -> None:
        self.dist.parameterization = form


def _in_scipys_order(law: Stable) -> tuple[float, ...]:
    return law.alpha, law.beta, law.loc, law.scale


def _held_parameters(keywords: dict[str, Any]) -> dict[str, float]:
    """What the keywords of SciPy's `fit` hold, by our names."""
    known = {"loc", "scale", "method"}.union(*_HOLDING_KEYWORDS.values())
    if unknown := sorted(set(keywords) - known):
        raise TypeError(f"Unknown arguments: {', '.join(unknown)}.")
    fixed = {}
    for name, aliases in _HOLDING_KEYWORDS.items():
        given = [alias for alias in aliases if keywords.get(alias) is not None]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} hold the same parameter, {name}; pass only one")
        if given:
            fixed[name] = keywords[given[0]]
    if len(fixed) == len(_HOLDING_KEYWORDS):
        raise ValueError("All parameters fixed. There is nothing to optimize.")
    return fixed


levy_stable = LevyStable(name="levy_stable")
