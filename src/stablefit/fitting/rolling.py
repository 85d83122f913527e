"""`fit_rolling`."""

import warnings
from collections import Counter
from collections.abc import Mapping
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.estimators.law.windows import fit_windows
from stablefit.estimators.options import Whole
from stablefit.fitting.inputs import as_sample
from stablefit.util.threads import in_threads

_BLOCK = 250  # windows. Each block starts afresh, so that no result depends on the number of workers.
_FAILED = "the values are all equal, or impossible under the fixed parameters, so the row is NaN"


def _table(estimates: list[Estimate | None], index: pd.Index) -> pd.DataFrame:
    names = next((each.names for each in estimates if each), None)
    if names is None:
        raise ValueError("no window can be fitted: its values are all equal, or impossible under `fixed`")
    values = np.full((len(estimates), 2 * len(names) + 1), np.nan)
    params, variances, llf = np.split(values, [len(names), -1], axis=1)
    for row, estimate in enumerate(estimates):
        if estimate:
            params[row], variances[row], llf[row] = estimate.params, estimate.cov.diagonal(), estimate.llf
    np.sqrt(variances, out=variances)
    table = pd.DataFrame(values, index, [*names, *(f"{name}_se" for name in names), "llf"])
    return table.assign(converged=[bool(each and each.converged) for each in estimates])


def fit_rolling(
    x: ArrayLike,
    window: int,
    step: int = 1,
    *,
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

    Examples
    --------
    >>> import stablefit as sf
    >>> table = sf.fit_rolling(sf.Stable(1.5).rvs(1000, random_state=1), 500, step=100)
    >>> list(table.index), list(table.columns[:4])
    ([499, 599, 699, 799, 899, 999], ['alpha', 'beta', 'scale', 'loc'])
    """
    options = {"family": family, "fixed": fixed, "parameterization": parameterization}
    estimator, series = MaximumLikelihood.with_options(options), as_sample(x, "x")
    window = Whole(estimator.theory.spare_observations).check("window", window)
    step = Whole(1).check("step", step)
    if window > series.size:
        raise ValueError(f"window must not exceed the {series.size} observations of x, but is {window}")
    estimator.check(estimator.model_of(series))
    labels = x.index if isinstance(x, pd.Series | pd.DataFrame) else pd.RangeIndex(series.size)
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex) and not labels.is_monotonic_increasing:
        raise ValueError("the dates of x must increase; sort it")

    span = window + (_BLOCK - 1) * step
    blocks = (series[first : first + span] for first in range(0, series.size - window + 1, _BLOCK * step))
    fit = partial(fit_windows, window=window, step=step, estimator=estimator)
    estimates = list(chain(*in_threads(fit, blocks, workers)))
    table = _table(estimates, labels[window - 1 :: step])
    counts = Counter(chain(*(each.warnings if each else [_FAILED] for each in estimates)))
    for message, count in counts.items():
        warnings.warn(f"in {count} of the {len(estimates)} windows, {message}", FitWarning, stacklevel=2)
    return table
