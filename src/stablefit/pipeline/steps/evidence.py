"""The evidence step: a function in a paper's own Python file, which turns a run's results into more values.

The function takes an `Inputs` and the config's options as keywords. It yields a mapping for each value, with
`value` and, if wanted, `estimator`, `parameter` and `statistic`. A simulated value also has its `se` and
`replications`. All other keys make up the value's cell.
"""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import lazy_loader
import numpy as np

from stablefit.errors import ConfigError, FitWarning
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.sources import Application, OwnFunction, Study
from stablefit.pipeline.files import read_json
from stablefit.pipeline.own_code import load_function
from stablefit.pipeline.steps.replications import Replications, read_replications
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.pipeline.steps.store import Columns
from stablefit.pipeline.steps.values import Value, Values, read_values
from stablefit.util.atomic import PathLike

# Most evidence needs none of these, and loading them would be most of its job.
catalogue = lazy_loader.load("stablefit.estimators.catalogue", suppress_warning=True)
reader = lazy_loader.load("stablefit.data.reader", suppress_warning=True)
simulate = lazy_loader.load("stablefit.pipeline.steps.simulate", suppress_warning=True)


@dataclass(frozen=True)
class Gathering:
    """One job's work."""

    name: str
    function: OwnFunction
    seed: int
    uses: tuple[str, ...]
    studies: Mapping[str, Study]  # those of `uses`
    applications: Mapping[str, Application]


class Inputs:
    """What a function of evidence may read: the sources that its config lists under `uses`."""

    def __init__(self, job: Gathering, folder: PathLike) -> None:
        self._job, self._folder = job, Path(folder)
        self.rng = generator(stream_key(job.seed, job.name))  # follows the run's seed

    def _require(self, source: str, known: Iterable[str], what: str) -> None:
        if source not in known:
            raise ConfigError(f"evidence.{self._job.name}.uses: it lists no {what} {source!r}")

    def values(self, source: str, where: Mapping[str, Any] | None = None) -> list[Value]:
        """A source's values. Each has a `cell`, the three names, a `value`, its `se` and `replications`."""
        self._require(source, self._job.uses, "source")
        return read_values([self._folder / source / "values.json"]).select(where or {})

    def estimates(self, study: str) -> list[Replications]:
        """For each `cell` and `estimator`, the `columns` and replications' `numbers` of the good fits."""
        self._require(study, self._job.studies, "study")
        return list(
            read_replications([self._folder / file for file in self._job.studies[study].estimate_files()])
        )

    def samples(self, study: str) -> Iterator[Columns]:
        """A study's samples, in batches from one cell: `replication`, and `x` or `y` and `X` in rows."""
        self._require(study, self._job.studies, "study")
        chunks = map(self._job.studies[study].chunk, self._job.studies[study].chunks)
        return (group for chunk in chunks for group in simulate.labelled_samples(chunk, self._folder / study))

    def method(self, model: str, name: str) -> Any:
        """Any method that a config may name, for the `method` of a fitting function."""
        return catalogue.find_method(model, name)

    def data(self, application: str, **options: Any) -> Any:
        """A frame of an application's columns. The options replace keys of its `data` in the config."""
        self._require(application, self._job.applications, "application")
        given = {**self._job.applications[application].data, **options}
        return reader.read_series(self._folder / application / "data", given).table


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


def gather_evidence(job: Gathering, folder: PathLike) -> Values:
    """`folder` holds the paper's results."""
    absent = [read_json(Path(folder, source, "values.json"))["missing"] for source in job.uses]
    if any(absent):
        return Values([], missing=max(absent))
    key, function = f"evidence.{job.name}", load_function(job.function.file, job.function.name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        rows = list(function(Inputs(job, folder), **job.function.options) or [])
    values: dict[str, Value] = {}
    for row in rows:
        try:
            value = _value(row)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            problem = "it has no key 'value'" if isinstance(error, KeyError) else error
            raise ConfigError(
                f"{key}: {job.function.name} gave {row!r}, which is no value: {problem}"
            ) from None
        if values.setdefault(identity(value.fields), value) is not value:
            raise ConfigError(f"{key}: {job.function.name} gave two values for {identity(value.fields)}")
    return Values(list(values.values()))
