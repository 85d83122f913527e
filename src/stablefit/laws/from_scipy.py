"""Any continuous law of SciPy's, behind the methods of ours, and its maximum likelihood fit."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import scipy

from stablefit.laws.base import Rival, Size, as_generator
from stablefit.laws.density import Density
from stablefit.laws.parameters import FINITE, POSITIVE
from stablefit.util.arrays import Array

_LOG_STEP = 0.25
_FAR_OUT = np.exp(np.arange(-40, 230, _LOG_STEP))  # where a tail is read
_UNDERFLOW = -600.0  # below this log-density, some have lost their digits
_RESTARTS = 5


@dataclass(frozen=True)
class ScipyLaw(Rival):
    """The law of origin + unit U, where U has SciPy's law `family` with these shapes, location and scale.

    SciPy's searches expect data of about unit size, which U has.
    """

    family: Any
    parameters: tuple[float, ...]
    origin: float = 0.0
    unit: float = 1.0
    from_zero: bool = False  # whether a fit holds the location at zero

    domains: ClassVar = {}

    @classmethod
    def frozen(cls, law: Any) -> Self:
        names = [*(law.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = {"loc": 0, "scale": 1} | dict(zip(names, law.args, strict=False)) | law.kwds
        *shapes, loc, scale = (FINITE.number(name, given[name]) for name in names)
        return cls(law.dist, (*shapes, 0.0, 1.0), loc, POSITIVE.number("scale", scale))

    @classmethod
    def fitted(cls, family: Any, x: Array) -> Self:
        """Maximum likelihood. For positive data, a law on a half-line has its location held at zero."""
        from_zero = bool(x.min() > 0 and family.a >= 0 and family.b == math.inf and not _is_gpd(family))
        origin = 0.0 if from_zero else float(np.median(x))
        unit = 2.0 ** round(math.log2(np.median(np.abs(x - origin)) or np.abs(x - origin).max()))
        best = cls(family, (), origin, unit, from_zero).refitted(x)
        for _ in range(_RESTARTS):  # SciPy does not say when its simplex has stalled
            again = best.refitted(x)
            if not again.log_likelihood(x) > best.log_likelihood(x) + 1e-6:
                break
            best = again
        return best

    def refitted(self, x: Array) -> Self:
        """The fit to x, with this law as its start."""
        u = self._to_standard(x)
        if _is_gpd(self.family):
            return replace(self, parameters=_fit_gpd(u))
        keywords = dict(zip(("loc", "scale"), self.parameters[-2:], strict=False))
        if self.from_zero:
            keywords.pop("loc", None)
            keywords["floc"] = 0.0
        try:
            with np.errstate(all="ignore"):
                found = self.family.fit(u, *self.parameters[:-2], **keywords)
        except RuntimeError as error:
            raise ValueError(f"SciPy's fit failed: {error}") from None
        return replace(self, parameters=tuple(map(float, found)))

    def log_likelihood(self, x: Array) -> float:
        return float(self.logpdf(x).sum())

    def on_edge(self, x: Array) -> Array:
        """A mask of the points at an end of the support, where a fit can put that end."""
        u, ends = self._to_standard(x), self.family.support(*self.parameters)
        return np.isclose(u[:, None], ends, rtol=1e-14, atol=0).any(axis=1)

    @property
    def _origin(self) -> float:
        return self.origin

    @property
    def _unit(self) -> float:
        return self.unit

    def _log_pdf(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.fmax(self.family.logpdf(u, *self.parameters), -np.inf)  # far out, some give NaN

    def _log_odds(self, u: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.family.cdf(u, *self.parameters)) - np.log(self.family.sf(u, *self.parameters))

    def _quantile(self, q: Array, side: float) -> Array:
        return np.asarray((self.family.ppf if side > 0 else self.family.isf)(q, *self.parameters))

    def _density(self) -> Density:
        return Density(self._log_pdf, 1.0, math.inf, *self.family.support(*self.parameters))

    def _shortfall(self, p: Array, side: float) -> Array:
        """SciPy's formulas can overflow far out, so the tail goes on as a power from their last value."""
        tail = self._density() if side > 0 else self._density().mirrored()
        quantiles, known = side * self._quantile(p, side), tail.log_pdf
        logs = known(-_FAR_OUT)
        last = np.flatnonzero(logs > _UNDERFLOW).max(initial=0)
        if tail.lower > -math.inf or _FAR_OUT[last - 1] <= -quantiles.min() or not last:
            return side * tail.means_below(quantiles, p)
        index = (logs[last - 1] - logs[last]) / _LOG_STEP - 1
        if index < 1 + 1e-9:
            return np.full(p.shape, -side * math.inf)

        def log_pdf(u: Array) -> Array:
            beyond = np.log(np.maximum(-u / _FAR_OUT[last], 1))
            return np.where(beyond > 0, logs[last] - (index + 1) * beyond, known(u))

        return side * replace(tail, log_pdf=log_pdf, tail_index=index).means_below(quantiles, p)

    def rvs(self, size: Size = None, random_state: Any = None) -> Array:
        rng = as_generator(random_state)
        return self._from_standard(self.family.rvs(*self.parameters, size=size, random_state=rng))

    def mean(self) -> float:
        return self.to_scipy().mean()

    def var(self) -> float:
        return self.to_scipy().var()

    def to_scipy(self) -> Any:
        *shapes, loc, scale = self.parameters
        return self.family(*shapes, self.origin + self.unit * loc, self.unit * scale)


def _is_gpd(family: Any) -> bool:
    return isinstance(family, type(scipy.stats.genpareto))


def _fit_gpd(u: Array) -> tuple[float, float, float]:
    """The generalised Pareto law of the excesses y over the least value.

    Given theta = shape / scale, the best shape is the mean of log(1 + theta y) (Grimshaw 1993). It is kept
    at -1 or more, as below that the likelihood has no bound.
    """
    excesses = u[u > u.min()] - u.min()

    def law_at(log_reach: float) -> tuple[float, float, float]:
        theta = math.expm1(log_reach) / excesses.max()
        mean = float(np.log1p(theta * excesses).mean())
        shape = max(mean, -1.0)
        return math.log(shape / theta) + mean + mean / shape, shape, shape / theta

    best = scipy.optimize.minimize_scalar(lambda s: law_at(s)[0], bounds=(-20, 100), method="bounded")
    _, shape, scale = law_at(best.x)
    return shape, float(u.min()), scale
