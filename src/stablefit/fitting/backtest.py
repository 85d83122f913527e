"""`backtest`, and its result."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from stablefit.display.summary import backtest_text
from stablefit.errors import FitWarning, Message, marked
from stablefit.estimators.options import Choice, Number
from stablefit.fitting.inputs import as_sample, labels_of, require_same_index
from stablefit.fitting.times import require_time_order
from stablefit.inference.backtest import break_tests, shortfall_tests
from stablefit.inference.hypotheses import ChiSquaredTest
from stablefit.util.arrays import Array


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
    tests, doubts = break_tests(broken, p), list[str]()
    if abs(broken.mean() - p) > 0.75:
        remedy = marked(
            "Give the quantiles in the data's own sign, p as the tail's small probability, and "
            "`tail='upper'` for losses"
        )
        doubts.append(Message(f"{broken.sum()} of {broken.size} observations are breaks. ", remedy))
    if not _in_order(x):
        doubts.append("the dates of x are out of order, so the tests of independence mislead; sort it")
    if probabilities is not None:
        beyond = _beside(x, probabilities, "probabilities")
        if not ((beyond >= 0) & (beyond <= 1)).all():
            raise ValueError("probabilities must lie between 0 and 1: they are the forecasts' cdf at x")
        beyond = beyond if lower else 1 - beyond
        tests += shortfall_tests(beyond, p)
        if (differ := np.sum((beyond < p) != broken)) > 1 + broken.sum() / 10:
            doubts.append(
                f"the probabilities and the quantiles disagree on {differ} breaks; give the cdf at x of the "
                "laws that gave the quantiles, and the p of those quantiles"
            )
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return Backtest(broken.size, int(broken.sum()), broken.size * p, *tests)
