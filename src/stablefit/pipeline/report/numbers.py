"""A printed number as the report shows it: under our value in a table, or on a line of its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.exhibits.labels import Labels, format_number, sentence
from stablefit.pipeline.exhibits.tables import Table
from stablefit.pipeline.report.findings import Record
from stablefit.pipeline.steps.values import Value


class Entry(NamedTuple):
    """The printed counterpart of a table's value, in the table's units. All is markup."""

    text: str
    verdict: str
    details: list[str]


class Line(NamedTuple):
    place: str
    what: str
    printed: str
    ours: str
    band: str
    verdict: str
    reason: str


def _decimals(unit: float) -> int:
    return max(round(-math.log10(unit)), 0)


def _our_decimals(record: Record, factor: float = 1) -> int:
    """One more than the print has, or more if the band's ends would then look the same."""
    decimals = _decimals(record["unit"] * factor) + 1
    width = (record.get("upper", math.nan) - record.get("lower", math.nan)) * factor
    return max(decimals, 1 - math.floor(math.log10(width))) if 0 < width < math.inf else decimals


def band(record: Record, factor: float = 1) -> str:
    """The printed values that the test accepts."""
    ends = [record.get(end, math.nan) * factor for end in ("lower", "upper")]
    if any(map(math.isnan, ends)):
        return ""
    return " to ".join(format_number(end, _our_decimals(record, factor)) for end in ends)


def _place(record: Record, labels: Labels) -> str:
    return f"{labels.table(record['table'])}, row {record['row']}"


class PrintedNumbers:
    def __init__(self, records: Sequence[Record], labels: Labels) -> None:
        self._records, self._labels = records, labels
        self._by_value = {identity(record["fields"]): record for record in records if record["fields"]}

    def entry(self, table: Table, value: Value | None) -> Entry | None:
        if value is None or not (record := self._by_value.get(identity(value.fields))):
            return None
        if divisor := table.divisors.get(identity(value.fields)):
            below = self._by_value.get(identity(divisor.fields), {}).get("printed")
            if not below:
                return None
            ratio = replace(value, value=record["printed"] / below, se=math.nan)
            return Entry(table.text(ratio), "", ["Below ours stands the ratio of the two printed numbers."])
        factor = table.factor(value)
        decimals = _decimals(record["unit"] * factor)
        text = format_number(record["printed"] * factor, decimals)
        details = [f"Printed: {text} ({_place(record, self._labels)})."]
        if accepted := band(record, factor):
            details.append(f"The test accepts {accepted}.")
        details.append(sentence(f"{record['verdict'].replace('_', ' ').capitalize()}: {record['reason']}"))
        if record["verdict"] == "explained" and math.isfinite(record.get("reproduced", math.nan)):
            details.append(f"That cause gives {format_number(record['reproduced'] * factor, decimals + 1)}.")
        return Entry(text, record["verdict"], details)

    def lines(self, tables: Sequence[Table]) -> Iterator[Line]:
        """The numbers that lie outside their band, or that none of these tables shows."""
        shown = {identity(value.fields) for table in tables for value in table.cells.values()}
        for record in self._records:
            if record["verdict"] in ("differs", "explained") or identity(record["fields"]) not in shown:
                yield self._line(record)

    def _line(self, record: Record) -> Line:
        siblings = [other["selector"] for other in self._records if other["table"] == record["table"]]
        selector, decimals = record["selector"], _decimals(record["unit"])
        keys = [
            key for key in selector if key != "source" and any(s.get(key) != selector[key] for s in siblings)
        ]
        keys = keys or [key for key in ("estimator", "parameter", "statistic") if key in selector]
        return Line(
            _place(record, self._labels),
            self._labels.levels(keys, [selector[key] for key in keys]),
            format_number(record["printed"], decimals),
            format_number(record["ours"], _our_decimals(record)),
            band(record),
            record["verdict"],
            "the data file is missing" if record["verdict"] == "no_data" else record["reason"],
        )
