"""Formulas such as "y ~ x + C(group)", through formulaic."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from stablefit.errors import FitWarning, Message, marked
from stablefit.fitting.columns import (
    DROP,
    Coded,
    NewRows,
    as_frame,
    baseline_note,
    checked_new,
    require_useful_categories,
    select,
    unseen_category,
)
from stablefit.fitting.inputs import as_numbers, as_vector, is_finite, labels_of, require_finite
from stablefit.fitting.terms import (
    formulaic,
    hidden_gaps,
    names_read,
    python_terms,
    refuse_carets,
    require_safe,
    terms_of,
    uses_order,
)
from stablefit.fitting.times import runs_backwards
from stablefit.util.arrays import Array, Integers

_FIRST_ROWS = 5
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal", "boolean")  # in a column of objects


@dataclass(frozen=True)
class _Module:
    """Stands for a module, which cannot be pickled."""

    name: str


def _borrowed(formula: str, frame: pd.DataFrame, namespace: Mapping[str, Any]) -> dict[str, Any]:
    """The caller's functions and constants that the formula may name. Data must come from the frame."""
    borrowed: dict[str, Any] = {}
    for name in set(re.findall(r"(?<![\w.])[^\W\d]\w*", formula)) - set(frame.columns):
        is_transform = name in formulaic.transforms.TRANSFORMS
        if name not in namespace or (is_transform and not callable(namespace[name])):
            continue
        value = namespace[name]
        if isinstance(value, ModuleType):
            borrowed[name] = _Module(value.__name__)
        elif not _is_data(value, len(frame)):
            borrowed[name] = value
    return borrowed


def _is_data(value: Any, rows: int) -> bool:
    if isinstance(value, list | tuple | range):
        return len(value) == rows
    return not callable(value) and tuple(getattr(value, "shape", ()))[:1] == (rows,)


def context_of(borrowed: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: import_module(value.name) if isinstance(value, _Module) else value
        for name, value in borrowed.items()
    }


def _prepared_column(column: pd.Series) -> pd.Series:
    """Numbers in types that cannot overflow or be taken for categories, and text as objects."""
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype == np.dtype(bool):
        return column
    kind = pd.api.types.infer_dtype(column)
    if kind == "string":
        blanks = [word for word in column.dropna().unique() if not word.strip()]
        return column.astype(object).mask(column.isna() | column.isin(blanks), None)
    if kind not in _NUMBERS:
        return column
    if kind in ("integer", "boolean") and not column.isna().any():
        return column.astype(bool if kind == "boolean" else np.int64)
    return pd.Series(as_numbers(column, str(column.name)), column.index)


def _prepared(frame: pd.DataFrame) -> pd.DataFrame:
    """formulaic goes by the rows' labels, so they must be positions."""
    frame = frame.reset_index(drop=True)
    columns = {name: _prepared_column(frame[name]) for name in frame.columns}
    return pd.DataFrame(columns, frame.index)


@contextmanager
def _explained(formula: str, frame: pd.DataFrame) -> Iterator[None]:
    """Turn formulaic's errors into ours. It would only warn of an unseen category, and code it as zeros."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", formulaic.errors.DataMismatchWarning)
            yield
    except formulaic.errors.DataMismatchWarning as warning:
        values = re.sub(r"np\.\w+\((.*?)\)", r"\1", str(warning).partition("{")[2].rpartition("}")[0])
        raise ValueError(f"the data have categories that the formula's levels lack: {values}") from None
    except (formulaic.errors.FormulaicError, SyntaxError, TypeError, ValueError, KeyError) as error:
        cause, takes_all = _COLOURS.sub("", str(error)), re.search(r"[~+] *\.(?!\w)", formula)
        used = [name for name in frame.columns if takes_all or name in formula]
        if "NameError" in cause or "KeyError" in cause:
            cause += (
                f" The data's columns are {', '.join(frame.columns)}. A name with a space or a sign goes in "
                "backticks"
            )
        elif dates := [name for name in used if frame[name].dtype.kind in "mM"]:
            cause += f". The column {dates[0]!r} holds dates or times; turn them into numbers"
        raise ValueError(f"cannot evaluate the formula {formula!r}: {cause}") from error


def _variables(spec: Any, frame: pd.DataFrame) -> tuple[str, ...]:
    """The frame's columns that a side of the formula reads."""
    names = names_read(spec)
    return tuple(name for name in frame.columns if name in names)


def _levels(spec: Any) -> dict[str, list[Any]]:
    return {str(factor): list(state.levels) for factor, state in spec.factor_contrasts.items()}


def _slopes(matrix: Any) -> tuple[Array, tuple[str, ...], bool]:
    """The columns but for the constant, their names, and whether there was a constant."""
    spec = matrix.model_spec
    constants = [j for term, places in spec.term_indices.items() if term.degree == 0 for j in places]
    places = [j for j in range(matrix.shape[1]) if j not in constants]
    columns, values = list(map(str, matrix.columns)), matrix.to_numpy()
    if values.dtype.kind not in "biuf":
        values = np.column_stack([as_numbers(matrix[name], f"the term {name!r}") for name in matrix.columns])
    slopes = values.take(places, axis=1).astype(float, copy=False)
    return slopes, tuple(columns[j] for j in places), bool(constants)


def _refuse_backward_lags(formula: str, labels: pd.Index | None) -> None:
    if uses_order(formula) and runs_backwards(labels):
        raise ValueError(
            f"the formula {formula!r} takes the rows to be in the order of time, so their dates must "
            "increase; sort the data, as with .iloc[::-1]"
        )


@dataclass(frozen=True)
class FormulaCoding:
    """One side, with what it learnt from the data: categories, centres, knots."""

    formula: str
    spec: Any
    columns: tuple[str, ...]  # that it reads
    numeric: tuple[str, ...]  # those of them that held numbers
    borrowed: Mapping[str, Any]
    frame: pd.DataFrame  # the fit's own data
    first: Integers  # the first rows that it kept
    first_values: Array  # what it made of them

    def read(self, new: Any, missing: str) -> NewRows:
        labels = labels_of(new)
        if isinstance(new, pd.Series) and self.columns == (str(new.name),):
            new = new.to_frame()
        elif isinstance(new, pd.Series):  # one row
            labels = pd.Index([0 if new.name is None else new.name])
        frame = _prepared(select(as_frame(new, "for a formula, the new data"), self.columns, "the new data"))
        for name in self.numeric:
            if frame[name].dtype.kind not in "biuf":
                frame[name] = as_numbers(frame[name], f"column {name!r} of the new data")
        self._match_categories(frame)
        _refuse_backward_lags(self.formula, labels)
        values, names = self._evaluate(frame, dropped := set[int]())
        if dropped and missing != "drop":
            raise ValueError(_missing_message(frame, self.columns, dropped, "the new data"))
        for name in self._unrepeatable:
            message = (
                f"the term {name!r} depends on the other rows, and is computed from the new ones, so the "
                "predictions may be off; use center() or scale(), which remember the fit's data"
            )
            warnings.warn(message, FitWarning, stacklevel=4)
        return NewRows(checked_new(values, names, missing), labels)

    def _evaluate(self, frame: pd.DataFrame, dropped: set[int]) -> tuple[Array, tuple[str, ...]]:
        """The regressors and their names. The rows with a missing value join `dropped`, and are NaN."""
        with _explained(self.formula, frame):
            context = context_of(self.borrowed)
            dropped |= hidden_gaps(terms_of(self.spec), frame, context, self.spec.transform_state)
            matrix = self.spec.get_model_matrix(frame, context=context, drop_rows=dropped)
        present, names, _ = _slopes(matrix)
        values = np.full((len(frame), len(names)), np.nan)
        if names:
            values[np.setdiff1d(frame.index, list(dropped))] = present
        return values, names

    @cached_property
    def _unrepeatable(self) -> list[str]:
        """Terms such as I(x - x.mean()), which give other values for the fit's first rows by themselves."""
        rows = self.frame[self.first[0] : self.first[-1] + 1].reset_index(drop=True)
        places = self.first - self.first[0]
        try:
            values, names = self._evaluate(rows, set(rows.index.difference(places)))
        except ValueError:  # as pd.cut(x, 3) does; new rows with other bins are refused in the same way
            return []
        values = values[places]
        changed = ~np.isnan(values) & ~np.isclose(values, self.first_values, rtol=1e-8, atol=1e-12)
        return [name for name, column in zip(names, changed.T, strict=True) if column.any()]

    def _match_categories(self, frame: pd.DataFrame) -> None:
        """The command reads categories as text, so 2 in new data stands for a "2" of the fit's."""
        for factor, levels in _levels(self.spec).items():
            for name in frame.columns:
                if factor not in (name, f"C({name})", f"C(`{name}`)"):
                    continue
                if frame[name].dtype.kind in "biuf" and all(isinstance(level, str) for level in levels):
                    texts = {level.removesuffix(".0"): level for level in levels}
                    values = [texts.get(str(each).removesuffix(".0"), each) for each in frame[name].tolist()]
                    frame[name] = pd.Series(values, dtype=object)
                for value in frame[name][frame[name].notna() & ~frame[name].isin(levels)].tolist():
                    raise ValueError(unseen_category(name, value, levels))


def _missing_message(frame: pd.DataFrame, variables: Any, dropped: set[int], what: str) -> str:
    row, count = min(dropped), f"{len(dropped)} of the rows cannot be used"
    for name in variables:
        if pd.isna(frame[name].iloc[row]):
            return f"column {name!r} of {what} has NaN (a missing value) at position {row}; {count}"
    return f"the formula gives NaN at position {row}, as a lag or the log of a negative number does; {count}"


class Formula:
    """A formula with its data. Each term is computed from all rows, before any is dropped, as in R."""

    def __init__(
        self, formula: str, frame: pd.DataFrame, namespace: Mapping[str, Any], trusted: Collection[str] | None
    ) -> None:
        """With `trusted`, the formula is a stranger's, and may call only those names and the safe ones."""
        self.text = formula
        self.borrowed = _borrowed(formula, frame, namespace)
        repeated = frame.columns[frame.columns.duplicated()]
        self.frame = _prepared(frame.loc[:, ~frame.columns.duplicated()])
        self.dropped: set[int] = set()
        with _explained(formula, self.frame):
            if trusted is not None:
                require_safe(formula, [*self.frame.columns, *self.borrowed], trusted)
            refuse_carets(formula, self.frame)
        _refuse_backward_lags(formula, frame.index)
        self.sides = self._evaluate(formula, self.frame, self.dropped)
        self.variables = [name for side in self.sides for name in _variables(side.model_spec, self.frame)]
        select(frame, set(repeated) & set(self.variables), "the data")
        self.specs: Any = formula
        self.frame = self.frame.loc[:, self.frame.columns.isin(self.variables)]
        incomplete = self.frame.isna().any(axis=1)
        if len(self.dropped) == len(frame) and 0 < incomplete.sum() < len(frame):
            # One missing value spoils all of center(x). Such terms learn from the complete rows.
            learnt = self._evaluate(formula, self.frame[~incomplete].reset_index(drop=True), set())
            self.specs = learnt.model_spec
            self.dropped = set(np.flatnonzero(incomplete).tolist())
            self.sides = self._evaluate(self.specs, self.frame, self.dropped)

    def _evaluate(self, specs: Any, frame: pd.DataFrame, dropped: set[int]) -> Any:
        """Both sides' matrices. The rows with a missing value join `dropped`."""
        state, context = {}, context_of(self.borrowed)
        if not isinstance(specs, str):  # keep the centres and knots, but find the categories anew
            state = specs.lhs.transform_state | specs.rhs.transform_state
            specs = formulaic.ModelSpecs(
                lhs=specs.lhs.update(structure=None, encoder_state={}),
                rhs=specs.rhs.update(structure=None, encoder_state={}),
            )
        with _explained(self.text, frame):
            dropped |= hidden_gaps(python_terms(self.text), frame, context, state)
            # formulaic's own model_matrix ignores drop_rows for a formula with two sides.
            materializer = formulaic.materializers.PandasMaterializer(frame, context=context)
            sides = materializer.get_model_matrix(specs, drop_rows=dropped)
        if not isinstance(sides, formulaic.ModelMatrices) or not hasattr(sides, "lhs"):
            raise ValueError(f"the formula {self.text!r} needs a response before a ~, as in 'y ~ x'")
        if not all(isinstance(side, formulaic.ModelMatrix) for side in (sides.lhs, sides.rhs)):
            several = f"the formula {self.text!r} has several parts; "
            raise ValueError(Message(several, marked("give instruments as `instruments=`")))
        return sides

    def absent(self) -> Array:
        """Which rows have a missing value."""
        return self.frame.index.isin(self.dropped)

    def _sides_of(self, kept: Integers) -> Any:
        """The matrices of these rows, with no dummy for a category that none of them has."""
        frame, changed = self.frame.copy(deep=False), len(kept) + len(self.dropped) < len(self.frame)
        for name in self.variables:
            if isinstance(frame[name].dtype, pd.CategoricalDtype):
                used = frame[name].iloc[kept].cat.remove_unused_categories().cat.categories
                changed |= len(used) < len(frame[name].cat.categories)
                frame[name] = frame[name].cat.set_categories(used)
        return self._evaluate(self.specs, frame, set(frame.index.difference(kept))) if changed else self.sides

    def coded(self, kept: Integers | None) -> tuple[Array, FormulaCoding, Coded, bool]:
        """The response and its coding, the regressors, and whether the formula has a constant."""
        kept = np.arange(len(self.frame)) if kept is None else kept
        if self.dropped and (unusable := self.dropped.intersection(kept.tolist())):
            seen = _missing_message(self.frame, self.variables, unusable, "the data")
            raise ValueError(Message(seen, ". ", DROP))
        sides = self._sides_of(kept)
        if sides.lhs.shape[1] != 1 or _levels(sides.lhs.model_spec):
            raise ValueError(
                f"the response of {self.text!r} must be one column of numbers, but it gives "
                f"{', '.join(sides.lhs.columns[:5]) or 'none'}"
            )
        response = f"the response {sides.lhs.columns[0]!r}"
        y, spec = as_vector(sides.lhs.iloc[:, 0], response), sides.rhs.model_spec
        require_finite(y, response, kept)
        values, names, constant = _slopes(sides.rhs)
        notes, all_names = [], " ".join(names)
        for factor, levels in _levels(spec).items():
            require_useful_categories(f"the term {factor!r}", levels, len(y), constant)
            others = [level for level in levels if f"{factor}[T.{level}]" not in all_names]
            if len(others) == 1 < len(levels):
                notes.append(baseline_note(factor, others[0]))
        if not is_finite(values):
            for column, name in zip(values.T, names, strict=True):
                require_finite(column, f"the term {name!r}", kept)
        regressors = Coded(values, names, self._coding(spec, values, kept), tuple(notes))
        return y, self._coding(sides.lhs.model_spec, y[:, None], kept), regressors, constant

    def _coding(self, spec: Any, values: Array, kept: Integers) -> FormulaCoding:
        variables = _variables(spec, self.frame)
        numeric = tuple(name for name in variables if self.frame[name].dtype.kind in "biuf")
        used = names_read(spec)
        borrowed = {name: value for name, value in self.borrowed.items() if name in used}
        first, first_values = kept[:_FIRST_ROWS], values[:_FIRST_ROWS]
        return FormulaCoding(self.text, spec, variables, numeric, borrowed, self.frame, first, first_values)
