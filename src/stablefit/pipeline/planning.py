"""What the rules ask while Snakemake plans a run, such as whether a job is out of date; and how it ends."""

import atexit
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import listed
from stablefit.pipeline.config.loading import find_plan
from stablefit.pipeline.config.plan import Paper
from stablefit.pipeline.config.sources import OwnFunction, Study
from stablefit.pipeline.files import write_json
from stablefit.pipeline.invocation import Invocation, allow_any_python_path
from stablefit.pipeline.job import Recipe
from stablefit.pipeline.locks import clear_dead_locks
from stablefit.pipeline.outcome import RECORD, outcome_of
from stablefit.pipeline.own_code import own_hash
from stablefit.pipeline.stamps import is_current, remove_stamp, write_stamp
from stablefit.pipeline.steps.evidence import Gathering
from stablefit.pipeline.steps.store import Pieces, remove_samples

_SCRATCH = Path(".snakemake", "stablefit")
CHANGED = str(_SCRATCH / "config-or-code")  # an input of each job: see `if_changed` in rules/common.smk


class Planner:
    """One run of the workflow. Paths are given as the rules write them, without a module's prefix."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.invocation = Invocation(workflow)
        self.prefix = self.invocation.prefix or ""
        self.stale: dict[str, bool] = {}  # each job that the targets need, by its first output
        self._sample_bytes: dict[str, int] = {}
        self.gathering = cache(self._gathering)  # it hashes the user's code
        # `stablefit reproduce` and `stablefit plan` name a file in which to leave a record of the run.
        self._record: dict[str, Any] = {
            "overrides": dict(config),
            "folder": str(Path.cwd()),
            "stale": self.stale,
            "forced": [],
        }
        self._record_file = os.environ.pop(RECORD, "")
        atexit.register(self._end)
        with self.stopping_at_mistakes():
            self.plan = find_plan(config, self.invocation.prefix)
        Path(self.prefix + CHANGED).mkdir(parents=True, exist_ok=True)
        allow_any_python_path(_SCRATCH)
        self.invocation.limit_memory()

    @contextmanager
    def stopping_at_mistakes(self) -> Iterator[None]:
        """Snakemake would wrap an error in its own lines or, in an input function, keep an old output."""
        try:
            yield
        except (ConfigError, OSError) as error:
            self._record["mistake"] = str(error)
            sys.exit(str(error))

    def _begin(self) -> None:
        """Once Snakemake has read the rules, and before it takes its locks."""
        self._record |= {"runs_jobs": self.invocation.runs_jobs, "run": self.plan.settings.run}
        self._record["warnings"] = self.plan.warnings
        if self.invocation.runs_jobs or self.invocation.touches:
            clear_dead_locks(_SCRATCH.parent, CHANGED)
        if not self._record_file and self.invocation.prefix is None:
            print(*(f"Warning: {each}\n" for each in self.plan.warnings), sep="", end="", file=sys.stderr)

    def _end(self) -> None:
        if self._record_file:
            write_json(self._record_file, self._record)

    def is_stale(self, output: str, recipe: Any, suspect: bool = False) -> bool:
        """Whether this output was not made from this recipe and today's inputs. --touch says it was."""
        if not self.invocation.is_main:
            return False
        if "runs_jobs" not in self._record:
            self._begin()
        if (path := self.prefix + output) not in self.stale:
            self.stale[path] = suspect or (self.invocation.by_content and not is_current(path, recipe))
            if self.stale[path] and self.invocation.touches and Path(path).parent.is_dir():
                write_stamp(path, recipe)
            if self.stale[path]:
                self._outdate(Path(path))
        return self.stale[path]

    def _outdate(self, output: Path) -> None:
        """Make CHANGED newer than this output. Results from an archive may be dated in the future."""
        os.utime(self.prefix + CHANGED)
        now = Path(self.prefix + CHANGED).stat().st_mtime
        if output.exists() and output.stat().st_mtime >= now:
            folders = (Path(self.prefix, top, self.plan.settings.run) for top in ("results", "reports"))
            for file in (file for folder in folders for file in folder.rglob("*")):
                if file.stat().st_mtime >= now - 1:
                    os.utime(file, (now - 1, now - 1))

    def check_room(self, folder: str, study: Study) -> None:
        """Refuse a run whose samples cannot fit the disk, where they stay while they are fitted."""
        if folder in self._sample_bytes:
            return
        self._sample_bytes[folder] = sum(study.chunk(number).bytes for number in study.chunks)
        room, source = shutil.disk_usage(self.prefix + CHANGED).free, "the disk has room for"
        if gigabytes := self.plan.settings.limits.gigabytes:
            room, source = gigabytes * 10**9, "limits.gigabytes allows"
        if (needed := sum(self._sample_bytes.values())) > room:
            largest = max(self._sample_bytes, key=self._sample_bytes.__getitem__)
            raise ConfigError(
                f"This run would write {needed / 1e9:,.1f} GB of samples, and {source} {room / 1e9:,.1f} GB. "
                f"The most are in {largest}. Lower n or the replications, or use a larger disk."
            )

    def forget_if_forced(self, output: str, rules: set[str], recipe: Recipe) -> None:
        """A job that is forced, or whose output alone was deleted, must fit again and take no old pieces."""
        path, job = Path(self.prefix + output), recipe.spec
        deleted = not path.exists() and is_current(path, recipe)
        if self.invocation.is_main and (deleted or self.invocation.forces(rules, str(path))):
            self._record["forced"].append(str(path))
            for segment in job.chunk.segments if self.invocation.runs_jobs else ():
                Pieces.of_fits(path.parents[2], segment.cell).drop(job.estimator.name)

    def tidy(self) -> None:
        """Remove the samples of the studies whose values this run did not reach."""
        for folder in self._sample_bytes:
            remove_samples(Path(self.prefix + folder))

    def conclude(self) -> None:
        """Print the closing lines. If every fit of an estimator failed, end with exit status 1."""
        self.tidy()
        if self._record_file or self.invocation.touches:  # the command prints them
            return
        outcome = outcome_of(self.stale)
        print(*outcome.lines, sep="\n", file=sys.stderr)
        for file in outcome.unsound:
            remove_stamp(file)  # or the next run would have nothing to do, and succeed
        if outcome.unsound:
            sys.exit(1)

    def _gathering(self, paper_name: str, name: str) -> Gathering:
        paper, settings = self.plan.papers[paper_name], self.plan.settings
        given = paper.findings.evidence[name]
        file = self.plan.folder / given.file
        keywords = given.keywords(settings.max_replications, settings.max_simulations)
        return Gathering(
            name,
            OwnFunction(str(file), given.function, own_hash(file, keywords), keywords),
            settings.seed,
            given.uses,
            {source: each for source, each in paper.studies.items() if source in given.uses},
            {source: each for source, each in paper.applications.items() if source in given.uses},
        )


def shown_parameters(paper: Paper, study: str) -> list[str]:
    """Those that the paper selects by name, which a user's estimator may report without a true value."""
    readings = [each for table in paper.findings.printed.values() for each in table if each.source == study]
    selections = [each.where for each in paper.exhibits.items.values() if study in each.sources]
    selections += [
        where for each in paper.findings.queries if study in each.sources for where in each.selections
    ]
    selections += [each.where for each in readings]
    selections += [{"parameter": [*each.names["parameter"].values()]} for each in readings]
    return sorted({str(name) for where in selections for name in listed(where.get("parameter", []))})
