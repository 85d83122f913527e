"""Logarithms, differences and returns, for all columns or for each its own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stablefit.data.order import day
from stablefit.errors import DataError
from stablefit.util.arrays import Array, Integers


class Transform(NamedTuple):
    apply: Callable[[Array], Array]
    compares_rows: bool = False  # then order matters, and the first row is lost
    needs_positive: str = ""  # what a value that is not positive lacks


TRANSFORMS = {
    "none": Transform(lambda x: x),
    "log": Transform(np.log, needs_positive="logarithm"),
    "diff": Transform(np.diff, compares_rows=True),
    "returns": Transform(lambda x: x[1:] / x[:-1] - 1, compares_rows=True, needs_positive="return"),
    "log-returns": Transform(lambda x: np.diff(np.log(x)), compares_rows=True, needs_positive="logarithm"),
}


def find_transform(name: str) -> Transform:
    if name not in TRANSFORMS:
        raise DataError(f"--transform is one of {', '.join(TRANSFORMS)}, not {name!r}")
    return TRANSFORMS[name]


def is_dummy(column: pd.Series) -> bool:
    """Whether it holds categories, or nothing but 0 and 1."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    values = column.to_numpy()
    return bool(np.all((values == 0) | (values == 1) | np.isnan(values)))


def _check_positive(column: pd.Series, rows: Integers, lacks: str, several: bool) -> None:
    faults = np.flatnonzero(column.to_numpy() <= 0)
    if not faults.size:
        return
    i = faults[0]
    when = f" ({day(column.index[i])})" if isinstance(column.index, pd.DatetimeIndex) else ""
    message = f"row {rows[i]}{when}: {column.name!r} is {column.iloc[i]:g}, which has no {lacks}"
    if several:
        message += ". A column can have a transform of its own: --transform NAME=none"
    raise DataError(message)


def transformed(table: pd.DataFrame, rows: Integers, names: Sequence[str]) -> pd.DataFrame:
    """Each column under the transform of that name. If one of them loses the first row, all do."""
    transforms = [find_transform(name) for name in names]
    lost = int(any(transform.compares_rows for transform in transforms))
    columns = {}
    for j, transform in enumerate(transforms):
        column = table.iloc[:, j]
        if names[j] == "none":
            columns[j] = column.array[lost:]
            continue
        if isinstance(column.dtype, pd.CategoricalDtype):
            raise DataError(f"{column.name!r} holds categories, which have no {names[j]}")
        if transform.needs_positive:
            _check_positive(column, rows, transform.needs_positive, several=j > 0)
        with np.errstate(over="ignore"):
            values = transform.apply(column.to_numpy())
        columns[j] = values if transform.compares_rows else values[lost:]
    return pd.DataFrame(columns, table.index[lost:]).set_axis(table.columns, axis=1)
