"""`load`: a saved fit is made again from its own data, and then given the numbers that were stored."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stablefit.errors import DataError, FitWarning
from stablefit.estimators.catalogue import find_method
from stablefit.fitting.autoregression import autoregression_fit
from stablefit.fitting.data import Data, formula_data, sample_data, series_data, table_data
from stablefit.fitting.fit import Fit, NewData
from stablefit.fitting.law import law_fit
from stablefit.fitting.regression import regression_fit
from stablefit.fitting.storage import is_intact, read_column, read_record, read_value
from stablefit.util.atomic import PathLike

_FITTERS = {"law": law_fit, "regression": regression_fit, "autoregression": autoregression_fit}
_MOVED = 0.05  # standard errors; two machines' searches agree far better


def _values(records: Mapping[str, Any], context: Mapping[str, Any]) -> dict[str, Any]:
    for name, record in records.items():
        if "supplied" in record and name not in context:
            raise ValueError(
                f"the fit was made with {name}, which is code, and a file holds none; pass it, as in "
                f"context={{{name!r}: {name}}}"
            )
    return {name: context[name] if "supplied" in each else read_value(each) for name, each in records.items()}


def _table(record: Any, labels: pd.Index | None) -> Any:
    """A vector is one column's record, and a table is a list of them."""
    if isinstance(record, Mapping):
        column = read_column(record)
        return pd.Series(column.array, labels, name=column.name)
    columns = list(map(read_column, record))
    if not columns:
        return None
    frame = pd.DataFrame(dict(enumerate(column.array for column in columns)), labels)
    names = [column.name for column in columns]
    return frame.set_axis(pd.RangeIndex(len(names)) if names[0] is None else names, axis=1)


def _data(record: Mapping[str, Any], options: dict[str, Any], context: Mapping[str, Any]) -> Data:
    method, missing = find_method(record["model"], record["method"]), record["missing"]
    labels = record["labels"] and read_column(record["labels"])
    tables = {name: _table(table, labels) for name, table in record["data"].items()}
    options = options | {
        name: table for name, table in tables.items() if name not in ("x", "y", "X", "data", "exog")
    }
    if record["formula"]:
        names, options = {**context, **_values(record["names"], context)}, options | {"intercept": True}
        data = formula_data(method, options, record["formula"], tables["data"], missing, names, context)
    elif record["model"] == "regression":
        data = table_data(method, options, tables["y"], tables["X"], missing)
    elif record["model"] == "law":
        data = sample_data(method, options, tables["x"], missing)
    else:
        data = series_data(method, options, tables["x"], tables["exog"])
    codings = {
        name: each._replace(named=name in record["by_name"]) for name, each in data.source.options.items()
    }
    source = data.source._replace(options=codings, labels=labels, warnings=tuple(record["data_warnings"]))
    return data._replace(labels=None if labels is None else data.labels, source=source)


def _with_stored_numbers(fit: Fit, stored: Mapping[str, Any]) -> Fit:
    found = fit.estimate
    if set(stored["params"]) != set(found.names):
        raise ValueError(f"its parameters should be {', '.join(found.names)}")
    params, cov = (np.array([stored[key][name] for name in found.names], float) for key in ("params", "cov"))
    ends = np.array([stored["conf_int"][name] for name in found.names], float) if stored["conf_int"] else None
    if params.shape != found.params.shape or (np.isnan(params) > np.isnan(found.params)).any():
        raise ValueError("each of its parameters needs a number")
    if cov.shape != params.shape * 2 or (ends is not None and ends.shape != (params.size, 2)):
        raise ValueError("its covariances or its intervals have the wrong length")
    llf, df = np.array([stored["llf"], stored["df"]], float).tolist()
    allowed = np.fmax(_MOVED * np.sqrt(cov.diagonal()), 1e-3 * np.abs(params))
    if (np.abs(params - found.params) > allowed).any():
        moved = (
            "a new fit of the saved data gives other estimates than the stored ones. Those stand, with their "
            "95% intervals; for tests and other intervals, fit again"
        )
        warnings.warn(moved, FitWarning, stacklevel=3)
        fit.source = fit.source._replace(warnings=(*fit.source.warnings, moved))
    estimate = replace(found, params=params, cov=cov, llf=llf, df=df)
    fit = type(fit)(fit.estimator, fit.model, estimate, fit.index, fit.source)
    fit.covariance = cov
    if ends is not None:
        fit.intervals.known[0.05, None] = ends
    return fit


def _fit(record: Mapping[str, Any], context: Mapping[str, Any]) -> Fit:
    options, method = _values(record["options"], context), find_method(record["model"], record["method"])
    data = _data(record, options, context)  # first, to name an unsafe term that was written into the file
    if not is_intact(record):
        raise ValueError("its content does not match its checksum")
    fit = _FITTERS[record["model"]](method, data)
    if getattr(fit, "order", None) != record["order"]:  # another release may choose another
        fit = autoregression_fit(method, data._replace(options=data.options | {"order": record["order"]}))
    return fit


def _new_data(record: Mapping[str, Any], columns: int) -> NewData:
    y, labels = np.array(record["y"], float), record["labels"] and read_column(record["labels"])
    options = {name: np.array(columns, float).T for name, columns in record["options"].items()}
    return NewData(y, np.array(record["X"], float).reshape(columns, y.size).T, labels, options)


def load(path: PathLike, *, context: Mapping[str, Any] | None = None) -> Any:
    """Read a fit that `Fit.save` wrote, in this release or an earlier one.

    The fit keeps the stored estimates, covariance and 95% intervals. Its tests and other intervals need the
    method's inner state, which is rebuilt from the stored data, so loading takes as long as the fit did.

    No code from the file is run. A formula may use arithmetic, comparisons and the safe functions that the
    manual lists; anything else must come from `context`.

    Parameters
    ----------
    path : str or Path
        The file.
    context : mapping, optional
        What the file cannot hold, by name: your own functions or modules that the formula calls, and the
        options "function" or "family" if they were code. The file's formula may call all that you pass.

    Returns
    -------
    Fit
        Of the class that was saved.

    Examples
    --------
    >>> import tempfile
    >>> import stablefit as sf
    >>> fit = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fit.save(f"{folder}/fit.json")
    ...     sf.load(f"{folder}/fit.json").params.equals(fit.params)
    True
    """
    record = read_record(path)
    try:
        fit = _with_stored_numbers(_fit(record, context or {}), record["estimate"])
        columns = len(getattr(fit.model, "columns", ()))
        return fit.on(_new_data(record["applied"], columns)) if record["applied"] else fit
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        state = "cannot be loaded" if is_intact(record) else "is damaged, or was edited"
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise DataError(f"{path} {state}: {cause}") from error
