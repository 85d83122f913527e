"""From what users pass to finite arrays with names. Each error names its cause."""

from typing import Any

import numpy as np
import pandas as pd

from stablefit.models.model import slope_names
from stablefit.util.arrays import Array, Integers


def from_polars(values: Any) -> Any:
    """A Polars frame or series as pandas'. Anything else stays as it is."""
    if not type(values).__module__.startswith("polars"):
        return values
    if hasattr(values, "collect"):
        values = values.collect()
    if hasattr(values, "get_columns"):
        return pd.DataFrame({column.name: from_polars(column) for column in values.get_columns()})
    if type(values.dtype).__name__ == "Categorical":  # unlike an Enum's, its categories have no set order
        return pd.Series(values.to_list(), name=values.name or None, dtype="category")
    return values.to_pandas().rename(values.name or None)


def as_numbers(values: Any, name: str) -> Array:
    """Floats, with NaN for each missing value."""
    values = from_polars(values)
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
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


def require_finite(values: Array, name: str, positions: Integers | None = None, remedy: str = "") -> None:
    """`positions` are the values' in the user's data. The `remedy` is for a missing value."""
    if not np.isfinite(values).all():
        bad = np.flatnonzero(~np.isfinite(values))
        missing = np.isnan(values[bad[0]])
        kind = "NaN (a missing value)" if missing else "an infinite value"
        position = bad[0] if positions is None else positions[bad[0]]
        message = f"{name} has {kind} at position {position}; {bad.size} of its values are not finite"
        raise ValueError(f"{message}. {remedy}" if missing and remedy else message)


def as_vector(values: Any, name: str) -> Array:
    """A vector, which may have missing values."""
    array = as_numbers(values, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    return array


def as_sample(values: Any, name: str) -> Array:
    """A finite vector."""
    array = as_vector(values, name)
    require_finite(array, name)
    return array


def as_matrix(table: Any, name: str) -> Array:
    """A matrix, which may have missing values. A vector is one column."""
    array = as_numbers(table, name)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have one or two dimensions, but has shape {array.shape}")
    return array[:, None] if array.ndim == 1 else array


def own_names(table: Any) -> tuple[str, ...] | None:
    """The names of a table's columns, if it has any."""
    if isinstance(table, pd.DataFrame) and not isinstance(table.columns, pd.RangeIndex):
        return tuple(map(str, table.columns))
    if isinstance(table, pd.Series) and table.name is not None:
        return (str(table.name),)
    return None


def labels_of(data: Any) -> pd.Index | None:
    return data.index if isinstance(data, pd.Series | pd.DataFrame) else None


def require_same_index(table: Any, y: Any, name: str, response: str = "y") -> None:
    ours, theirs = labels_of(table), labels_of(y)
    if ours is not None and theirs is not None and not ours.equals(theirs):
        raise ValueError(f"{response} and {name} have different indexes; align them, or pass plain arrays")


def as_columns(table: Any, y: Any, name: str = "X") -> tuple[Array, tuple[str, ...]]:
    """A finite matrix with a row for each value of y, and its columns' names."""
    rows = len(y)
    array = np.empty((rows, 0)) if table is None else as_matrix(table, name)
    if len(array) != rows:
        raise ValueError(f"y and {name} have unequal lengths: {rows} and {len(array)} rows")
    require_same_index(table, y, name)
    names = own_names(from_polars(table)) or slope_names(array.shape[1])
    if not np.isfinite(array).all():
        for column, label in zip(array.T, names, strict=True):
            require_finite(column, f"column {label!r} of {name}")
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
