"""The public fitting functions: check the input, call an estimator, build a `Fit`."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit import checks
from stablefit.compiled.arrays import Array
from stablefit.errors import FitWarning
from stablefit.estimators.autoregression.correlations import gaussian_aic
from stablefit.estimators.autoregression.lagged import lagged
from stablefit.estimators.catalogue import Method, find_method
from stablefit.estimators.empirical.fit import Profile
from stablefit.estimators.empirical.setup import find_family, is_stable
from stablefit.estimators.estimate import Flag, regression_names
from stablefit.estimators.units import rounding_of, typical_size
from stablefit.inference.autoregression import AutoregressionFit, NoncausalFit, all_lags
from stablefit.inference.empirical import EmpiricalFit
from stablefit.inference.fit import Fit
from stablefit.laws.autoregression import inverse_roots
from stablefit.laws.levy.family import Family
from stablefit.solvers.least_squares import least_squares

AnyFit = TypeVar("AnyFit", bound=Fit)

_FOR_STUDIES = ("alpha_max", "standard_errors")  # options that only a study offers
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
    family: str | Family = "stable",
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Fit a law to an independent sample.

    `method` is "mle", "quantile" or "mel". A stable law's parameters are alpha, beta, scale and loc, in the
    S0 form; `fixed` holds some at given values, as in `fixed={"beta": 0}`. "mel" takes the option
    `frequencies`, and also fits the families "nig", "cgmy" and "variance_gamma", or your own `Family`.
    """
    chosen, kind = find_method("law", method, public_only=True), find_family(family)
    chosen.check_options(options, hidden=_FOR_STUDIES)
    any_family = "family" in chosen.options
    if not any_family and not is_stable(kind):
        raise ValueError(f"method {chosen.name!r} fits the stable family only; use method='mel'")
    sample = checks.as_sample(x, "x")
    checks.require_variation(sample, "x", _LEAST_FOR_A_LAW)
    fixed = checks.checked_fixed(fixed, list(kind.domain), stable=is_stable(kind))
    estimate = chosen.load()(sample, fixed=fixed, **options | ({"family": family} if any_family else {}))
    location = dict(zip(estimate.names, estimate.params, strict=True)).get(kind.location or "", 0.0)
    parts = chosen, estimate, _labelled(sample - location, x), sample
    return _warned(EmpiricalFit(*parts, kind) if any_family else Fit(*parts))


def _fit_equation(
    chosen: Method, y: Any, response: Array, X: Array, names: tuple[str, ...], intercept: bool, options: Any
) -> Fit:
    """A regression by empirical likelihood. The estimator knows the columns as x1, x2 and so on."""
    function = options.get("function")
    if options.get("instruments") is None:
        options.pop("instruments", None)
    elif not isinstance(options["instruments"], str):
        options["instruments"] = checks.as_columns(options["instruments"], y, "instruments")[0]
    own = {} if function else dict(zip(names, regression_names(len(names)), strict=True))
    shown = {inner: name for name, inner in own.items()}
    fixed = checks.checked_fixed(options.pop("fixed", None), None, stable=False)
    estimate = chosen.load()(
        response, X, intercept=intercept, fixed={own.get(k, k): v for k, v in fixed.items()}, **options
    )
    profile = cast(Profile, estimate.profile)
    places = {shown.get(name, name): place for name, place in profile.places.items()}
    estimate = replace(
        estimate, names=tuple(places), fixed=tuple(fixed), profile=replace(profile, places=places)
    )
    b = estimate.params[intercept : intercept + (np.size(options["start"]) if function else len(names))]
    residuals = response - (function(X, b) if function else X @ b) - intercept * estimate.params[0]
    return EmpiricalFit(
        chosen, estimate, _labelled(residuals, y), residuals, find_family(options.get("family", "stable"))
    )


def fit_regression(
    y: ArrayLike, X: ArrayLike | None, *, method: str = "mle", intercept: bool = True, **options: Any
) -> Fit:
    """Fit y = const + X b + noise. X has a column for each regressor, and none for the constant.

    `method` is "mle" (options `one_step`, `start`), "cqmle" (options `scale`, `r`), "lad", "ls",
    "rank" or "hodges_lehmann" (option `scores`), or "mel" (options `instruments`, `family`, `fixed`,
    `frequencies`, and `function` with `start`).
    """
    chosen, intercept = find_method("regression", method, public_only=True), bool(intercept)
    chosen.check_options(options, hidden=["intercept", *_FOR_STUDIES])
    response = checks.as_sample(y, "y")
    columns, names = checks.as_columns(X, y)
    count = len(names) + intercept
    checks.require_variation(response, "y", count + (1 if method in ("lad", "ls") else _LEAST_FOR_A_LAW))
    checks.require_full_rank(columns, names, intercept)
    checks.require_distinct_names(names, intercept)
    if method in ("cqmle", "rank", "hodges_lehmann"):  # these cannot see a constant
        if not names:
            raise ValueError(f"method {method!r} needs at least one regressor")
        checks.require_full_rank(np.diff(columns, axis=0), names, False, "the differences of X")

    if "instruments" in chosen.options:
        return _warned(_fit_equation(chosen, y, response, columns, names, intercept, options))
    estimate = chosen.load()(response, columns, intercept=intercept, **options)
    estimate = replace(estimate, names=("const",) * intercept + names + estimate.names[count:])
    residuals = response - columns @ estimate.params[intercept:count] - intercept * estimate.params[0]
    return _warned(Fit(chosen, estimate, _labelled(residuals, y), residuals))


def fit_ar(
    x: ArrayLike, order: int | Literal["auto"], *, method: str = "mle", intercept: bool = True, **options: Any
) -> AutoregressionFit:
    """Fit x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + noise.

    `order` is p, or "auto" for the p >= 1 with the least Gaussian AIC. `method` is "mle", "lttad",
    "lad", "slad", "ltts" or "lttadr". The option `lags` keeps only some lags. The trimmed methods take
    `trim` and `trim_residuals`; the MLE takes `noncausal`, `search`, `m`, `resamples` and `random_state`.
    """
    chosen, intercept = find_method("autoregression", method, public_only=True), bool(intercept)
    chosen.check_options(options, hidden=["order", "intercept", *_FOR_STUDIES])
    series = checks.as_series(x)
    if isinstance(order, str) and order == "auto":
        checks.require_variation(series, "x", 10)
        order = 1 + int(gaussian_aic(series)[1:].argmin())
    order = checks.whole_number(order, "order, unless it is 'auto',", 1)
    checks.require_variation(series, "x", 3 * order + intercept + _LEAST_FOR_A_LAW)
    if options.get("lags") is not None:
        options["lags"] = checks.checked_lags(options["lags"], order)
    for name in ("trim", "trim_residuals", "noncausal", "m", "resamples"):
        if options.get(name) is not None:
            options[name] = checks.whole_number(options[name], name, 0)
    data = lagged(series, order, options.get("lags"), intercept)
    checks.require_full_rank(data.rows[intercept:].T, data.names[intercept:], intercept, "the lags of x")

    exact = least_squares(data.rows, data.y)[0]
    typical_size(data.residuals(exact), 8 * rounding_of(data.y, data.rows, exact))  # refuses an exact fit
    estimate = chosen.load()(series, order=order, intercept=intercept, **options)
    inside = np.sum(np.abs(inverse_roots(all_lags(estimate, order))) > 1 - 1e-8)
    if inside > estimate.extras.get("noncausal_order", 0) and Flag.UNIT_ROOT not in estimate.flags:
        estimate = estimate.flagged((Flag.UNIT_ROOT,))
    residuals = data.residuals(estimate.params[: len(data.rows)])
    result = NoncausalFit if "noncausal_order" in estimate.extras else AutoregressionFit
    return _warned(result(chosen, estimate, _labelled(residuals, x), residuals, order))
