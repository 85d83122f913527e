"""Testing a paper's conclusions. A claim says that each of some values lies in a range."""

import math
from collections.abc import Mapping
from typing import Any

from stablefit.pipeline.verdicts.bands import LIMIT
from stablefit.pipeline.verdicts.measures import Case, measure
from stablefit.pipeline.verdicts.run import Run

MARGIN = 2.0  # standard errors
CLAIM_VERDICTS = {
    "holds": f"Each of its values lies in the claimed range, by {MARGIN:g} standard errors or more.",
    "fails": f"A value lies outside the claimed range, by more than {LIMIT:g} standard errors.",
    "inconclusive": "Neither: a value is too near the edge of the range, or could not be had.",
}


def _verdict(case: Case, lower: float, upper: float) -> str:
    inside = min(case.value - lower, upper - case.value)
    if inside < -LIMIT * case.se:
        return "fails"
    return "holds" if inside > MARGIN * case.se else "inconclusive"


def _strain(case: Case, lower: float, upper: float) -> tuple[int, float]:
    """Orders the cases, so that the first decides the claim."""
    rank = ("fails", "inconclusive", "holds").index(_verdict(case, lower, upper))
    inside = min(case.value - lower, upper - case.value)
    return rank, -math.inf if math.isnan(inside) else inside


def figure(value: float, se: float) -> str:
    """A value with its error, to the error's second digit or to four of its own."""
    if not se > 0 or not math.isfinite(se) or abs(value) >= 1e6:
        return f"{value:.4g}"
    decimals = min(max(1 - math.floor(math.log10(se)), 0), 6)
    return f"{value:.{decimals}f} \N{PLUS-MINUS SIGN} {se:.{decimals}f}"


def _needs(lower: float, upper: float) -> str:
    if math.isinf(lower):
        return f"below {upper:g}"
    return f"above {lower:g}" if math.isinf(upper) else f"between {lower:g} and {upper:g}"


def judge_claim(name: str, claim: Mapping[str, Any], run: Run) -> dict[str, Any]:
    lower, upper = claim.get("above", -math.inf), claim.get("below", math.inf)
    cases = measure(f"claims.{name}", claim, run)
    worst = min(cases, key=lambda case: _strain(case, lower, upper))
    verdicts = [_verdict(case, lower, upper) for case in cases]
    others = [case.fields for case in cases if case.fields]
    fields = {key: each for key, each in worst.fields.items() if any(o.get(key) != each for o in others)}
    quantity = claim.get("quantity") or str(worst.fields.get("statistic", "The value")).replace("_", " ")
    shown = worst.gap or figure(worst.value, worst.se)
    if math.isnan(worst.se) and not worst.gap:
        shown += ", without a usable error"
    evidence = f"{quantity}, which should be {_needs(lower, upper)}: {shown}"
    if len(cases) > 1:
        place = ", ".join(f"{key} = {each}" for key, each in fields.items())
        evidence += f" in the worst case ({place})" if place else ""
        evidence += f". It holds in {verdicts.count('holds')} of {len(cases)} cases"
        evidence += f" and fails in {verdicts.count('fails')}"
    return {
        "claim": name,
        "text": claim["text"],
        "verdict": _verdict(worst, lower, upper),
        "quantity": quantity,
        "value": worst.value,
        "se": worst.se,
        "lower": lower,
        "upper": upper,
        "cases": len(cases),
        "holding": verdicts.count("holds"),
        "failing": verdicts.count("fails"),
        "fields": fields,
        "figure": shown,
        "needs": _needs(lower, upper),
        "evidence": f"{evidence}.",
        "exhibits": claim.get("evidence", []),
    }
