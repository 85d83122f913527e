"""Snakemake's log, as it is written: the jobs that have started, finished and failed, and the time left."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path
from statistics import fmean
from typing import Literal

_JOB = re.compile(r"(?P<failed>Error in )?(?:local)?rule (?P<rule>\w+):")
_FIELD = re.compile(r" +(jobid|log|output|benchmark): (.*?)(?: \(check log file.*)?")
_COUNT = re.compile(r"(\w+) +(\d+)")
_FINISHED = re.compile(r"Finished jobid: (\d+)")
_BAR, _REPORTS = 30, 4  # the bar's width; and the lines of progress where there is no terminal


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


class RunLog:
    """Snakemake writes straight to its two files, so it never waits for us, and outlives us unharmed."""

    def __init__(self, folder: Path, show: Literal["all", "progress", "nothing"]) -> None:
        self.show, self.started, self.text = show, time.time(), ""
        name = f"{time.strftime('%Y-%m-%dT%H%M%S')}.{os.getpid()}.stablefit.log"
        self.path = folder.absolute() / ".snakemake" / "log" / name
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.messages = self.path.open("ab")
        self.output = None if show == "all" else tempfile.TemporaryFile()  # noqa: SIM115
        self._reader, self._printed = self.path.open("rb"), ""
        self.planned: list[
            dict[str, str]
        ] = []  # each job that was announced: its rule, and some of its fields
        self.failed_logs: list[str] = []
        self.finished_logs: list[str] = []
        self.finished, self.is_stopping = 0, False
        self._job: dict[str, str] = {}
        self._in_counts, self._reported = False, 0
        self._left: Counter[str] = Counter()  # by rule
        self._running: dict[str, tuple[dict[str, str], float]] = {}  # by the job's number, with its start
        self._seconds: dict[str, list[float]] = defaultdict(list)

    def follow(self) -> None:
        """Read the lines that are new, and show them or the progress."""
        while (line := self._reader.readline()).endswith(b"\n"):
            self.text += (text := line.decode(errors="replace"))
            self._note(text.rstrip())
            if self.show == "all":
                sys.stderr.write(text)
        self._reader.seek(-len(line), os.SEEK_CUR)
        if self.show == "progress" and self._left.total():
            self._show_progress()

    def _note(self, line: str) -> None:
        self._in_counts = line == "Job stats:" or (self._in_counts and not line.startswith("total "))
        self.is_stopping |= line.startswith(("Terminating processes", "Will exit after"))
        if self._in_counts and (found := _COUNT.fullmatch(line)):
            self._left[found[1]] = int(found[2])
        elif found := _JOB.fullmatch(line):
            self._job = found.groupdict(default="")
            self.planned += [self._job] * (not found["failed"])
        elif found := _FIELD.fullmatch(line):
            self._job[found[1]] = found[2]
            if found[1] == "log" and self._job.get("failed"):
                self.failed_logs.append(found[2])
            elif found[1] == "jobid":
                self._running[found[2]] = self._job, time.time()
        elif (found := _FINISHED.match(line)) and found[1] in self._running:
            job, started = self._running.pop(found[1])
            self._seconds[job["rule"]].append(time.time() - started)
            self._left[job["rule"]] -= 1
            self.finished += 1
            self.finished_logs.append(job.get("log", ""))

    def _seconds_left(self) -> float:
        """A job is taken to last as long as those of its rule have, or else as long as the average job."""
        now, done = time.time(), [each for seconds in self._seconds.values() for each in seconds]
        spent = [(job["rule"], now - started) for job, started in self._running.values()]
        typical = {rule: fmean(self._seconds.get(rule) or done) for rule in self._left}
        work = sum(count * typical[rule] for rule, count in self._left.items())
        work -= sum(min(seconds, 0.9 * typical.get(rule, 0)) for rule, seconds in spent)
        return work * (now - self.started) / max(sum(done) + sum(seconds for _, seconds in spent), 1e-3)

    def _show_progress(self) -> None:
        total = self.finished + self._left.total()
        left = f", about {duration(self._seconds_left())} left" if self.finished else ""
        text = f"{self.finished:,} of {total:,} jobs done{left}"
        if sys.stderr.isatty():
            bar = f"[{'#' * (_BAR * self.finished // total):-<{_BAR}}] {text}"
            print(
                f"\r{bar[: shutil.get_terminal_size().columns - 1]}\x1b[K",
                end="",
                file=sys.stderr,
                flush=True,
            )
        elif _REPORTS * self.finished >= self._reported * total:
            self._reported = 1 + _REPORTS * self.finished // total
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        """What went to standard output, such as a dry run's jobs or a user's `print`, joins the log's end."""
        show, self.show = self.show, "all" if self.show == "all" else "nothing"
        self.follow()
        if show == "progress" and sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr)
        if self.output:
            self.output.seek(0)
            self.messages.write(printed := self.output.read())
            self._printed = printed.decode(errors="replace")
            self.output.close()
            for line in self._printed.splitlines():
                self._note(line)
        self.messages.close()
        self._reader.close()

    def repeat(self) -> None:
        """Print both streams as Snakemake did, unless they have been shown."""
        if self.show != "all":
            sys.stderr.write(self.text)
            sys.stdout.write(self._printed)

    def last_lines(self, count: int) -> list[str]:
        lines = (self._printed + self.text).splitlines()
        return [line for line in lines if line.strip() and not line.startswith("Using workflow specific")][
            -count:
        ]
