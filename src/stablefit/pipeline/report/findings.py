"""One paper's verdicts as the compare step stored them: on its numbers, its tables and its claims."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stablefit.pipeline.files import read_json

Record = Mapping[str, Any]


@dataclass(frozen=True)
class Findings:
    records: list[Record]  # of the printed numbers
    tables: list[Record]
    claims: list[Record]
    numbers: dict[str, str]  # for the paper's prose

    @property
    def counts(self) -> Counter[str]:
        return Counter(record["verdict"] for record in self.records)

    def counts_by_table(self) -> dict[str, Counter[str]]:
        counts: dict[str, Counter[str]] = {}
        for record in self.records:
            counts.setdefault(record["table"], Counter())[record["verdict"]] += 1
        return counts

    def whole_table(self, table: str) -> Record | None:
        """The main test of a table, if it has simulated numbers."""
        return next((test for test in self.tables if test["table"] == table and not test["reading"]), None)


def read_findings(folder: Path) -> Findings:
    """`folder` holds the paper's results. Those of release 0.1.0 have verdicts on numbers only."""
    stored = read_json(folder / "findings.json") if (folder / "findings.json").is_file() else {}
    return Findings(
        read_json(folder / "verdicts.json"),
        stored.get("tables", []),
        stored.get("claims", []),
        stored.get("numbers", {}),
    )


def short_title(title: str) -> str:
    """What stands before a colon, as in "Wu and Cui: tail-trimmed autoregression"."""
    head = re.split(r": ", title, maxsplit=1)[0]
    return head if head.count("$") % 2 == 0 else title
