"""`backtest` and `tail_index`, with their results."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import lazy_loader
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit.display.summary import backtest_text
from stablefit.errors import FitWarning, Keyword, Message
from stablefit.estimators.options import Choice, Number, Whole
from stablefit.fitting.inputs import as_sample, labels_of, require_same_index
from stablefit.fitting.times import require_time_order
from stablefit.inference.backtest import break_tests, shortfall_tests
from stablefit.inference.hypotheses import ChiSquaredTest
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.risk import hill_ends, hill_estimates
from stablefit.laws.parameters import FINITE
from stablefit.models.model import require_variation
from stablefit.util.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

plots = lazy_loader.load("stablefit.display.plots", suppress_warning=True)

_BIASED_FROM = 1.5
_OVERSTATES = (
    "Hill's estimate overstates a stable alpha near 2, often to well above 2, so it does not rule a stable "
    "law out; fit_law estimates that alpha, and compare_laws judges the law"
)
_TAILS = {"both": "both tails", "lower": "the lower tail", "upper": "the upper tail"}
_FIRST_PLOTTED, _PLOTTED = 5, 400


@dataclass(frozen=True, repr=False)
class Backtest:
    """The result of `backtest`. Each test has a `statistic`, a `pvalue`, and the `df` of its limit law.

    The p-values do not rest on that limit: they are exact, or for the shortfall simulated.

    Attributes
    ----------
    nobs : int
        The number of observations.
    breaks : int
        How many of them lay beyond their quantile.
    expected : float
        How many should have: nobs times p.
    kupiec : ChiSquaredTest
        Kupiec's (1995) test that a break has the probability p.
    independence : ChiSquaredTest
        Christoffersen's (1998) test that a break does not change the chance of another at the next step.
    christoffersen : ChiSquaredTest
        His test of both at once, known as conditional coverage. Its statistic is the sum of those two.
    shortfall, shortfall_independence : ChiSquaredTest or None
        Du and Escanciano's (2017) tests that the observations reach as deep into the tail as forecast, and
        that those depths have no autocorrelation up to lag 5. They need `probabilities`.
    """

    nobs: int
    breaks: int
    expected: float
    kupiec: ChiSquaredTest
    independence: ChiSquaredTest
    christoffersen: ChiSquaredTest
    shortfall: ChiSquaredTest | None = None
    shortfall_independence: ChiSquaredTest | None = None

    def __repr__(self) -> str:
        tests = {
            "The number of breaks (Kupiec)": self.kupiec,
            "Their independence (Christoffersen)": self.independence,
            "Both at once (Christoffersen)": self.christoffersen,
            "The shortfall (Du and Escanciano)": self.shortfall,
            "Its independence (Du and Escanciano)": self.shortfall_independence,
        }
        made = {name: test for name, test in tests.items() if test is not None}
        return backtest_text(self.breaks, self.nobs, self.expected, made)


def _beside(x: Any, forecasts: Any, name: str) -> Array:
    """A value for each of x's."""
    values = as_sample(np.full(len(x), forecasts) if np.ndim(forecasts) == 0 else forecasts, name)
    if values.size != len(x):
        raise ValueError(f"x and {name} have unequal lengths: {len(x)} and {values.size}")
    require_same_index(labels_of(x), labels_of(forecasts), "x", name)
    return values


def _in_order(data: Any) -> bool:
    """Whether its labels run one way in time, if they are times. The tests are the same in either way."""
    for way in (1, -1):
        try:
            require_time_order(data.iloc[::way] if hasattr(data, "iloc") else data, "x", repeats=True)
        except ValueError:
            continue
        return True
    return False


def backtest(
    x: ArrayLike,
    quantiles: ArrayLike,
    p: float,
    *,
    tail: Literal["lower", "upper"] = "lower",
    probabilities: ArrayLike | None = None,
) -> Backtest:
    """Test forecasts of a quantile (the value at risk), and of the shortfall, against what then happened.

    A break is an observation below its quantile. Good forecasts are broken with probability p, and at
    independent times. Kupiec's (1995) test judges the first, and Christoffersen's (1998) the second.

    The expected shortfall is the mean of all the quantiles beyond p. So Du and Escanciano (2017) test it by
    the share of those quantiles that each observation breaks, which needs no finite variance.

    Parameters
    ----------
    x : array_like
        The observations, in the order of time.
    quantiles : float or array_like
        The forecast for each observation, made before it, in the data's own units and sign.
    p : float
        The probability of a break, such as 0.01.
    tail : {"lower", "upper"}, default "lower"
        With "upper", as for losses, a break is an observation above its quantile.
    probabilities : array_like, optional
        The forecast law's `cdf` at each observation, for either tail. With it the shortfall is tested too.

    Returns
    -------
    Backtest
        It has `breaks`, `expected`, and the tests `kupiec`, `independence`, `christoffersen`, `shortfall` and
        `shortfall_independence`.

    Examples
    --------
    >>> import stablefit as sf
    >>> x, law = [0.2, -3.1, 0.4, 1.0, -0.6] * 20, sf.Stable(1.7)
    >>> result = sf.backtest(x, law.ppf(0.05), 0.05, probabilities=law.cdf(x))
    >>> result.breaks, result.expected, result.kupiec.pvalue < 0.001, result.shortfall.pvalue < 0.05
    (20, 5.0, True, True)
    """
    lower = Choice("lower", "upper").check("tail", tail) == "lower"
    p, values = Number(0, 1).check("p", p), as_sample(x, "x")
    if values.size < 2:
        raise ValueError(f"too few observations: a backtest needs at least 2, and x has {values.size}")
    limits = _beside(x, quantiles, "quantiles")
    broken = values < limits if lower else values > limits
    tests, doubts = break_tests(broken, p), []
    if abs(broken.mean() - p) > 0.75:
        seen = (
            f"{broken.sum()} of {broken.size} observations are breaks. Give the quantiles in the data's own "
        )
        advice = "sign, p as the tail's small probability, and "
        doubts.append(Message(seen, advice, Keyword("tail", "upper"), " for losses"))
    if not _in_order(x):
        doubts.append(
            Message("the dates of x are out of order, so the tests of independence mislead; sort it")
        )
    if probabilities is not None:
        beyond = _beside(x, probabilities, "probabilities")
        if not ((beyond >= 0) & (beyond <= 1)).all():
            raise ValueError("probabilities must lie between 0 and 1: they are the forecasts' cdf at x")
        beyond = beyond if lower else 1 - beyond
        tests += shortfall_tests(beyond, p)
        if (differ := np.sum((beyond < p) != broken)) > 1 + broken.sum() / 10:
            seen = (
                f"the probabilities and the quantiles disagree on {differ} breaks; give the cdf at x of the "
            )
            doubts.append(Message(seen, "laws that gave the quantiles, and the p of those quantiles"))
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return Backtest(broken.size, int(broken.sum()), broken.size * p, *tests)


@dataclass(frozen=True, repr=False, eq=False)
class TailIndex:
    """The result of `tail_index`.

    Attributes
    ----------
    k : int
        The number of extreme observations that the estimate uses.
    tail : str
        "both", "lower" or "upper".
    center : float
        The point from which distances are measured.
    distances : ndarray
        The tail's distances from it, the largest first.
    """

    k: int
    tail: str
    center: float
    distances: Array

    @property
    def estimate(self) -> float:
        """The tail index. Moments of a lower order are finite."""
        return float(hill_estimates(self.distances, self.k))

    @property
    def bse(self) -> float:
        """Its standard error, estimate / sqrt(k)."""
        return self.estimate / math.sqrt(self.k)

    @property
    def threshold(self) -> float:
        """The distance from the centre at which the tail is taken to begin."""
        return float(self.distances[self.k])

    @property
    def warnings(self) -> list[str]:
        """What is doubtful about the estimate."""
        return [_OVERSTATES] if self.estimate > _BIASED_FROM else []

    def conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The ends of an interval at level 1 - alpha, for independent data with a Pareto tail."""
        lower, upper = self._path(np.array([self.k]), alpha).iloc[0, 1:]
        return float(lower), float(upper)

    def path(self, alpha: float = 0.05) -> pd.DataFrame:
        """The `estimate` and its interval, `lower` and `upper`, for each k."""
        return self._path(np.arange(1, self.distances.size), alpha)

    def _path(self, k: Array, alpha: float) -> pd.DataFrame:
        check_error_rate(alpha)
        estimates = hill_estimates(self.distances, k)
        lower, upper = hill_ends(estimates, k, alpha)
        return pd.DataFrame({"estimate": estimates, "lower": lower, "upper": upper}, pd.Index(k, name="k"))

    def plot(self) -> Figure:
        """The Hill plot: the estimate against k, with its 95% band. Trust a stretch where it is level."""
        first, last = min(_FIRST_PLOTTED, self.k), max(self.distances.size // 2, self.k)
        path = self._path(np.unique(np.geomspace(first, last, _PLOTTED).round().astype(int)), 0.05)
        return plots.hill_figure(path, self.k, self.estimate, _TAILS[self.tail])

    def __repr__(self) -> str:
        lower, upper = self.conf_int()
        interval = f"95% interval {lower:.3f} to {upper:.3f}"
        lines = [
            f"Hill's index of {_TAILS[self.tail]}: {self.estimate:.3f} ({interval})",
            f"It uses the {self.k} observations farther than {self.threshold:.4g} from {self.center:.4g}.",
        ]
        return "\n".join(lines + [f"Warning: {message}." for message in self.warnings])


def _default_center(x: Array) -> float:
    """The median; but zero for sizes, such as losses, which have one sign and are not far from zero."""
    lower, median, upper = np.quantile(x, [0.25, 0.5, 0.75]).tolist()
    one_sign = x.min() >= 0 or x.max() <= 0
    return 0.0 if one_sign and abs(median) <= 5 * (upper - lower) else median


def tail_index(
    x: ArrayLike,
    k: int | None = None,
    *,
    tail: Literal["both", "lower", "upper"] = "both",
    center: float | None = None,
) -> TailIndex:
    """Hill's (1975) estimate of the index a of a tail that falls as ``P(|X| > x) ~ x^-a``.

    It assumes no law, only that the k most extreme observations lie in such a tail. It overstates a stable
    law's alpha when that is near 2, and so it warns whenever the estimate exceeds 1.5.

    Parameters
    ----------
    x : array_like
        The sample.
    k : int, optional
        How many extreme observations to use. More give a smaller variance, but more bias. The default is
        twice the square root of the number on the tail's side of the centre, and at most a quarter of them.
    tail : {"both", "lower", "upper"}, default "both"
        Which extremes to use.
    center : float, optional
        The point from which they are measured. The default is the median; but it is zero for sizes, such as
        losses, which have one sign and a median within five interquartile ranges of zero.

    Returns
    -------
    TailIndex
        It has `estimate`, `bse`, `conf_int()`, and `plot()` for the estimate against k.

    Examples
    --------
    >>> import stablefit as sf
    >>> result = sf.tail_index(sf.Stable(1).rvs(100_000, random_state=1))
    >>> round(result.estimate, 1), result.k
    (1.0, 632)
    """
    sample, words = as_sample(x, "x"), _TAILS[Choice(*_TAILS).check("tail", tail)]
    require_variation(sample, "x", 10)
    center = _default_center(sample) if center is None else FINITE.number("center", center)
    distances = {"both": np.abs(sample - center), "lower": center - sample, "upper": sample - center}[tail]
    distances = np.sort(distances[distances > 0])[::-1]
    if (size := distances.size) < 10:
        raise ValueError(f"too few observations: {size} lie in {words}, and 10 are needed")
    k = min(int(2 * math.sqrt(size)), size // 4) if k is None else Whole(1).check("k", k)
    if k >= size:
        raise ValueError(f"k must be less than the {size} observations in {words}, not {k}")
    if distances[0] == distances[k]:
        raise ValueError(f"the {k + 1} most extreme observations are tied, so they show no tail")
    result = TailIndex(k, tail, center, distances)
    for message in result.warnings:
        warnings.warn(message, FitWarning, stacklevel=2)
    return result
