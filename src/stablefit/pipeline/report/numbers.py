"""A printed number as the report shows it: under our value in a table, or on a line of its own."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from stablefit.display.table import Cell, Row
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.exhibits.labels import Labels, format_number, sentence
from stablefit.pipeline.exhibits.tables import Entry

Record = Mapping[str, Any]  # a verdict, as the compare step stored it


class Line(NamedTuple):
    """All is markup."""

    row: int
    what: str
    printed: str
    ours: str
    band: str


class Listing(NamedTuple):
    """Numbers of one printed table that have the same verdict, for the same reason."""

    table: str
    verdict: str
    reason: str
    lines: list[Line]


def _decimals(unit: float) -> int:
    return max(round(-math.log10(unit)), 0)


def _our_decimals(record: Record, factor: float = 1) -> int:
    """One more than the print has, or more to show three digits of ours and to tell the band's ends apart."""
    decimals = _decimals(record["unit"] * factor) + 1
    width = (record.get("upper", math.nan) - record.get("lower", math.nan)) * factor
    if 0 < (size := abs(record["ours"] * factor)) < math.inf:
        decimals = max(decimals, 2 - math.floor(math.log10(size)) if size > 1e-4 else 0)
    return max(decimals, 1 - math.floor(math.log10(width))) if 0 < width < math.inf else decimals


def _band(record: Record, factor: float = 1) -> str:
    """The printed values that the test accepts."""
    ends = [record.get(end, math.nan) * factor for end in ("lower", "upper")]
    if any(map(math.isnan, ends)):
        return ""
    return " to ".join(format_number(end, _our_decimals(record, factor)) for end in ends)


class PrintedNumbers:
    def __init__(self, records: Sequence[Record], labels: Labels) -> None:
        self._records, self._labels = records, labels
        self._by_value = {identity(record["fields"]): record for record in records if record["fields"]}

    def _beneath(self, entry: Entry) -> Cell:
        """The printed counterpart of a table's entry, in the table's units."""
        if not (record := self._by_value.get(entry.value)):
            return Cell("")
        if entry.divisor:
            below = self._by_value.get(entry.divisor, {}).get("printed")
            text = format_number(record["printed"] / below * entry.factor, entry.digits) if below else ""
            return Cell(text, faint=True, tips=["The ratio of the two printed numbers."] if text else ())
        decimals = _decimals(record["unit"] * entry.factor)
        tips = [f"Printed: {self._labels.table(record['table'])}, row {record['row']} of our transcription."]
        if accepted := _band(record, entry.factor):
            tips.append(f"The test accepts {accepted}.")
        tips.append(sentence(f"{record['verdict'].replace('_', ' ').capitalize()}: {record['reason']}"))
        if record["verdict"] == "explained" and math.isfinite(record.get("reproduced", math.nan)):
            tips.append(
                f"That cause gives {format_number(record['reproduced'] * entry.factor, decimals + 1)}."
            )
        text = format_number(record["printed"] * entry.factor, decimals)
        return Cell(text, faint=True, mark=record["verdict"], tips=tips)

    def rows(self, stub: list[Cell], entries: list[Entry]) -> list[Row]:
        """A row of ours, and under it the printed one, if there is any."""
        tips = [[f"Our Monte Carlo standard error is {e.error}."] if e.error else () for e in entries]
        ours = stub + [
            Cell(entry.text, entry.bold, tips=each) for entry, each in zip(entries, tips, strict=True)
        ]
        printed = list(map(self._beneath, entries))
        if not any(cell.text for cell in printed):
            return [ours]
        return [ours, [Cell("")] * (len(stub) - 1) + [Cell("printed", faint=True), *printed]]

    def listings(self, shown: set[str]) -> list[Listing]:
        """The numbers that lie outside their band, or whose values are not among those `shown` in a table."""
        varied: dict[str, dict[str, set[str]]] = {}  # in each table, the values that each key takes
        for record in self._records:
            for key, value in record["selector"].items():
                varied.setdefault(record["table"], {}).setdefault(key, set()).add(json.dumps(value))
        groups: dict[tuple[str, str, str], list[Line]] = {}
        for record in self._records:
            if record["verdict"] not in ("differs", "explained") and identity(record["fields"]) in shown:
                continue
            selector, table = record["selector"], record["table"]
            keys = [key for key in selector if key != "source" and len(varied[table][key]) > 1]
            keys = keys or [key for key in ("estimator", "parameter", "statistic") if key in selector]
            reason = "the data file is missing" if record["verdict"] == "no_data" else record["reason"]
            groups.setdefault((self._labels.table(table), record["verdict"], sentence(reason)), []).append(
                Line(
                    record["row"],
                    self._labels.levels(keys, map(selector.get, keys)),
                    format_number(record["printed"], _decimals(record["unit"])),
                    format_number(record["ours"], _our_decimals(record)),
                    _band(record),
                )
            )
        return [Listing(*key, lines) for key, lines in groups.items()]
