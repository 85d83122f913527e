"""The labels of the steps ahead."""

import numpy as np
import pandas as pd


def _frequency(dates: pd.DatetimeIndex) -> pd.offsets.BaseOffset | None:
    if dates.freq is not None or dates.size < 3:
        return dates.freq
    return pd.DatetimeIndex(dates, freq="infer").freq


def next_labels(index: pd.Index | None, length: int, steps: int) -> pd.Index:
    """A regular index goes on. Otherwise the labels are positions, from the series' `length` on."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and (frequency := _frequency(index)) is not None:
        return pd.date_range(index[-1], periods=steps + 1, freq=frequency, name=index.name, unit=index.unit)[
            1:
        ]
    if index is not None and pd.api.types.is_integer_dtype(index):
        gaps = np.unique(np.diff(index.to_numpy(dtype=np.int64)))
        if gaps.size == 1 and gaps[0] > 0:
            gap, last = int(gaps[0]), int(index[-1])
            return pd.RangeIndex(last + gap, last + gap * (steps + 1), gap, name=index.name)
    return pd.RangeIndex(length, length + steps)


def require_future_dates(given: pd.Index | None, past: pd.Index | None, future: pd.Index) -> None:
    """Refuse regressors whose dates are not those of the steps ahead. Other labels go by position."""
    if (
        not isinstance(given, pd.DatetimeIndex | pd.PeriodIndex)
        or past is None
        or given.dtype.kind != past.dtype.kind
    ):
        return
    if isinstance(future, type(given)) and list(given[: future.size]) != list(future):
        raise ValueError(f"the dates of exog must be those of the forecast, {future[0]} to {future[-1]}")
    if given.isin(past).any():
        raise ValueError(f"exog must hold future values, so its dates must come after {past[-1]}")
