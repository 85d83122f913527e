"""From a table to a matrix of numbers: a column of categories becomes dummies."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stablefit.errors import Keyword, Message, marked
from stablefit.fitting.inputs import about, as_numbers, from_polars, is_finite, labels_of, require_finite
from stablefit.models.names import slope_names
from stablefit.util.arrays import Array, Integers

DROP = marked("Pass `missing='drop'` to leave such rows out")
_WORDS = ("string", "mixed", "mixed-integer")  # pandas' names for what a column of text can hold


class Coded(NamedTuple):
    """A finite matrix, and how it was made."""

    values: Array
    names: tuple[str, ...]
    coding: Any  # a `ColumnCoding` or a `FormulaCoding`
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class NewRows(NamedTuple):
    """The regressors of new data. With missing="drop", a row that has a missing value is NaN."""

    values: Array
    labels: pd.Index | None


class Dummies(NamedTuple):
    """A column of zeros and ones for each level, from `first` on. They are named as in a formula."""

    levels: pd.Index
    first: int

    def names(self, column: str) -> list[str]:
        mark = "T." if self.first else ""
        return [f"{column}[{mark}{level}]" for level in self.levels[self.first :]]

    def of(self, values: Any, column: str) -> Array:
        values = _without_blanks(pd.Series(values).astype(object))
        places, absent = self.levels.astype(object).get_indexer(values), values.isna().to_numpy()
        for value in values[(places < 0) & ~absent]:
            raise ValueError(unseen_category(column, value, self.levels))
        return np.where(absent[:, None], np.nan, places[:, None] == np.arange(self.first, len(self.levels)))


def unseen_category(column: str, value: Any, levels: Any) -> str:
    shown = ", ".join(map(str, levels[:20]))
    return f"{column!r} has the category {value!r}, which the fit has not seen; its categories are {shown}"


def _without_blanks(column: pd.Series) -> pd.Series:
    blanks = [value for value in column.unique() if isinstance(value, str) and not value.strip()]
    return column.mask(column.isin(blanks)) if blanks else column


def as_frame(data: Any, name: str) -> pd.DataFrame:
    """A frame with text for names, from a frame, a mapping of columns, or a mapping that is one row."""
    data = from_polars(data)
    if isinstance(data, pd.Series | Mapping):
        one_row = all(np.ndim(value) == 0 for _, value in data.items())
        data = pd.DataFrame([dict(data)] if one_row else dict(data))
    elif getattr(getattr(data, "dtype", None), "names", None):
        data = pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame):
        raise ValueError(f"{name} must be a data frame with named columns, not {type(data).__name__}")
    return data.set_axis([str(label) for label in data.columns], axis=1)


def select(frame: pd.DataFrame, names: Any, what: str) -> pd.DataFrame:
    present = list(frame.columns)
    for name in names:
        if name not in present:
            raise ValueError(f"{what} has no column {name!r}; its columns are {', '.join(present)}")
        if present.count(name) > 1:
            raise ValueError(f"{what} has {present.count(name)} columns named {name!r}")
    return frame[list(names)]


def checked_new(values: Array, names: Any, missing: str) -> Array:
    """New rows, which may have missing values only if the fit's own could."""
    rows = np.arange(len(values))
    if missing == "drop":
        rows = rows[~np.isnan(values).any(axis=1)]
    for column, name in zip(values[rows].T, names, strict=True):
        require_finite(column, f"column {name!r} of the new data", rows)
    return values


class ColumnCoding(NamedTuple):
    """How a table became a matrix, so that new data can follow."""

    columns: tuple[str, ...]
    named: bool = False  # else the names are ours: x1, x2, ...
    dummies: Mapping[int, Dummies] = {}  # by the column's place

    @property
    def names(self) -> tuple[str, ...]:
        names = []
        for j, column in enumerate(self.columns):
            names += self.dummies[j].names(column) if j in self.dummies else [column]
        return tuple(names)

    def found_in(self, new: Any) -> bool:
        return self.named and self._has_columns(from_polars(new))

    def _has_columns(self, new: Any) -> bool:
        if not isinstance(new, pd.DataFrame | pd.Series | Mapping):
            return False
        return set(self.columns) <= set(map(str, new.keys()))

    def _by_position(self, new: Any) -> pd.DataFrame:
        array = np.asarray(new, dtype=object) if self.dummies else as_numbers(new, "the new data")
        array = np.atleast_1d(array)
        if array.ndim == 1:
            array = array[:, None] if len(self.columns) == 1 else array[None, :]
        if array.ndim != 2 or array.shape[1] != len(self.columns):
            raise ValueError(
                f"the new data need a column for each of {', '.join(self.columns)}, and none for the "
                f"constant, but have shape {np.shape(new)}"
            )
        return pd.DataFrame(array)

    def read(self, new: Any, missing: str) -> NewRows:
        labels, new = labels_of(new), from_polars(new)
        if isinstance(new, pd.Series) and not (self.columns and self._has_columns(new)):
            if len(self.columns) > 1 and not self.named:
                new, labels = new.to_numpy(), None
            elif new.name is not None or len(self.columns) > 1:
                new = new.to_frame()
        elif isinstance(new, pd.Series):  # one row
            labels = pd.Index([0 if new.name is None else new.name])
        by_name = self.named and isinstance(new, pd.DataFrame)
        if by_name or isinstance(new, Mapping) or self._has_columns(new):
            frame = select(as_frame(new, "the new data"), self.columns, "the new data")
        else:
            frame = self._by_position(new)
        parts = [np.empty((len(frame), 0))]
        for j, name in enumerate(self.columns):
            if j in self.dummies:
                parts.append(self.dummies[j].of(frame.iloc[:, j], name))
            else:
                parts.append(as_numbers(frame.iloc[:, j], f"column {name!r} of the new data"))
        return NewRows(checked_new(np.column_stack(parts), self.names, missing), labels)


def _categories(column: pd.Series, name: str, error: ValueError) -> pd.Categorical:
    """The categories of a column that holds no numbers. A stray word among numbers is a mistake."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.array
    if pd.api.types.infer_dtype(column) not in _WORDS:
        raise error
    column = _without_blanks(column.astype(object))
    counts = column.value_counts(sort=False)
    words = counts[pd.isna(pd.to_numeric(counts.index.astype(str), errors="coerce"))]
    if not all(isinstance(word, str) for word in words.index) or words.empty:
        raise error
    if 2 * words.sum() < counts.sum():
        raise ValueError(
            about(
                name,
                f" must hold real numbers only, but has {words.index[0]!r} among its numbers. Mend that "
                "value; or if the column holds categories, convert it with astype('category')",
            )
        )
    return pd.Categorical(column, sorted(counts.index, key=str))


class UserTable:
    """A user's table. In `numbers`, a category is its code and a missing value is NaN."""

    def __init__(self, table: Any, name: str) -> None:
        self.name, names = name, None
        self.levels: dict[int, pd.Index] = {}
        self.warnings: list[str] = []
        if type(table) is not np.ndarray:
            table = from_polars(table)
            if isinstance(table, pd.Series):
                table = table.to_frame()
            if isinstance(table, pd.DataFrame) and not isinstance(table.columns, pd.RangeIndex):
                names = tuple(map(str, table.columns))
        self.named = names is not None
        if isinstance(table, pd.DataFrame) and not all(dtype.kind in "biuf" for dtype in table.dtypes):
            self.columns = names or slope_names(table.shape[1])
            self.numbers = np.column_stack([self._read(j, table.iloc[:, j]) for j in range(table.shape[1])])
            return
        numbers = as_numbers(table, name)
        if numbers.ndim not in (1, 2):
            raise ValueError(about(name, f" must have one or two dimensions, but has shape {numbers.shape}"))
        self.numbers = numbers[:, None] if numbers.ndim == 1 else numbers
        self.columns = names or slope_names(self.numbers.shape[1])

    def frame(self) -> pd.DataFrame:
        """A table that is read as this one was."""
        frame = pd.DataFrame(self.numbers)
        for j, levels in self.levels.items():
            codes = np.nan_to_num(self.numbers[:, j], nan=-1).astype(int)
            frame[j] = pd.Categorical.from_codes(codes, levels)
        return frame.set_axis(self.columns, axis=1) if self.named else frame

    def _title(self, j: int) -> str:
        return Message(f"column {self.columns[j]!r} of ", Keyword(self.name))

    def _read(self, j: int, column: pd.Series) -> Array:
        try:
            numbers = as_numbers(column, self._title(j))
        except ValueError as error:
            categories = _categories(column, self._title(j), error)
            self.levels[j] = categories.categories
            return np.where(categories.codes < 0, np.nan, categories.codes)
        if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.categories.inferred_type != "boolean":
            name = self.columns[j] if self.columns[j].isidentifier() else f"`{self.columns[j]}`"
            self.warnings.append(
                f"{self._title(j)} is categorical, but its categories are numbers, so it is fitted as one "
                f"number. For dummies, write C({name}) in a formula; for a number, use astype(float)"
            )
        return numbers

    def absent(self) -> Array:
        """Which rows have a missing value."""
        return np.isnan(self.numbers).any(axis=1)

    def coded(self, kept: Integers | None, constant: bool, remedy: str = DROP) -> Coded:
        """These rows. Unless the model has a `constant`, the first categories get a dummy for every level."""
        numbers = self.numbers if kept is None else self.numbers[kept]
        if not is_finite(numbers):
            for j, column in enumerate(numbers.T):
                require_finite(column, self._title(j), kept, remedy)
        if not self.levels:
            return Coded(numbers, self.columns, ColumnCoding(self.columns, self.named), (), (*self.warnings,))
        plain = np.delete(numbers, list(self.levels), axis=1)
        constant = constant or bool((plain == plain[:1]).all(axis=0).any())
        parts, dummies, notes = list(numbers.T), {}, []
        for j, levels in self.levels.items():
            seen = np.unique(numbers[:, j]).astype(int)
            require_useful_categories(self._title(j), levels[seen], len(numbers), constant)
            dummies[j] = Dummies(levels[seen], int(constant))
            parts[j] = numbers[:, j, None] == seen[int(constant) :]
            if constant:
                notes.append(baseline_note(self.columns[j], levels[seen[0]]))
            constant = True
        coding = ColumnCoding(self.columns, self.named, dummies)
        values = np.concatenate([part.reshape(len(numbers), -1) for part in parts], axis=1, dtype=float)
        return Coded(values, coding.names, coding, tuple(notes), tuple(self.warnings))


def baseline_note(column: str, level: Any) -> str:
    return f"The dummies of {column} compare each category with {level}."


def require_useful_categories(name: str, levels: Any, rows: int, constant: bool) -> None:
    if len(levels) == 1 and constant:
        raise ValueError(about(name, f" has the one category {levels[0]!r}, so it is constant; drop it"))
    if len(levels) == rows:
        raise ValueError(
            about(name, " has another category in every row, so it cannot be a regressor; drop it")
        )
