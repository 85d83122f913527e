"""A user's own generator: a function of a NumPy `Generator` and a cell's keys, which returns x or (y, X)."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from inspect import signature
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import Cell, nest_fully
from stablefit.pipeline.own_code import accepts, load_function
from stablefit.util.arrays import Array


def _numbers(values: Any, origin: str) -> Array:
    try:
        if values is None or np.iscomplexobj(values):
            raise TypeError
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ConfigError(f"{origin} must return real numbers: a vector x, or a pair (y, X)") from None


def _sample(result: Any, origin: str) -> dict[str, Array]:
    if not (isinstance(result, tuple) and len(result) == 2):
        x = _numbers(result, origin)
        if x.ndim != 1 or not x.size:
            raise ConfigError(
                f"{origin} must return a vector x, or a pair (y, X); it gave the shape {x.shape}"
            )
        return {"x": x}
    y, X = (_numbers(each, origin) for each in result)
    if y.ndim != 1 or X.ndim not in (1, 2) or len(X) != len(y) or not X.size:
        raise ConfigError(
            f"{origin} must return a vector y, and an X with a row for each of its values; "
            f"their shapes are {y.shape} and {X.shape}"
        )
    return {"y": y, "X": X.reshape(len(y), -1)}


def _as_given(value: Any) -> Any:
    """A cell holds a list as JSON text."""
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError):
            return json.loads(value)
    return value


def own_simulator(spec: Mapping[str, Any], cell: Cell) -> Callable[[np.random.Generator], dict[str, Array]]:
    """Dotted keys arrive as dictionaries. The function need not take `truth`."""
    function = load_function(spec["file"], spec["function"])
    keywords = nest_fully({key: _as_given(value) for key, value in cell.items()})
    origin = f"{spec['function']} in {spec['file']}"
    if not accepts(function, "truth"):
        keywords.pop("truth", None)
    try:
        signature(function).bind(None, **keywords)
    except TypeError as error:
        given = ", ".join(["a random generator", *keywords])
        raise ConfigError(f"{origin} is called with {given}: {error}") from None
    return lambda rng: _sample(function(rng, **deepcopy(keywords)), origin)
