"""The simulate step: a study's samples, from one of our models or from a user's own generator.

A replication's random stream depends on the seed, the study's name, the cell and its own number, and on no
more. So any job can draw any sample again, and samples stay on the disk only while their fits are being made.
"""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import deepcopy
from inspect import signature
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.laws.autoregression import Factors
from stablefit.laws.catalogue import noise_law
from stablefit.models.autoregression import Autoregression
from stablefit.models.law import Law
from stablefit.models.regression import Regression
from stablefit.pipeline.config.cells import (
    REGRESSOR_KEYS,
    Cell,
    coefficients,
    described,
    identity,
    lag_coefficients,
    nest,
    part,
)
from stablefit.pipeline.config.sources import Chunk, OwnFunction, Sampler, Segment
from stablefit.pipeline.files import write_json
from stablefit.pipeline.own_code import accepts, load_function, own_traceback
from stablefit.pipeline.stamps import CrashError, digest, remove_stamp
from stablefit.pipeline.steps.seeds import generator, seed_globals, stream_key
from stablefit.pipeline.steps.store import Columns, Pieces, write_groups
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike
from stablefit.util.sources import source_hash

Sample = dict[str, Array]  # x; or y and X, perhaps with the instruments Z
Draw = Callable[[np.random.Generator], Sample]

_GROUP_VALUES = 2**20  # numbers in a group of samples, which bounds the memory of every job
_MISCODING = 10.0  # a slipped decimal point, in the share `regressors.miscoded` of the rows
_GOLDEN = (5**0.5 - 1) / 2  # spreads those rows evenly


def _law(cell: Cell, study_key: int) -> Draw:
    noise = noise_law(part(cell, "noise"))
    return lambda rng: {"x": Law.simulate(noise.rvs(cell["n"], rng))}


def _regression(cell: Cell, study_key: int) -> Draw:
    """With `regressors.fixed`, one draw of X serves all replications, and all cells that differ in noise."""
    n, design, noise = cell["n"], part(cell, "regressors"), noise_law(part(cell, "noise"))
    regressors, shape = noise_law(design, REGRESSOR_KEYS).rvs, (n, design["count"])
    const, *slopes = coefficients(cell).values()
    fixed = regressors(shape, generator(stream_key(study_key, design, n))) if design.get("fixed") else None
    recorded = np.where(np.arange(1, n + 1) * _GOLDEN % 1 < design.get("miscoded", 0), _MISCODING, 1.0)

    def draw(rng: np.random.Generator) -> Sample:
        X = regressors(shape, rng) if fixed is None else fixed
        errors, instruments = noise.rvs(n, rng), {}
        if "endogeneity" in design:  # the draws become instruments, and X takes on some of the noise
            instruments, X = {"Z": X}, X + design["endogeneity"] * np.tanh(errors)[:, None]
        y = Regression.simulate(errors, X, const, slopes)
        return {"y": y, "X": X * recorded[:, None] if "miscoded" in design else X} | instruments

    return draw


def _autoregression(cell: Cell, study_key: int) -> Draw:
    """A stretch of the stationary solution. A noncausal one needs a burn-in at its end too."""
    n, true, noise = cell["n"], coefficients(cell), noise_law(part(cell, "noise"))
    factors = Factors.of(np.array(lag_coefficients(cell)))
    try:
        _ = factors.burn_in
    except ValueError as error:
        raise ConfigError(f"truth {true}: {error}") from None
    return lambda rng: {
        "x": Autoregression.simulate(lambda size: noise.rvs(size, rng), factors, true["const"], n)
    }


MODELS = {"law": _law, "regression": _regression, "autoregression": _autoregression}


def _own_sample(result: Any, origin: OwnFunction) -> Sample:
    arrays = result if isinstance(result, tuple) and len(result) == 2 else [result]
    try:
        if any(each is None or np.iscomplexobj(each) for each in arrays):
            raise TypeError
        y, *others = (np.array(each, dtype=float) for each in arrays)
    except (TypeError, ValueError):
        raise ConfigError(f"{origin} must return real numbers: a vector x, or a pair (y, X)") from None
    if not others:
        if y.ndim != 1 or not y.size:
            raise ConfigError(
                f"{origin} must return a vector x, or a pair (y, X); it gave the shape {y.shape}"
            )
        return {"x": y}
    (X,) = others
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


def _own(own: OwnFunction, cell: Cell) -> Draw:
    """A user's generator gets the cell's keys, with dotted ones as dictionaries. It need not take `truth`."""
    function = load_function(own.file, own.name)
    keywords = nest({key: _as_given(value) for key, value in cell.items()})
    if not accepts(function, "truth"):
        keywords.pop("truth", None)
    try:
        signature(function).bind(None, **keywords)
    except TypeError as error:
        given = ", ".join(["a random generator", *keywords])
        raise ConfigError(f"{own} is called with {given}: {error}") from None
    return lambda rng: _own_sample(function(rng, **deepcopy(keywords)), own)


def replications_of(sampler: Sampler, cell: Cell) -> Callable[[int], Sample]:
    """A function from a replication's number to its sample."""
    study_key = stream_key(sampler.seed, sampler.study)
    key = stream_key(study_key, cell)
    if sampler.generator:
        own = _own(sampler.generator, cell)

        def draw(number: int) -> Sample:
            seed_globals(key, number)
            return own(generator(key, number))

        return draw
    # With `regressors.fixed: 20`, the replications take turns among 20 draws of the regressors.
    keys = [study_key, *(stream_key(study_key, i) for i in range(1, cell.get("regressors.fixed", 0)))]
    draws = [MODELS[str(sampler.model)](cell, each) for each in keys]
    return lambda number: draws[number % len(draws)](generator(key, number))


def _drawn(sampler: Sampler, segment: Segment) -> Iterator[tuple[int, Sample]]:
    draw, names = replications_of(sampler, segment.cell), None
    for number in range(segment.first, segment.stop):
        try:
            sample = draw(number)
        except ConfigError:
            raise
        except Exception as error:
            place = f"replication {number} of the study {sampler.study}, at {described(segment.cell)}"
            raise CrashError(f"The generator crashed on {place}.\n{own_traceback(error)}") from error
        if (names := names or sample.keys()) != sample.keys():
            raise ConfigError(
                f"studies.{sampler.study}.generator: it returns x at times, and (y, X) at others"
            )
        yield number, sample


def draw_groups(sampler: Sampler, segment: Segment) -> Iterator[Columns]:
    """The samples, in groups of one shape: `replication`, and each array with a row for each."""

    def kind(drawn: tuple[int, Sample]) -> Any:
        number, arrays = drawn[0] - segment.first, drawn[1].values()
        return [each.shape for each in arrays], number // (
            1 + _GROUP_VALUES // sum(each.size for each in arrays)
        )

    for _, run in groupby(_drawn(sampler, segment), kind):
        numbers, samples = zip(*run, strict=True)
        arrays = {name: np.array([each[name] for each in samples]) for name in samples[0]}
        yield {"replication": np.array(numbers)} | arrays


def sample_key(sampler: Sampler) -> str:
    """With the cell, it settles the samples."""
    generator_code = sampler.generator and (sampler.generator.name, sampler.generator.code)
    return digest(
        (sampler.study, sampler.seed, sampler.model, generator_code, source_hash(__name__), np.__version__)
    )


def sample_groups(sampler: Sampler, segment: Segment, study: Path) -> Iterator[Columns]:
    """As `draw_groups`, but from the disk where this run's `simulate` has left them there."""
    for piece in Pieces.of_samples(study, segment.cell).cover("samples", sample_key(sampler), segment):
        held = piece.read()
        yield from [held] if held else draw_groups(sampler, Segment(segment.cell, piece.first, piece.stop))


def checksum(arrays: Iterable[Array]) -> int:
    return zlib.crc32(b"".join(array.tobytes() for array in arrays))


def simulate(chunk: Chunk, path: PathLike) -> None:
    """Draw the samples that no estimator has fitted yet, for all of them to share.

    The output lists the chunk's segments, each with a checksum if a user's generator draws it.
    """
    study, sampler, key, records = Path(path).parent, chunk.sampler, sample_key(chunk.sampler), []
    Path(path).with_suffix(".parquet").unlink(missing_ok=True)  # kept samples would now be stale
    remove_stamp(Path(path).with_suffix(".parquet"))
    for segment in chunk.segments:
        cell, record = segment.cell, segment._asdict()
        for first, stop, file in Pieces.of_fits(study, cell).cover("*", f"{key}*", segment):
            for group in () if file else draw_groups(sampler, Segment(cell, first, stop)):
                Pieces.of_samples(study, cell).add("samples", key, group)
        if sampler.generator:
            one = Segment(cell, segment.first, segment.first + 1)
            (drawn,), (again,) = sample_groups(sampler, one, study), draw_groups(sampler, one)
            record["checksum"] = checksum(again.values())
            if checksum(drawn.values()) != record["checksum"]:
                raise ConfigError(
                    f"{sampler.generator} gives another sample when it is called again, so the estimators "
                    "would not see the same ones. Draw all of its random numbers from its first argument."
                )
        records.append(record)
    write_json(path, {"format": 1, "seed": sampler.seed, "segments": records})


def labelled_samples(chunk: Chunk, study: Path) -> Iterator[Columns]:
    """A chunk's groups with their `cell`, and with each matrix flattened row by row."""
    for segment in chunk.segments:
        for group in sample_groups(chunk.sampler, segment, study):
            count = len(group["replication"])
            flat = {name: each.reshape(count, -1) if each.ndim > 2 else each for name, each in group.items()}
            yield {"cell": [identity(segment.cell)] * count} | flat


def write_samples(chunk: Chunk, path: PathLike) -> None:
    """If some cells have instruments, the others get an empty column for them."""
    endogenous = chunk.sampler.model and any("regressors.endogeneity" in each.cell for each in chunk.segments)
    groups = labelled_samples(chunk, Path(path).parent)
    write_groups(
        path, (g | {"Z": g.get("Z", np.empty((len(g["cell"]), 0)))} if endogenous else g for g in groups)
    )
