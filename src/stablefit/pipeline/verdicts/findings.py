"""The compare step: a paper's verdicts, the tests of its tables, its claims, and the numbers in its prose."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import matches
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.config.prose import fill
from stablefit.pipeline.files import read_json, write_json
from stablefit.pipeline.steps.replications import read_replications
from stablefit.pipeline.steps.values import read_results
from stablefit.pipeline.verdicts.claims import judge_claim
from stablefit.pipeline.verdicts.comparison import Comparison, compare
from stablefit.pipeline.verdicts.measures import measure
from stablefit.pipeline.verdicts.printed import Row, linked, read_rows
from stablefit.pipeline.verdicts.run import Run
from stablefit.pipeline.verdicts.whole_tables import judge_table
from stablefit.util.atomic import PathLike

_ABSENT = "(not available)"


class Paper(NamedTuple):
    """All that the verdicts depend on."""

    name: str
    spec: Mapping[str, Any]  # see `config.findings.comparison_spec`
    tables: dict[str, list[Row]]
    run: Run

    def comparisons(self, table: str) -> list[Comparison]:
        return [compare(row, self.run, self.spec["deviations"]) for row in linked(self.tables[table])]


def load_paper(name: str, spec: Mapping[str, Any], folder: PathLike) -> Paper:
    """`folder` holds the paper's results."""
    sources = {source: read_results([Path(folder, source, "values.json")]) for source in spec["sources"]}
    fits = {
        study: read_replications([Path(folder, file) for file in files])
        for study, files in spec["estimates"].items()
    }
    tables = {
        table: read_rows(table, readings, spec["files"][table]) for table, readings in spec["printed"].items()
    }
    return Paper(name, spec, tables, Run(sources, fits, spec["tails"]))


def stored_papers(results: Path) -> dict[str, Paper]:
    """The papers of a finished run, as their verdicts saw them."""
    files = sorted(results.glob("*/findings.json"))
    return {
        each.parent.name: load_paper(each.parent.name, read_json(each)["inputs"], each.parent)
        for each in files
    }


def _number(
    key: str,
    spec: Mapping[str, Any],
    run: Run,
    comparisons: Mapping[str, Sequence[Comparison]],
    tests: Sequence[Mapping[str, Any]],
) -> float:
    """A value of the run, a figure from a table's test, or a count of verdicts."""
    if "source" in spec:
        values = [case.value for case in measure(key, spec, run)]
        if "take" not in spec and sum(not math.isnan(value) for value in values) > 1:
            raise ConfigError(
                f"{key}.where: it selects {len(values)} values; narrow it, or add take: min or max"
            )
        if any(map(math.isnan, values)):
            return math.nan
        return max(values) if spec.get("take") == "max" else min(values)
    tables = listed(spec["table"])
    if "test" in spec:
        chosen = [
            test for test in tests if test["table"] in tables and test["reading"] == spec.get("reading", "")
        ]
        return sum(test[spec["test"]] for test in chosen) if len(chosen) == len(tables) else math.nan
    rows = [
        each
        for table in tables
        for each in comparisons[table]
        if matches(each.row.fields, spec.get("for", {}))
    ]
    return sum("verdict" not in spec or each.verdict in listed(spec["verdict"]) for each in rows)


def _text(number: float, spec: Mapping[str, Any]) -> str:
    if not math.isfinite(number):
        return _ABSENT
    digits = spec.get("digits", 2 if "source" in spec else 0)
    return f"{number * spec.get('multiply', 1):,.{digits}f}".replace("-", "\N{MINUS SIGN}")


def write_findings(paper: Paper, verdicts_path: PathLike, findings_path: PathLike) -> None:
    spec, run = paper.spec, paper.run
    comparisons = {table: paper.comparisons(table) for table in paper.tables}
    tests = [{"paper": paper.name} | test for rows in comparisons.values() for test in judge_table(rows, run)]
    numbers = {
        name: _text(_number(f"numbers.{name}", each, run, comparisons, tests), each)
        for name, each in spec["numbers"].items()
    }
    claims = [
        {"paper": paper.name} | judge_claim(name, claim | {"text": fill(claim["text"], numbers)}, run)
        for name, claim in spec["claims"].items()
    ]
    write_json(verdicts_path, [each.record(paper.name) for rows in comparisons.values() for each in rows])
    write_json(findings_path, {"tables": tests, "claims": claims, "numbers": numbers, "inputs": spec})
