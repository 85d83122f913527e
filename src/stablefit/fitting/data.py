"""A fit's data: the response, the regressors and the options that hold data, all on the same rows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stablefit.estimators.method import Method
from stablefit.estimators.options import Choice, Columns, Labels
from stablefit.estimators.regression.options import NamedColumns, Variables, Weights
from stablefit.fitting.columns import DROP, Coded, UserTable, as_frame, select
from stablefit.fitting.inputs import (
    as_vector,
    from_polars,
    labels_of,
    require_finite,
    require_same_index,
)
from stablefit.fitting.results.fit import Source
from stablefit.util.arrays import Array, Integers

MISSING = Choice("raise", "drop")


class Data(NamedTuple):
    y: Array
    X: Array
    columns: tuple[str, ...]
    options: dict[str, Any]
    labels: pd.Index | None
    source: Source


def group_codes(labels: Any, name: str) -> Array:
    """0, 1, ... for labels of any type, and NaN for a missing one."""
    labels = from_polars(labels)
    if np.ndim(labels) == 2 and np.shape(labels)[1] == 1:
        labels = np.asarray(labels)[:, 0]
    if np.ndim(labels) != 1:
        raise ValueError(f"{name} needs one label for each row, but has shape {np.shape(labels)}")
    codes = pd.factorize(pd.Series(labels))[0]
    return np.where(codes < 0, np.nan, codes)


def _named_columns(value: Any, domain: Columns) -> list[str]:
    """The columns that an option names. Where labels are wanted, a list of words is the labels."""
    if isinstance(value, str):
        return [value]
    if isinstance(domain, Labels) or not isinstance(value, list | tuple):
        return []
    return list(value) if all(isinstance(each, str) for each in value) else []


def _agrees(value: Any, frame: Any) -> bool:
    """Whether each column that shares its name with one of the frame's has that one's values."""
    if not isinstance(frame := from_polars(frame), pd.DataFrame | pd.Series):
        return True
    ours, theirs = pd.DataFrame(from_polars(value)), pd.DataFrame(frame)
    shared = [name for name in ours.columns if name in theirs.columns]
    return bool(ours[shared].reset_index(drop=True).equals(theirs[shared].reset_index(drop=True)))


class _Rows:
    """The tables beside a response. It finds the rows to keep, and cuts the options to them."""

    def __init__(self, y: Any, size: int, response: str, missing: str) -> None:
        self.y, self.size, self.response = y, size, response
        self.missing = MISSING.check("missing", missing)
        self.tables: dict[str, UserTable] = {}
        self.kept: Integers | None = None
        self.notes: list[str] = []
        self.by_name: set[str] = set()  # the options that new data can hold, under the columns' names

    def table(self, values: Any, name: str) -> UserTable:
        table = UserTable(values, name)
        if len(table) != self.size:
            raise ValueError(
                f"{self.response} and {name} have unequal lengths: {self.size} and {len(table)} rows"
            )
        require_same_index(values, self.y, name, self.response)
        return table

    def add_options(self, method: type[Method[Any]], options: Mapping[str, Any], frame: Any) -> None:
        """An option may name columns of the `frame`."""
        self.options, self.declared = dict(options), method.options()
        for name, value in options.items():
            domain = self.declared[name].domain if name in self.declared else None
            if value is None or not isinstance(domain, Columns):
                continue
            if isinstance(value, str) and value in domain.words:
                continue
            if names := _named_columns(value, domain):
                self.by_name.add(name)
                if not isinstance(from_polars(frame), pd.DataFrame | Mapping):
                    raise ValueError(
                        f"{name} must be {domain.describe()}, not {value!r}; only with a data frame may it "
                        "name columns"
                    )
                value = select(as_frame(frame, "the data"), names, f"for {name}, the data")
                value = value.set_axis(labels_of(self.y)) if labels_of(self.y) is not None else value
            if isinstance(domain, Labels):
                require_same_index(value, self.y, name, self.response)
                value = group_codes(value, name)
            if isinstance(domain, Weights):
                as_vector(value, name)  # refuses text, and several columns
            # A Series' name is no proof of its meaning: 1 / frame["size"] is called "size" too.
            table = self.tables[name] = self.table(value, name)
            if isinstance(domain, NamedColumns) and table.named and _agrees(value, frame):
                self.by_name.add(name)

    def keep(self, absent: Callable[[], Array]) -> Integers | None:
        """The rows to fit, or None for all. `absent` marks those that lack a response or a regressor."""
        left_out = {}
        if self.missing == "drop":
            left_out["missing values"] = np.any(
                [absent(), *(t.absent() for t in self.tables.values())], axis=0
            )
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

    def data(self, y: Array, regressors: Coded | None, formula: str = "") -> Data:
        labels, codings, notes, cautions = labels_of(self.y), {}, list(self.notes), list[str]()
        if self.kept is not None and labels is not None:
            labels = labels[self.kept]
        if regressors is not None:
            notes += regressors.notes
            cautions += regressors.warnings
        for name, table in self.tables.items():
            coded = table.coded(self.kept, constant=True)
            cautions += coded.warnings
            domain, codings[name] = (
                self.declared[name].domain,
                replace(coded.coding, named=name in self.by_name),
            )
            if isinstance(domain, Labels):
                self.options[name] = np.unique(coded.values[:, 0], return_inverse=True)[1]
            elif isinstance(domain, NamedColumns) and table.named:
                self.options[name] = Variables(coded.values, coded.names)
                notes += [note for note in coded.notes if note not in notes]
            else:
                self.options[name] = coded.values
        coding = None if regressors is None else regressors.coding
        source = Source(formula, self.missing, self.kept, tuple(cautions), tuple(notes), coding, codings)
        if regressors is None:
            return Data(y, np.empty((y.size, 0)), (), self.options, labels, source)
        return Data(y, regressors.values, regressors.names, self.options, labels, source)


def _response(values: Array, name: str, kept: Integers | None) -> Array:
    values = values if kept is None else values[kept]
    require_finite(values, name, kept, DROP)
    return values


def sample_data(method: type[Method[Any]], options: Mapping[str, Any], x: Any, missing: str) -> Data:
    """The data of a law. `y` is the sample."""
    values = as_vector(x, "x")
    rows = _Rows(x, values.size, "x", missing)
    rows.add_options(method, options, None)
    return rows.data(_response(values, "x", rows.keep(lambda: np.isnan(values))), None)


def table_data(method: type[Method[Any]], options: Mapping[str, Any], y: Any, X: Any, missing: str) -> Data:
    """The data of a regression of y on the columns of X."""
    values = as_vector(y, "y")
    rows = _Rows(y, values.size, "y", missing)
    table = rows.table(np.empty((values.size, 0)) if X is None else X, "X")
    rows.add_options(method, options, X)
    kept = rows.keep(lambda: np.isnan(values) | table.absent())
    return rows.data(_response(values, "y", kept), table.coded(kept, options["intercept"]))


def formula_data(
    method: type[Method[Any]],
    options: Mapping[str, Any],
    text: str,
    data: Any,
    missing: str,
    namespace: Mapping[str, Any],
) -> Data:
    """The data of a formula, which may name the functions in `namespace`."""
    from stablefit.fitting.formula import Formula

    frame = as_frame(data, "the data of a formula")
    if frame.empty:
        raise ValueError("the data have no rows, or no columns")
    rows = _Rows(data, len(frame), "the data", missing)
    rows.add_options(method, options, frame)
    formula = Formula(text if options["intercept"] else f"{text} - 1", frame, namespace)
    y, regressors, rows.options["intercept"] = formula.coded(rows.keep(formula.absent))
    return rows.data(y, regressors, formula.text)
