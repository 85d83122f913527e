"""The compare step: find our value for each printed number, and give it a verdict."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from stablefit.compiled.atomic import PathLike
from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import matches
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.files import read_csv, read_json, write_csv
from stablefit.pipeline.steps.values import Results, Value
from stablefit.pipeline.verdicts.rules import LIMIT, Judgement, Printed, judge

COLUMNS = (
    "paper",
    "table",
    "row",
    "estimator",
    "parameter",
    "statistic",
    "printed",
    "ours",
    "se",
    "z",
    "verdict",
    "reason",
)
_NAMES = ("estimator", "parameter", "statistic")


def _typed(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return text or None


class _Finder:
    def __init__(self, sources: Mapping[str, Results]) -> None:
        self._index: dict[tuple[str, ...], list[Value]] = defaultdict(list)
        for name, results in sources.items():
            for value in results.values:
                self._index[name, value.estimator, value.parameter, value.statistic].append(value)

    def find(self, selector: Mapping[str, Any]) -> list[Value]:
        design = {key: want for key, want in selector.items() if key not in ("source", *_NAMES)}
        candidates = self._index[tuple(selector[key] for key in ("source", *_NAMES))]
        return [value for value in candidates if matches(value.cell, design)]


def _selector(row: Mapping[str, str], reading: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of the value that a printed row is about."""
    design = {key: _typed(row[column]) for column, key in reading.get("match", {}).items()}
    names = {key: reading.get(f"{key}s", {}).get(row[key], row[key]) for key in _NAMES}
    return {"source": reading["source"]} | design | names | reading.get("where", {})


def _holds(check: Mapping[str, Any], selector: Mapping[str, Any], printed: Printed, finder: _Finder) -> bool:
    """Whether a deviation's computation bears it out. Its `of` and `than` amend the row's selector."""
    found = [finder.find({**selector, **check[side]}) for side in ("of", "than") if side in check]
    if any(len(values) != 1 for values in found):
        return False
    if check["is"] == "agrees":
        return judge(found[0][0], printed).verdict == "agrees"
    if check["is"] == "confirms":  # an exact value sides with our simulation, against the print
        exact, ours = found[0][0].value, finder.find(selector)
        return bool(ours) and abs(ours[0].value - exact) <= LIMIT * ours[0].se < abs(printed.value - exact)
    return found[0][0].value < found[1][0].value


def _explanations(paper: Mapping[str, Any], table: str, row: int) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for deviation in paper["deviations"]:
        for entry in deviation.get("explains", []):
            if entry["table"] == table and row in entry["rows"]:
                yield deviation["title"], entry["check"]


def _compare_row(
    row: Mapping[str, str], selector: Mapping[str, Any], causes: Iterator[Any], finder: _Finder, missing: str
) -> dict[str, Any]:
    printed = Printed.parse(row["value"], row["scale"], row.get("replications", ""))
    found = finder.find(selector)
    if missing:
        judgement = Judgement("no_data", missing)
    elif len(found) == 1:
        judgement = judge(found[0], printed)
    elif not found and any(
        v.value for v in finder.find({**selector, "parameter": "", "statistic": "failed"})
    ):
        judgement = Judgement("differs", "our fits failed")
    else:
        judgement = Judgement(
            "not_comparable", f"the config gives {len(found)} values for this number, not one"
        )
    for title, check in causes if judgement.verdict == "differs" else ():
        if _holds(check, selector, printed, finder):
            judgement = judgement._replace(verdict="explained", reason=title)
            break
    ours = found[0] if len(found) == 1 else None
    record = {key: row[key] for key in _NAMES} | judgement._asdict()
    details = {"unit": printed.unit, "fields": ours.fields if ours else None, "selector": selector}
    return record | {"printed": printed.value, "ours": ours.value if ours else math.nan} | details


def compare(
    name: str, paper: Mapping[str, Any], files: Mapping[str, PathLike], sources: Mapping[str, Results]
) -> list[dict[str, Any]]:
    """A record for each printed row that one of the paper's `printed` readings covers."""
    finder, records = _Finder(sources), []
    for table, readings in paper["printed"].items():
        for number, row in enumerate(read_csv(files[table]), 1):
            typed = {column: _typed(text or "") for column, text in row.items()}
            reading = next((each for each in listed(readings) if matches(typed, each.get("for", {}))), None)
            if reading is None:
                continue
            try:
                causes, missing = _explanations(paper, table, number), sources[reading["source"]].missing
                record = _compare_row(row, _selector(row, reading), causes, finder, missing)
            except (KeyError, ArithmeticError) as error:
                problem = (
                    f"there is no column {error}" if isinstance(error, KeyError) else "a number is malformed"
                )
                raise ConfigError(f"{files[table]}: row {number}: {problem}") from error
            records.append({"paper": name, "table": table, "row": number} | record)
    return records


def write_comparison(verdict_files: Sequence[PathLike], path: PathLike) -> None:
    records = [record for file in verdict_files for record in read_json(file)]
    write_csv(path, COLUMNS, ([record[column] for column in COLUMNS] for record in records))
