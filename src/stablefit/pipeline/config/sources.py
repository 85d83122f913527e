"""The sources of a paper's numbers: studies, applications and computations, as frozen objects.

A job gets one of these, or a piece of one, and runs again when that changes.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stablefit.pipeline.config.cells import Cell, matches

ARRAYS = {"law": 1, "regression": 2, "autoregression": 1}  # in a sample of each model: (x) or (y, X)


@dataclass(frozen=True)
class OwnFunction:
    """A function in a user's own file."""

    file: str
    name: str
    code: str  # a hash of the file, and of all that it uses
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def in_r(self) -> bool:
        return self.file.lower().endswith(".r")

    def __str__(self) -> str:
        return f"{self.name} in {self.file}"


@dataclass(frozen=True)
class Estimator:
    """One of our methods, or a user's function, as one study or one fit of an application uses it."""

    name: str
    model: str
    method: str  # own_<name> for a user's function
    module: str = ""  # that declares our method
    own: OwnFunction | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    cases: tuple[Mapping[str, Any], ...] = ()
    inference: bool = False
    centre: str = ""  # of the noise, which its constant stands for
    inherits_tails: bool = False

    def options_for(self, cell: Mapping[str, Any]) -> dict[str, Any]:
        """Its options, with those of each of its cases that fits the cell."""
        options = dict(self.options)
        for case in self.cases:
            if matches(cell, case["where"]):
                options |= case["options"]
        return options


@dataclass(frozen=True)
class Sampler:
    """What draws a study's samples: one of our models, or a user's generator."""

    study: str
    seed: int
    model: str | None = None
    generator: OwnFunction | None = None


class Segment(NamedTuple):
    """The replications of a cell from `first` up to `stop`."""

    cell: Cell
    first: int
    stop: int


@dataclass(frozen=True)
class Chunk:
    """The samples of one job."""

    sampler: Sampler
    segments: tuple[Segment, ...]
    grid: tuple[str, ...] = ()  # the keys that tell the study's cells apart

    @property
    def size(self) -> int:
        return sum(stop - first for _, first, stop in self.segments)

    @property
    def largest_n(self) -> int:
        sizes = [cell.get("n") for cell, _, _ in self.segments]
        return max((n for n in sizes if isinstance(n, int)), default=1000)  # a generator need not have it

    @property
    def bytes(self) -> int:
        total = 0
        for cell, first, stop in self.segments:
            vectors = 1 + cell.get("regressors.count", 0) * (1 + ("regressors.endogeneity" in cell))
            if isinstance(n := cell.get("n"), int):
                total += 8 * n * vectors * (stop - first)
        return total


@dataclass(frozen=True)
class Study:
    sampler: Sampler
    cells: tuple[Cell, ...]
    grid: tuple[str, ...]
    replications: int  # in this run, under its preset and multiplier
    chunk_size: int
    estimators: tuple[Estimator, ...]
    reference: str  # the estimator that the gain in precision is measured against
    statistics: Mapping[str, OwnFunction] = field(default_factory=dict)
    cramer_rao: bool = False
    quantile: float | None = None

    @property
    def name(self) -> str:
        return self.sampler.study

    @property
    def chunks(self) -> range:
        return range(math.ceil(len(self.cells) * self.replications / self.chunk_size))

    def chunk(self, number: int) -> Chunk:
        """A run of samples, counted through the cells in turn."""
        each, begin = self.replications, number * self.chunk_size
        end = min(begin + self.chunk_size, len(self.cells) * each)
        segments = (
            Segment(self.cells[i], max(begin - i * each, 0), min(end - i * each, each))
            for i in range(begin // each, math.ceil(end / each))
        )
        return Chunk(self.sampler, tuple(segments), self.grid)

    def estimator(self, name: str) -> Estimator:
        return {each.name: each for each in self.estimators}[name]

    def estimate_files(self, only: Collection[str] | None = None) -> list[str]:
        """Their paths from the paper's folder of results: each estimator's chunks, in order."""
        return [
            f"{self.name}/estimates/{each.model}_{each.method}/{each.name}-{chunk}.parquet"
            for each in self.estimators
            if only is None or each.name in only
            for chunk in self.chunks
        ]


@dataclass(frozen=True)
class DataFit:
    """One model of an application's data, and its estimators."""

    model: str
    estimators: tuple[Estimator, ...]
    order: int | str | None = None  # for a user's estimator of an autoregression
    simulations: int | None = None  # behind the bounds of its correlograms
    limit_alpha: float | None = None


@dataclass(frozen=True)
class DataFile:
    """A user's own file by its path, or a market file by its name, address and checksum."""

    name: str
    url: str = ""
    sha256: str = ""


@dataclass(frozen=True)
class Application:
    name: str
    seed: int
    file: DataFile
    data: Mapping[str, Any]  # how to read the file: the config's keys, which are the command's flags
    fits: Mapping[str, DataFit]

    @property
    def estimators(self) -> tuple[Estimator, ...]:
        return tuple(each for fit in self.fits.values() for each in fit.estimators)


@dataclass(frozen=True)
class Computation:
    kind: str
    cells: tuple[Cell, ...]
