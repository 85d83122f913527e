"""Comparing a table's values with each other: ratios, and which are the best.

Estimators see the same samples, so their Monte Carlo errors are correlated. Each comparison is therefore
paired: its error comes from the differences between the two estimators, replication by replication.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.exhibits import BEST, Exhibit
from stablefit.pipeline.config.findings import Query
from stablefit.pipeline.exhibits.selection import REACH, Draws, Sources, all_failed
from stablefit.pipeline.steps.values import Value, Values
from stablefit.pipeline.verdicts.claims import cases_of
from stablefit.pipeline.verdicts.run import Run
from stablefit.util.arrays import Array

# These are compared by their logarithms. One wild estimate can make an MSE no larger than its own error,
# though it is beyond doubt larger than that of a robust estimator.
_SIZES = ("sd", "mse", "rmse", "median_error", "model_se", "length", "efficiency", "median_efficiency")


def ratios(exhibit: Exhibit, shown: Sequence[Value], sources: Sources) -> list[tuple[Value, Value]]:
    """Each value divided by the one that `relative_to` leads to, and that divisor.

    The errors are those that a claim on the same ratios gets.
    """
    values, changes, errors = sources.values(*exhibit.sources), exhibit.relative_to or {}, {}
    if values.select(exhibit.where):
        fits = {source: sources.fits(source) for source in exhibit.sources}
        run = Run({source: sources.values(source) for source in exhibit.sources}, fits, sources.tails)
        query = Query(f"exhibits.{exhibit.name}", exhibit.sources, (exhibit.where,), changes)
        errors = {identity(case.fields): case.se for case in cases_of(query, run)}
    candidates, pairs = Values(values.select({**exhibit.where, **changes})), []
    for value in shown:
        where = value.fields | dict(changes)
        found = candidates.select(where)
        if not found and (math.isnan(value.value) or all_failed(values, where)):
            found = [replace(value, source=where["source"], estimator=where["estimator"], value=math.nan)]
        if len(found) != 1:
            raise ConfigError(f"exhibits.{exhibit.name}.relative_to: it selects {len(found)} values, not one")
        se = 0.0 if found[0].fields == value.fields else errors.get(identity(value.fields), math.nan)
        pairs.append((replace(value, value=value.value / (found[0].value or math.nan), se=se), found[0]))
    return pairs


def _terms(statistic: str, draws: Draws) -> Array | None:
    """A number for each replication. The statistic grows with their mean. NaN is one that it leaves out."""
    x, true, (lower, upper) = draws.values, draws.true, draws.intervals
    gap, misses = 0 * (upper - lower), np.abs(x - true)
    match statistic:
        case "mean" | "bias":
            return x
        case "relative_bias":
            return x / true
        case "median":
            return np.sign(x - np.median(x))
        case "sd":
            return (x - x.mean()) ** 2
        case "efficiency" | "precision_gain":
            return -((x - x.mean()) ** 2)
        case "mse" | "rmse":
            return misses**2
        case "median_error" | "median_efficiency":
            return np.sign(misses - np.median(misses)) * (1 if statistic == "median_error" else -1)
        case "share_exact":
            return 1.0 * (misses == 0)
        case "length":
            return upper - lower
        case "coverage" | "bias_eliminated_coverage":
            centre = true if statistic == "coverage" else x.mean()
            return ((lower <= centre) & (centre <= upper)) + gap
        case "model_se" | "model_se_error" if "se" in draws.beside:
            variances, squares = draws.beside["se"] ** 2, (x - x.mean()) ** 2
            return (
                variances / np.nanmean(variances) - (statistic == "model_se_error") * squares / squares.mean()
            )
    if statistic in ("size", "power") or statistic.startswith("rejection"):
        level = float(statistic.partition("_")[2] or 0.05)
        pvalues = x if draws.fields["parameter"].endswith("pvalue") else draws.beside.get("pvalue")
        if pvalues is not None:
            return (pvalues < level) + 0 * pvalues
        if level == 0.05:
            return ((lower > 0) | (upper < 0)) + gap
        errors = draws.beside.get("se", gap + math.nan)
        return (np.abs(x) > NormalDist().inv_cdf(1 - level / 2) * errors) + 0 * errors
    return None


class Loss:
    """How far a value is from the best that it could be, with its Monte Carlo error.

    `shares` has each replication's part in that error, by its number, if the estimates tell.
    """

    def __init__(self, value: Value, true: float, draws: Draws | None) -> None:
        best, size, se = BEST[value.statistic], value.value, value.se if value.se > 0 else 0.0
        if value.statistic.startswith("rejection") and true != 0 and not value.parameter.endswith("pvalue"):
            best = "greatest"
        with np.errstate(all="ignore"):
            terms = draws and _terms(value.statistic, draws)
            if value.statistic == "precision_gain" and terms is not None:  # the reference's own error cancels
                size, se = (
                    100 + size,
                    (100 + size) * terms.std(ddof=1) / -terms.mean() / math.sqrt(terms.size),
                )
        if value.statistic in (*_SIZES, "precision_gain") and size > 0:
            size, se = math.log(size), se / size
        elif value.statistic in _SIZES:
            size = -math.inf
        size -= true if best == "truth" else 0 if isinstance(best, str) else best
        sign = {"least": 1, "greatest": -1}.get(str(best)) or math.copysign(1, size)
        self.size, self.se, self.samples = sign * size, se, (value.source, value.cell)
        self.shares: Array | None = None
        if draws and terms is not None and (kept := np.isfinite(terms)).any():
            centred = terms[kept] - terms[kept].mean()
            self.shares = np.bincount(
                draws.numbers[kept], sign * se * centred / (np.linalg.norm(centred) or 1)
            )

    def error_of_difference(self, other: "Loss") -> float:
        variance = self.se**2 + other.se**2
        if self.samples == other.samples and self.shares is not None and other.shares is not None:
            common = min(self.shares.size, other.shares.size)
            variance -= 2 * self.shares[:common] @ other.shares[:common]
        return math.sqrt(max(variance, 0))


def best_values(exhibit: Exhibit, groups: Sequence[Sequence[Value]], sources: Sources) -> set[str]:
    """The best of each group of rivals, and those that a 5% test cannot tell from it, by their identities."""
    draws = {
        identity(each.fields): each
        for name in exhibit.sources
        for each in sources.draws(name, exhibit.where)[0]
    }
    found = set()
    for group in groups:
        losses = {}
        for value in group:
            if value.statistic in BEST and value.estimator != "truth":
                own = draws.get(
                    identity({key: each for key, each in value.fields.items() if key != "statistic"})
                )
                loss = Loss(value, own.true if own else math.nan, own if value.replications > 1 else None)
                if not math.isnan(loss.size):
                    losses[identity(value.fields)] = loss
        if len(losses) > 1:
            best = min(losses.values(), key=lambda loss: loss.size)
            found |= {
                name
                for name, loss in losses.items()
                if loss.size <= best.size + REACH * loss.error_of_difference(best) + 1e-12
            }
    return found
