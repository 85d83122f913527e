"""From what users pass to finite arrays with names. Each error names its cause."""

from typing import Any

import numpy as np
import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.models.names import slope_names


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
    names = slope_names(array.shape[1])
    if isinstance(table, pd.DataFrame) and not isinstance(table.columns, pd.RangeIndex):
        names = tuple(map(str, table.columns))
    elif isinstance(table, pd.Series) and table.name is not None:
        names = (str(table.name),)
    if not np.isfinite(array).all():
        for column, label in zip(array.T, names, strict=True):
            _require_finite(column, f"column {label!r} of {name}")
    return array, names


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
        if "missing" not in str(error):
            raise
        raise ValueError(f"{error}. An autoregression needs a series without gaps") from None


def last_labels(data: Any, count: int) -> pd.Index | None:
    """The last `count` labels of a pandas input."""
    return data.index[len(data) - count :] if isinstance(data, pd.Series | pd.DataFrame) else None
