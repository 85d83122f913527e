"""A fit's data: the response, the regressors and the options that hold data, all on the same rows."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stablefit.errors import Keyword, Message
from stablefit.estimators.method import Method
from stablefit.estimators.options import Choice, Columns, Labels
from stablefit.estimators.regression.options import NamedColumns, Variables, Weights
from stablefit.fitting.columns import DROP, Coded, ColumnCoding, UserTable, as_frame, select
from stablefit.fitting.formula import Formula, FormulaCoding
from stablefit.fitting.inputs import (
    about,
    as_vector,
    from_polars,
    is_finite,
    labels_of,
    require_finite,
    require_same_index,
)
from stablefit.fitting.times import as_series
from stablefit.util.arrays import Array, Integers

MISSING = Choice("raise", "drop")
NO_GAPS = "An autoregression needs data without gaps"
Coding = ColumnCoding | FormulaCoding


class Source(NamedTuple):
    """What a fit remembers of the data as the user gave them: to read new data alike, and to be saved."""

    formula: str = ""
    missing: str = "raise"
    kept: Integers | None = None  # the observations' positions in the user's data, if rows were left out
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    response: Coding | None = None  # if it has a name
    regressors: Coding | None = None
    options: Mapping[str, ColumnCoding] = {}  # of those that hold data
    labels: pd.Index | None = None  # of every row
    tables: Mapping[str, Array | UserTable | pd.DataFrame] = {}  # every row of each argument


class Data(NamedTuple):
    y: Array
    X: Array
    columns: tuple[str, ...]
    options: dict[str, Any]
    labels: pd.Index | None
    source: Source


def _group_codes(labels: Any, name: str) -> Array:
    """A column of 0, 1, ... for each way of grouping, with NaN for a missing label."""
    labels = from_polars(labels)
    if isinstance(labels, pd.MultiIndex):
        labels = labels.to_frame(allow_duplicates=True)
    if isinstance(labels, pd.DataFrame):
        ways = [column for _, column in labels.items()]
    elif isinstance(labels, list | tuple) and len(labels) == 2 and np.ndim(labels[0]) == 1:
        ways = list(map(from_polars, labels))
    elif np.ndim(labels) == 2:
        ways = list(np.asarray(labels, dtype=getattr(labels, "dtype", object)).T)
    else:
        ways = [labels]
    if len(ways) not in (1, 2) or any(np.ndim(way) != 1 or len(way) != len(ways[0]) for way in ways):
        raise ValueError(about(name, " needs one label for each row, or two columns of them"))
    codes = np.column_stack([pd.factorize(pd.Series(way))[0] for way in ways])
    return np.where(codes < 0, np.nan, codes)


def _named_columns(value: Any, domain: Columns, frame: Any, size: int) -> list[str]:
    """The columns that an option names. Where labels are wanted, a word for each row is the labels."""
    if isinstance(value, str):
        return [value]
    if not isinstance(value, list | tuple) or not all(isinstance(each, str) for each in value):
        return []
    if isinstance(domain, Labels):
        is_table = isinstance(frame, pd.DataFrame | Mapping)
        return list(value) if len(value) != size and is_table and any(each in frame for each in value) else []
    return list(value)


def _agrees(value: Any, frame: Any) -> bool:
    """Whether each column that shares its name with one of the frame's has that one's values."""
    if not isinstance(frame, pd.DataFrame | pd.Series):
        return True
    ours, theirs = pd.DataFrame(from_polars(value)), pd.DataFrame(frame)
    shared = [name for name in ours.columns if name in theirs.columns]
    return bool(ours[shared].reset_index(drop=True).equals(theirs[shared].reset_index(drop=True)))


class _Rows:
    """The tables beside a response. It finds the rows to keep, and cuts the options to them."""

    def __init__(self, y: Any, size: int, response: str, missing: str, remedy: str = DROP) -> None:
        self.labels, self.size, self.response, self.remedy = labels_of(y), size, response, remedy
        self.missing = MISSING.check("missing", missing)
        self.tables: dict[str, UserTable] = {}  # of the options
        self.kept: Integers | None = None
        self.notes: list[str] = []
        self.by_name: set[str] = set()  # the options that new data can hold, under the columns' names

    def table(self, values: Any, name: str) -> UserTable:
        table = UserTable(np.empty((self.size, 0)) if values is None else values, name)
        if len(table.numbers) != self.size:
            raise ValueError(
                f"{self.response} and {name} have unequal lengths: {self.size} and {len(table.numbers)} rows"
            )
        if self.labels is not None:
            require_same_index(self.labels, labels_of(values), self.response, name)
        return table

    def add_options(self, method: type[Method[Any]], options: Mapping[str, Any], frame: Any) -> None:
        """An option may name columns of the `frame`."""
        self.options, self.declared = dict(options), method.options()
        for name, value in options.items():
            if value is not None and name in self.declared:
                domain = self.declared[name].domain
                if isinstance(domain, Columns) and not (isinstance(value, str) and value in domain.words):
                    self._add_option(name, domain, value, from_polars(frame))

    def _add_option(self, name: str, domain: Columns, value: Any, frame: Any) -> None:
        if names := _named_columns(value, domain, frame, self.size):
            self.by_name.add(name)
            if not isinstance(frame, pd.DataFrame | Mapping):
                only = "only with a data frame may it name columns"
                raise ValueError(
                    Message(Keyword(name), f" must be {domain.describe()}, not {value!r}; {only}")
                )
            value = select(as_frame(frame, "the data"), names, f"for {name}, the data")
            value = value if self.labels is None else value.set_axis(self.labels)
        if isinstance(domain, Labels):
            value = list(value.values()) if isinstance(value, Mapping) and len(value) == 2 else value
            for way in value if isinstance(value, list | tuple) and len(value) == 2 else [value]:
                require_same_index(self.labels, labels_of(way), self.response, name)
            value = _group_codes(value, name)
        if isinstance(domain, Weights):
            as_vector(value, name)  # refuses text, and several columns
        # A Series' name is no proof of its meaning: 1 / frame["size"] is called "size" too.
        table = self.tables[name] = self.table(value, name)
        if isinstance(domain, NamedColumns) and table.named and _agrees(value, frame):
            self.by_name.add(name)

    def keep(self, absent: Callable[[], Array]) -> Integers | None:
        """The rows to fit, or None for all. `absent` marks those that lack a response or a regressor."""
        if self.missing == "raise" and not self.tables:
            return None
        left_out = {}
        if self.missing == "drop":
            gaps = [absent(), *(table.absent() for table in self.tables.values())]
            left_out["missing values"] = np.any(gaps, axis=0)
        for name, table in self.tables.items():
            if isinstance(self.declared[name].domain, Weights):
                left_out["a weight of zero"] = table.numbers[:, 0] == 0
        causes = {cause: rows for cause, rows in left_out.items() if rows.any()}
        if causes:
            self.kept = np.flatnonzero(~np.any(list(causes.values()), axis=0))
            if not self.kept.size:
                raise ValueError(f"every row is left out, for {' or '.join(causes)}")
        self.notes = [
            f"Rows left out for {cause}: {rows.sum()} of {self.size}." for cause, rows in causes.items()
        ]
        return self.kept

    def kept_values(self, values: Array) -> Array:
        values = values if self.kept is None else values[self.kept]
        require_finite(values, self.response, self.kept, self.remedy)
        return values

    def data(
        self,
        y: Array,
        regressors: Coded,
        given: dict[str, Any],
        response: Coding | None = None,
        formula: str = "",
    ) -> Data:
        """`given` holds the arguments that are no options."""
        codings, notes, cautions = {}, (*self.notes, *regressors.notes), regressors.warnings
        for name, table in self.tables.items():
            coded, domain = table.coded(self.kept, True, self.remedy), self.declared[name].domain
            codings[name] = coded.coding._replace(named=name in self.by_name)
            cautions += coded.warnings
            if isinstance(domain, Labels):
                codes = [np.unique(way, return_inverse=True)[1] for way in coded.values.T]
                self.options[name] = codes[0] if len(codes) == 1 else np.column_stack(codes)
            elif isinstance(domain, NamedColumns) and table.named:
                self.options[name] = Variables(coded.values, coded.names)
                notes += tuple(note for note in coded.notes if note not in notes)
            else:
                self.options[name] = coded.values
        source = Source(formula, self.missing, self.kept, cautions, notes, response, regressors.coding)
        source = source._replace(options=codings, labels=self.labels, tables=given | self.tables)
        labels = self.labels if self.kept is None or self.labels is None else self.labels[self.kept]
        return Data(y, regressors.values, regressors.names, self.options, labels, source)


def _named(y: Any) -> ColumnCoding | None:
    name = getattr(y, "name", None) if getattr(y, "ndim", 1) == 1 else None
    return None if name is None else ColumnCoding((str(name),), named=True)


def sample_data(method: type[Method[Any]], options: Mapping[str, Any], x: Any, missing: str) -> Data:
    """The data of a law. `y` is the sample."""
    values = as_vector(x, "x")
    rows = _Rows(x, values.size, "x", missing)
    rows.add_options(method, options, None)
    rows.keep(lambda: np.isnan(values))
    sample = rows.kept_values(values)
    return rows.data(sample, Coded(np.empty((sample.size, 0)), (), None), {"x": values}, _named(x))


def series_data(method: type[Method[Any]], options: Mapping[str, Any], x: Any, exog: Any) -> Data:
    """The data of an autoregression. `y` is the whole series."""
    series = as_series(x)
    rows = _Rows(x, series.size, "x", "raise", NO_GAPS)
    table = rows.table(exog, "exog")
    rows.add_options(method, options, None)
    regressors = table.coded(None, options["intercept"], NO_GAPS)
    return rows.data(series, regressors, {"x": series, "exog": table}, _named(x))


def table_data(method: type[Method[Any]], options: Mapping[str, Any], y: Any, X: Any, missing: str) -> Data:
    """The data of a regression of y on the columns of X."""
    values = as_vector(y, "y")
    if type(y) is type(X) is np.ndarray and len(options) == 1 and missing == "raise":
        # Sound arrays and no options, as in a loop of small fits. The steps below would find nothing to do.
        table = UserTable(X, "X")
        if len(table.numbers) == values.size and is_finite(values) and is_finite(table.numbers):
            source = Source(regressors=ColumnCoding(table.columns), tables={"y": values, "X": table})
            return Data(values, table.numbers, table.columns, dict(options), None, source)
    rows = _Rows(y, values.size, "y", missing)
    table = rows.table(X, "X")
    rows.add_options(method, options, X)
    kept = rows.keep(lambda: np.isnan(values) | table.absent())
    given = {"y": values, "X": table}
    return rows.data(rows.kept_values(values), table.coded(kept, options["intercept"]), given, _named(y))


def formula_data(
    method: type[Method[Any]],
    options: Mapping[str, Any],
    text: str,
    data: Any,
    missing: str,
    namespace: Mapping[str, Any],
    trusted: Collection[str] | None = None,
) -> Data:
    """The data of a formula, which may name the functions in `namespace`."""
    frame = as_frame(data, "the data of a formula")
    if frame.empty:
        raise ValueError("the data have no rows, or no columns")
    rows = _Rows(data, len(frame), "the data", missing)
    rows.add_options(method, options, frame)
    formula = Formula(text if options["intercept"] else f"{text} - 1", frame, namespace, trusted)
    y, response, regressors, rows.options["intercept"] = formula.coded(rows.keep(formula.absent))
    return rows.data(y, regressors, {"data": formula.frame}, response, formula.text)
