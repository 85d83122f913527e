"""Testing a paper's conclusions. A claim says that each value of a query lies in a range."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.findings import NAMES, Claim, Query, Where
from stablefit.pipeline.verdicts.rules import FEWEST, LIMIT
from stablefit.pipeline.verdicts.run import SPREADS, Ours, Run, between_draws, draw_test
from stablefit.util.arrays import Array

MARGIN = 2.0  # standard errors
CLAIM_VERDICTS = {
    "holds": f"Each of its values lies in the claimed range, by {MARGIN:g} standard errors or more.",
    "fails": f"A value lies outside the claimed range, by more than {LIMIT:g} standard errors.",
    "inconclusive": "Neither: a value is too near the edge of the range, or could not be had.",
}
_TOO_FEW = "the estimates are too few"


class Case(NamedTuple):
    fields: dict[str, Any]
    value: float
    se: float  # 0 if it is exact, NaN if it has none
    gap: str = ""  # why it has no value


@cache
def _normal_scores(size: int) -> Array:
    return scipy.special.ndtri((np.arange(size) + 0.625) / (size + 0.25))


def qq_correlation(estimates: Array) -> float:
    """The correlation in a normal Q-Q plot (Filliben 1975). It is near 1 only for a normal law."""
    return float(np.corrcoef(np.sort(estimates), _normal_scores(estimates.size))[0, 1])


def _normality(ours: Ours) -> Case:
    fields = ours.value.fields | {"statistic": "qq_correlation"}
    if ours.estimates is None or ours.estimates.values.size < FEWEST:
        return Case(fields, math.nan, math.nan, _TOO_FEW)
    if not ours.estimates.iqr:
        return Case(fields, math.nan, math.nan, "the estimates are tied")
    x = ours.estimates.values  # the error is that of a jackknife, which leaves out a group at a time
    groups = np.arange(x.size) % FEWEST
    left_out = [qq_correlation(x[groups != group]) for group in range(FEWEST)]
    return Case(fields, qq_correlation(x), float(np.std(left_out)) * math.sqrt(FEWEST - 1))


def _error(ours: Ours) -> float:
    value, estimates = ours.value, ours.estimates
    if not value.replications:
        return 0.0
    if estimates and not estimates.has_variance(value.statistic):
        return math.nan
    return value.se


def _absolute(influence: Array, ours: Ours) -> Array:
    return influence * ours.value.value if ours.value.statistic in SPREADS else influence


def _ratio(above: Ours, below: Ours) -> Case:
    """Two values from the same samples get the error of a paired comparison."""
    fields = above.value.fields
    if not below.value.value:
        return Case(fields, math.nan, math.nan, "a divisor is zero")
    ratio = above.value.value / below.value.value
    se = math.hypot(_error(above), ratio * _error(below)) / abs(below.value.value)
    paired = above.paired_with(below)
    if paired is not None and above.estimates and not math.isnan(se):
        # By the delta method, d(a / b) = (da - ratio db) / b.
        influence = (_absolute(paired[0], above) - ratio * _absolute(paired[1], below)) / below.value.value
        draws = above.estimates.draws
        design = between_draws(draw_test(influence, paired[2], draws)) ** 2 / max(draws, 1)
        se = math.sqrt(influence.var(ddof=1) / influence.size + design)
    return Case(fields, ratio, se)


def _selected(query: Query, where: Where, run: Run) -> Iterator[Case]:
    normality = where.get("statistic") == "qq_correlation"
    for source in query.sources:
        results = run.sources[source]
        if results.missing:
            yield Case({}, math.nan, math.nan, "the data could not be had")
        for count in results.select({**where, "parameter": "", "statistic": "failed"}):
            if count.value and not count.replications:
                yield Case({}, math.nan, math.nan, "our fits failed")
        for value in results.select({**where, "statistic": "median"} if normality else where):
            ours = run.with_estimates(value)
            if normality:
                yield _normality(ours)
            elif query.relative_to is None:
                yield Case(value.fields, value.value, _error(ours))
            elif divisor := run.amended(value.fields, query.relative_to):
                yield _ratio(ours, divisor)
            else:
                yield Case(value.fields, math.nan, math.nan, "there is no single value to divide by")


def _rates(cases: Sequence[Case], key: str) -> Iterator[Case]:
    """The r in value ~ key^-r, by least squares on the logarithms. Each cell has its own samples."""
    groups = defaultdict(list)
    for case in cases:
        if case.gap:
            yield case
        else:
            groups[identity({name: each for name, each in case.fields.items() if name != key})].append(case)
    for group in groups.values():
        fields = {name: each for name, each in group[0].fields.items() if name != key}
        sizes = [case.fields.get(key) for case in group]
        if len(group) < 2 or not all(isinstance(size, int | float) and size > 0 for size in sizes):
            yield Case(fields, math.nan, math.nan, f"a rate needs two or more positive values of {key}")
            continue
        values, errors = np.array([(case.value, case.se) for case in group]).T
        if not (values > 0).all():
            yield Case(fields, math.nan, math.nan, "a rate needs positive values")
            continue
        logs = np.log(np.array(sizes, dtype=float))
        weights = (logs - logs.mean()) / (logs.var() * logs.size)
        yield Case(fields, float(-weights @ np.log(values)), math.hypot(*(weights * errors / values)))


def _average(cases: Sequence[Case]) -> Case:
    """Values from one cell may be correlated in any way, so their errors add in full."""
    by_cell: dict[str, float] = defaultdict(float)
    for case in cases:
        cell = {k: v for k, v in case.fields.items() if k not in NAMES}
        by_cell[identity(cell)] += case.se
    value, gap = sum(case.value for case in cases), max(case.gap for case in cases)
    return Case({}, value / len(cases), math.hypot(*by_cell.values()) / len(cases), gap)


def cases_of(query: Query, run: Run) -> list[Case]:
    """The values that a query asks for, with their Monte Carlo errors."""
    selections = [list(_selected(query, where, run)) for where in query.selections]
    cases = [case for selection in selections for case in selection]
    if not all(selections):
        values = [value for source in query.sources for value in run.sources[source].values]
        parameters, statistics = (
            ", ".join(dict.fromkeys(getattr(value, name) or '""' for value in values))
            for name in ("parameter", "statistic")
        )
        raise ConfigError(
            f"{query.key}.where: nothing is selected. Parameters: {parameters}. Statistics: {statistics}."
        )
    if query.rate_in:
        cases = list(_rates(cases, query.rate_in))
    return [_average(cases)] if query.average else cases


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


def _figure(value: float, se: float) -> str:
    """A value with its error, to the error's second digit or to four of its own."""
    if not se > 0 or not math.isfinite(se) or abs(value) >= 1e6:
        return f"{value:.4g}"
    decimals = min(max(1 - math.floor(math.log10(se)), 0), 6)
    return f"{value:.{decimals}f} \N{PLUS-MINUS SIGN} {se:.{decimals}f}"


def _needs(lower: float, upper: float) -> str:
    if math.isinf(lower):
        return f"below {upper:g}"
    return f"above {lower:g}" if math.isinf(upper) else f"between {lower:g} and {upper:g}"


def _obstacle(undecided: Sequence[Case], run: Run) -> str:
    """As a key of `OBSTACLES`. One case that cannot be settled keeps the claim from holding."""
    if any(case.se == 0 or case.gap not in ("", _TOO_FEW) for case in undecided):
        return "no_test"
    theories = [run.theory(case.fields) for case in undecided if math.isnan(case.se) and not case.gap]
    if not theories:
        return "our_noise"
    return "heavy_tails" if any(isinstance(each, int | float) for each in theories) else "unsure_tails"


def judge_claim(name: str, claim: Claim, run: Run) -> dict[str, Any]:
    lower, upper = claim.above, claim.below
    cases = cases_of(claim.query, run)
    worst = min(cases, key=lambda case: _strain(case, lower, upper))
    verdicts = [_verdict(case, lower, upper) for case in cases]
    verdict = _verdict(worst, lower, upper)
    undecided = [case for case, each in zip(cases, verdicts, strict=True) if each == "inconclusive"]
    others = [case.fields for case in cases if case.fields]
    fields = {key: each for key, each in worst.fields.items() if any(o.get(key) != each for o in others)}
    quantity = claim.quantity or str(worst.fields.get("statistic", "The value")).replace("_", " ")
    shown = worst.gap or _figure(worst.value, worst.se)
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
        "text": claim.text,
        "place": claim.place,
        "verdict": verdict,
        "obstacle": _obstacle(undecided, run) if verdict == "inconclusive" else "",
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
        "exhibits": list(claim.exhibits),
    }
