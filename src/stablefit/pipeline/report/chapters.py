"""What the report says of each paper, apart from how HTML or LaTeX shows it."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.exhibits.labels import Labels, format_number, heading
from stablefit.pipeline.exhibits.tables import Row, Table, build_table
from stablefit.pipeline.files import read_json
from stablefit.pipeline.steps.values import Results, Value, read_results

Record = Mapping[str, Any]  # one printed number's verdict


class Exhibit(NamedTuple):
    name: str
    heading: str
    caption: str
    table: Table | None
    image: Path  # without its suffix
    missing: str


class Entry(NamedTuple):
    text: str
    verdict: str
    reason: str


class Listed(NamedTuple):
    """A printed number on a line of its own."""

    place: str
    what: str
    printed: str
    ours: str
    z: str
    reason: str
    record: Record


def _decimals(unit: float) -> int:
    return max(round(-math.log10(unit)), 0)


@dataclass(frozen=True)
class Chapter:
    name: str
    paper: Mapping[str, Any]
    labels: Labels
    exhibits: dict[str, Exhibit]
    records: list[Record]
    by_value: dict[str, Record]
    notes: list[str]

    @property
    def counts(self) -> Counter[str]:
        return Counter(record["verdict"] for record in self.records)

    @property
    def main_exhibits(self) -> list[Exhibit]:
        """The others stand beside the deviation that they are evidence for."""
        evidence = {name for deviation in self.paper["deviations"] for name in deviation.get("evidence", [])}
        return [exhibit for name, exhibit in self.exhibits.items() if name not in evidence]

    @property
    def credits(self) -> list[str]:
        return [
            each["data"]["credit"] for each in self.paper["applications"].values() if "credit" in each["data"]
        ]

    def printed(self, table: Table, row: Row) -> list[Entry | None]:
        """The printed counterpart of each value in a table's row, in the table's units."""
        return [self._entry(table, value) if value else None for value in row.values]

    def _entry(self, table: Table, value: Value) -> Entry | None:
        record, factor = self.by_value.get(identity(value.fields)), table.factor(value)
        if record and (divisor := table.divisors.get(identity(value.fields))):
            below = self.by_value.get(identity(divisor.fields), {}).get("printed")
            ratio = below and table.text(replace(value, value=record["printed"] / below))
            return Entry(ratio, "", "the ratio of two printed numbers") if ratio else None
        if not record:
            return None
        text = format_number(record["printed"] * factor, _decimals(record["unit"] * factor))
        return Entry(text, record["verdict"], f"{record['verdict'].replace('_', ' ')}: {record['reason']}")

    @property
    def listed_numbers(self) -> list[Listed]:
        """The printed numbers that disagree, or that no table shows."""
        tables = [exhibit.table for exhibit in self.exhibits.values() if exhibit.table]
        shown = {identity(value.fields) for table in tables for value in table.cells.values()}
        return [
            self._line(record)
            for record in self.records
            if record["verdict"] in ("differs", "explained") or identity(record["fields"]) not in shown
        ]

    def _line(self, record: Record) -> Listed:
        siblings = [other["selector"] for other in self.records if other["table"] == record["table"]]
        selector = record["selector"]
        keys = [
            key for key in selector if key != "source" and any(s.get(key) != selector[key] for s in siblings)
        ]
        decimals = _decimals(record["unit"])
        return Listed(
            f"{heading(record['table'], {})}, row {record['row']}",
            self.labels.levels(keys, [selector[key] for key in keys]),
            format_number(record["printed"], decimals),
            format_number(record["ours"], decimals + 1),
            format_number(record["z"], 1),
            "the market file is missing" if record["verdict"] == "no_data" else record["reason"],
            record,
        )


def build_chapter(
    name: str, paper: Mapping[str, Any], sources: list[str], labels: Labels, folder: Path
) -> Chapter:
    """`folder` holds the paper's results."""
    results = {source: read_results([folder / source / "values.json"]) for source in sources}
    exhibits = {}
    for key, spec in paper["exhibits"].items():
        own = [results[source] for source in listed(spec["source"])]
        merged = Results(
            [v for each in own for v in each.values], missing=" ".join(r.missing for r in own).strip()
        )
        table = build_table(key, spec, merged, labels) if spec["kind"] == "table" else None
        exhibits[key] = Exhibit(
            key, heading(key, spec), spec.get("caption", ""), table, folder / key, merged.missing
        )
    records = read_json(folder / "verdicts.json")
    by_value = {identity(record["fields"]): record for record in records if record["fields"]}
    return Chapter(
        name, paper, labels, exhibits, records, by_value, [n for r in results.values() for n in r.notes]
    )
