"""Cells: the points of a grid. A cell is a flat mapping, such as {"noise.alpha": 1.5, "n": 300}."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

Cell = dict[str, Any]
ARRAYS = {"law": 1, "regression": 2, "autoregression": 1}  # in a sample of each model: (x) or (y, X)
GENERATOR = "generator"  # the design of a study whose samples a user's own function draws

# Each law that a study can draw from, with its parameters. None marks one that has no default.
LAWS: dict[str, dict[str, Any]] = {
    "stable": {"alpha": None, "beta": 0, "scale": 1, "loc": 0, "centre": "loc"},
    "pareto": {"alpha": None, "scale": 1},
    "nig": {"alpha": None, "beta": 0, "delta": 1, "mu": 0},
    "variance_gamma": {"b": 0, "C": None, "G": None, "M": None},
    "cgmy": {"b": 0, "C": None, "G": None, "M": None, "Y": None},
    "student": {"df": None},
    "contaminated": {"share": None, "scale": None},
    "uniform": {"low": 0, "high": 1},
    "normal": {"scale": 1},
    "lognormal": {"sigma": 1},
}
_LOCATIONS = {"stable": "loc", "nig": "mu", "variance_gamma": "b", "cgmy": "b"}  # of the laws that we can fit


def flatten(nested: Mapping[str, Any], prefix: str = "") -> Cell:
    flat: Cell = {}
    for key, value in nested.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def part(cell: Mapping[str, Any], name: str) -> Cell:
    """The keys under `name`, without that prefix."""
    return {key.removeprefix(f"{name}."): value for key, value in cell.items() if key.startswith(f"{name}.")}


def nest(cell: Mapping[str, Any]) -> dict[str, Any]:
    heads = {key.split(".")[0] for key in cell if "." in key}
    return {key: value for key, value in cell.items() if "." not in key} | {
        head: part(cell, head) for head in heads
    }


def nest_fully(cell: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `flatten`."""
    return {key: nest_fully(value) if isinstance(value, dict) else value for key, value in nest(cell).items()}


def _with_defaults(cell: Cell) -> Cell:
    for key in [key for key in cell if key.endswith(".law")]:
        for name, default in LAWS.get(str(cell[key]), {}).items():
            if default is not None:
                cell.setdefault(key.removesuffix("law") + name, default)
    return cell


def _plain(value: Any) -> Any:
    """A whole number becomes an integer, so that one design has one spelling. A list becomes JSON text, so
    that it can be selected and shown like any other value."""
    if isinstance(value, list):
        return json.dumps(value, default=str)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value


def design_of(study: Mapping[str, Any]) -> str:
    """What draws a study's samples: one of our models, or the user's generator."""
    return GENERATOR if "generator" in study else study["model"]


def grids(source: Mapping[str, Any]) -> list[Mapping[str, Sequence[Any]]]:
    grid = source.get("grid", {})
    return grid if isinstance(grid, list) else [grid]


def expand(source: Mapping[str, Any]) -> Iterator[Cell]:
    """The cells of a `design` crossed with a `grid`, or with each of a list of grids."""
    design = flatten(source.get("design", {}))
    for grid in grids(source):
        for values in product(*grid.values()):
            cell = design | flatten(dict(zip(grid, values, strict=True)))
            if "generator" not in source:
                cell = _with_defaults(cell)
            yield {key: _plain(value) for key, value in cell.items()}


def identity(cell: Mapping[str, Any] | None) -> str:
    """The cell as canonical JSON. It names the cell in files, and seeds its random numbers."""
    return json.dumps(cell, sort_keys=True)


def matches(fields: Mapping[str, Any], where: Mapping[str, Any]) -> bool:
    """Whether each key of `where` has that value, or one of that list of values. None asks for no value."""
    return all(fields.get(key) in (want if isinstance(want, list) else [want]) for key, want in where.items())


def options_for(estimator: Mapping[str, Any], cell: Mapping[str, Any]) -> dict[str, Any]:
    """An estimator's options, with those of each of its `cases` that fits the cell."""
    options = dict(estimator["options"])
    for case in estimator["cases"]:
        if matches(cell, case["where"]):
            options |= case["options"]
    return options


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


def noise_parameters(cell: Mapping[str, Any]) -> dict[str, float]:
    """Those of a law that we can fit. Of any other law, none."""
    if cell["noise.law"] not in _LOCATIONS:
        return {}
    return {name: value for name, value in part(cell, "noise").items() if not isinstance(value, str)}


def _truth_of_law(cell: Mapping[str, Any]) -> dict[str, float]:
    known = noise_parameters(cell)
    if cell.get("noise.centre") == "median":
        del known["loc"]
    return known


def _truth_of_linear_model(cell: Mapping[str, Any]) -> dict[str, float]:
    noise = noise_parameters(cell)
    known = coefficients(cell) | {f"noise.{name}": value for name, value in noise.items()}
    if noise:
        known["const"] += noise[_LOCATIONS[cell["noise.law"]]]
    return known


_TRUTHS = {
    "law": _truth_of_law,
    "regression": _truth_of_linear_model,
    "autoregression": _truth_of_linear_model,
    GENERATOR: lambda cell: part(cell, "truth"),
}


def truth(design: str, cell: Mapping[str, Any]) -> dict[str, float]:
    """The true value of each parameter that an estimator may report in a study of this design."""
    return _TRUTHS[design](cell)
