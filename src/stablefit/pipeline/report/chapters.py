"""What the report says of each paper, apart from how HTML or LaTeX shows it. All text is markup."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.display.markup import literal
from stablefit.display.table import Table
from stablefit.pipeline.config.cells import Cell, described, matches
from stablefit.pipeline.config.plan import Paper
from stablefit.pipeline.config.prose import fill
from stablefit.pipeline.exhibits.labels import Labels, enumeration, format_number, heading, sentence
from stablefit.pipeline.exhibits.tables import Entry, Layout
from stablefit.pipeline.files import read_json
from stablefit.pipeline.report.numbers import Listing, PrintedNumbers, Record
from stablefit.pipeline.verdicts.rules import OBSTACLES

_SEARCHED = "We found this cause by trying several, which makes a chance match more likely."
_FAILURE = re.compile(r"(\S+) failed (\d+) times(?:, most often (?:in|at) |(?=: ))(.*)", re.DOTALL)
_WARNING = re.compile(r"(\S+) by (\S+): (.*)", re.DOTALL)


class ShownExhibit(NamedTuple):
    name: str
    heading: str
    caption: str
    table: Table | None
    image: Path  # without its suffix
    missing: str


class ShownDeviation(NamedTuple):
    number: int
    title: str
    text: str
    exhibits: list[ShownExhibit]
    kind: str  # "error" of the paper's print, "finding" of our own, or "choice"
    reach: str  # how many printed numbers it explains


class ShownClaim(NamedTuple):
    number: int
    text: str
    place: str  # where the paper makes it
    verdict: str
    obstacle: str
    figure: str
    needs: str  # the range in which the figure must lie
    evidence: str
    exhibits: list[tuple[str, str]]  # their names and headings


class TableTest(NamedTuple):
    table: str
    cells: int
    statistic: str
    expected: str
    pvalue: str
    verdict: str
    reason: str


def place_name(fields: Mapping[str, Any], cells: Sequence[Cell], labels: Labels) -> str:
    """A place in a design, without the keys that the others imply among these cells."""

    def selected(where: Mapping[str, Any]) -> int:
        return sum(matches(cell, where) for cell in cells)

    names = {key: fields[key] for key in ("estimator", "statistic") if fields.get(key)}
    design = {key: each for key, each in fields.items() if key not in ("estimator", "parameter", "statistic")}
    count = selected(design)
    # Keys without a label go first, then names, so that numbers with labels are what stays.
    for key in sorted(
        reversed(design), key=lambda key: (bool(labels.get(key)), not isinstance(design[key], str))
    ):
        fewer = {other: each for other, each in design.items() if other != key}
        if selected(fewer) == count:
            design = fewer
    words = [labels.levels(design | names, (design | names).values())]
    if fields.get("parameter"):
        words.append(f"for {labels(fields['parameter'])}")
    return ", ".join(filter(None, words))


def _cell_and_cause(text: str, cells: Sequence[Cell]) -> tuple[Cell, str]:
    """The cell stands first, as "key = value, ..." or, in older results, as JSON."""
    if text.startswith("{"):
        cell, end = json.JSONDecoder().raw_decode(text)
        return cell, text[end:].removeprefix(": ")
    for cell in cells:
        words = described({key: each for key, each in cell.items() if key != "source"}) + ": "
        if text.startswith(words):
            return cell, text.removeprefix(words)
    return {}, text.partition(": ")[2] or text


def readable_notes(notes: Sequence[str], cells: Sequence[Cell], labels: Labels) -> Iterator[str]:
    """A source's notes, which have the config's names, in a reader's words. Each warning stands once."""
    warned: dict[str, list[str]] = {}
    for note in notes:
        if match := _FAILURE.fullmatch(note):
            estimator, count, rest = match.groups()
            cell, cause = _cell_and_cause(rest, cells)
            times = "once" if count == "1" else f"{int(count):,} times"
            if place := place_name(cell, cells, labels):
                times += f", at {place}" if count == "1" else f", most often at {place}"
            yield sentence(f"{labels(estimator)} failed {times}: {literal(cause)}")
        elif match := _WARNING.fullmatch(note):
            warned.setdefault(match[3], []).append(f"{labels(match[2])} ({labels(match[1])})")
        else:
            yield literal(note)
    yield from (sentence(f"{enumeration(fits)}: {literal(text)}") for text, fits in warned.items())


def _cases(claim: Record) -> str:
    total = claim["cases"]
    counts = {"holds": claim["holding"], "fails": claim["failing"]}
    counts["is inconclusive"] = total - sum(counts.values())
    for outcome, count in counts.items():
        if count == total:
            return f"It {outcome} in both cases." if total == 2 else f"It {outcome} in all {total} cases."
    return f"Of {total} cases, it {enumeration(f'{word} in {n}' for word, n in counts.items() if n)}."


class Chapter:
    """A paper, and its results in `folder`. Those of release 0.1.0 have verdicts on numbers only."""

    def __init__(self, paper: Paper, folder: Path) -> None:
        self.paper, self.folder, self.labels = paper, folder, Labels(paper.labels)
        self.name, self.title = paper.name, paper.title
        self.records: list[Record] = read_json(folder / "verdicts.json")
        self._findings = read_json(file) if (file := folder / "findings.json").is_file() else {}
        self._printed = PrintedNumbers(self.records, self.labels)

    def _filled(self, text: str) -> str:
        return fill(text, self._findings.get("numbers", {}))

    @cached_property
    def _sources(self) -> dict[str, tuple[list[Cell], list[str]]]:
        """Each one's cells and notes."""
        found = {}
        for source in self.paper.sources:
            stored = read_json(self.folder / source / "values.json")
            cells = {tuple(value["cell"].items()): value["cell"] for value in stored["values"]}
            found[source] = [cell | {"source": source} for cell in cells.values()], stored["notes"]
        return found

    @cached_property
    def _made(self) -> dict[str, Any]:
        """What the jobs that made the exhibits say of each."""
        files = [self.folder / "tables.json", self.folder / "figures.json"]
        return {name: each for file in files if file.is_file() for name, each in read_json(file).items()}

    @property
    def short_title(self) -> str:
        """What stands before a colon, as in "Wu and Cui: tail-trimmed autoregression"."""
        head = self.title.partition(": ")[0]
        return head if head.count("$") % 2 == 0 else self.title

    @property
    def credits(self) -> str:
        """The citation, and where the data and the printed numbers come from."""
        data = [each.data.get("credit", "") for each in self.paper.applications.values()]
        sentences = [self.paper.citation, *data, self.paper.provenance]
        return " ".join(map(sentence, filter(None, dict.fromkeys(sentences))))

    @property
    def method(self) -> list[str]:
        return list(map(self._filled, self.paper.method))

    @property
    def counts(self) -> Counter[str]:
        return Counter(record["verdict"] for record in self.records)

    def verdicts_by_table(self) -> list[tuple[str, Counter[str], str]]:
        """Each printed table's name, its numbers' verdicts, and any on the table as a whole."""
        counts: dict[str, Counter[str]] = {}
        for record in self.records:
            counts.setdefault(record["table"], Counter())[record["verdict"]] += 1
        whole = {
            test["table"]: test["verdict"] for test in self._findings.get("tables", []) if not test["reading"]
        }
        return [(self.labels.table(table), each, whole.get(table, "")) for table, each in counts.items()]

    @cached_property
    def notes(self) -> list[str]:
        notes = [
            each
            for cells, notes in self._sources.values()
            for each in readable_notes(notes, cells, self.labels)
        ]
        return [*notes, *map(literal, self.paper.exhibits.warnings)]

    def _heading(self, name: str) -> str:
        return self.paper.exhibits.items[name].title or heading(name)

    def _exhibit(self, name: str) -> ShownExhibit:
        made = self._made.get(name, {})
        caption = self._filled(self.paper.exhibits.items[name].caption)
        caption = " ".join(filter(None, [sentence(caption), made.get("note")]))
        table = Layout(*made["layout"]).table(self._printed.rows) if "layout" in made else None
        return ShownExhibit(
            name, self._heading(name), caption, table, self.folder / name, made.get("missing", "")
        )

    @cached_property
    def exhibits(self) -> list[ShownExhibit]:
        """But for those that stand beside the deviation that they are evidence for."""
        placed = {name for each in self.paper.findings.deviations for name in each.exhibits}
        return [self._exhibit(name) for name in self.paper.exhibits.items if name not in placed]

    @cached_property
    def deviations(self) -> list[ShownDeviation]:
        """An exhibit that is evidence for several stands beside the first."""
        found, placed = [], set[str]()
        for number, each in enumerate(self.paper.findings.deviations, 1):
            count = sum(record.get("cause") == each.title for record in self.records)
            reach = {0: "In this run it explains no number.", 1: "It explains one number."}
            found.append(
                ShownDeviation(
                    number,
                    sentence(each.title),
                    self._filled(f"{each.text} {_SEARCHED}" if each.searched else each.text),
                    [self._exhibit(name) for name in each.exhibits if name not in placed],
                    "error" if each.error else "finding" if each.finding else "choice",
                    reach.get(count, f"It explains {count} numbers.") if count or each.explains else "",
                )
            )
            placed.update(each.exhibits)
        return found

    def deviations_of(self, kind: str) -> list[ShownDeviation]:
        return [each for each in self.deviations if each.kind == kind]

    def _evidence(self, claim: Record) -> str:
        sources = self.paper.findings.claims[claim["claim"]].query.sources
        cells = [cell for source in sources for cell in self._sources[source][0]]
        text = f"{self.labels.get(claim['quantity']) or claim['quantity']}: {claim['figure']}"
        if place := place_name(claim["fields"], cells, self.labels):
            text += f" in the worst case ({place})"
        sentences = [f"{text}.", f"The claim needs it to be {claim['needs']}."]
        sentences += [_cases(claim)] if claim["cases"] > 1 else []
        sentences += [OBSTACLES[claim["obstacle"]].meaning] if claim.get("obstacle") else []
        return " ".join(sentences)

    @cached_property
    def claims(self) -> list[ShownClaim]:
        return [
            ShownClaim(
                number,
                sentence(each["text"]),
                each.get("place", ""),
                each["verdict"],
                each.get("obstacle", ""),
                each["figure"],
                each["needs"].removeprefix("between ").replace(" and ", " to "),
                self._evidence(each),
                [(name, self._heading(name)) for name in each["exhibits"]],
            )
            for number, each in enumerate(self._findings.get("claims", []), 1)
        ]

    @property
    def table_tests(self) -> list[TableTest]:
        return [
            TableTest(
                ", ".join(filter(None, [self.labels.table(test["table"]), literal(test["reading"])])),
                test["cells"],
                format_number(test["statistic"], 0),
                format_number(test["expected"], 0),
                "< 0.001" if test["pvalue"] < 0.001 else format_number(test["pvalue"], 3),
                test["verdict"],
                test["reason"],
            )
            for test in self._findings.get("tables", [])
        ]

    @cached_property
    def listings(self) -> list[Listing]:
        layouts = [Layout(*made["layout"]) for made in self._made.values() if "layout" in made]
        rows = [entries for layout in layouts for block in layout.blocks for _, entries in block]
        return self._printed.listings({Entry(*each).value for entries in rows for each in entries})
