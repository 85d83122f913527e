"""`backtest` and `tail_index`."""

import warnings
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning
from stablefit.estimators.options import Number, Whole
from stablefit.fitting.inputs import as_sample
from stablefit.inference.backtest import Backtest, judge_breaks
from stablefit.inference.hill import TailIndex, default_center, hill
from stablefit.laws.parameters import FINITE
from stablefit.models.model import require_variation


def backtest(
    x: ArrayLike, quantiles: ArrayLike, p: float, *, tail: Literal["lower", "upper"] = "lower"
) -> Backtest:
    """Test forecasts of a quantile, also known as the value at risk, against what then happened.

    A break is an observation below its quantile. Good forecasts are broken with probability p, and at
    independent times. Kupiec's (1995) test judges the first, and Christoffersen's (1998) the second.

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

    Returns
    -------
    Backtest
        It has `breaks`, `expected`, and the tests `kupiec`, `independence` and `christoffersen`.

    Examples
    --------
    >>> import stablefit as sf
    >>> x = [0.2, -3.1, 0.4, 1.0, -0.6] * 20
    >>> result = sf.backtest(x, -2.5, 0.05)
    >>> result.breaks, result.expected, result.kupiec.pvalue < 0.001
    (20, 5.0, True)
    """
    if tail not in ("lower", "upper"):
        raise ValueError(f"tail must be 'lower' or 'upper', not {tail!r}")
    p, values = Number(0, 1).check("p", p), as_sample(x, "x")
    if values.size < 2:
        raise ValueError(f"too few observations: a backtest needs at least 2, and x has {values.size}")
    limits = as_sample(np.full(values.size, quantiles) if np.ndim(quantiles) == 0 else quantiles, "quantiles")
    if limits.size != values.size:
        raise ValueError(f"x and quantiles have unequal lengths: {values.size} and {limits.size}")
    labelled = (pd.Series, pd.DataFrame)
    if isinstance(x, labelled) and isinstance(quantiles, labelled) and not x.index.equals(quantiles.index):
        raise ValueError("x and quantiles have different indexes; align them, or pass plain arrays")
    broken = values < limits if tail == "lower" else values > limits
    if abs(broken.mean() - p) > 0.75:
        warnings.warn(
            f"{broken.sum()} of {broken.size} observations are breaks. Give the quantiles in the data's own "
            "sign, p as the tail's small probability, and tail='upper' for losses",
            FitWarning,
            stacklevel=2,
        )
    return judge_breaks(broken, p)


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
    sample = as_sample(x, "x")
    require_variation(sample, "x", 10)
    if k is not None:
        k = Whole(1).check("k", k)
    result = hill(
        sample, k, tail, default_center(sample) if center is None else FINITE.number("center", center)
    )
    for message in result.warnings:
        warnings.warn(message, FitWarning, stacklevel=2)
    return result
