"""The compare step: a paper's verdicts, the tests of its tables, its claims, and the numbers in its prose."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.display.markup import to_plain
from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import matches
from stablefit.pipeline.config.findings import FindingsConfig, Quote, parse_findings
from stablefit.pipeline.config.printed import PrintedRow, linked, read_rows
from stablefit.pipeline.config.prose import fill
from stablefit.pipeline.files import read_json, write_csv, write_json
from stablefit.pipeline.steps.replications import read_replications
from stablefit.pipeline.steps.values import read_values
from stablefit.pipeline.verdicts.claims import cases_of, judge_claim
from stablefit.pipeline.verdicts.comparison import Comparison, compare
from stablefit.pipeline.verdicts.run import Run
from stablefit.pipeline.verdicts.whole_tables import judge_table
from stablefit.util.atomic import PathLike

_PROSE = ("reason", "evidence", "text", "place")
_NUMBER_COLUMNS = (
    "paper,table,row,estimator,parameter,statistic,printed,ours,se,z,verdict,reason,lower,upper,reproduced,"
    "obstacle"
)
_TABLE_COLUMNS = "paper,table,reading,cells,statistic,expected,pvalue,verdict,reason"
_CLAIM_COLUMNS = "paper,claim,verdict,evidence,value,se,lower,upper,cases,text,place,obstacle"


class Reproduction(NamedTuple):
    """All that one paper's verdicts depend on."""

    name: str
    spec: Mapping[str, Any]  # see `FindingsConfig.comparison_spec`
    config: FindingsConfig
    tables: dict[str, list[PrintedRow]]
    run: Run

    def comparisons(self, table: str) -> list[Comparison]:
        return [compare(row, self.run, self.config.deviations) for row in linked(self.tables[table])]


def load_reproduction(name: str, spec: Mapping[str, Any], folder: PathLike) -> Reproduction:
    """`folder` holds the paper's results."""
    config = parse_findings(spec)
    sources = {source: read_values([Path(folder, source, "values.json")]) for source in spec["sources"]}
    fits = {
        study: read_replications([Path(folder, file) for file in files])
        for study, files in spec["estimates"].items()
    }
    tables = {table: read_rows(table, each, spec["files"][table]) for table, each in config.printed.items()}
    return Reproduction(name, spec, config, tables, Run(sources, fits, config.tails))


def stored_reproductions(results: Path) -> dict[str, Reproduction]:
    """The papers of a finished run, as their verdicts saw them."""
    return {
        file.parent.name: load_reproduction(file.parent.name, read_json(file)["inputs"], file.parent)
        for file in sorted(results.glob("*/findings.json"))
    }


def _quoted(
    quote: Quote,
    run: Run,
    comparisons: Mapping[str, Sequence[Comparison]],
    tests: Sequence[Mapping[str, Any]],
) -> tuple[float, float]:
    """The number, and its Monte Carlo error where it has one."""
    if quote.query:
        found = [(case.value, case.se) for case in cases_of(quote.query, run)]
        usable = sum(not math.isnan(value) for value, _ in found)
        if usable > 1 and not quote.take:
            problem = f"it selects {len(found)} values; narrow it, or add take: min or max"
            raise ConfigError(f"{quote.query.key}.where: {problem}")
        if usable < len(found):
            return math.nan, 0
        return max(found) if quote.take == "max" else min(found)
    if quote.test:
        chosen = [
            test for test in tests if test["table"] in quote.tables and test["reading"] == quote.reading
        ]
        return sum(test[quote.test] for test in chosen) if len(chosen) == len(quote.tables) else math.nan, 0
    rows = [
        each for table in quote.tables for each in comparisons[table] if matches(each.row.fields, quote.rows)
    ]
    return sum(quote.verdicts is None or each.verdict in quote.verdicts for each in rows), 0


def _text(number: float, digits: int) -> str:
    return (
        f"{number:,.{digits}f}".replace("-", "\N{MINUS SIGN}") if math.isfinite(number) else "(not available)"
    )


def write_findings(paper: Reproduction, verdicts_path: PathLike, findings_path: PathLike) -> None:
    run, named = paper.run, {"paper": paper.name}
    comparisons = {table: paper.comparisons(table) for table in paper.tables}
    tests = [named | test for rows in comparisons.values() for test in judge_table(rows, run)]
    numbers, errors = {}, {}
    for name, quote in paper.config.numbers.items():
        number, se = _quoted(quote, run, comparisons, tests)
        numbers[name] = _text(number * quote.multiply, quote.digits)
        if 0 < se < math.inf:
            errors[name] = _text(se * abs(quote.multiply), quote.digits)
    claims = [
        named | judge_claim(name, replace(claim, text=fill(claim.text, numbers)), run)
        for name, claim in paper.config.claims.items()
    ]
    write_json(verdicts_path, [each.record(paper.name) for rows in comparisons.values() for each in rows])
    findings = {"tables": tests, "claims": claims, "numbers": numbers, "errors": errors, "inputs": paper.spec}
    write_json(findings_path, findings)


def compare_paper(
    name: str, spec: Mapping[str, Any], folder: PathLike, verdicts: PathLike, findings: PathLike
) -> None:
    """From the results in `folder`, write the paper's verdicts.json and findings.json."""
    write_findings(load_reproduction(name, spec, folder), verdicts, findings)


def write_collection(
    verdicts: Sequence[PathLike],
    findings: Sequence[PathLike],
    numbers_csv: PathLike,
    tables_csv: PathLike,
    claims_csv: PathLike,
) -> None:
    """Several papers' verdicts as three CSV files. Their text is plain, without the config's TeX."""
    stored = [read_json(file) for file in findings]
    for path, header, records in (
        (numbers_csv, _NUMBER_COLUMNS, [record for file in verdicts for record in read_json(file)]),
        (tables_csv, _TABLE_COLUMNS, [record for each in stored for record in each["tables"]]),
        (claims_csv, _CLAIM_COLUMNS, [record for each in stored for record in each["claims"]]),
    ):
        for record in records:
            record |= {key: to_plain(record[key]) for key in _PROSE if key in record}
        columns = header.split(",")
        write_csv(path, columns, (list(map(record.get, columns)) for record in records))
