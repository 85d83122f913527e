"""The estimate step: one estimator on one chunk of samples. It fits only what no earlier job has.

Each replication gets a row: `cell`, `replication`, `estimator`, `failure` (empty, or why the fit failed),
`flags`, `seconds`, then each parameter, its `se.<parameter>`, and what else the estimator reports. A user's
estimator also has `warning` and `traceback`. The fits of a batch share its seconds equally.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numba
import numpy as np
import scipy

import stablefit
from stablefit.errors import ConfigError
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method, declared_in
from stablefit.fitting.core import Intervals, fit_models
from stablefit.models.model import Model
from stablefit.pipeline.config.cells import Cell, described, identity, lag_coefficients
from stablefit.pipeline.config.sources import ARRAYS, Chunk, Estimator, Sampler, Segment
from stablefit.pipeline.folders import replay_line
from stablefit.pipeline.own_code import own_traceback
from stablefit.pipeline.stamps import CrashError, digest
from stablefit.pipeline.steps.own_estimator import STATISTICAL_FAILURES, OwnEstimator
from stablefit.pipeline.steps.seeds import stream_key
from stablefit.pipeline.steps.simulate import Sample, sample_groups, sample_key
from stablefit.pipeline.steps.store import Columns, Piece, Pieces, joined, write_groups
from stablefit.pipeline.steps.theory import truth
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike
from stablefit.util.sources import source_hash

_BATCH_VALUES = 50_000  # a batch has about so many numbers, which stay in the processor's cache


class _Rows:
    """The fits of one group of samples. The loop only notes results; columns are made at the end."""

    def __init__(self, count: int) -> None:
        self.texts: dict[str, list[str]] = defaultdict(lambda: [""] * count)
        self.numbers: defaultdict[str, Array] = defaultdict(lambda: np.full(count, math.nan))
        self.estimates: dict[tuple[str, ...], list[tuple[int, Array, Array]]] = defaultdict(list)

    def note(self, row: int, numbers: dict[str, float]) -> None:
        for name, number in numbers.items():
            self.numbers[name][row] = number

    def columns(self) -> Columns:
        estimates: dict[str, Array] = defaultdict(self.numbers.default_factory)
        for names, fits in self.estimates.items():
            rows, params, covs = map(np.array, zip(*fits, strict=True))
            numbers = np.hstack([params, np.sqrt(covs.diagonal(axis1=1, axis2=2))]).T
            for name, column in zip([*names, *(f"se.{name}" for name in names)], numbers, strict=True):
                estimates[name][rows] = column
            for row in rows[~np.isfinite(params).all(axis=1)]:
                self.texts["failure"][row] = "not finite"
        first = {
            "failure": self.texts["failure"],
            "flags": self.texts["flags"],
            "seconds": self.numbers["seconds"],
        }
        return first | estimates | self.numbers | self.texts


class OurFitter:
    """One of our methods in one cell. Its fits take the path of a user's: see `fitting.core`."""

    def __init__(self, estimator: Estimator, sampler: Sampler, cell: Cell) -> None:
        declared, options = declared_in(estimator.module), estimator.options_for(cell)
        if (order := len(lag_coefficients(cell))) and "order" in declared.options(in_config=True):
            options = {"order": order} | options  # by default, the true one
        self.estimator, self.method = estimator, declared.with_options(options, in_config=True)
        self.takes_instruments = "instruments" in declared.options() and "instruments" not in options
        self.check = sampler.generator is not None  # our own models draw only what the methods can take
        self.truth = truth(sampler.model, cell) if estimator.inference else None

    def batch(self, sample: Sample) -> int:
        """How many samples like this one it is best given at once."""
        if not self.method.shares_work or ("Z" in sample and self.takes_instruments):
            return 1
        return 1 + _BATCH_VALUES // sum(array.size for array in sample.values())

    def prepare(self, samples: Sequence[Sample]) -> tuple[Method[Any], list[Model]]:
        method: Any = self.method
        if "Z" in samples[0] and self.takes_instruments:
            method = replace(method, instruments=samples[0]["Z"])
        data = [[sample["x"]] if "x" in sample else [sample["y"], sample["X"]] for sample in samples]
        if len(data[0]) != ARRAYS[method.model]:
            drawn = "a vector x" if len(data[0]) == 1 else "a pair (y, X)"
            raise ConfigError(
                f"the generator returns {drawn}, which {self.estimator.name} cannot fit as a {method.model}"
            )
        if self.check and not all(np.isfinite(array).all() for arrays in data for array in arrays):
            raise ValueError("the sample has values that are not finite")
        return method, [method.model_of(*arrays) for arrays in data]

    def fit(self, samples: Sequence[Sample], numbers: Sequence[int], rows: range, into: _Rows) -> None:
        method, models = self.prepare(samples)
        estimates = fit_models(method, models, check=self.check)
        covs = [estimate.cov for estimate in estimates]  # a method may compute these only now
        more = [self._inference(method, *pair) for pair in zip(models, estimates, strict=True)]
        for row, estimate, cov, inference in zip(rows, estimates, covs, more, strict=True):
            into.estimates[estimate.names].append((row, estimate.params, cov))
            into.note(row, inference | estimate.statistics())
            if not math.isnan(estimate.llf):
                into.numbers["llf"][row] = estimate.llf
            if not estimate.converged:
                into.texts["failure"][row] = "not converged"
            if estimate.flags:
                into.texts["flags"][row] = " ".join(flag.name.lower() for flag in estimate.flags)

    def replay(self, sample: Sample, number: int) -> Any:
        method, models = self.prepare([sample])
        result = {"law": "Fit", "regression": "RegressionFit", "autoregression": "AutoregressionFit"}
        return getattr(stablefit, result[method.model])(
            method, *models, *fit_models(method, models, check=self.check)
        )

    def _inference(self, method: Method[Any], model: Model, estimate: Estimate) -> dict[str, float]:
        """The 95% intervals that a user's fit gives, and the method's own tests of the true values."""
        if self.truth is None:
            return {}
        numbers: dict[str, float] = {}
        for name, (lower, upper) in zip(
            estimate.names, Intervals(method, model, estimate).ends(), strict=True
        ):
            if name not in estimate.fixed:
                numbers |= {f"lower.{name}": lower, f"upper.{name}": upper}
        return numbers | estimate.own_tests(self.truth)


class OwnFitter:
    """A user's estimator in one cell."""

    def __init__(self, estimator: Estimator, sampler: Sampler, cell: Cell) -> None:
        assert estimator.own
        self.estimator = OwnEstimator(estimator.own)
        key = stream_key(sampler.seed, estimator.name, cell)
        self.settings = estimator.options_for(cell), len(lag_coefficients(cell)), key

    def batch(self, sample: Sample) -> int:
        return 1

    def fit(self, samples: Sequence[Sample], numbers: Sequence[int], rows: range, into: _Rows) -> None:
        for column in ("warning", "traceback"):
            into.texts[column][rows[0]] = ""
        found = self.estimator.fit(samples[0], *self.settings, numbers[0])
        into.note(rows[0], found.numbers)
        into.texts["warning"][rows[0]] = found.warning
        if not all(math.isfinite(found.numbers[name]) for name in found.parameters):
            into.texts["failure"][rows[0]] = "not finite"

    def replay(self, sample: Sample, number: int) -> Any:
        return self.estimator.call(sample, *self.settings, number)


def fitter_of(estimator: Estimator, sampler: Sampler, cell: Cell) -> OurFitter | OwnFitter:
    return (OwnFitter if estimator.own else OurFitter)(estimator, sampler, cell)


@dataclass(frozen=True)
class Estimation:
    """One job's work."""

    estimator: Estimator
    chunk: Chunk

    def key(self, cell: Cell) -> str:
        """With the cell, it settles the fits. It begins with the key of their samples."""
        each = self.estimator
        code = (each.own.name, each.own.code) if each.own else source_hash(each.module)
        fits = (each.model, each.method, each.options_for(cell), each.inference, code, source_hash(__name__))
        return sample_key(self.chunk.sampler) + digest((fits, scipy.__version__, numba.__version__))

    def pieces(self, segment: Segment, study: Path) -> list[Piece]:
        """Those without a file are still to be fitted."""
        return Pieces.of_fits(study, segment.cell).cover(self.estimator.name, self.key(segment.cell), segment)

    def fit(self, cell: Cell, group: Columns, study: Path) -> Columns:
        """A statistical failure costs its own replication only: a batch that fails is fitted row by row."""
        fitter, numbers, samples = (
            fitter_of(self.estimator, self.chunk.sampler, cell),
            group["replication"].tolist(),
            samples_in(group),
        )
        found, batch = _Rows(len(samples)), fitter.batch(samples[0])

        def attempt(rows: range) -> None:
            started = perf_counter()
            try:
                fitter.fit(samples[rows.start : rows.stop], numbers[rows.start : rows.stop], rows, found)
            except Exception as error:
                if len(rows) > 1:
                    for row in rows:
                        attempt(range(row, row + 1))
                    return
                if isinstance(error, ConfigError) or not isinstance(error, STATISTICAL_FAILURES):
                    raise CrashError(self._crash(error, cell, numbers[rows[0]], study)) from error
                found.texts["failure"][rows[0]] = f"{type(error).__name__}: {error}"
                if self.estimator.own:
                    found.texts["traceback"][rows[0]] = own_traceback(error)
            found.numbers["seconds"][rows.start : rows.stop] = (perf_counter() - started) / len(rows)

        with np.errstate(all="ignore"):
            for first in range(0, len(samples), batch):
                attempt(range(len(samples))[first : first + batch])
            return {"replication": group["replication"]} | found.columns()

    def _crash(self, error: Exception, cell: Cell, number: int, study: Path) -> str:
        name, keys = self.estimator.name, {key: cell[key] for key in self.chunk.grid if key in cell}
        place = f"replication {number} of the study {study.name}, at {described(keys or cell)}"
        cause = f"{error}\n" if isinstance(error, ConfigError) else own_traceback(error)
        line = replay_line(study, name, number, keys)
        return f"The estimator {name} crashed on {place}.\n{cause}To run that fit again, in Python:\n  {line}"


def samples_in(group: Columns) -> list[Sample]:
    count, names = len(group["replication"]), [name for name in ("x", "y", "X", "Z") if name in group]
    arrays = [group[n].reshape(*group["y"].shape, -1) if n in "XZ" else group[n] for n in names]
    return [dict(zip(names, (array[row] for array in arrays), strict=True)) for row in range(count)]


def _fits(job: Estimation, study: Path) -> Iterator[Columns]:
    """Each segment's. New ones are kept at once, so that even a job that is killed loses little."""
    warm, new = job.estimator.own is not None, 0
    for segment in job.chunk.segments:
        cell, groups = segment.cell, []
        for piece in job.pieces(segment, study):
            if held := piece.read():
                groups.append(held)
                continue
            for samples in sample_groups(job.chunk.sampler, Segment(cell, piece.first, piece.stop), study):
                if not warm:  # so that `seconds` leaves out compiling and loading
                    warm = bool(job.fit(cell, {name: each[:1] for name, each in samples.items()}, study))
                groups.append(job.fit(cell, samples, study))
                new += len(samples["replication"])
                Pieces.of_fits(study, cell).add(job.estimator.name, job.key(cell), groups[-1])
        fits, count = joined(groups), segment.stop - segment.first
        labels = {"cell": [identity(cell)] * count, "replication": fits["replication"]}
        yield labels | {"estimator": [job.estimator.name] * count} | fits
    print(f"New fits: {new} of {job.chunk.size}", file=sys.stderr)


def estimate(job: Estimation, path: PathLike) -> None:
    """`path` is <study>/estimates/<method>/<file>."""
    groups = list(_fits(job, Path(path).parents[2]))
    write_groups(
        path, (joined([group], like=groups) for group in groups)
    )  # cells may differ in their parameters
