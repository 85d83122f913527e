"""From a file's table to the rows that a fit uses, and `read_table`.

The rows are chosen, joined on their dates, sorted, cut to the dates and cleared of missing values and
repeats, in that order, and then transformed.
"""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stablefit.data import timeline
from stablefit.data.columns import ChosenColumns
from stablefit.data.grids import Cells
from stablefit.data.numbers import suspected_codes
from stablefit.data.request import Account, Reading, Request, quoted
from stablefit.data.timeline import Rows, day
from stablefit.errors import DataError, FitWarning, Keyword, Message, spelled
from stablefit.util.arrays import Array, Integers
from stablefit.util.atomic import PathLike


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


def _find_transform(name: str) -> Transform:
    if name not in TRANSFORMS:
        raise DataError(Message(Keyword("transform"), f" is one of {', '.join(TRANSFORMS)}, not {name!r}"))
    return TRANSFORMS[name]


def _is_dummy(column: pd.Series) -> bool:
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
        own = Keyword("transform", {column.name: "none"})
        message = Message(message, ". A column can have a transform of its own: ", own)
    raise DataError(message)


def _transform(table: pd.DataFrame, rows: Integers, names: Sequence[str]) -> pd.DataFrame:
    """Each column under the transform of that name. If one of them loses the first row, all do."""
    transforms = [_find_transform(name) for name in names]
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


@dataclass(frozen=True)
class Selection:
    """One series of a file and the columns beside it, in all rows or in one group's."""

    name: str
    places: list[int]
    rows: Integers | None = None  # positions among the cells
    group: str = ""  # such as "ticker is 'FUND'"


def _complete(rows: Rows, request: Request, account: Account) -> Rows:
    if not request.keep_missing:
        rows = rows.keep(rows.table.notna().all(axis=1).to_numpy(), "missing values", account)
    if rows.table.empty:
        raise DataError(f"no rows are left (skipped: {account.reasons()})")
    return rows


class Reader:
    """A file that is parsed once, and gives one series or several."""

    def __init__(self, path: PathLike, request: Request) -> None:
        self._request, self._account = request, Account()
        self._columns = ChosenColumns(path, request, self._account)
        self._dates = {
            calendar: calendar.read(self._columns.cells, request.dates, self._account)
            for calendar in dict.fromkeys(self._columns.calendars.values())
        }

    def selections(self) -> list[Selection]:
        columns = self._columns
        if self._request.whole:
            return [Selection("", columns.beside)]
        if columns.by is not None:
            return list(self._groups(columns.by))
        return [Selection(columns.grid.name(j), [j, *columns.beside]) for j in dict.fromkeys(columns.series)]

    def _groups(self, by: int) -> Iterator[Selection]:
        columns, name = self._columns, self._columns.grid.name(by)
        labels, which = columns.column(by, columns.cells).labels(self._account)  # "NA" may be a ticker
        rows_of = np.split(np.argsort(which, kind="stable"), np.bincount(which).cumsum()[:-1])
        groups = dict(zip(labels, rows_of, strict=True))
        self._account.skipped[f"without a {name!r}"] = len(groups.pop("", []))
        if not groups:
            raise DataError(f"the column {name!r} is empty")
        for level, rows in groups.items():
            for j in dict.fromkeys(columns.series):
                label = level if len(columns.series) == 1 else f"{level} {columns.grid.name(j)}"
                yield Selection(label, [j, *columns.beside], rows, f"{name} is {level!r}")

    def _rows(self, selection: Selection, request: Request, account: Account) -> tuple[Rows, str]:
        """The rows in their order, before any transform, and their span in words."""
        columns = self._columns
        cells = columns.cells if selection.rows is None else columns.cells.take(selection.rows)
        transforms = [_find_transform(columns.transforms.get(j, request.transform)) for j in selection.places]
        if any(transform.compares_rows for transform in transforms):
            request = replace(request, ordered=True)
        values = {j: columns.values(j, cells, account) for j in selection.places}
        rows = Rows(pd.DataFrame(values, copy=False), cells.rows)
        if columns.calendars:
            rows, span = self._in_time(rows, selection, request, account)
        elif request.start or request.end:
            remedy = Message(Keyword("date_column", ...), " names their column")
            raise DataError(Message("it has no dates, so ", timeline.SPAN, " cannot apply; ", remedy))
        else:
            rows = _complete(rows, request, account)
            span = "in the file's order" if columns.found else "in the file's order, as it has no dates"
        account.warnings += filter(None, self._doubts_on_dates(selection, cells, request.ordered))
        return rows, span

    def following(self, selection: Selection, reading: Reading) -> pd.DataFrame:
        """The columns beside the series in the rows after those of `reading`, until one is missing."""
        rows, _ = self._rows(selection, replace(self._request, end=None, keep_missing=True), Account())
        last = int(np.argmax(rows.numbers == reading.rows[-1]))
        table = rows.table[selection.places[1:]].iloc[last:].set_axis(reading.table.columns[1:], axis=1)
        table = table[table.notna().all(axis=1).cummin().to_numpy()]
        result = _transform(table, rows.numbers[last:], reading.transforms[1:])
        return result.iloc[len(result) - len(table) + 1 :]

    def read(self, selection: Selection) -> Reading:
        account = self._account.copy()
        rows, span = self._rows(selection, self._request, account)
        table = self._named(rows.table, selection.places, account)
        used = f"Used {len(table):,} rows of {quoted(list(table.columns))}"
        if selection.group:
            used += f" where {selection.group}"
        names = [self._transform_name(place, table.iloc[:, i]) for i, place in enumerate(selection.places)]
        table = self._transformed(table, rows.numbers, names, account)
        sentences = [f"{used}, {span}.", f"Rows skipped: {account.reasons()}.", *dict.fromkeys(account.notes)]
        doubts, numbers = list(dict.fromkeys(account.warnings)), rows.numbers[len(rows.table) - len(table) :]
        return Reading(table, sentences, doubts, dict(+account.skipped), names, numbers)

    def _in_time(
        self, rows: Rows, selection: Selection, request: Request, account: Account
    ) -> tuple[Rows, str]:
        calendars = self._columns.calendars
        parts = {}
        for calendar in dict.fromkeys(calendars[j] for j in selection.places):
            dates = self._dates[calendar] if selection.rows is None else self._dates[calendar][selection.rows]
            own = rows.table[[j for j in rows.table.columns if calendars[j] == calendar]]
            parts[calendar] = timeline.under_dates(Rows(own, rows.numbers), calendar, dates, account)
        calendar, first = next(iter(parts.items()))
        rows = first.sorted() if len(parts) == 1 else timeline.joined(parts, self._columns, account)
        rows = rows.keep(
            timeline.within(rows.dates(), request.start, request.end), "outside the dates", account
        )
        rows = _complete(rows, request, account)
        if request.ordered:
            rows = timeline.without_repeats(rows, calendar, self._columns, account)
            if gap := timeline.gap_warning(rows.dates()):
                account.warnings.append(gap)
        elif shared := np.count_nonzero(rows.dates()[1:] == rows.dates()[:-1]):
            account.notes.append(
                f"Dates repeat in {shared:,} of the rows. Each row is kept as an observation of its own."
            )
        start, end = day(rows.table.index[0]), day(rows.table.index[-1])
        return rows, f"from {start} to {end}, oldest first (the file is {timeline.direction(first.dates())})"

    def _doubts_on_dates(self, selection: Selection, cells: Cells, ordered: bool) -> Iterator[str | None]:
        """Dates that go unused may contradict the way in which the rows were read."""
        columns, named = self._columns, self._request.date_column
        if not named and not columns.found and ordered:
            yield timeline.unread_dates_warning(columns.grid, selection.places)
        if columns.found and columns.found != columns.calendars:
            found = list(dict.fromkeys(columns.found[j] for j in selection.places))
            readings = timeline.read_leniently(found, cells, self._request.dates)
            yield timeline.unjoined_warning(readings)
            if named == "none":
                for calendar, dates in readings.items():
                    yield timeline.backwards_warning(calendar.name, dates, ordered)

    def _named(self, table: pd.DataFrame, places: list[int], account: Account) -> pd.DataFrame:
        """The columns in the order asked for, under their names, after a look for codes among them."""
        grid, table = self._columns.grid, table.copy(deep=False)
        for place in table.columns:
            if isinstance(table[place].dtype, pd.CategoricalDtype):
                table[place] = table[place].cat.remove_unused_categories()
                continue
            for value, count in suspected_codes(table[place].dropna().to_numpy()).items():
                doubt = (
                    f"In {grid.name(place)!r}, {value:.10g} stands in {count:,} of the rows, far from the "
                    "other values, and was used as a number. If it means missing, use "
                )
                account.warnings.append(Message(doubt, Keyword("na", json.loads(f"{value:.10g}")), "."))
        return table[places].set_axis([grid.name(j) for j in places], axis=1)

    def _transform_name(self, place: int, column: pd.Series) -> str:
        """The common transform passes over the categories and dummies beside a series."""
        if place in self._columns.transforms:
            return self._columns.transforms[place]
        if self._request.transform == "none" or (place not in self._columns.series and _is_dummy(column)):
            return "none"
        return self._request.transform

    def _transformed(
        self, table: pd.DataFrame, rows: Integers, names: list[str], account: Account
    ) -> pd.DataFrame:
        if set(names) == {"none"}:
            return table
        result = _transform(table, rows, names)
        if len(set(names)) == 1:
            account.notes.append(f"The transform {names[0]}, of every column, leaves {len(result):,} values.")
        else:
            each = ", ".join(
                f"{name} for {column!r}" for name, column in zip(names, table.columns, strict=True)
            )
            account.notes.append(f"The transforms are {each}. They leave {len(result):,} rows.")
        return result


@contextmanager
def naming(file: PathLike) -> Iterator[None]:
    """Put the file's name before the reader's errors."""
    try:
        yield
    except DataError as error:
        raise DataError(Message(f"{file}: ", error)) from None


def _texts(values: Any) -> list[str]:
    if values is None:
        return []
    if isinstance(values, str) or not hasattr(values, "__iter__"):
        return [str(values)]
    return [str(value) for value in values]


def _request(spec: Mapping[str, Any], **fields: Any) -> Request:
    transform = spec.get("transform") or "none"
    if isinstance(transform, Mapping):
        fields["transforms"] = transform
    else:
        fields["transform"] = transform
    fields |= {name: spec.get(name) for name in ("date_column", "dates", "decimal", "encoding", "sheet")}
    return Request(
        where={name: _texts(values) for name, values in (spec.get("where") or {}).items()},
        na=_texts(spec.get("na")),
        start=spec.get("from"),
        end=spec.get("to"),
        ordered=bool(spec.get("ordered")),
        **fields,
    )


def _as_key(keyword: Keyword) -> str:
    name = {"start": "from", "end": "to", "columns": "column"}.get(keyword.name, keyword.name)
    return f"`{name}: {keyword.value}`" if keyword.has_value else f"the key `{name}`"


def read_series(path: PathLike, spec: Mapping[str, Any]) -> Reading:
    """For a config. `spec` has the keys of an application's `data`, and `ordered` for an autoregression."""
    try:
        series = _texts(spec.get("column") or None)
        reader = Reader(path, _request(spec, series=series, beside=_texts(spec.get("on"))))
        selection, *others = reader.selections()
        if others:
            raise DataError(f"there is no column {spec['column']!r}")
        reading = reader.read(selection)
    except DataError as error:
        raise DataError(f"{spec.get('file', path)}: {spelled(error, _as_key)}") from None
    account, doubts = (
        [spelled(text, _as_key) for text in each] for each in (reading.account, reading.warnings)
    )
    return replace(reading, account=account, warnings=doubts)


def read_table(
    path: PathLike,
    columns: str | Sequence[str] | None = None,
    *,
    transform: str | Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    start: Any = None,
    end: Any = None,
    na: Any = None,
    missing: str = "drop",
    ordered: bool = False,
    date_column: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Reading:
    """Read a table from a file as ``stablefit fit`` does, with an account of what was skipped.

    The file may be CSV or other delimited text, an xlsx or xls workbook, Parquet, Feather or Stata, and may
    be packed by gzip, bzip2, xz or zip. Titles, footers, dates and the ways of writing numbers are detected.
    What is ambiguous is refused, and the error names the keyword that settles it.

    Parameters
    ----------
    path : str or Path
        The file.
    columns : str or list of str, optional
        The columns to read; by default all of them. Columns of words become categorical, and true and
        false become 1 and 0.
    transform : str or dict, optional
        "log", "diff", "returns" or "log-returns" for every column but categories and dummies, or a
        dictionary that gives single columns their transforms.
    where : dict, optional
        Keep the rows in which each named column has this value, or one of a list of values.
    start, end : str, optional
        The first and the last date to keep, such as "2020-01-31". A year or a month stands for all of it.
    na : str, number or list, optional
        Further codes for a missing value.
    missing : {"drop", "keep"}
        Whether a row in which a column is missing is dropped, or kept with NaN.
    ordered : bool
        Whether the order of the rows matters, as for an autoregression. Then exactly repeated rows are
        dropped, other repeated dates are refused, and gaps are reported. Differences and returns imply it.
    date_column : str, optional
        The column of dates, or "none" to keep the file's order; by default it is detected.
    dates : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, if the file leaves it open.
    decimal : {"point", "comma"}, optional
        The decimal mark, if the file leaves it open.
    encoding : str, optional
        The encoding of a text file, such as "cp1251"; by default it is detected.
    sheet : str, optional
        The sheet of a workbook, or the file in a zip archive; by default the first sheet with the data.

    Returns
    -------
    Reading
        Its ``table`` is a DataFrame, indexed by date if the file has dates. ``account`` and ``warnings``
        are lists of sentences, and ``skipped`` counts the skipped rows by reason. Each warning is also
        issued as a `FitWarning`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import stablefit as sf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "prices.csv")
    ...     _ = file.write_text("Datum;Kurs\\n15.01.2024;12,5\\n14.01.2024;#NV\\n13.01.2024;10,0\\n")
    ...     reading = sf.read_table(file, "Kurs", transform="returns")
    >>> reading.table["Kurs"].tolist()
    [0.25]
    >>> reading.skipped
    {'missing values': 1}
    """
    for name, value, choices in (
        ("missing", missing, ("drop", "keep")),
        ("dates", dates or "dmy", ("dmy", "mdy", "ymd")),
        ("decimal", decimal or "point", ("point", "comma")),
    ):
        if value not in choices:
            raise ValueError(f"{name} is one of {', '.join(map(repr, choices))}, not {value!r}")
    spec = {"transform": transform, "where": where, "from": start, "to": end, "na": na, "ordered": ordered}
    spec |= dict(date_column=date_column, dates=dates, decimal=decimal, encoding=encoding, sheet=sheet)
    with naming(path):
        request = _request(spec, beside=_texts(columns), whole=True, keep_missing=missing == "keep")
        reader = Reader(path, request)
        reading = reader.read(reader.selections()[0])
    for doubt in reading.warnings:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return reading
