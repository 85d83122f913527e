"""Reading one dated series from a price file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stablefit.errors import DataError
from stablefit.files import PathLike


def read_series(path: PathLike, spec: Mapping[str, Any]) -> pd.Series:
    """Sort by date, cut to `from` and `to`, drop missing rows, then apply the `transform`."""
    name, column = spec["file"], spec["column"]
    try:
        table = pd.read_csv(path, index_col=0)
        table.index = pd.to_datetime(table.index, format="ISO8601")
        if column not in table:
            raise ValueError(f"there is no column {column!r}; the columns are {', '.join(table.columns)}")
        series = (
            pd.to_numeric(table[column])
            .sort_index()[spec.get("from") : spec.get("to")]
            .dropna()
            .astype(float)
        )
    except ValueError as error:
        raise DataError(f"{name}: {error}") from None
    if series.index.has_duplicates:
        raise DataError(f"{name}: the date {series.index[series.index.duplicated()][0]:%Y-%m-%d} is repeated")
    transform = spec.get("transform", "none")
    if transform.startswith("log"):
        for date, value in series[series <= 0].items():
            raise DataError(f"{name}: {column} is {value:g} on {date:%Y-%m-%d}, which has no logarithm")
        series = np.log(series)
    return series.diff().iloc[1:] if transform == "log-returns" else series
