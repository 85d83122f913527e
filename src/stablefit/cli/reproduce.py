"""`stablefit reproduce` and `stablefit plan`: our workflow, in a user's folder."""

import argparse
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

import lazy_loader

from stablefit.cli.run_log import RunLog, duration
from stablefit.cli.terminal import INTERRUPTED
from stablefit.pipeline.files import read_json
from stablefit.pipeline.folders import copy_folder, project_folder
from stablefit.pipeline.outcome import RECORD, outcome_of

cost = lazy_loader.load("stablefit.pipeline.cost", suppress_warning=True)  # it loads the whole library

_GRACE_SECONDS = 5  # for Snakemake to answer a Ctrl-C that the terminal sent to us both
_FAILURES, _LAST_LINES = 3, 25  # that are shown of a run that fails


def _check(folder: Path, asked: list[str]) -> None:
    config = folder / "config" if (folder / "config").exists() else project_folder() / "config"
    if not (config / "config.yaml").is_file():
        raise ValueError(f"{config} exists, but has no config.yaml; move it, or choose another folder")
    papers = sorted(path.stem for path in (config / "papers").glob("[!.]*.y*ml"))
    for name in asked:
        if name not in papers:
            raise ValueError(f"there is no paper {name!r}; the papers are {', '.join(papers)}")


def _command(arguments: argparse.Namespace, flags: list[str]) -> list[str]:
    """A second --config would replace the first, so the preset joins the user's."""
    if arguments.preset:
        flags = [part for flag in flags for part in flag.split("=", flag.startswith("--config="))]
        flags = flags if {"--config", "-C"} & {*flags} else [*flags, "--config"]
        place = 1 + next(i for i, flag in enumerate(flags) if flag in ("--config", "-C"))
        flags = [*flags[:place], f"preset={arguments.preset}", *flags[place:]]
    snakefile = str(project_folder() / "workflow" / "Snakefile")
    given = [*arguments.paper, "--snakefile", snakefile, "--cores", arguments.cores, *flags]
    return [sys.executable, "-m", "snakemake", *given]


def _run(command: list[str], folder: Path, log: RunLog) -> tuple[int, dict[str, Any]]:
    """Snakemake's exit status, and the record that the workflow leaves. What it prints goes to the log."""
    with tempfile.TemporaryDirectory() as scratch:
        record = Path(scratch, "record.json")
        environment = os.environ | {RECORD: str(record), "PYTHONUNBUFFERED": "1"}
        if data := environment.get("STABLEFIT_DATA"):
            environment["STABLEFIT_DATA"] = str(Path(data).resolve())
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=log.output, stderr=log.messages
        )
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        interrupted = None
        while process.poll() is None:
            try:
                log.follow()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.25)
                if interrupted and time.monotonic() > interrupted + _GRACE_SECONDS and not log.is_stopping:
                    log.is_stopping = True
                    process.send_signal(signal.SIGINT)
            except KeyboardInterrupt:  # Snakemake needs time to cancel its jobs on a cluster
                interrupted = time.monotonic()
        log.close()
        return INTERRUPTED if interrupted else process.returncode, read_json(
            record
        ) if record.exists() else {}


def _causes(log: RunLog, record: dict[str, Any]) -> Iterator[str]:
    """Why a run failed: a mistake in the config, what its failed jobs said, or Snakemake's last words."""
    if "mistake" in record:
        yield record["mistake"]
        return
    files = [Path(record.get("folder", ""), name) for name in log.failed_logs]
    said = [file.read_text(encoding="utf-8", errors="replace").strip() for file in files if file.is_file()]
    yield from list(dict.fromkeys(filter(None, said)))[:_FAILURES] or log.last_lines(_LAST_LINES)
    yield f"The run stopped; what it finished is kept. Its full log is {log.path}"


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _built(log: RunLog, record: dict[str, Any]) -> str:
    if not log.finished:
        return "Nothing to be done: all is up to date." if "Nothing to be done" in log.text else "Done."
    fits = 0
    for file in (Path(record["folder"], name) for name in log.finished_logs if "/estimates/" in name):
        with suppress(OSError):
            fits += sum(
                map(int, re.findall(r"^New fits: (\d+)", file.read_text(errors="replace"), re.MULTILINE))
            )
    results = Path(record["folder"], "results", record["run"])
    new = [
        file
        for file in results.glob("*/*.*")
        if file.suffix in (".tex", ".pdf") and file.stat().st_mtime > log.started
    ]
    tables, figures = (
        sum(f.suffix == end and f.name != "macros.tex" for f in new) for end in (".tex", ".pdf")
    )
    made = f"{_count(fits, 'new fit')}, {_count(tables, 'table')} and {_count(figures, 'figure')}"
    return f"Built {made}, in {_count(log.finished, 'job')} and {duration(time.time() - log.started)}."


def _say(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr)


def reproduce(arguments: argparse.Namespace, flags: list[str]) -> int:
    folder = arguments.folder
    _check(folder, arguments.paper)
    if not (folder / "config").exists():
        copy_folder(project_folder() / "config", folder / "config")
    log = RunLog(folder, show="all" if arguments.verbose else "progress")
    status, record = _run(_command(arguments, flags), folder, log)
    warnings = [f"Warning: {each}" for each in record.get("warnings", ())]
    if status == INTERRUPTED:
        _say("Interrupted. What was finished is kept; run the same command to go on.")
    elif status:
        _say(*_causes(log, record))
    elif not record.get("runs_jobs"):  # Snakemake was asked for something else, such as a list of the jobs
        log.repeat()
    else:
        with chdir(record["folder"]):
            outcome = outcome_of(record["stale"])
        _say(*warnings, _built(log, record), *outcome.lines, f"Full log: {log.path}")
        return int(bool(outcome.unsound))
    return status


def plan(arguments: argparse.Namespace, flags: list[str]) -> int:
    """From a dry run."""
    folder = arguments.folder
    _check(folder, arguments.paper)
    with tempfile.TemporaryDirectory() as scratch:
        log = RunLog(Path(scratch), show="nothing")
        command = _command(arguments, ["--dry-run", *flags])
        status, record = _run(command, folder if folder.is_dir() else Path(scratch), log)
        if status:
            _say(*([record["mistake"]] if "mistake" in record else log.last_lines(_LAST_LINES)))
            return status
        cores = int(arguments.cores) if arguments.cores.isdigit() else os.cpu_count() or 1
        with chdir(record["folder"]):
            work = cost.work_of(record["overrides"], log.planned, record["forced"])
    for warning in record.get("warnings", ()):
        _say(f"Warning: {warning}")
    print(
        "\n".join(
            _account(
                work, len(log.planned), cores, shutil.disk_usage(folder if folder.is_dir() else ".").free
            )
        )
    )
    return 0


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.1f} MB"


def _account(work: Any, jobs: int, cores: int, free: int) -> Iterator[str]:
    if not jobs:
        yield "Nothing to be done: 0 new cells, 0 new fits and 0 jobs."
        return
    width = max(map(len, ["Study", *(each.name for each in work.studies)]))
    if work.studies:
        yield f"{'Study':{width}}  New cells   New fits  Kept fits  Time on one core"
    for each in work.studies:
        counts = f"{each.new_cells:9,}  {each.new_fits:9,}  {each.kept_fits:9,}"
        yield f"{each.name:{width}}  {counts}  {duration(each.seconds)}" + f" ({each.basis})" * bool(
            each.basis
        )
    cells, fits = sum(each.new_cells for each in work.studies), sum(each.new_fits for each in work.studies)
    yield f"In all: {_count(cells, 'new cell')}, {_count(fits, 'new fit')} and {_count(jobs, 'job')}."
    wall = max(work.seconds / cores, work.longest)
    yield f"Time: about {duration(wall)} on {_count(cores, 'core')}, and more if the code must be compiled."
    yield (
        f"Disk: about {_size(work.kept_bytes)} more, and up to {_size(work.sample_bytes)} of samples "
        f"during the run; {_size(free)} is free."
    )
    yield from work.notes
