"""Find our value for each printed number, and give it a verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from stablefit.pipeline.verdicts.explanations import Attempt, attempts
from stablefit.pipeline.verdicts.printed import Row
from stablefit.pipeline.verdicts.rules import Judgement, Yardstick, judge
from stablefit.pipeline.verdicts.run import NAMES, Ours, Run


@dataclass(frozen=True)
class Comparison:
    row: Row
    judgement: Judgement  # against our own value
    ours: Ours | None = None
    yardstick: Yardstick | None = None
    attempt: Attempt | None = None  # the best of the causes that are stated for the row

    @property
    def explained(self) -> bool:
        return self.judgement.verdict == "differs" and self.attempt is not None and not self.attempt.flaw

    @property
    def verdict(self) -> str:
        return "explained" if self.explained else self.judgement.verdict

    @property
    def reason(self) -> str:
        parts = [] if self.explained else [self.judgement.reason]
        if self.attempt and self.judgement.verdict == "differs":
            parts.append(self.attempt.reason)
        if "note" in self.row.reading:
            parts.append(self.row.reading["note"])
        return "; ".join(parts)

    def record(self, paper: str) -> dict[str, Any]:
        """As verdicts.json stores it."""
        row, band = self.row, self.judgement.band
        attempt = self.attempt if self.explained else None
        return {
            "paper": paper,
            "table": row.table,
            "row": row.number,
            **{key: row.fields[key] or "" for key in NAMES},
            "printed": row.printed.value,
            "ours": self.ours.value.value if self.ours else math.nan,
            "se": band.se,
            "z": band.z,
            "verdict": self.verdict,
            "reason": self.reason,
            "lower": band.lower,
            "upper": band.upper,
            "cause": attempt.deviation["title"] if attempt else "",
            "reproduced": attempt.cause.value.value if attempt and attempt.cause else math.nan,
            "unit": row.printed.unit,
            "fields": self.ours.value.fields if self.ours else None,
            "selector": row.selector,
        }


def compare(row: Row, run: Run, deviations: Sequence[Mapping[str, Any]] = ()) -> Comparison:
    if missing := run.sources[row.selector["source"]].missing:
        return Comparison(row, Judgement("no_data", missing))
    found = run.find(row.selector)
    if not found and run.all_failed(row.selector):
        return Comparison(row, Judgement("differs", "our fits failed"))
    if not found:
        return Comparison(row, Judgement("not_comparable", "the config does not run this number's setting"))
    if len(found) > 1:
        reason = f"the config gives {len(found)} values for this number, not one"
        return Comparison(row, Judgement("not_comparable", reason))
    ours, yardstick = found[0], None
    if row.yardstick and (other := run.amended(row.selector, row.reading["ratio_to"])):
        yardstick = Yardstick(other, row.yardstick)
    tried = attempts(deviations, row, ours, yardstick, run)
    best = min(tried, key=lambda attempt: bool(attempt.flaw), default=None)
    return Comparison(row, judge(ours, row.printed, yardstick), ours, yardstick, best)
