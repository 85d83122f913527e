"""The file that `Fit.save` writes: JSON that holds the call which made a fit, its data, and what it found.

The call is in public terms, which every later release keeps, and the file holds no object of ours.
"""

import datetime
import json
import math
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from stablefit.errors import DataError
from stablefit.fitting.columns import ColumnCoding, UserTable
from stablefit.fitting.data import Source
from stablefit.fitting.formula import FormulaCoding, context_of
from stablefit.fitting.terms import SAFE_ATTRIBUTES
from stablefit.laws.stable.law import Stable
from stablefit.util.atomic import PathLike, write_text

FORMAT, VERSION = "stablefit fit", 1
_LIBRARIES = {"numpy": np, "pandas": pd}


def json_ready(value: Any, *, infinity: bool = False) -> Any:
    """Python's own types only. NaN is None; so is an infinite number, unless `infinity` keeps it as text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: json_ready(item, infinity=infinity) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item, infinity=infinity) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value) if infinity and math.isinf(value) else None
    return value


def _label(value: Any) -> Any:
    value = None if value is pd.NA or value is pd.NaT else json_ready(value)
    return value if isinstance(value, str | int | float | None) else str(value)


def stored_column(column: Any) -> dict[str, Any]:
    """A column or an index, with its type."""
    index = column if isinstance(column, pd.Index) else pd.Index(column)
    record: dict[str, Any]
    if isinstance(index, pd.MultiIndex):
        levels = map(index.get_level_values, range(index.nlevels))
        record = {"type": "levels", "values": list(map(stored_column, levels))}
    elif isinstance(index, pd.CategoricalIndex):
        categories = stored_column(index.categories)
        record = {"type": "category", "categories": categories, "ordered": index.ordered}
        record["values"] = index.codes
    elif isinstance(index, pd.IntervalIndex):
        ends = [stored_column(index.left), stored_column(index.right)]
        record = {"type": "interval", "closed": index.closed, "values": ends}
    elif isinstance(index, pd.PeriodIndex):
        record = {"type": "period", "dtype": str(index.dtype), "values": list(map(str, index))}
    elif isinstance(index, pd.DatetimeIndex):
        zone = index.tz and str(index.tz)
        record = {"type": "datetime", "unit": index.unit, "zone": zone, "freq": index.freqstr}
        in_utc = index if index.tz is None else index.tz_convert(None)
        record["values"] = np.datetime_as_string(in_utc.to_numpy(), "auto").tolist()
    elif isinstance(index, pd.TimedeltaIndex):
        record = {"type": "timedelta", "unit": index.unit, "values": list(map(_label, index))}
    elif index.inferred_type == "date":
        record = {"type": "date", "values": list(map(_label, index))}
    elif index.dtype.kind in "biuf":
        kind = "float" if index.hasnans else {"b": "bool", "f": "float"}.get(index.dtype.kind, "int")
        values = index.to_numpy(float, na_value=np.nan) if kind == "float" else index.tolist()
        record = {"type": kind, "values": values}
    else:
        record = {"type": "text", "values": list(map(_label, index))}
    return {"name": _label(index.name)} | record


def _dates(record: Mapping[str, Any]) -> pd.DatetimeIndex:
    dates = pd.DatetimeIndex(np.array(record["values"], f"datetime64[{record['unit']}]"))
    if record["zone"]:
        dates = dates.tz_localize("UTC")
        with suppress(LookupError, ValueError):  # a zone that has no name stays UTC
            dates = dates.tz_convert(record["zone"])
    with suppress(ValueError):  # a calendar with holidays of its own
        dates = pd.DatetimeIndex(dates, freq=record["freq"])
    return dates


def read_column(record: Mapping[str, Any]) -> pd.Index:
    values = record["values"]
    match record["type"]:
        case "levels":
            return pd.MultiIndex.from_arrays(list(map(read_column, values)))
        case "category":
            column = pd.Categorical.from_codes(values, read_column(record["categories"]), record["ordered"])
        case "interval":
            column = pd.IntervalIndex.from_arrays(*map(read_column, values), closed=record["closed"])
        case "period":
            column = pd.PeriodIndex(values, dtype=record["dtype"])
        case "datetime":
            column = _dates(record)
        case "timedelta":
            column = pd.to_timedelta(values).as_unit(record["unit"])
        case "date":
            column = [each and datetime.date.fromisoformat(each[:10]) for each in values]
        case "text":
            column = values
        case kind:
            column = np.array(values, {"float": float, "int": np.int64, "bool": bool}[kind])
    return pd.Index(column, name=record["name"])


def stored_value(value: Any) -> dict[str, Any]:
    """An option, or what a formula names beside its columns. Code is not stored: the reader supplies it."""
    if isinstance(value, Stable):
        return {"stable": {"alpha": value.alpha, "beta": value.beta}}
    if isinstance(value, ModuleType) and value.__name__ in _LIBRARIES:
        return {"library": value.__name__}
    if (name := getattr(value, "__name__", "")) in SAFE_ATTRIBUTES and getattr(np, name, None) is value:
        return {"library": "numpy", "function": name}
    with suppress(TypeError, ValueError):
        kind, stored = "array" if isinstance(value, np.ndarray) else "value", json_ready(value, infinity=True)
        if stored != json_ready(value) or (stored is None and value is not None):  # JSON has no such number
            return {"floats": np.array(stored, float)}
        if json.loads(json.dumps(stored)) == stored:
            return {kind: stored}
    return {"supplied": True}


def read_value(record: Mapping[str, Any]) -> Any:
    match record:
        case {"stable": shape}:
            return Stable(shape["alpha"], shape["beta"])
        case {"library": "numpy", "function": name} if name in SAFE_ATTRIBUTES:
            return getattr(np, name)
        case {"library": name} if len(record) == 1:
            return _LIBRARIES[name]
        case {"floats": values}:
            return np.array(values, float)[()]
        case {"array": values}:
            return np.array(values)
    return record["value"]


def stored_source(source: Source) -> dict[str, Any]:
    """The data as they were given. A vector is one column's record, and a table is a list of them."""
    data: dict[str, Any] = {}
    for name, table in source.tables.items():
        if isinstance(table, np.ndarray):
            own = source.response.columns[0] if isinstance(source.response, ColumnCoding) else None
            data[name] = stored_column(table) | {"name": own}
        else:
            frame = table.frame() if isinstance(table, UserTable) else table
            unnamed = {"name": None} if isinstance(table, UserTable) and not table.named else {}
            data[name] = [stored_column(column) | unnamed for _, column in frame.items()]
    sides = [side for side in (source.response, source.regressors) if isinstance(side, FormulaCoding)]
    names = {name: stored_value(value) for side in sides for name, value in context_of(side.borrowed).items()}
    return {
        "formula": source.formula or None,
        "names": names,
        "missing": source.missing,
        "by_name": [name for name, coding in source.options.items() if coding.named],
        "data_warnings": source.warnings,
        "labels": None if source.labels is None else stored_column(source.labels),
        "data": data,
    }


def _number(text: str) -> float:
    return float(text) + 0.0  # without the sign of a zero


def _checksum(record: Mapping[str, Any]) -> str:
    """Of the content: a program that rewrites the JSON may change spaces, the keys' order, and 1.0 to 1."""
    content = {key: value for key, value in record.items() if key != "checksum"}
    alike = json.loads(json.dumps(content), parse_int=_number, parse_float=_number)
    return f"{zlib.crc32(json.dumps(alike, sort_keys=True).encode()):08x}"


def _laid_out(value: Any, indent: str = "") -> str:
    """A line for each key, and one for a whole list of numbers."""
    inner = indent + "  "
    if isinstance(value, dict) and len(value) > 1:
        lines = [
            f"{inner}{json.dumps(key, ensure_ascii=False)}: {_laid_out(each, inner)}"
            for key, each in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _laid_out(each, inner) for each in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def write_record(path: PathLike, content: Mapping[str, Any]) -> None:
    record = {"format": FORMAT, "format_version": VERSION} | json_ready(content, infinity=True)
    write_text(path, _laid_out(record | {"checksum": _checksum(record)}) + "\n")


def read_record(path: PathLike) -> dict[str, Any]:
    """The content of a saved fit whose format we know. `is_intact` checks the rest."""
    try:
        record = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is damaged, or is no saved fit: it is not valid JSON ({error})") from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise DataError(f"{path} is no saved fit: load reads the files that a fit's save method writes")
    version = record.get("format_version")
    if type(version) is not int or version < 1:
        raise DataError(f"{path} is damaged: its format version is {version!r}")
    if version > VERSION:
        raise DataError(
            f"{path} has format version {version}, from a newer release; this one reads versions up to "
            f"{VERSION}, so upgrade stablefit"
        )
    return record


def is_intact(record: Mapping[str, Any]) -> bool:
    return record.get("checksum") == _checksum(record)
