"""Cells: the points of a grid. A cell is a flat mapping, such as {"noise.alpha": 1.5, "n": 300}."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

Cell = dict[str, Any]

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
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value}
    return flat


def part(cell: Mapping[str, Any], name: str) -> Cell:
    """The keys under `name`, without that prefix."""
    return {key.removeprefix(f"{name}."): value for key, value in cell.items() if key.startswith(f"{name}.")}


def nest(cell: Mapping[str, Any]) -> dict[str, Any]:
    heads = {key.split(".")[0] for key in cell if "." in key}
    return {key: value for key, value in cell.items() if "." not in key} | {
        head: part(cell, head) for head in heads
    }


def _completed(cell: Cell) -> Cell:
    """With each law's defaults, and whole numbers as integers, so that one design has one spelling."""
    for key in [key for key in cell if key.endswith(".law")]:
        for name, default in LAWS.get(cell[key], {}).items():
            if default is not None:
                cell.setdefault(key.removesuffix("law") + name, default)
    return {
        k: int(v) if isinstance(v, float) and v.is_integer() and abs(v) < 2**53 else v
        for k, v in cell.items()
    }


def grids(source: Mapping[str, Any]) -> list[Mapping[str, Sequence[Any]]]:
    grid = source.get("grid", {})
    return grid if isinstance(grid, list) else [grid]


def expand(source: Mapping[str, Any]) -> Iterator[Cell]:
    """The cells of a `design` crossed with a `grid`, or with each of a list of grids."""
    design = flatten(source.get("design", {}))
    for grid in grids(source):
        for values in product(*grid.values()):
            yield _completed(design | flatten(dict(zip(grid, values, strict=True))))


def identity(cell: Mapping[str, Any] | None) -> str:
    """The cell as canonical JSON. It names the cell in files, and seeds its random numbers."""
    return json.dumps(cell, sort_keys=True)


def matches(fields: Mapping[str, Any], where: Mapping[str, Any]) -> bool:
    """Whether each key of `where` has that value, or one of that list of values. None asks for no value."""
    return all(fields.get(key) in (want if isinstance(want, list) else [want]) for key, want in where.items())


def coefficients(cell: Mapping[str, Any]) -> dict[str, float]:
    """The true coefficients, by the estimators' names. `truth.slopes` gives all slopes one value."""
    given = part(cell, "truth")
    slope = given.pop("slopes", 0)
    return {"const": 0} | {f"x{j + 1}": slope for j in range(cell.get("regressors.count", 0))} | given


def lag_coefficients(cell: Mapping[str, Any]) -> list[float]:
    """An autoregression's true phi1 to phip."""
    lags = {int(name[3:]): value for name, value in part(cell, "truth").items() if name.startswith("phi")}
    return [float(lags.get(lag, 0)) for lag in range(1, max(lags, default=0) + 1)]


def truth(model: str, cell: Mapping[str, Any]) -> dict[str, float]:
    """The true value of each parameter that an estimator of this model may report."""
    noise = {name: value for name, value in part(cell, "noise").items() if not isinstance(value, str)}
    if cell["noise.law"] not in _LOCATIONS:
        noise = {}
    if model == "law":
        return (
            noise
            if cell.get("noise.centre", "loc") == "loc"
            else {k: v for k, v in noise.items() if k != "loc"}
        )
    known = coefficients(cell) | {f"noise.{name}": value for name, value in noise.items()}
    return known | {"const": known["const"] + noise.get(_LOCATIONS.get(cell["noise.law"], ""), 0)}
