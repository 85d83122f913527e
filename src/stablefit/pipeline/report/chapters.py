"""What the report says of each paper, apart from how HTML or LaTeX shows it. All text is markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.config.prose import fill
from stablefit.pipeline.exhibits.labels import Labels, enumeration, format_number, heading, sentence
from stablefit.pipeline.exhibits.markup import literal
from stablefit.pipeline.exhibits.tables import Row, Table, build_table, read_errors
from stablefit.pipeline.report.findings import Findings, Record, read_findings, short_title
from stablefit.pipeline.report.notes import readable_notes
from stablefit.pipeline.report.numbers import Entry, Line, PrintedNumbers
from stablefit.pipeline.report.places import place_name
from stablefit.pipeline.steps.values import Results, Value, read_results

_SEARCHED = "We found this cause by trying several, which makes a chance match more likely."


class Exhibit(NamedTuple):
    name: str
    heading: str
    caption: str
    table: Table | None
    image: Path  # without its suffix
    missing: str


class Deviation(NamedTuple):
    title: str
    text: str
    evidence: list[Exhibit]
    is_error: bool  # of the paper's print
    explains: int | None  # printed numbers; None if it is the stated cause of none

    @property
    def reach(self) -> str:
        if self.explains is None:
            return ""
        if not self.explains:
            return "In this run it explains no number."
        return "It explains one number." if self.explains == 1 else f"It explains {self.explains} numbers."


class Claim(NamedTuple):
    text: str
    verdict: str
    figure: str
    needs: str  # the range in which the figure must lie
    evidence: str
    exhibits: list[Exhibit]


class TableTest(NamedTuple):
    table: str
    cells: int
    statistic: str
    expected: str
    pvalue: str
    verdict: str
    reason: str


def _cases(claim: Record) -> str:
    total = claim["cases"]
    counts = {"holds": claim["holding"], "fails": claim["failing"]}
    counts["is inconclusive"] = total - sum(counts.values())
    for outcome, count in counts.items():
        if count == total:
            return f"It {outcome} in both cases." if total == 2 else f"It {outcome} in all {total} cases."
    return f"Of {total} cases, it {enumeration([f'{word} in {n}' for word, n in counts.items() if n])}."


def _evidence(claim: Record, values: Sequence[Value], labels: Labels) -> str:
    """`values` are those of the claim's sources."""
    text = f"{labels.name_or_markup(claim['quantity'])}: {claim['figure']}"
    if place := place_name(claim["fields"], values, labels):
        text += f" in the worst case ({place})"
    text += f". The claim needs it to be {claim['needs']}."
    return f"{text} {_cases(claim)}" if claim["cases"] > 1 else text


def _pvalue(number: float) -> str:
    return "< 0.001" if number < 0.001 else format_number(number, 3)


@dataclass(frozen=True)
class Chapter:
    name: str
    paper: Mapping[str, Any]
    labels: Labels
    exhibits: dict[str, Exhibit]
    findings: Findings
    notes: list[str]
    results: dict[str, Results]  # of each source

    @property
    def title(self) -> str:
        return self.paper["title"]

    @property
    def short_title(self) -> str:
        return short_title(self.title)

    @property
    def credits(self) -> str:
        """The citation, and where the data and the printed numbers come from."""
        data = [each["data"].get("credit", "") for each in self.paper["applications"].values()]
        sentences = [self.paper["citation"], *data, self.paper.get("provenance", "")]
        return " ".join(map(sentence, filter(None, dict.fromkeys(sentences))))

    @property
    def method(self) -> list[str]:
        return [fill(paragraph, self.findings.numbers) for paragraph in self.paper["method"]]

    @property
    def main_exhibits(self) -> list[Exhibit]:
        """The others stand beside the deviation that they are evidence for."""
        evidence = {exhibit.name for deviation in self.deviations for exhibit in deviation.evidence}
        return [exhibit for name, exhibit in self.exhibits.items() if name not in evidence]

    @cached_property
    def deviations(self) -> list[Deviation]:
        """An exhibit that is evidence for several stands beside the first."""
        found, unplaced = [], dict(self.exhibits)
        for each in self.paper["deviations"]:
            text = each["text"] + f" {_SEARCHED}" if each.get("searched") else each["text"]
            explained = sum(record.get("cause") == each["title"] for record in self.findings.records)
            found.append(
                Deviation(
                    each["title"],
                    fill(text, self.findings.numbers),
                    [unplaced.pop(name) for name in each.get("evidence", []) if name in unplaced],
                    each.get("error", False),
                    explained if explained or each.get("explains") else None,
                )
            )
        return found

    @property
    def errors(self) -> list[tuple[int, Deviation]]:
        """The errors in the paper's print, each with its number among the deviations."""
        return [(number, each) for number, each in enumerate(self.deviations, 1) if each.is_error]

    def _values_behind(self, claim: str) -> list[Value]:
        sources = listed(self.paper["claims"][claim]["source"])
        return [value for source in sources for value in self.results[source].values]

    @cached_property
    def claims(self) -> list[Claim]:
        return [
            Claim(
                sentence(each["text"]),
                each["verdict"],
                each["figure"],
                each["needs"].removeprefix("between ").replace(" and ", " to "),
                _evidence(each, self._values_behind(each["claim"]), self.labels),
                [self.exhibits[name] for name in each["exhibits"]],
            )
            for each in self.findings.claims
        ]

    @property
    def table_tests(self) -> list[TableTest]:
        return [
            TableTest(
                ", ".join(filter(None, [self.labels.table(test["table"]), literal(test["reading"])])),
                test["cells"],
                format_number(test["statistic"], 0),
                format_number(test["expected"], 0),
                _pvalue(test["pvalue"]),
                test["verdict"],
                test["reason"],
            )
            for test in self.findings.tables
        ]

    @cached_property
    def _numbers(self) -> PrintedNumbers:
        return PrintedNumbers(self.findings.records, self.labels)

    def printed(self, table: Table, row: Row) -> list[Entry | None]:
        return [self._numbers.entry(table, value) for value in row.values]

    @cached_property
    def listed_numbers(self) -> list[Line]:
        return list(self._numbers.lines([each.table for each in self.exhibits.values() if each.table]))


def build_chapter(name: str, spec: Mapping[str, Any], folder: Path) -> Chapter:
    """`spec` has the paper, its sources and its labels. `folder` holds its results."""
    paper, labels, findings = spec["paper"], Labels(spec["labels"]), read_findings(folder)
    results = {source: read_results([folder / source / "values.json"]) for source in spec["sources"]}
    exhibits = {}
    for key, exhibit in paper["exhibits"].items():
        own = [results[source] for source in listed(exhibit["source"])]
        missing = " ".join(dict.fromkeys(each.missing for each in own if each.missing))
        table = None
        if exhibit["kind"] == "table":
            table = build_table(
                key, exhibit, Results([v for each in own for v in each.values], missing=missing), labels
            )
            if table.divisors:
                table = table.with_errors(read_errors(table, folder / f"{key}.csv"))
        caption = fill(exhibit.get("caption", ""), findings.numbers)
        exhibits[key] = Exhibit(key, heading(key, exhibit), caption, table, folder / key, missing)
    notes = [note for each in results.values() for note in readable_notes(each, labels)]
    return Chapter(name, paper, labels, exhibits, findings, notes, results)
