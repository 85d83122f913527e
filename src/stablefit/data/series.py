"""Reading series from a user's file. Rows are sorted, cut to the dates and cleared of missing values, in
that order, and then transformed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.compiled.atomic import PathLike
from stablefit.data.dates import parse_dates
from stablefit.data.layout import read_columns
from stablefit.data.numbers import parse_numbers
from stablefit.data.sheets import open_sheet
from stablefit.errors import DataError


@dataclass(frozen=True)
class Reading:
    table: pd.DataFrame  # the columns in the order asked for, by date if there are dates
    account: list[str]  # what was read, in sentences


def _day(date: Any) -> str:
    return str(date).removesuffix(" 00:00:00")


def _within(dates: pd.DatetimeIndex, spec: Mapping[str, Any]) -> Array:
    kept = np.ones(dates.size, dtype=bool)
    for key in ("from", "to"):
        if spec.get(key):
            try:
                day = np.datetime64(spec[key])  # a year or a month stands for the whole of it
            except ValueError:
                raise DataError(f"--{key} needs a date such as 2020-01-31, not {spec[key]!r}") from None
            kept &= dates.to_numpy() >= day if key == "from" else dates.to_numpy() < day + 1
    return kept


def _transformed(table: pd.DataFrame, rows: Array, transform: str) -> pd.DataFrame:
    values = table.to_numpy()
    if transform in ("log", "log-returns", "returns"):
        for i, j in np.argwhere(values <= 0)[:1]:
            when = f" ({_day(table.index[i])})" if isinstance(table.index, pd.DatetimeIndex) else ""
            lacks = "return" if transform == "returns" else "logarithm"
            raise DataError(
                f"row {rows[i]}{when}: {table.columns[j]!r} is {values[i, j]:g}, which has no {lacks}"
            )
        values = values[1:] / values[:-1] - 1 if transform == "returns" else np.log(values)
    if transform in ("diff", "log-returns"):
        values = np.diff(values, axis=0)
    return pd.DataFrame(values, table.index[len(table) - len(values) :], table.columns)


def _read(path: PathLike, spec: Mapping[str, Any]) -> Reading:
    sheet = open_sheet(path, spec.get("encoding"), spec.get("sheet"))
    wanted = [spec["column"], *spec.get("on", [])] if spec.get("column") else []
    found = read_columns(sheet, wanted, spec.get("date_column"))
    mark = {"point": ".", "comma": ","}.get(spec.get("decimal") or "")
    rows, skipped, account = np.array(found.rows, dtype=int), found.skipped, list(sheet.notes)
    columns = []
    for name, cells in zip(found.names, found.cells, strict=False):
        typed = sheet.typed and not any("," in cell for cell in cells)
        columns.append(
            parse_numbers(
                name, cells, found.rows, mark or ("." if typed else None), found.others, sheet.delimiter
            )
        )
        if any(cell.rstrip().endswith("%") for cell in cells[:1000]):
            account.append(f"Percentages in {name!r} were divided by 100.")
    table, order = (
        pd.DataFrame(np.transpose(columns), columns=found.names),
        "in the file's order, as it has no dates",
    )
    if found.dated:
        table.index = dates = parse_dates(found.cells[-1], found.rows, spec.get("dates"))
        was = (
            "oldest first"
            if dates.is_monotonic_increasing
            else "newest first"
            if dates.is_monotonic_decreasing
            else "unsorted"
        )
        places = dates.argsort(kind="stable")
        places = places[_within(dates[places], spec)]
        skipped["outside the dates"], table, rows = len(table) - places.size, table.iloc[places], rows[places]
        for i in np.flatnonzero(table.index.duplicated())[:1]:
            raise DataError(
                f"row {rows[i]}: the date {_day(table.index[i])} is repeated from row {rows[i - 1]}"
            )
    elif spec.get("from") or spec.get("to"):
        raise DataError("it has no dates, so --from and --to cannot apply; --date-column names their column")
    complete = table.notna().all(axis=1).to_numpy()
    skipped["missing values"], table, rows = int(np.sum(~complete)), table[complete], rows[complete]
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in skipped.items() if count) or "none"
    if table.empty:
        raise DataError(f"no rows are left (skipped: {reasons})")
    if found.dated:
        order = f"from {_day(table.index[0])} to {_day(table.index[-1])}, oldest first (the file is {was})"
    account = [
        f"Used {len(table):,} rows of {', '.join(map(repr, found.names))}, {order}.",
        f"Rows skipped: {reasons}.",
        *account,
    ]
    if (transform := spec.get("transform") or "none") != "none":
        with np.errstate(over="ignore"):
            table = _transformed(table, rows, transform)
        account.append(f"The transform {transform}, of every column, leaves {len(table):,} values.")
    return Reading(table, account)


def read_series(path: PathLike, spec: Mapping[str, Any]) -> Reading:
    """`spec` has the keys of an application's `data`. Every error names the file."""
    try:
        return _read(path, spec)
    except DataError as error:
        raise DataError(f"{spec.get('file', path)}: {error}") from None
