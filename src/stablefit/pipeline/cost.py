"""What a run would cost: its new fits, their time from earlier fits or a small pilot, and their disk."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import Cell, identity
from stablefit.pipeline.config.loading import find_plan
from stablefit.pipeline.config.sources import Chunk, Segment
from stablefit.pipeline.files import read_csv
from stablefit.pipeline.stamps import CrashError
from stablefit.pipeline.steps.estimate import Estimation
from stablefit.pipeline.steps.simulate import draw_groups
from stablefit.pipeline.steps.store import Pieces

_ESTIMATES = re.compile(r"results/[^/]+/(\w+)/(\w+)/estimates/[^/]+/([\w.]+)-(\d+)\.parquet")
_START, _UNTIMED = 1.0, 2.0  # seconds: of a job that has no work, and of another kind that has never run
_PILOT_CELLS, _PILOT_FITS, _PILOT_SECONDS = 3, 16, 0.3
_TOO_SLOW_TO_REPEAT = 60
_BYTES = 250  # of a fit with a few parameters, in its table and its piece


@dataclass
class StudyWork:
    name: str
    new_cells: int = 0  # of which no estimator has a fit
    new_fits: int = 0
    kept_fits: int = 0
    seconds: float = 0
    basis: str = ""  # of the time


@dataclass
class Work:
    studies: list[StudyWork] = field(default_factory=list)
    seconds: float = 0  # of all jobs
    longest: float = 0
    kept_bytes: float = 0
    sample_bytes: float = 0
    notes: list[str] = field(default_factory=list)


def _recorded(job: Estimation, cell: Cell, study: Path) -> float | None:
    """The mean seconds of this estimator's earlier fits of the cell, even if its code has changed since."""
    for piece in Pieces.of_fits(study, cell).cover(job.estimator.name, "*", Segment(cell, 0, 10**9)):
        if held := piece.read():
            return float(
                np.mean(held["seconds"][1:] if len(held["seconds"]) > 1 else held["seconds"])
            )  # the first loads
    return None


def _pilot(job: Estimation, cell: Cell, study: Path) -> float:
    """The seconds of a fit. The first one may load and compile, so it counts only if it is very slow."""

    def timed(count: int) -> float:
        groups = draw_groups(job.chunk.sampler, Segment(cell, 0, count))
        return float(np.mean([job.fit(cell, group, study)["seconds"].mean() for group in groups]))

    if (seconds := timed(1)) > _TOO_SLOW_TO_REPEAT:
        return seconds
    seconds = timed(1)
    return timed(count) if (count := min(int(_PILOT_SECONDS / seconds), _PILOT_FITS)) > 1 else seconds


def _size(cell: Cell) -> float:
    return float(n if isinstance(n := cell.get("n"), int) and n > 0 else 1) * cell.get("regressors.count", 1)


def _seconds_a_fit(job: Estimation, cells: Sequence[Cell], study: Path) -> tuple[list[float], str]:
    """For each cell. One that has no record, and is not among the pilot's, is interpolated by its size."""
    known = {i: seconds for i, cell in enumerate(cells) if (seconds := _recorded(job, cell, study))}
    unknown = sorted(set(range(len(cells))) - set(known), key=lambda i: _size(cells[i]))
    for place in np.unique(np.linspace(0, len(unknown) - 1, _PILOT_CELLS, dtype=int)) if unknown else ():
        known[unknown[place]] = _pilot(job, cells[unknown[place]], study)
    sizes, times = np.array(sorted((_size(cells[i]), seconds) for i, seconds in known.items())).T
    found = [known.get(i) or float(np.interp(_size(cell), sizes, times)) for i, cell in enumerate(cells)]
    return found, "pilot" if unknown else "recorded"


def _gaps(job: Estimation, study: Path) -> Iterator[Segment]:
    for segment in job.chunk.segments:
        yield from (
            Segment(segment.cell, each.first, each.stop)
            for each in job.pieces(segment, study)
            if not each.file
        )


def _add_study(work: Work, study: Path, forced_jobs: list[tuple[Estimation, bool]], all_fits: int) -> None:
    jobs = [job for job, _ in forced_jobs]
    gaps = [list(job.chunk.segments if forced else _gaps(job, study)) for job, forced in forced_jobs]
    cells = {identity(gap.cell): gap.cell for each in gaps for gap in each}
    found = StudyWork(f"{study.parent.name}/{study.name}")
    found.new_cells = sum(not any(Pieces.of_fits(study, cell).folder.glob("*@*")) for cell in cells.values())
    found.new_fits = sum(gap.stop - gap.first for each in gaps for gap in each)
    found.kept_fits, bases = all_fits - found.new_fits, set()
    drawn = Chunk(jobs[0].chunk.sampler, ())
    for name in dict.fromkeys(job.estimator.name for job, each in zip(jobs, gaps, strict=True) if each):
        own = [(job, each) for job, each in zip(jobs, gaps, strict=True) if job.estimator.name == name]
        needed = {identity(gap.cell): gap.cell for _, each in own for gap in each}
        drawn = max(
            drawn, Chunk(drawn.sampler, tuple(g for _, each in own for g in each)), key=lambda c: c.size
        )
        try:
            seconds, basis = _seconds_a_fit(own[0][0], list(needed.values()), study)
        except (CrashError, ConfigError) as error:
            work.notes.append(f"The pilot of {name} failed, so its time is left out. {error}")
            continue
        each_fit = dict(zip(needed, seconds, strict=True))
        bases.add(basis)
        for _, each in own:
            job_seconds = sum((gap.stop - gap.first) * each_fit[identity(gap.cell)] for gap in each)
            found.seconds, work.longest = found.seconds + job_seconds, max(work.longest, job_seconds + _START)
    if drawn.segments and bases:
        cell, started = drawn.segments[len(drawn.segments) // 2].cell, perf_counter()
        count = sum(
            len(group["replication"]) for group in draw_groups(drawn.sampler, Segment(cell, 0, _PILOT_FITS))
        )
        found.seconds += drawn.size * (perf_counter() - started) / count
    found.basis = " and ".join(sorted(bases))
    work.studies.append(found)
    work.seconds += found.seconds
    work.kept_bytes += _BYTES * found.new_fits
    work.sample_bytes += drawn.bytes


def work_of(overrides: Mapping[str, Any], jobs: Sequence[Mapping[str, str]], forced: Collection[str]) -> Work:
    """`jobs` are those of a dry run in the working folder: each one's `rule`, `output` and `benchmark`."""
    plan, work = find_plan(overrides), Work()
    estimations: dict[tuple[str, str], list[tuple[Estimation, bool]]] = defaultdict(list)
    for job in jobs:
        seconds = _START
        if found := _ESTIMATES.fullmatch(job.get("output", "")):
            paper, name, estimator, chunk = found.groups()
            study = plan.papers[paper].studies[name]
            estimations[paper, name].append(
                (Estimation(study.estimator(estimator), study.chunk(int(chunk))), found[0] in forced)
            )
        elif job["rule"] != "simulate" and "output" in job:
            timed = Path(job.get("benchmark", ""))
            seconds = float(read_csv(timed, delimiter="\t")[0]["s"]) if timed.is_file() else _UNTIMED
        work.seconds, work.longest = work.seconds + seconds, max(work.longest, seconds)
    for (paper, name), each in estimations.items():
        study = plan.papers[paper].studies[name]
        all_fits = len(study.cells) * study.replications * len(study.estimators)
        _add_study(work, Path("results", plan.settings.run, paper, name), each, all_fits)
    if plan.settings.keep_samples:
        work.kept_bytes += work.sample_bytes
    return work
