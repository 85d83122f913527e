"""The labels of a time series: whether they are in the order of time, and how they go on."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from stablefit.errors import Message
from stablefit.fitting.inputs import about, as_vector, labels_of, require_finite
from stablefit.util.arrays import Array

_YEAR = re.compile(r"(?:\b|FY)([12]\d{3})(?!\d)")
_SHORT_DATE = re.compile(r"\d+[-/. ]\w+[-/. ]\d+|^[A-Za-z]{3}[- ]\d\d$|^[1-4]Q\d\d(?:\d\d)?$")


def _are_calendar_numbers(index: pd.Index) -> bool:
    """Years, or quarters, months and days as in 19961, 199601 and 19960131.

    Other numbers are mere labels, and those of a frame that its owner has just put in order fall too.
    """
    if str(index.name).lower() in ("year", "date", "time", "datetime", "timestamp"):
        return True
    if isinstance(index, pd.RangeIndex):
        return index.min() >= 1000 and index.max() <= 2100
    for unit, part, most in ((1, 1, 0), (10, 1, 4), (100, 1, 12), (10_000, 100, 12)):
        if 1000 * unit <= index.min() and index.max() < 3000 * unit:
            return unit == 1 or bool((index % unit // part).isin(range(1, most + 1)).all())
    return False


def _times(index: pd.Index) -> Iterator[pd.Index]:
    """Each way to read the labels as times. 01/02/2020 has two, and labels that are no times have none."""
    if isinstance(index, pd.CategoricalIndex) or (index.dtype == object and index.nlevels == 1):
        labels = [each.decode(errors="replace") if isinstance(each, bytes) else each for each in index]
        index = pd.Index(labels, name=None if isinstance(labels[0], tuple) else index.name)
    if isinstance(index, pd.IntervalIndex):
        index = index.left
    if isinstance(index, pd.MultiIndex):
        if list(_times(outer := index.get_level_values(0))):
            yield index
        elif index.nlevels > 1 and outer.nunique() == 1:  # one member of a panel
            yield from _times(index.droplevel(0))
    elif isinstance(index, pd.PeriodIndex) or index.dtype.kind in "mM":
        yield index
    elif index.inferred_type in ("date", "datetime"):
        yield pd.to_datetime(index, utc=True)
    elif index.dtype.kind in "iuf":
        if _are_calendar_numbers(index):
            yield index
            if index.dtype.kind == "f":  # 1996.1 may be the October after 1996.9
                yield pd.Index(np.floor(index.to_numpy()))
    elif isinstance(first := index[0], str):
        if not (numbers := pd.to_numeric(index, errors="coerce")).hasnans:
            yield from _times(numbers)
        elif _YEAR.search(first) or _SHORT_DATE.search(first):
            yield from _dates(index.str.replace(r"^(\d{4})[Mm:](\d\d?)$", r"\1-\2", regex=True))


def _dates(text: pd.Index) -> list[pd.Index]:
    readings = []
    with warnings.catch_warnings(action="ignore"):  # pandas warns of each guess
        forms = [guess_datetime_format(text[0], dayfirst=dayfirst) for dayfirst in (False, True)]
        for form in dict.fromkeys([*filter(None, forms), "%b-%y", "%b %y"]):
            with suppress(ValueError):
                readings.append(pd.to_datetime(text, format=form, utc=True))
        for dayfirst in () if readings else (False, True):  # label by label, which is slow
            with suppress(ValueError):
                readings.append(pd.to_datetime(text, format="mixed", dayfirst=dayfirst, utc=True))
    if not _YEAR.search(text[0]):  # 65 may be 1965, where pandas reads 2065
        now = pd.Timestamp.now("UTC")
        return readings + [dates.where(dates < now, dates - pd.DateOffset(years=100)) for dates in readings]
    if not readings and not (years := text.str.extract(_YEAR, expand=False)).hasnans:
        return [years.astype(int)]  # of 2020-W05, Q1 2020 or Januar 2020
    return readings


def require_time_order(data: Any, name: str, *, repeats: bool = False) -> None:
    """Refuse a pandas input whose labels are times, of any type, and do not increase.

    Dates may come twice only with `repeats`. A year may always have several rows.
    """
    index = labels_of(data)
    if index is None or len(index) < 2 or not (readings := list(_times(index))):
        return
    for times in readings:
        if times.is_monotonic_increasing and (repeats or times.is_unique or times.dtype.kind in "iuf"):
            return
    remedy = "sort it" if repeats else "sort it, and remove repeated dates"
    if any(times.is_monotonic_decreasing and times[0] != times[-1] for times in readings):
        remedy = f"they run from {index[0]} back to {index[-1]}, so sort it, as with .iloc[::-1]"
    if index.dtype.kind in "iuf":
        remedy += ". If its labels are no times, pass a plain array"
    raise ValueError(Message("the dates of ", about(name, f" must increase; {remedy}")))


def runs_backwards(index: pd.Index | None) -> bool:
    """Whether the labels are times that mostly fall. Those of a panel start again with each member."""
    if index is None or len(index) < 2:
        return False
    steps = [np.sign(np.diff(times.factorize(sort=True)[0])).sum() for times in _times(index)]
    return bool(steps) and max(steps) < 0


def as_series(x: Any) -> Array:
    """A time series: finite, in time's order, and without gaps."""
    require_time_order(x, "x")
    index = labels_of(x)
    if isinstance(index, pd.PeriodIndex) and (gaps := index[1:] != index[:-1] + 1).any():
        raise ValueError(about("x", f" has a gap after {index[gaps.argmax()]}"))
    series = as_vector(x, "x")
    require_finite(series, "x", remedy="An autoregression needs a series without gaps")
    return series


def _frequency(dates: pd.DatetimeIndex) -> pd.offsets.BaseOffset | None:
    if dates.freq is not None or dates.size < 3:
        return dates.freq
    return pd.DatetimeIndex(dates, freq="infer").freq


def with_earlier(labels: pd.Index | None, earlier: pd.Index | None) -> pd.Index | None:
    """One or two labels show no step, so they take that of an earlier series."""
    if labels is None or earlier is None or labels.size > 2 or labels.dtype.kind != earlier.dtype.kind:
        return labels
    if isinstance(labels, pd.DatetimeIndex) and labels.freq is None:
        with suppress(ValueError):  # they do not keep that step
            return pd.DatetimeIndex(labels, freq=_frequency(earlier))
    elif labels.dtype.kind == "i" and (steps := np.unique(np.diff(earlier))).size == 1:
        return labels.insert(0, labels[0] - steps[0])
    return labels


def next_labels(index: pd.Index | None, length: int, steps: int) -> pd.Index:
    """A regular index goes on. Otherwise the labels are positions, from the series' `length` on."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    if isinstance(index, pd.DatetimeIndex) and (frequency := _frequency(index)) is not None:
        dates = pd.date_range(index[-1], periods=steps + 1, freq=frequency, name=index.name, unit=index.unit)
        return dates[1:]
    if index is not None and pd.api.types.is_integer_dtype(index):
        gaps = np.unique(np.diff(index.to_numpy(dtype=np.int64)))
        if gaps.size == 1 and gaps[0] > 0:
            gap, last = int(gaps[0]), int(index[-1])
            return pd.RangeIndex(last + gap, last + gap * (steps + 1), gap, name=index.name)
    return pd.RangeIndex(length, length + steps)


def require_future_dates(given: pd.Index | None, past: pd.Index | None, future: pd.Index) -> None:
    """Refuse regressors whose dates are not those of the steps ahead. Other labels go by position."""
    if runs_backwards(given):
        raise ValueError(Message("the dates of ", about("exog", " must increase; sort it")))
    is_dated = isinstance(given, pd.DatetimeIndex | pd.PeriodIndex)
    if given is None or past is None or not is_dated or given.dtype.kind != past.dtype.kind:
        return
    if isinstance(future, type(given)) and list(given[: future.size]) != list(future):
        raise ValueError(f"the dates of exog must be those of the forecast, {future[0]} to {future[-1]}")
    if given.isin(past).any():
        raise ValueError(f"exog must hold future values, so its dates must come after {past[-1]}")
