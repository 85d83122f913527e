"""Finding our value for a printed number, and giving it a verdict.

A stated cause explains a number outside its band if two things hold. A computation of the cause gives the
printed number, and our own value passes a check that is independent of it. So neither any printed number, nor
any value of ours, can be explained away.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from stablefit.pipeline.config.findings import NAMES, Deviation, Explanation
from stablefit.pipeline.config.printed import Printed, PrintedRow
from stablefit.pipeline.verdicts.rules import (
    LIMIT,
    OBSTACLES,
    Band,
    Judgement,
    Yardstick,
    judge,
    obstacle,
    too_wide,
)
from stablefit.pipeline.verdicts.run import Ours, Run

_GAP_LEFT = 0.1  # the share of a deterministic gap that a cause may leave


class Attempt(NamedTuple):
    """One cause, tried on one row."""

    deviation: Deviation
    flaw: str  # why it explains nothing here; empty if it does
    cause: Ours | None = None
    judgement: Judgement | None = None  # of the printed number against the cause's value

    @property
    def reason(self) -> str:
        title = self.deviation.title
        if self.flaw:
            return f'not explained by "{title}": {self.flaw}'
        return f"{title} (a cause found by trying several)" if self.deviation.searched else title


def passes_check(ours: Ours, check: Ours, printed: Printed, tolerance: float) -> bool:
    """Whether an independent value confirms ours, by a test narrow enough that it could have failed.

    `tolerance` is the relative gap that a limit may have from a finite sample's value.
    """
    value, other = ours.value, check.value
    if value is other:
        return False
    errors = [each.se for each in (value, other) if each.replications]
    reach = max(LIMIT * math.hypot(*errors), tolerance * abs(other.value), printed.unit / 2)
    if not abs(value.value - other.value) <= reach or any(map(math.isnan, errors)):
        return False
    return not too_wide(Band(value.value - reach, value.value + reach, ""), ours, printed)


def _flaw(ours: Ours, cause: Ours, judgement: Judgement, printed: Printed) -> str:
    if ours.value.failed or cause.value.failed:
        return "some of the fits failed"
    if judgement.verdict == "inconclusive":
        return "the printed number fits it, but in a band too wide to mean anything"
    exact = not ours.value.replications and not cause.value.replications
    gap, left = (abs(each.value.value - printed.value) for each in (ours, cause))
    if judgement.verdict == "agrees" or (exact and left <= _GAP_LEFT * gap):
        return ""
    return "its computation does not give the printed number"


def _attempt(
    deviation: Deviation,
    entry: Explanation,
    row: PrintedRow,
    ours: Ours,
    yardstick: Yardstick | None,
    run: Run,
) -> Attempt:
    if not entry.checked_by:
        return Attempt(deviation, "the config gives no independent check of our value")
    cause, check = run.amended(row.selector, entry.reproduced_by), run.amended(row.selector, entry.checked_by)
    if cause is None:
        return Attempt(deviation, "its computation has no single value for this number")
    printed = row.printed._replace(replications=entry.replications or row.printed.replications)
    judgement = judge(cause, printed, yardstick)
    flaw = _flaw(ours, cause, judgement, printed)
    if not flaw and not (check and passes_check(ours, check, printed, entry.tolerance)):
        flaw = "our own value does not pass its independent check"
    return Attempt(deviation, flaw, cause, judgement)


@dataclass(frozen=True)
class Comparison:
    row: PrintedRow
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

    @cached_property
    def obstacle(self) -> str:
        inconclusive = self.verdict == "inconclusive"
        return obstacle(self.ours, self.row.printed, self.yardstick) if self.ours and inconclusive else ""

    @property
    def reason(self) -> str:
        parts = [] if self.explained else [self.judgement.reason]
        if self.attempt and self.judgement.verdict == "differs":
            parts.append(self.attempt.reason)
        if found := OBSTACLES.get(self.obstacle):
            remedy = "could" if found.settles else "cannot"
            parts.append(f"more replications {remedy} settle it ({found.title[0].lower()}{found.title[1:]})")
        if self.row.reading.note:
            parts.append(self.row.reading.note)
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
            "obstacle": self.obstacle,
            "lower": band.lower,
            "upper": band.upper,
            "cause": attempt.deviation.title if attempt else "",
            "reproduced": attempt.cause.value.value if attempt and attempt.cause else math.nan,
            "unit": row.printed.unit,
            "fields": self.ours.value.fields if self.ours else None,
            "selector": row.selector,
        }


def compare(row: PrintedRow, run: Run, deviations: Sequence[Deviation] = ()) -> Comparison:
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
    if row.yardstick and (other := run.amended(row.selector, row.reading.ratio_to)):
        yardstick = Yardstick(other, row.yardstick)
    tried = (
        _attempt(deviation, entry, row, ours, yardstick, run)
        for deviation in deviations
        for entry in deviation.explains
        if entry.covers(row.table, row.number, row.fields)
    )
    best = min(tried, key=lambda attempt: bool(attempt.flaw), default=None)
    return Comparison(row, judge(ours, row.printed, yardstick), ours, yardstick, best)
