"""Cells: the points of a grid. A cell is a flat mapping, such as {"noise.alpha": 1.5, "n": 300}."""

import json
import re
from collections.abc import Mapping
from typing import Any

Cell = dict[str, Any]
REGRESSOR_KEYS = ("count", "fixed", "endogeneity", "miscoded")  # those that are no parameters of their law


def listed(value: Any) -> list[Any]:
    """A config may give one value where it may give a list."""
    return value if isinstance(value, list) else [value]


def flatten(nested: Mapping[str, Any], prefix: str = "") -> Cell:
    flat: Cell = {}
    for key, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def as_cell(nested: Mapping[str, Any]) -> Cell:
    """A whole number becomes an integer, so that one design has one spelling. A list becomes JSON text, so
    that it can be selected and shown like any other value."""
    cell = flatten(nested)
    for key, value in cell.items():
        if isinstance(value, list):
            cell[key] = json.dumps(value, default=str)
        elif isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            cell[key] = int(value)
    return cell


def part(cell: Mapping[str, Any], name: str) -> Cell:
    """The keys under `name`, without that prefix."""
    return {key.removeprefix(f"{name}."): value for key, value in cell.items() if key.startswith(f"{name}.")}


def nest(cell: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `flatten`."""
    plain = {key: value for key, value in cell.items() if "." not in key}
    heads = dict.fromkeys(key.split(".")[0] for key in cell if "." in key)
    return plain | {head: nest(part(cell, head)) for head in heads}


def identity(cell: Mapping[str, Any] | None) -> str:
    """The cell as canonical JSON. It names the cell in files, and seeds its random numbers."""
    return json.dumps(cell, sort_keys=True)


def described(cell: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in cell.items())


def matches(fields: Mapping[str, Any], where: Mapping[str, Any]) -> bool:
    """Whether each key of `where` has that value, or one of that list of values. None asks for no value."""
    return all(fields.get(key) in listed(want) for key, want in where.items())


def coefficients(cell: Mapping[str, Any]) -> dict[str, float]:
    """The true coefficients, by the estimators' names. `truth.slopes` gives all slopes one value."""
    given = part(cell, "truth")
    slope = given.pop("slopes", 0)
    return {"const": 0} | {f"x{j + 1}": slope for j in range(cell.get("regressors.count", 0))} | given


def lag_coefficients(cell: Mapping[str, Any]) -> list[float]:
    """An autoregression's true phi1 to phip."""
    given = part(cell, "truth")
    lags = {int(name[3:]): value for name, value in given.items() if re.fullmatch(r"phi\d\d?", name)}
    return [float(lags.get(lag, 0)) for lag in range(1, max(lags, default=0) + 1)]
