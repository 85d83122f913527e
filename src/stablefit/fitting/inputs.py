"""From what users pass to finite arrays. Each error names its cause."""

from typing import Any

import numpy as np
import pandas as pd

from stablefit.errors import Keyword, Message
from stablefit.util.arrays import Array, Integers

_PANDAS = (pd.Series, pd.DataFrame)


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


def about(name: str, words: str) -> Message:
    """The command calls x and y by their columns' names, and an option by its flag."""
    return Message(Keyword(name) if name.isidentifier() else name, words)


def as_numbers(values: Any, name: str) -> Array:
    """A copy in floats, with NaN for each missing value."""
    if type(values) is np.ndarray and values.dtype.kind in "fiub":
        return values.astype(float)
    values = from_polars(values)
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.asarray(values)
        is_frame = isinstance(values, pd.DataFrame)
        for dtype in values.dtypes if is_frame else [getattr(values, "dtype", array.dtype)]:
            if getattr(dtype, "kind", "") in tuple("cmMSU"):
                raise TypeError(f"its type is {dtype}")
        if array.dtype == object:
            array = np.where(pd.isna(array), np.nan, array)
        return np.array(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(about(name, f" must hold real numbers only: {error}")) from None


def is_finite(values: Array) -> bool:
    return np.count_nonzero(np.isfinite(values)) == values.size  # twice as quick as all() in a small fit


def require_finite(values: Array, name: str, positions: Integers | None = None, remedy: str = "") -> None:
    """`positions` are the values' in the user's data. The `remedy` is for a missing value."""
    if not is_finite(values):
        bad = np.flatnonzero(~np.isfinite(values))
        missing = np.isnan(values[bad[0]])
        kind = "NaN (a missing value)" if missing else "an infinite value"
        position = bad[0] if positions is None else positions[bad[0]]
        message = about(name, f" has {kind} at position {position}; {bad.size} of its values are not finite")
        raise ValueError(Message(message, ". ", remedy) if missing and remedy else message)


def as_vector(values: Any, name: str) -> Array:
    """A vector, which may have missing values."""
    array = as_numbers(values, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(about(name, f" must be one-dimensional, but has shape {array.shape}"))
    return array


def as_sample(values: Any, name: str) -> Array:
    """A finite vector."""
    array = as_vector(values, name)
    require_finite(array, name)
    return array


def labels_of(data: Any) -> pd.Index | None:
    return data.index if isinstance(data, _PANDAS) else None


def require_same_index(ours: pd.Index | None, theirs: pd.Index | None, first: str, second: str) -> None:
    if ours is not None and theirs is not None and not ours.equals(theirs):
        raise ValueError(f"{first} and {second} have different indexes; align them, or pass plain arrays")
