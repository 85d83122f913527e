"""The compute step: exact quantities on a grid, with no simulation."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from stablefit.config.cells import Cell, expand, part
from stablefit.studies.noise import stable_law
from stablefit.studies.values import Results, Value


def _location(cell: Cell) -> Iterator[Value]:
    """The S0 location of the cell's noise. With `centre: median`, the shift that makes the median zero."""
    yield Value(cell, "", "loc", "estimate", stable_law(part(cell, "noise")).loc)


_KINDS: dict[str, Callable[[Cell], Iterator[Value]]] = {"location": _location}


def compute(spec: Mapping[str, Any]) -> Results:
    return Results([value for cell in expand(spec) for value in _KINDS[spec["kind"]](cell)])
