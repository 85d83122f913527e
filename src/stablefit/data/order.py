"""Rows in time: their order, the chosen span, repeated dates and gaps."""

from typing import Any

import numpy as np
import pandas as pd

from stablefit.errors import DataError
from stablefit.util.arrays import Array

_LONGEST_HOLIDAY = np.timedelta64(14, "D")


def day(date: Any) -> str:
    return str(pd.Timestamp(date)).removesuffix(" 00:00:00")


def direction(dates: Array) -> str:
    if np.all(dates[1:] >= dates[:-1]):
        return "oldest first"
    if np.all(dates[1:] <= dates[:-1]):
        return "newest first"
    return "unsorted"


def _bound(text: Any, flag: str) -> np.datetime64:
    """A year or a month keeps its unit, and so stands for the whole of it."""
    try:
        bound = np.datetime64(str(text).removesuffix(" 00:00:00"))
    except ValueError:
        bound = np.datetime64("NaT")
    if np.isnat(bound) or bound.astype("datetime64[Y]") > np.datetime64("9999"):
        raise DataError(f"{flag} needs a date such as 2020-01-31, not {text!r}")
    return bound


def within(dates: Array, start: Any, end: Any) -> Array:
    kept = np.ones(dates.size, dtype=bool)
    if start:
        kept &= dates >= _bound(start, "--from")
    if end:
        kept &= dates < _bound(end, "--to") + 1
    return kept


def exact_repeats(table: pd.DataFrame) -> Array:
    """The rows whose date and values are all those of an earlier row."""
    columns = [table.index, *(table.iloc[:, j].array for j in range(table.shape[1]))]
    return pd.DataFrame(dict(enumerate(columns))).duplicated().to_numpy()


def gap_warning(dates: Array) -> str | None:
    """A gap is over two weeks long, and four times the length that nine steps in ten stay within."""
    steps = np.diff(dates)
    if steps.size < 3 or steps.max() <= _LONGEST_HOLIDAY:
        return None
    usual = np.sort(steps)[int(0.9 * (steps.size - 1))]
    gaps = np.flatnonzero((steps > 4 * usual) & (steps > _LONGEST_HOLIDAY))
    if not gaps.size:
        return None
    i = int(steps.argmax())
    days = steps[i] // np.timedelta64(1, "D")
    text = f"There are no data between {day(dates[i])} and {day(dates[i + 1])}, a gap of {days:,} days"
    if gaps.size > 1:
        text += f" (the longest of {gaps.size:,})"
    return f"{text}, and it counts as one step of the series. To fit one side of it, use --from or --to."


def backwards_warning(name: str, dates: Array, order_matters: bool) -> str | None:
    """For a file that is read in its own order, although it has these dates."""
    steps = np.diff(dates[~np.isnat(dates)].view(np.int64))
    back, forward = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    if back > forward:
        return (
            f"The dates in {name!r} run backwards, newest first, and --date-column none keeps that order: "
            "time is reversed, and returns and differences change sign. Leave it out to sort the rows."
        )
    if back and order_matters:
        return (
            f"The dates in {name!r} run backwards at {back:,} of {steps.size:,} steps, and "
            "--date-column none keeps the file's order. Leave it out to sort the rows."
        )
    return None
