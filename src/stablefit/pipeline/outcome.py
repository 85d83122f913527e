"""The few lines with which a run ends."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from textwrap import indent
from typing import Any, NamedTuple

from stablefit.pipeline.files import read_json
from stablefit.pipeline.folders import replay_line

RECORD = (
    "STABLEFIT_RECORD"  # the variable in which the command names a file for the workflow's record of a run
)
_NAMED = 3  # estimators that the line on failed fits names


class _Fits(NamedTuple):
    """An estimator's fits in one study."""

    file: Path  # the study's values.json
    estimator: str
    failed: int
    succeeded: int
    note: str  # on the commonest cause of failure
    example: dict[str, Any] | None  # a fit that failed so

    @property
    def study(self) -> str:
        return "/".join(self.file.parts[-3:-1])


class Outcome(NamedTuple):
    lines: list[str]
    unsound: list[Path]  # the values of the studies in which every fit of an estimator failed


def _fits(file: Path, content: dict[str, Any]) -> Iterator[_Fits]:
    failed: Counter[str] = Counter()
    succeeded: Counter[str] = Counter()
    for value in content["values"]:
        if value["statistic"] == "failed" and not value["parameter"]:
            failed[value["estimator"]] += value["failed"]
            succeeded[value["estimator"]] += value["replications"]
    for name, count in failed.items():
        note = next((note for note in content["notes"] if note.startswith(f"{name} failed")), "")
        example = next((each for each in content.get("failed_fits", ()) if each["estimator"] == name), None)
        yield _Fits(file, name, count, succeeded[name], note, example)


def _failure_lines(fits: list[_Fits]) -> Iterator[str]:
    failing = sorted((each for each in fits if each.failed), key=lambda each: -each.failed)
    failed, succeeded = sum(each.failed for each in fits), sum(each.succeeded for each in fits)
    most = ", ".join(f"{each.estimator} in {each.study} ({each.failed:,})" for each in failing[:_NAMED])
    share = "" if not failing else ", most of them by " if len(failing) > _NAMED else ", by "
    if fits:
        yield f"Failed fits: {failed:,} of {failed + succeeded:,}{share}{most}."
    for each in failing:
        if not each.succeeded:
            yield f"Error: every fit of {each.estimator} in the study {each.study} failed. {each.note}"
    # A ValueError in a user's code may be a mistake in that code, so one of them is shown.
    for each in [each for each in failing if each.example and each.example["traceback"]][:1]:
        assert each.example
        trace, number = each.example["traceback"].splitlines(), each.example["replication"]
        yield f"Replication {number} shows the commonest failure of {each.estimator}:"
        yield indent("\n".join(trace[-8:]), "  ")
        yield f"  {replay_line(each.file.parent, each.estimator, number, each.example['keys'])}"


def outcome_of(files: Iterable[str]) -> Outcome:
    """The counts of the verdicts, missing data, failed fits and where the report is, from a run's files."""
    counts, problems, reports, fits = [], [], [], list[_Fits]()
    verdicts: Counter[str] = Counter()
    claims: Counter[str] = Counter()
    for path in filter(Path.is_file, map(Path, sorted(files))):
        if path.name == "index.html":
            reports.append(f"Report: {path.resolve()}")
        elif path.name == "report_pdf.txt" and (cause := path.read_text(encoding="utf-8").strip()):
            problems.append(cause)
        elif path.name == "verdicts.json":
            verdicts.update(record["verdict"] for record in read_json(path))
            if (findings := path.with_name("findings.json")).is_file():
                claims.update(record["verdict"] for record in read_json(findings)["claims"])
        elif path.name == "values.json":
            fits += _fits(path, content := read_json(path))
            problems += [f"Missing data: {content['missing']}"] * bool(content["missing"])
    for subject, counter in (("printed numbers", verdicts), ("claims", claims)):
        if tally := ", ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in counter.most_common()):
            counts.append(f"Verdicts on the {subject}: {tally}.")
    unsound = [each.file for each in fits if each.failed and not each.succeeded]
    return Outcome([*counts, *dict.fromkeys(problems), *_failure_lines(fits), *reports], unsound)
