"""The evidence step: a function in a paper's own Python file, which turns a run's results into more values.

The function takes an `Inputs` and the config's options as keywords. It yields a mapping for each value, with
`value` and, if wanted, `estimator`, `parameter` and `statistic`. A simulated value also has its `se` and
`replications`. All other keys make up the value's cell.
"""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from stablefit.errors import ConfigError, FitWarning
from stablefit.estimators.catalogue import find_method
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.files import read_json
from stablefit.pipeline.own_code import load_function
from stablefit.pipeline.steps.parquet import Columns, read_groups
from stablefit.pipeline.steps.replications import Replications, read_replications
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.pipeline.steps.values import Results, Value, read_results
from stablefit.util.atomic import PathLike

if TYPE_CHECKING:
    import pandas as pd


class Inputs:
    """What a function of evidence may read: the sources that its config lists under `uses`."""

    def __init__(self, spec: Mapping[str, Any], folder: PathLike) -> None:
        self._spec, self._folder = spec, Path(folder)
        self.rng = generator(stream_key(spec["seed"], spec["name"]))  # follows the run's seed

    def _require(self, source: str, known: Iterable[str], what: str) -> None:
        if source not in known:
            raise ConfigError(f"evidence.{self._spec['name']}.uses: it lists no {what} {source!r}")

    def values(self, source: str, where: Mapping[str, Any] | None = None) -> list[Value]:
        """A source's values. Each has a `cell`, the three names, a `value`, its `se` and `replications`."""
        self._require(source, self._spec["uses"], "source")
        return read_results([self._folder / source / "values.json"]).select(where or {})

    def estimates(self, study: str) -> list[Replications]:
        """For each `cell` and `estimator`, the `columns` and replications' `numbers` of the good fits."""
        self._require(study, self._spec["estimates"], "study")
        return list(read_replications([self._folder / file for file in self._spec["estimates"][study]]))

    def samples(self, study: str) -> Iterator[Columns]:
        """A study's samples, in batches from one cell: `replication`, and `x` or `y` and `X` in rows."""
        self._require(study, self._spec["samples"], "study")
        return read_groups([self._folder / file for file in self._spec["samples"][study]])

    def method(self, model: str, name: str) -> Any:
        """Any method that a config may name, for the `method` of a fitting function."""
        return find_method(model, name)

    def data(self, application: str, **options: Any) -> "pd.DataFrame":
        """An application's columns, read as its config says. The options replace keys of its `data`."""
        from stablefit.data.series import read_series  # it loads pandas

        self._require(application, self._spec["data"], "application")
        return read_series(
            self._folder / application / "data", self._spec["data"][application] | options
        ).table


def _value(row: Any) -> Value:
    cell = {key: each.item() if isinstance(each, np.generic) else each for key, each in row.items()}
    names = [cell.pop(key, default) for key, default in (("estimator", ""), ("parameter", ""))]
    statistic, number, se = cell.pop("statistic", "estimate"), cell.pop("value"), cell.pop("se", math.nan)
    replications, failed = int(cell.pop("replications", 0)), int(cell.pop("failed", 0))
    if not all(isinstance(name, str) for name in (*names, statistic, *cell)):
        raise TypeError("names must be text")
    if "source" in cell or not all(isinstance(each, str | int | float | None) for each in cell.values()):
        raise TypeError("a cell holds text and numbers, and no key 'source'")
    if se > 0 and replications < 2:
        raise ValueError("a value with an se needs its number of replications")
    return Value(cell, names[0], names[1], statistic, float(number), float(se), replications, failed)


def gather_evidence(spec: Mapping[str, Any], folder: PathLike) -> Results:
    """`folder` holds the paper's results."""
    absent = [read_json(Path(folder, source, "values.json"))["missing"] for source in spec["uses"]]
    if any(absent):
        return Results([], missing=max(absent))
    key, function = f"evidence.{spec['name']}", load_function(spec["file"], spec["function"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        rows = list(function(Inputs(spec, folder), **spec["options"]) or [])
    values: dict[str, Value] = {}
    for row in rows:
        try:
            value = _value(row)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            problem = "it has no key 'value'" if isinstance(error, KeyError) else error
            raise ConfigError(
                f"{key}: {spec['function']} gave {row!r}, which is no value: {problem}"
            ) from None
        if values.setdefault(identity(value.fields), value) is not value:
            raise ConfigError(f"{key}: {spec['function']} gave two values for {identity(value.fields)}")
    return Results(list(values.values()))
