"""`fit_rolling`: a law fitted to each window of a series, and the risk that it forecasts."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning, Keyword, Message
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.estimators.law.windows import fit_windows
from stablefit.estimators.options import Whole
from stablefit.fitting.inputs import as_sample
from stablefit.fitting.times import require_time_order
from stablefit.inference.checks import WANDER, looks_like_random_walk
from stablefit.inference.risk import TailRisk, checked_levels, risk_columns, risks_of, stacked
from stablefit.laws.stable.law import Stable
from stablefit.models.law import Law
from stablefit.util.arrays import Array, Integers
from stablefit.util.threads import in_threads

_BLOCK = 250  # windows. Each block starts afresh, so that no result depends on the number of workers.
_FAILED = "the values are all equal, or impossible under the fixed parameters, so the row is NaN"


def _table(estimates: list[Estimate | None]) -> pd.DataFrame:
    names = next((each.names for each in estimates if each), None)
    if names is None:
        raise ValueError("no window can be fitted: its values are all equal, or impossible under `fixed`")
    values = np.full((len(estimates), 2 * len(names) + 1), np.nan)
    params, variances, llf = np.split(values, [len(names), -1], axis=1)
    for row, estimate in enumerate(estimates):
        if estimate:
            params[row], variances[row], llf[row] = estimate.params, estimate.cov.diagonal(), estimate.llf
    np.sqrt(variances, out=variances)
    table = pd.DataFrame(values, columns=[*names, *(f"{name}_se" for name in names), "llf"])
    return table.assign(converged=[bool(each and each.converged) for each in estimates])


def _forecasts(laws: list[Any], latest: Integers, observed: Array, levels: Array) -> pd.DataFrame:
    """A row for each observation, by the law whose place `latest` gives. A failed window's law is None."""
    fitted = [place for place, law in enumerate(laws) if law is not None]
    probabilities, known = np.full(observed.size, np.nan), np.isin(latest, fitted)
    if isinstance(laws[fitted[0]], Stable):
        probabilities[known] = stacked([laws[j] for j in latest[known]]).cdf(observed[known])
    else:
        for j in fitted:
            days = slice(*np.searchsorted(latest, [j, j + 1]))
            probabilities[days] = laws[j].cdf(observed[days])
    risks = risk_columns([TailRisk(level, *risks_of([laws[j] for j in fitted], level)) for level in levels])
    table = pd.DataFrame(risks, fitted).reindex(latest).reset_index(drop=True)
    return table.assign(observed=observed, probability=probabilities)


def fit_rolling(
    x: ArrayLike,
    window: int,
    step: int = 1,
    *,
    levels: float | Sequence[float] | None = None,
    family: str = "stable",
    fixed: Mapping[str, float] | None = None,
    parameterization: str = "S0",
    workers: int = 1,
) -> pd.DataFrame:
    """Fit a law by maximum likelihood to each window of consecutive observations.

    A stable law's search starts from the last window's estimate, which makes it several times as fast as a
    loop over `fit_law`.

    Parameters
    ----------
    x : array_like
        The series, in the order of time.
    window : int
        The number of observations in a window.
    step : int, default 1
        How many observations each window lies after the last.
    levels : float or sequence of float, optional
        Probabilities, such as 0.01, at which to forecast each observation's quantile and shortfall from
        earlier data only. A level above 1/2 stands for the upper tail.
    family, fixed, parameterization : optional
        As in `fit_law`.
    workers : int, default 1
        The number of threads. It does not change the result.

    Returns
    -------
    DataFrame
        A row for each window, with the label (or the position) of its last observation. The columns are the
        parameters, their standard errors (`alpha_se` and so on), `llf` and `converged`. The errors take a
        window's observations to be independent.

        With `levels` there is instead a row for each observation after the first window, which holds the
        last fit that ended before it. Its further columns are `quantile_0.01`, `shortfall_0.01` and so on,
        the value `observed`, and the fitted law's cdf there, `probability`. They are what `backtest` takes.

    Examples
    --------
    >>> import stablefit as sf
    >>> table = sf.fit_rolling(sf.Stable(1.5).rvs(1000, random_state=1), 500, step=100)
    >>> list(table.index), list(table.columns[:4])
    ([499, 599, 699, 799, 899, 999], ['alpha', 'beta', 'scale', 'loc'])
    >>> days = sf.fit_rolling(sf.Stable(1.5).rvs(1000, random_state=1), 500, step=100, levels=0.05)
    >>> sf.backtest(days["observed"], days["quantile_0.05"], 0.05, probabilities=days["probability"]).nobs
    500
    """
    options = {"family": family, "fixed": fixed, "parameterization": parameterization}
    estimator, series = MaximumLikelihood.with_options(options), as_sample(x, "x")
    window = Whole(estimator.theory.spare_observations).check("window", window)
    step = Whole(1).check("step", step)
    past = series if levels is None else series[:-1]
    if window > past.size:
        bound = "not exceed" if levels is None else "leave a value to forecast among"
        why = f" must {bound} the {series.size} observations of x, but is {window}"
        raise ValueError(Message(Keyword("window"), why))
    checked = None if levels is None else checked_levels(levels)
    estimator.check(model := Law(series))
    require_time_order(x, "x", repeats=True)

    span = window + (_BLOCK - 1) * step
    blocks = (past[first : first + span] for first in range(0, past.size - window + 1, _BLOCK * step))
    fit = partial(fit_windows, window=window, step=step, estimator=estimator)
    estimates = list(chain(*in_threads(fit, blocks, workers)))
    table = _table(estimates)
    if looks_like_random_walk(series):
        warnings.warn(f"the data {WANDER}", FitWarning, stacklevel=2)
    counts = Counter(chain(*(each.warnings if each else [_FAILED] for each in estimates)))
    for message, count in counts.items():
        where = f"in {count} of the {len(estimates)} windows, "
        warnings.warn(Message(where, message), FitWarning, stacklevel=2)

    labels = x.index if isinstance(x, pd.Series | pd.DataFrame) else pd.RangeIndex(series.size)
    if checked is None:
        return table.set_axis(labels[window - 1 :: step])
    latest = np.arange(series.size - window) // step
    forecasts = _forecasts([each and each.law(model) for each in estimates], latest, series[window:], checked)
    return table.iloc[latest].reset_index(drop=True).join(forecasts).set_axis(labels[window:])
