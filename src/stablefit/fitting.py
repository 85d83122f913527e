"""The public fitting functions: check the input, call an estimator, build a `Fit`."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit import checks
from stablefit.arrays import Array
from stablefit.errors import FitWarning
from stablefit.estimators.autoregression.correlations import gaussian_aic
from stablefit.estimators.autoregression.lagged import lagged
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.estimate import LAW_NAMES, Flag
from stablefit.inference.autoregression import AutoregressionFit, all_lags
from stablefit.inference.fit import Fit
from stablefit.laws.autoregression import inverse_roots

AnyFit = TypeVar("AnyFit", bound=Fit)

_LEAST_FOR_A_LAW = 6  # with fewer, one observation makes the likelihood unbounded at alpha = 0.2


def _labelled(residuals: Array, data: Any) -> Any:
    """Residuals carry the last labels of a pandas input."""
    if isinstance(data, pd.Series | pd.DataFrame):
        return pd.Series(residuals, index=data.index[len(data) - residuals.size :], name="resid")
    return residuals


def _warned(fit: AnyFit) -> AnyFit:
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


def fit_ar(
    x: ArrayLike, order: int | Literal["auto"], *, method: str = "mle", intercept: bool = True, **options: Any
) -> AutoregressionFit:
    """Fit x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + noise.

    `order` is p, or "auto" for the p >= 1 with the least Gaussian AIC. `method` is "lttad", "lad", "slad",
    "ltts" or "lttadr". The option `lags` keeps only some lags; `trim` and `trim_residuals` set how many
    values and residuals the trimmed methods drop.
    """
    chosen, intercept = find_method("autoregression", method, public_only=True), bool(intercept)
    chosen.check_options(options, hidden=["order", "intercept"])
    series = checks.as_series(x)
    if isinstance(order, str) and order == "auto":
        checks.require_variation(series, "x", 10)
        order = 1 + int(gaussian_aic(series)[1:].argmin())
    order = checks.whole_number(order, "order, unless it is 'auto',", 1)
    checks.require_variation(series, "x", 3 * order + intercept + _LEAST_FOR_A_LAW)
    if options.get("lags") is not None:
        options["lags"] = checks.checked_lags(options["lags"], order)
    for name in ("trim", "trim_residuals"):
        if options.get(name) is not None:
            options[name] = checks.whole_number(options[name], name, 0)
    data = lagged(series, order, options.get("lags"), intercept)
    checks.require_full_rank(data.rows[intercept:].T, data.names[intercept:], intercept, "the lags of x")

    estimate = chosen.load()(series, order=order, intercept=intercept, **options)
    if np.abs(inverse_roots(all_lags(estimate, order))).max() > 1 - 1e-8:
        estimate = replace(estimate, flags=(*estimate.flags, Flag.UNIT_ROOT))
    residuals = data.residuals(estimate.params[: len(data.rows)])
    return _warned(AutoregressionFit(chosen, estimate, _labelled(residuals, x), residuals, order))
