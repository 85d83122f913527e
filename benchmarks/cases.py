"""The timed calls. They use public names only, so that another checkout of stablefit can run them too."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import lfilter

import stablefit as sf

Call = Callable[..., Any]

LAW = sf.Stable(1.5, 0.5)
FREQUENCIES = [0.1, 1.1, 2.1, 3.1, 4.1]
LAD_SHAPES = ((100, 3), (800, 3), (5000, 5), (100_000, 10), (5000, 30), (5000, 100))


def regression_data(n: int, coefficients: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """y and X. The constant counts among the coefficients."""
    rng = np.random.default_rng(1)
    X = rng.normal(size=(n, coefficients - 1))
    return 1 + X.sum(axis=1) + LAW.rvs(n, rng), X


def regression(n: int, coefficients: int, method: str) -> Call:
    return partial(sf.fit_regression, *regression_data(n, coefficients), method=method)


def lad_with_errors(n: int, coefficients: int) -> Call:
    fit = regression(n, coefficients, "lad")
    return lambda: fit().bse


def law_fit(**options: Any) -> Call:
    return partial(sf.fit_law, LAW.rvs(1000, 1), **options)


def new_laws() -> Call:
    x, rng = LAW.rvs(100, 1), np.random.default_rng(1)
    return lambda: sf.Stable(rng.uniform(0.5, 2), rng.uniform(-1, 1)).logpdf(x)


def noncausal(alpha: float, **options: Any) -> Call:
    """x_t = -1.2 x_(t-1) + 1.6 x_(t-2) + z_t, which is (1 - 0.8 B) (1 + 2 B) x = z."""
    backwards = lfilter([0, 0.5], [1, 0.5], sf.Stable(alpha).rvs(1500, 1)[::-1])
    return partial(sf.fit_ar, lfilter([1], [1, -0.8], backwards[::-1])[500:-500], 2, **options)


def causal_series(n: int) -> NDArray[Any]:
    return lfilter([1], [1, -0.8, 0.3], LAW.rvs(n, 1))


def high_order() -> Call:
    return partial(sf.fit_ar, causal_series(1000), 24, noncausal=0)


def rolling(**options: Any) -> Call:
    return partial(sf.fit_rolling, LAW.rvs(5499, 1), 500, **options)


def garch(stable: bool, robust: bool = False) -> Call:
    """GARCH(1, 1) on the daily returns of the S&P 500 that come with arch. `robust` takes our own search."""
    from arch.data import sp500
    from arch.univariate import GARCH, ConstantMean, StudentsT

    import stablefit.arch

    returns = 100 * sp500.load()["Adj Close"].pct_change().dropna()
    noise = stablefit.arch.StableDistribution if stable else StudentsT
    fit = stablefit.arch.fit if robust else ConstantMean.fit
    return lambda: fit(ConstantMean(returns, volatility=GARCH(), distribution=noise()), disp="off")


def comparison(n: int) -> Call:
    return partial(sf.compare_laws, LAW.rvs(n, 1))


def shortfalls() -> Call:
    rng = np.random.default_rng(1)
    return partial(sf.Stable(rng.uniform(1.1, 2, 1000), rng.uniform(-1, 1, 1000)).expected_shortfall, 0.01)


def robust_errors(method: str) -> Call:
    fit = regression(2000, 3, method)
    return lambda: fit(cov_type="HC").bse


def categories(method: str) -> Call:
    rng, group = np.random.default_rng(1), np.arange(6000) % 300
    x = rng.normal(size=6000)
    data = pd.DataFrame({"y": x + rng.normal(size=300)[group] + LAW.rvs(6000, rng), "x": x, "group": group})
    return partial(sf.fit_regression, "y ~ x + C(group)", data, method=method)


def mixed_forecast() -> Call:
    """A fit may keep what a forecast builds, so each call fits again, which takes a few milliseconds."""
    fit = noncausal(1.5)
    return lambda: fit().forecast(100)


# Each entry prepares its data, and returns the call to time.
CASES: dict[str, Callable[[], Call]] = {
    "`logpdf` of a million points": lambda: partial(LAW.logpdf, LAW.rvs(10**6, 1)),
    "`logpdf` of 100 points, with a new law each call": new_laws,
    "`cdf` of 100,000 points": lambda: partial(LAW.cdf, LAW.rvs(10**5, 1)),
    "`ppf` of 100,000 points": lambda: partial(LAW.ppf, np.random.default_rng(1).random(10**5)),
    "A million draws": lambda: partial(LAW.rvs, 10**6, 1),
    "MLE of a law, n = 1000": law_fit,
    "Empirical likelihood, n = 1000": partial(law_fit, method="mel", frequencies=FREQUENCIES),
    "Regression MLE, 1,500 x 4": partial(regression, 1500, 4, "mle"),
    "Regression MLE, 5,000 x 100": partial(regression, 5000, 100, "mle"),
    "Regression by ranks, 1,000 x 4": partial(regression, 1000, 4, "rank"),
    "Regression by ranks, 5,000 x 100": partial(regression, 5000, 100, "rank"),
    **{f"LAD fit, {n:,} x {k}": partial(regression, n, k, "lad") for n, k in LAD_SHAPES},
    "LAD fit and its `bse`, 100 x 3": partial(lad_with_errors, 100, 3),
    **{f"Noncausal AR(2) MLE, n = 500, alpha = {a}": partial(noncausal, a) for a in (1.5, 0.8)},
    "Causal AR(24) MLE, n = 1000": high_order,
    "`fit_rolling`, 5,000 windows of 500": rolling,
    "GARCH(1, 1) with stable noise, n = 5,030": partial(garch, stable=True),
    "The same by `stablefit.arch.fit`": partial(garch, stable=True, robust=True),
    **{f"`compare_laws`, n = {n:,}": partial(comparison, n) for n in (500, 5000)},
    "A law's test of fit, n = 1000": lambda: law_fit()().goodness_of_fit,
    "`expected_shortfall` of 1,000 laws": shortfalls,
    **{f"`{name}` with robust errors, 2,000 x 3": partial(robust_errors, name) for name in ("mel", "cqmle")},
    **{
        f"`{name}` with 300 categories, n = 6,000": partial(categories, name)
        for name in ("lad", "mle", "rank")
    },
    "A mixed causal and noncausal forecast, 100 steps": mixed_forecast,
}
