"""The test of a table as a whole. Its cells can each pass while all lean the same way.

The statistic is the sum of the cells' z^2, each capped at 3.5^2 so that one misprint does not fail a table.
Cells that share samples are correlated, so the sum is not chi-squared. We resample the replications, in the
same way for all cells that share them, and turn each cell's resampled errors into normal scores.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy

from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.printed import PrintedRow
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.pipeline.verdicts.comparison import Comparison, compare
from stablefit.pipeline.verdicts.rules import LIMIT, Band
from stablefit.pipeline.verdicts.run import Ours, Run
from stablefit.util.arrays import Array

LEVEL = 0.001
_RESAMPLES = 4000
_BLOCKS = 200  # replications are resampled in this many interleaved blocks


class _Test(NamedTuple):
    cells: int
    statistic: float
    expected: float
    pvalue: float


class _Entry(NamedTuple):
    ours: Ours
    band: Band
    divisor: Ours | None  # if the band is that of a ratio


def _block_errors(ours: Ours) -> Array | None:
    """Each block's part in the value's error. An extreme moves with the few estimates nearest to it."""
    estimates, statistic = ours.estimates, ours.value.statistic
    if estimates is None:
        return None
    influence = ours.influence
    if statistic in ("min", "max"):
        ranks = (estimates.values if statistic == "min" else -estimates.values).argsort().argsort()
        influence = 0.5**ranks
    if influence is None:
        return None
    sums = np.bincount(estimates.numbers % _BLOCKS, influence - influence.mean(), _BLOCKS)
    return sums / influence.size


@cache
def _scores() -> Array:
    return scipy.special.ndtri((np.arange(_RESAMPLES) + 0.5) / _RESAMPLES)


@cache
def _weights() -> Array:
    """The blocks' weights in Rubin's (1981) bootstrap, which has no ties. All cells share them."""
    return generator(0).standard_exponential((_RESAMPLES, _BLOCKS))


def _resampled_scores(key: str, cells: Sequence[_Entry]) -> Iterator[Array]:
    """The z of cells that share their samples, in each resample. Other cells get another order."""
    order = generator(stream_key(key)).permutation(_RESAMPLES)
    for cell in cells:
        errors = _block_errors(cell.ours)
        if errors is not None and cell.divisor and (below := _block_errors(cell.divisor)) is not None:
            errors = errors - below
        if errors is None:
            scores = generator(stream_key(cell.ours.value.fields)).permutation(_scores())
        elif errors.any():
            scores = np.empty(_RESAMPLES)
            scores[order[(_weights() @ errors).argsort()]] = _scores()
        else:  # two estimators that are the same
            scores = np.zeros(_RESAMPLES)
        if share := cell.band.design_share:  # one draw of the regressors may move all of a study's cells
            shared = generator(stream_key(cell.ours.value.source)).permutation(_scores())
            scores = math.sqrt(1 - share) * scores + math.sqrt(share) * shared
        yield scores


def _test(cells: Sequence[_Entry]) -> _Test:
    groups = defaultdict(list)
    for cell in cells:
        groups[cell.ours.value.source + identity(cell.ours.value.cell)].append(cell)
    resampled = np.zeros(_RESAMPLES)
    for key, group in groups.items():
        for scores in _resampled_scores(key, group):
            resampled += np.minimum(scores**2, LIMIT**2)
    statistic = math.fsum(min(abs(cell.band.z), LIMIT) ** 2 for cell in cells)
    pvalue = (np.count_nonzero(resampled >= statistic - 1e-9) + 1) / (_RESAMPLES + 1)
    return _Test(len(cells), statistic, float(resampled.mean()), float(pvalue))


def _cells(comparisons: Sequence[Comparison], *, with_causes: bool = False) -> list[_Entry]:
    """The simulated cells. A cause that explains one row applies to all that it is stated for."""
    shown = [each.attempt.deviation for each in comparisons if each.explained and each.attempt]
    cells = []
    for each in comparisons:
        ours, judgement, attempt = each.ours, each.judgement, each.attempt
        if ours is None or judgement.sharpest is None or math.isnan(judgement.sharpest.z):
            continue
        if with_causes and attempt and attempt.deviation in shown and attempt.cause and attempt.judgement:
            if attempt.judgement.sharpest and not math.isnan(attempt.judgement.sharpest.z):
                judgement = attempt.judgement
            if attempt.cause.estimates:
                ours = attempt.cause
        if judgement.sharpest:
            divisor = each.yardstick.ours if each.yardstick and judgement.sharpest.is_ratio else None
            cells.append(_Entry(ours, judgement.sharpest, divisor))
    return cells


def _verdict(test: _Test, comparisons: Sequence[Comparison]) -> tuple[str, str]:
    if test.pvalue < LEVEL:
        return "differs", "its cells miss by more than chance allows"
    if 2 * sum(each.judgement.verdict == "inconclusive" for each in comparisons) > test.cells:
        return "inconclusive", "most of its cells have bands too wide to mean anything"
    return "agrees", "its cells miss by no more than chance allows"


def _reread(row: PrintedRow, reading: str) -> PrintedRow:
    return replace(row, selector={**row.selector, **row.reading.other_readings.get(reading, {})})


def judge_table(comparisons: Sequence[Comparison], run: Run) -> list[dict[str, Any]]:
    """The test of one table, then those with its stated causes and under its `other_readings`."""
    tests: dict[str, tuple[_Test, str, str]] = {}
    if any(each.judgement.reason == "our fits failed" for each in comparisons):
        tests[""] = _Test(0, math.nan, math.nan, math.nan), "differs", "our fits failed"
    elif len(cells := _cells(comparisons)) > 1:
        test = _test(cells)
        tests[""] = test, *_verdict(test, comparisons)
        if (caused := _cells(comparisons, with_causes=True)) != cells:
            second = _test(caused)
            tests["with the stated causes"] = second, *_verdict(second, comparisons)
            if tests[""][1] == "differs" and tests["with the stated causes"][1] == "agrees":
                tests[""] = test, "explained", "it passes with the stated causes"
        for name in sorted({name for each in comparisons for name in each.row.reading.other_readings}):
            others = [compare(_reread(each.row, name), run) for each in comparisons]
            test = _test(_cells(others))
            tests[name] = test, *_verdict(test, others)
    return [
        {
            "table": comparisons[0].row.table,
            "reading": name,
            **test._asdict(),
            "verdict": verdict,
            "reason": why,
        }
        for name, (test, verdict, why) in tests.items()
    ]
