"""When a stated cause explains a printed number that lies outside its band.

Two things must hold. A computation of the cause gives the printed number, and our own value passes a check
that is independent of it. So neither any printed number, nor any value of ours, can be explained away.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from stablefit.pipeline.config.cells import matches
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.verdicts.bands import LIMIT, Band, Printed
from stablefit.pipeline.verdicts.printed import Row
from stablefit.pipeline.verdicts.rules import Judgement, Yardstick, judge, too_wide
from stablefit.pipeline.verdicts.run import Ours, Run

_GAP_LEFT = 0.1  # the share of a deterministic gap that a cause may leave


class Attempt(NamedTuple):
    """One cause, tried on one row."""

    deviation: Mapping[str, Any]
    flaw: str  # why it explains nothing here; empty if it does
    cause: Ours | None = None
    judgement: Judgement | None = None  # of the printed number against the cause's value

    @property
    def reason(self) -> str:
        title = self.deviation["title"]
        if self.flaw:
            return f'not explained by "{title}": {self.flaw}'
        return f"{title} (a cause found by trying several)" if self.deviation.get("searched") else title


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
    deviation: Mapping[str, Any],
    entry: Mapping[str, Any],
    row: Row,
    ours: Ours,
    yardstick: Yardstick | None,
    run: Run,
) -> Attempt:
    if "reproduced_by" not in entry:
        return Attempt(deviation, "the config gives no independent check of our value")
    cause, check = (run.amended(row.selector, entry[key]) for key in ("reproduced_by", "checked_by"))
    if cause is None:
        return Attempt(deviation, "its computation has no single value for this number")
    printed = row.printed._replace(replications=entry.get("replications", row.printed.replications))
    judgement = judge(cause, printed, yardstick)
    flaw = _flaw(ours, cause, judgement, printed)
    if not flaw and not (check and passes_check(ours, check, printed, entry.get("tolerance", 0))):
        flaw = "our own value does not pass its independent check"
    return Attempt(deviation, flaw, cause, judgement)


def attempts(
    deviations: Sequence[Mapping[str, Any]], row: Row, ours: Ours, yardstick: Yardstick | None, run: Run
) -> Iterator[Attempt]:
    """Each cause that the config states for this row. An entry of format 1 names its rows by number."""
    for deviation in deviations:
        for entry in deviation.get("explains", []):
            chosen = (
                row.number in entry["rows"] if "rows" in entry else matches(row.fields, entry.get("for", {}))
            )
            if chosen and row.table in listed(entry["table"]):
                yield _attempt(deviation, entry, row, ours, yardstick, run)
