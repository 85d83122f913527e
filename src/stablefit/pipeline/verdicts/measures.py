"""Measures: the values that a claim tests, or that a paper's prose quotes, with their Monte Carlo errors."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.verdicts.estimates import SPREADS, between_draws, draw_test
from stablefit.pipeline.verdicts.run import Ours, Run
from stablefit.util.arrays import Array

_JACKKNIFE_GROUPS = 20


class Case(NamedTuple):
    fields: dict[str, Any]
    value: float
    se: float  # 0 if it is exact, NaN if it has none
    gap: str = ""  # why it has no value


def qq_correlation(estimates: Array) -> float:
    """The correlation in a normal Q-Q plot (Filliben 1975). It is near 1 only for a normal law."""
    scores = ndtri((np.arange(estimates.size) + 0.625) / (estimates.size + 0.25))
    return float(np.corrcoef(np.sort(estimates), scores)[0, 1])


def _normality(ours: Ours) -> Case:
    fields = ours.value.fields | {"statistic": "qq_correlation"}
    if ours.estimates is None or ours.estimates.values.size < _JACKKNIFE_GROUPS or not ours.estimates.iqr:
        return Case(fields, math.nan, math.nan, "the estimates are too few, or tied")
    x = ours.estimates.values
    groups = np.arange(x.size) % _JACKKNIFE_GROUPS
    left_out = [qq_correlation(x[groups != group]) for group in range(_JACKKNIFE_GROUPS)]
    return Case(fields, qq_correlation(x), float(np.std(left_out)) * math.sqrt(_JACKKNIFE_GROUPS - 1))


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


def _selected(spec: Mapping[str, Any], where: dict[str, Any], run: Run) -> Iterator[Case]:
    normality = where.get("statistic") == "qq_correlation"
    for source in listed(spec["source"]):
        results = run.sources[source]
        if results.missing:
            yield Case({}, math.nan, math.nan, "the data could not be had")
        for count in results.select(where | {"parameter": "", "statistic": "failed"}):
            if count.value and not count.replications:
                yield Case({}, math.nan, math.nan, "our fits failed")
        for value in results.select(where | {"statistic": "median"} if normality else where):
            ours = run.with_estimates(value)
            if normality:
                yield _normality(ours)
            elif "relative_to" not in spec:
                yield Case(value.fields, value.value, _error(ours))
            elif divisor := run.amended(value.fields, spec["relative_to"]):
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
        cell = {k: v for k, v in case.fields.items() if k not in ("estimator", "parameter", "statistic")}
        by_cell[identity(cell)] += case.se
    value, gap = sum(case.value for case in cases), max(case.gap for case in cases)
    return Case({}, value / len(cases), math.hypot(*by_cell.values()) / len(cases), gap)


def measure(key: str, spec: Mapping[str, Any], run: Run) -> list[Case]:
    """`spec` selects values. It may divide them (`relative_to`), take a rate (`rate_in`) and `average`."""
    selections = [list(_selected(spec, where, run)) for where in listed(spec["where"])]
    cases = [case for selection in selections for case in selection]
    if not all(selections):
        values = [value for source in listed(spec["source"]) for value in run.sources[source].values]
        parameters, statistics = (
            ", ".join(dict.fromkeys(getattr(value, name) or '""' for value in values))
            for name in ("parameter", "statistic")
        )
        raise ConfigError(
            f"{key}.where: nothing is selected. Parameters: {parameters}. Statistics: {statistics}."
        )
    if "rate_in" in spec:
        cases = list(_rates(cases, spec["rate_in"]))
    return [_average(cases)] if spec.get("average") else cases
