"""The rules by which one of our values agrees with a printed number. docs/reproducing.md explains them."""

import json
import math
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from stablefit.compiled.arrays import Array
from stablefit.pipeline.steps import tails
from stablefit.pipeline.steps.values import Value

LIMIT = 3.5  # combined standard errors
VERDICTS = {
    "agrees": f"Within {LIMIT} combined standard errors; if deterministic, within a unit of the last digit.",
    "explained": "It does not agree, and a computation in this report shows why.",
    "differs": "It does not agree, and we do not know why.",
    "not_comparable": "A timing, or a single random draw.",
    "no_data": "The market file could not be had.",
}


class Printed(NamedTuple):
    value: float
    unit: float  # of its last digit
    replications: int  # of the paper's study; 0 if it had none

    @classmethod
    def parse(cls, digits: str, scale: str = "1", replications: str = "") -> "Printed":
        number, factor = Decimal(digits), Decimal(scale)
        unit = Decimal(1).scaleb(int(number.as_tuple().exponent))
        return cls(float(number * factor), float(unit * factor), int(replications or 0))


class Judgement(NamedTuple):
    verdict: str
    reason: str
    se: float = math.nan
    z: float = math.nan


@lru_cache(maxsize=4)
def _fresh_studies(sketch: str, replications: int) -> dict[str, Array]:
    return tails.fresh_studies(json.loads(sketch), replications)


def _by_z(z: float, se: float, rule: str) -> Judgement:
    if abs(z) <= LIMIT:
        return Judgement("agrees", f"within {LIMIT} {rule}", se, z)
    return Judgement("differs", f"beyond {LIMIT} {rule}", se, z)


def judge(ours: Value, printed: Printed) -> Judgement:
    if ours.statistic == "seconds":
        return Judgement("not_comparable", "a timing")
    if ours.replications == 1:
        return Judgement("not_comparable", "a single random draw")
    gap = ours.value - printed.value
    if not ours.replications:
        if abs(gap) < printed.unit * (1 + 1e-6 if printed.unit < 1 else 1 - 1e-6):  # counts must be equal
            return Judgement("agrees", "within a unit of the last printed digit")
        return Judgement("differs", f"off by {abs(gap) / printed.unit:.3g} units of the last printed digit")

    theirs = printed.replications or ours.replications
    if ours.tails and tails.needs_tail_rule(ours.statistic, ours.tails):
        draws = _fresh_studies(json.dumps(ours.tails), theirs)[ours.statistic]
        return _by_z(tails.equivalent_z(draws, printed.value, printed.unit / 2), math.nan, "by the tail rule")
    if math.isnan(ours.se):
        return Judgement("not_comparable", "too few replications for the tail rule")
    se = math.sqrt(
        ours.se**2 * (1 + ours.replications / theirs) + 2 * ours.design_se**2 + printed.unit**2 / 12
    )
    return _by_z(gap / se, se, "combined standard errors")
