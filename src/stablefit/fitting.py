"""The public fitting functions: check the input, call an estimator, build a `Fit`."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit import checks
from stablefit.arrays import Array
from stablefit.errors import FitWarning
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.estimate import LAW_NAMES
from stablefit.inference.fit import Fit

_LEAST_FOR_A_LAW = 6  # with fewer, one observation makes the likelihood unbounded at alpha = 0.2


def _labelled(residuals: Array, data: Any) -> Any:
    """Residuals carry the last labels of a pandas input."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return pd.Series(residuals, index=data.index[len(data) - residuals.size :], name="resid")
    return residuals


def _warned(fit: Fit) -> Fit:
    for message in fit._estimate.doubts:
        warnings.warn(message, FitWarning, stacklevel=3)
    return fit


def fit_law(
    x: ArrayLike,
    *,
    method: str = "mle",
    family: str = "stable",
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Fit a law to an independent sample.

    `method` is "mle" or "quantile". The parameters are alpha, beta, scale and loc, in the S0 form;
    `fixed` holds some of them at given values, as in `fixed={"beta": 0}`.
    """
    chosen = find_method("law", method, public_only=True)
    chosen.check_options(options)
    if family != "stable":
        raise ValueError(f"unknown family {family!r}; the only family is 'stable'")
    sample = checks.as_sample(x, "x")
    checks.require_variation(sample, "x", _LEAST_FOR_A_LAW)
    estimate = chosen.load()(sample, fixed=checks.checked_fixed(fixed, LAW_NAMES), **options)
    return _warned(Fit(chosen, estimate, _labelled(sample - estimate.params[3], x), sample))


def fit_regression(
    y: ArrayLike, X: ArrayLike | None, *, method: str = "mle", intercept: bool = True, **options: Any
) -> Fit:
    """Fit y = const + X b + noise. X has a column for each regressor, and none for the constant.

    `method` is "mle" (options `one_step`, `start`), "cqmle" (options `scale`, `r`), "lad" or "ls".
    """
    chosen, intercept = find_method("regression", method, public_only=True), bool(intercept)
    chosen.check_options(options, hidden=["intercept"])
    response = checks.as_sample(y, "y")
    columns, names = checks.as_columns(X, y)
    count = len(names) + intercept
    checks.require_variation(response, "y", count + (1 if method in ("lad", "ls") else _LEAST_FOR_A_LAW))
    checks.require_full_rank(columns, names, intercept)
    checks.require_distinct_names(names, intercept)
    if method == "cqmle":
        if not names:
            raise ValueError("method 'cqmle' needs at least one regressor")
        checks.require_full_rank(np.diff(columns, axis=0), names, False, "the differences of X")

    estimate = chosen.load()(response, columns, intercept=intercept, **options)
    estimate = replace(estimate, names=("const",) * intercept + names + estimate.names[count:])
    residuals = response - columns @ estimate.params[intercept:count] - intercept * estimate.params[0]
    return _warned(Fit(chosen, estimate, _labelled(residuals, y), residuals))
