"""The few lines with which a run ends."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from stablefit.pipeline.files import read_json

_NAMED = 3  # estimators that the line on failed fits names


@dataclass(frozen=True)
class Fits:
    """An estimator's fits in one study."""

    study: str
    estimator: str
    failed: int
    succeeded: int
    note: str  # on the commonest cause of failure


@dataclass(frozen=True)
class Outcome:
    lines: list[str]
    sound: bool  # false if every fit of an estimator in a study failed


def _fits(study: str, values: list[dict], notes: list[str]) -> Iterator[Fits]:
    failed: Counter[str] = Counter()
    succeeded: Counter[str] = Counter()
    for value in values:
        if (value["parameter"], value["statistic"]) == ("", "failed"):
            failed[value["estimator"]] += value["failed"]
            succeeded[value["estimator"]] += value["replications"]
    for name, count in failed.items():
        note = next((note for note in notes if note.startswith(f"{name} failed")), "")
        yield Fits(study, name, count, succeeded[name], note)


def _failure_lines(fits: list[Fits]) -> Iterator[str]:
    failing = sorted((each for each in fits if each.failed), key=lambda each: -each.failed)
    if failing:
        failed, succeeded = sum(each.failed for each in fits), sum(each.succeeded for each in fits)
        most = ", ".join(f"{each.estimator} in {each.study} ({each.failed:,})" for each in failing[:_NAMED])
        share = "most of them by" if len(failing) > _NAMED else "by"
        yield f"Failed fits: {failed:,} of {failed + succeeded:,}, {share} {most}."
    for each in failing:
        if not each.succeeded:
            yield f"Error: every fit of {each.estimator} in the study {each.study} failed. {each.note}"


def outcome_of(files: Iterable[str]) -> Outcome:
    """Where the report is, the counts of the verdicts, failed fits and missing data, from a run's files."""
    reports, problems = [], []
    verdicts: Counter[str] = Counter()
    claims: Counter[str] = Counter()
    fits: list[Fits] = []
    for path in filter(Path.is_file, map(Path, files)):
        if path.name == "index.html":
            reports.append(f"Report: {path.resolve()}")
        elif path.name == "report_pdf.txt" and (cause := path.read_text(encoding="utf-8").strip()):
            problems.append(cause)
        elif path.name == "verdicts.json":
            verdicts.update(record["verdict"] for record in read_json(path))
        elif path.name == "findings.json":
            claims.update(record["verdict"] for record in read_json(path)["claims"])
        elif path.name == "values.json":
            results = read_json(path)
            fits += _fits("/".join(path.parts[-3:-1]), results["values"], results["notes"])
            if results["missing"]:
                problems.append(f"Missing data: {results['missing']}")
    for subject, counter in (("printed numbers", verdicts), ("claims", claims)):
        if counts := ", ".join(
            f"{name.replace('_', ' ')} {count:,}" for name, count in counter.most_common()
        ):
            reports.append(f"Verdicts on the {subject}: {counts}.")
    sound = all(each.succeeded or not each.failed for each in fits)
    return Outcome([*reports, *dict.fromkeys(problems), *_failure_lines(fits)], sound)
