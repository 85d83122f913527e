"""Checks of what users pass to the fitting functions. Each error names its cause."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import ALPHA_FLOOR, NOISE_NAMES, regression_names
from stablefit.estimators.units import standard_design
from stablefit.laws.stable.law import checked_parameter
from stablefit.solvers.least_squares import safe_gram

_COLLINEAR = 1e-10  # the share of a column's length that the columns before it leave unexplained


def _numbers(values: Any, name: str) -> Array:
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
        types = (
            list(values.dtypes)
            if isinstance(values, pd.DataFrame)
            else [getattr(values, "dtype", array.dtype)]
        )
        for dtype in types:
            if getattr(dtype, "kind", "") in tuple("cmMSU"):
                raise TypeError(f"its type is {dtype}")
        if array.dtype == object:
            array = np.where(pd.isna(array), np.nan, array)
        return np.array(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers only: {error}") from None


def _require_finite(values: Array, name: str) -> None:
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        kind = "NaN (a missing value)" if np.isnan(values[bad[0]]) else "an infinite value"
        raise ValueError(f"{name} has {kind} at position {bad[0]}; {bad.size} of its values are not finite")


def as_sample(values: Any, name: str) -> Array:
    """A finite vector."""
    array = _numbers(values, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    _require_finite(array, name)
    return array


def require_variation(values: Array, name: str, least: int) -> None:
    if values.size < least:
        raise ValueError(
            f"too few observations: this fit needs at least {least}, and {name} has {values.size}"
        )
    if values.min() == values.max():
        raise ValueError(f"{name} is constant: every value is {values[0]:g}")


def as_columns(table: Any, y: Any, name: str = "X") -> tuple[Array, tuple[str, ...]]:
    """A finite matrix with a row for each value of y, and its columns' names."""
    rows = len(y)
    array = np.empty((rows, 0)) if table is None else _numbers(table, name)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have one or two dimensions, but has shape {array.shape}")
    array = array[:, None] if array.ndim == 1 else array
    if len(array) != rows:
        raise ValueError(f"y and {name} have unequal lengths: {rows} and {len(array)} rows")
    labelled = (pd.Series, pd.DataFrame)
    if isinstance(table, labelled) and isinstance(y, labelled) and not table.index.equals(y.index):
        raise ValueError(f"y and {name} have different indexes; align them, or pass plain arrays")
    names = regression_names(array.shape[1])
    if isinstance(table, pd.DataFrame) and not isinstance(table.columns, pd.RangeIndex):
        names = tuple(map(str, table.columns))
    elif isinstance(table, pd.Series) and table.name is not None:
        names = (str(table.name),)
    if not np.isfinite(array).all():
        for column, label in zip(array.T, names, strict=True):
            _require_finite(column, f"column {label!r} of {name}")
    return array, names


def require_full_rank(X: Array, names: Sequence[str], intercept: bool, what: str = "X") -> None:
    rows = standard_design(X, intercept).rows
    if not len(rows):
        raise ValueError("there is nothing to fit: no column and no intercept")
    if safe_gram(rows) is not None:
        return
    unexplained = np.abs(np.diag(np.linalg.qr(rows.T, mode="r"))) <= _COLLINEAR * np.linalg.norm(rows, axis=1)
    for j in (np.flatnonzero(unexplained) - intercept).tolist():
        if X[:, j].min() == X[:, j].max() and intercept:
            cause = "constant, and so collinear with the intercept; drop it, or pass intercept=False"
        else:
            cause = "collinear with the columns before it" + " and the intercept" * intercept
        raise ValueError(f"column {names[j]!r} of {what} is {cause}")


def require_distinct_names(names: Sequence[str], intercept: bool) -> None:
    taken = {*NOISE_NAMES, *["const"] * intercept}
    for name in names:
        if name in taken:
            raise ValueError(f"two parameters would be named {name!r}; rename that column of X")
        taken.add(name)


def checked_fixed(
    fixed: Mapping[str, float] | None, names: Sequence[str] | None, *, stable: bool
) -> dict[str, float]:
    if not isinstance(fixed, Mapping | None):
        raise TypeError("fixed must map parameters' names to values, as in {'beta': 0}")
    checked = {}
    for name, value in (fixed or {}).items():
        if names is not None and name not in names:
            raise ValueError(f"cannot fix {name!r}; the parameters are {', '.join(names)}")
        checked[name] = checked_parameter(name, value) if stable else float(value)
    if stable and checked.get("alpha", 2) < ALPHA_FLOOR:
        raise ValueError(f"fits need alpha in [{ALPHA_FLOOR}, 2], not {checked['alpha']}")
    return checked


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def as_series(x: Any) -> Array:
    """A time series: finite, in time's order, and without gaps."""
    index = getattr(x, "index", None)
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if not (index.is_monotonic_increasing and index.is_unique):
            raise ValueError("the dates of x must increase; sort it, and remove repeated dates")
        if isinstance(index, pd.PeriodIndex) and (gaps := index[1:] != index[:-1] + 1).any():
            raise ValueError(f"x has a gap after {index[gaps.argmax()]}")
    try:
        return as_sample(x, "x")
    except ValueError as error:
        hint = ". An autoregression needs a series without gaps" * ("missing" in str(error))
        raise ValueError(f"{error}{hint}") from None


def checked_lags(lags: Any, order: int) -> list[int]:
    chosen = [whole_number(lag, "each of lags", 1) for lag in np.atleast_1d(lags).tolist()]
    if not chosen or len(set(chosen)) < len(chosen) or max(chosen) > order:
        raise ValueError(f"lags must list different lags between 1 and the order, {order}, not {lags!r}")
    return sorted(chosen)
