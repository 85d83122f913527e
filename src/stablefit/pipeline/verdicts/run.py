"""What a run found for one paper: its values, the estimates behind the simulated ones, and their errors."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import lazy_loader
import numpy as np
import scipy

from stablefit.pipeline.config.cells import REGRESSOR_KEYS, Cell, coefficients, identity, matches, part
from stablefit.pipeline.config.findings import NAMES, TailRule, Where
from stablefit.pipeline.steps.replications import Replications
from stablefit.pipeline.steps.values import Value, Values
from stablefit.pipeline.verdicts import tails
from stablefit.util.arrays import Array

catalogue = lazy_loader.load("stablefit.laws.catalogue", suppress_warning=True)  # it loads numba

# Each spread is proportional to this power of the estimates' SD.
SPREADS = {
    "sd": 1,
    "rmse": 1,
    "mse": 2,
    "median_error": 1,
    "efficiency": -2,
    "median_efficiency": -2,
    "se": 1,
    "model_se": 1,
    "asymptotic_sd": 1,
    "are": -2,
}
_DRAWS_DIFFER = 0.001  # the level of the F test that draws of the regressors differ


@cache
def _slope_spread(n: int, **design: Any) -> float:
    """The SD, over draws of the regressors, of the logarithm of a slope's SD. That follows (X'X)^-1."""
    law = catalogue.noise_law(design, REGRESSOR_KEYS)
    shape, rng = (n, design["count"]), np.random.default_rng(0)
    designs = np.array([law.rvs(shape, rng) for _ in range(400)])
    designs -= designs.mean(axis=1, keepdims=True)
    return float(np.log(np.linalg.inv(designs.mT @ designs).diagonal(axis1=1, axis2=2)).std()) / 2


@dataclass(frozen=True, eq=False)
class Estimates:
    """One estimator's estimates of one parameter in one cell."""

    cell: Cell
    parameter: str
    values: Array
    numbers: Array  # of the replications; a failed fit leaves a gap
    truth: float = math.nan
    theory: tails.Theory = None
    _studies: dict[tuple[int, bool], dict[str, Array]] = field(default_factory=dict)

    @cached_property
    def iqr(self) -> float:
        return float(np.ptp(np.quantile(self.values, [0.25, 0.75])))

    @cached_property
    def sketch(self) -> tails.Sketch | None:
        return tails.sketch(self.values, self.theory)

    def fresh_studies(self, replications: int, endless: bool) -> dict[str, Array]:
        """The statistics of many imagined studies. Empty if the estimates are too few, or tied."""
        key = replications, endless
        if self.sketch and key not in self._studies:
            with np.errstate(over="ignore", invalid="ignore"):
                if replications == 1:
                    self._studies[key] = {"estimate": tails.fresh_estimates(self.sketch)}
                else:
                    self._studies[key] = tails.fresh_studies(self.sketch, self.truth, replications, endless)
        return self._studies.get(key, {})

    def has_variance(self, statistic: str) -> bool:
        """Whether the statistic has a finite variance, and so a standard error that means something."""
        if statistic not in tails.MOMENTS:
            return statistic not in ("min", "max")
        if isinstance(self.theory, int | float):
            return self.theory > 2 * tails.MOMENTS[statistic]
        return self.sketch is None or self.sketch.has_variance(statistic)

    def influence(self, value: Value) -> Array | None:
        """Each replication's part in the value's error, which is their mean. A spread's is relative."""
        x, statistic = self.values, value.statistic
        with np.errstate(all="ignore"):
            if statistic in ("mean", "bias"):
                return x - x.mean()
            if statistic in ("sd", "efficiency", "mse", "rmse"):
                squares = (x - (self.truth if statistic.endswith("mse") else x.mean())) ** 2
                return np.nan_to_num(SPREADS[statistic] / 2 * (squares / squares.mean() - 1))
            size = value.se * math.sqrt(x.size)
            if statistic == "median":
                return size * np.sign(x - np.median(x))
            if statistic in ("median_error", "median_efficiency") and value.value:
                errors = np.abs(x - self.truth)
                return np.sign(SPREADS[statistic] * (errors - np.median(errors))) * size / value.value
        return None

    @property
    def draws(self) -> int:
        """How often fixed regressors were drawn: 0 if each replication has its own."""
        return int(self.cell.get("regressors.fixed", 0))

    def slope_spread(self, statistic: str) -> float:
        """The SD of a slope's log spread between draws of fixed regressors, as far as X'X sets it."""
        if not self.draws or self.parameter == "const" or self.parameter not in coefficients(self.cell):
            return 0.0
        return abs(SPREADS.get(statistic, 0)) * _slope_spread(self.cell["n"], **part(self.cell, "regressors"))


class DrawTest(NamedTuple):
    """A one-way analysis of variance of a statistic's influences, by the draw of the regressors."""

    ratio: float  # F: the mean square between the draws over that within them
    between: int  # degrees of freedom
    within: int
    noise: float  # the variance of one draw's statistic from its replications alone


def draw_test(influence: Array, numbers: Array, draws: int) -> DrawTest | None:
    labels = numbers % max(draws, 1)
    groups = (np.cumsum(np.bincount(labels) > 0) - 1)[labels]  # without the draws whose fits all failed
    counts = np.bincount(groups)
    if not 1 < counts.size < influence.size:
        return None
    means, degrees = np.bincount(groups, influence) / counts, influence.size - counts.size
    among = float(counts @ (means - influence.mean()) ** 2) / (counts.size - 1)
    within = float(np.sum((influence - means[groups]) ** 2)) / degrees
    return DrawTest(among / within, counts.size - 1, degrees, within / counts.mean()) if within > 0 else None


def between_draws(own: DrawTest | None, others: Iterable[DrawTest | None] = ()) -> float:
    """The SD of a statistic between draws of the regressors.

    It is 0 unless an F test shows that the draws differ, as mere noise must not widen a band. One cell's test
    is weak, so the `others`, of the cells with the same draws and other noise, are pooled with it. Where
    only the pooled test shows a difference, its size is the cells' median, as one cell's is mostly noise.
    """
    if own is None:
        return 0.0
    ratios, between, within, _ = np.array([own, *filter(None, others)]).T
    ratio = own.ratio if scipy.special.fdtrc(own.between, own.within, own.ratio) < _DRAWS_DIFFER else 1.0
    if scipy.special.fdtrc(between.sum(), within.sum(), ratios.mean()) < _DRAWS_DIFFER:
        ratio = max(ratio, float(np.median(ratios)))
    return math.sqrt((ratio - 1) * own.noise)


@dataclass(frozen=True, eq=False)
class Ours:
    """One of our values. A study's comes with its estimates."""

    value: Value
    estimates: Estimates | None = None
    run: "Run | None" = None
    _draw_tests: dict["Ours | None", DrawTest | None] = field(default_factory=dict)

    @cached_property
    def influence(self) -> Array | None:
        return self.estimates.influence(self.value) if self.estimates else None

    @cached_property
    def siblings(self) -> list["Ours"]:
        """The same value in the other cells that share its draws of the regressors."""
        if not (self.run and self.estimates and self.estimates.draws > 1):
            return []
        shared = {key: want for key, want in self.value.fields.items() if not key.startswith("noise.")}
        return [each for each in self.run.find(shared) if each is not self]

    def paired_with(self, other: "Ours") -> tuple[Array, Array, Array] | None:
        """Both values' influences in the replications that they share, and those replications' numbers."""
        own, others = self.influence, other.influence
        if self.estimates is None or other.estimates is None or own is None or others is None:
            return None
        if (self.value.source, self.value.cell) != (other.value.source, other.value.cell):
            return None
        numbers, here, there = np.intersect1d(
            self.estimates.numbers, other.estimates.numbers, assume_unique=True, return_indices=True
        )
        return (own[here], others[there], numbers) if numbers.size > 1 else None

    def draw_test(self, divisor: "Ours | None" = None) -> DrawTest | None:
        """Of whether this value, or this spread's ratio to another, moves with the draw of the regressors."""
        if divisor not in self._draw_tests and self.estimates and self.influence is not None:
            test, draws = None, self.estimates.draws
            if divisor is None:
                test = draw_test(self.influence, self.estimates.numbers, draws)
            elif paired := self.paired_with(divisor):
                test = draw_test(paired[0] - paired[1], paired[2], draws)
            self._draw_tests[divisor] = test
        return self._draw_tests.get(divisor)


class Run:
    """Looks up values by their fields.

    `fits` holds each study's replications, and `tails` what theory says of their tails.
    """

    def __init__(
        self,
        sources: Mapping[str, Values],
        fits: Mapping[str, Iterable[Replications]] | None = None,
        tails: Sequence[TailRule] = (),
    ) -> None:
        self.sources, self._tails = sources, tails
        self._fits = {
            (source, identity(each.cell), each.estimator): each
            for source, study in (fits or {}).items()
            for each in study
        }
        self._estimates: dict[tuple[str, ...], Estimates] = {}
        self._ours: dict[int, Ours] = {}  # by the value's id
        self._index: dict[tuple[str, ...], list[Value]] = defaultdict(list)
        self._keys: dict[str, set[str]] = defaultdict(set)
        for name, results in sources.items():
            for value in results.values:
                self._index[name, value.estimator, value.parameter, value.statistic].append(value)
                self._keys[name].update(value.cell)

    def with_values(self, sources: Mapping[str, Values]) -> "Run":
        """The same estimates under other values."""
        other = Run(sources, tails=self._tails)
        other._fits, other._estimates = self._fits, self._estimates
        return other

    def theory(self, fields: Where) -> tails.Theory:
        """By the first rule that fits. One that multiplies the noise's index needs noise with power tails."""
        law = fields.get("noise.law")
        for rule in self._tails:
            if not matches(fields, rule.where):
                continue
            if rule.times_alpha is None:
                return rule.index
            if law == "pareto" or (law == "stable" and fields["noise.alpha"] < 2):
                return rule.times_alpha * fields["noise.alpha"]
        return None

    def _values(self, selector: Where) -> list[Value]:
        design = {key: want for key, want in selector.items() if key not in ("source", *NAMES)}
        candidates = self._index.get(tuple(selector[key] for key in ("source", *NAMES)), [])
        return [value for value in candidates if matches(value.cell, design)]

    def find(self, selector: Where) -> list[Ours]:
        """`selector` names a source, an estimator, a parameter and a statistic, and any keys of the cell."""
        return list(map(self.with_estimates, self._values(selector)))

    def amended(self, selector: Where, changes: Where) -> Ours | None:
        """The one value that the changes lead to. Another source ignores the keys that its cells lack."""
        known = {"source", *NAMES} | self._keys[changes.get("source", selector["source"])]
        found = self.find({key: want for key, want in selector.items() if key in known} | dict(changes))
        return found[0] if len(found) == 1 else None

    def all_failed(self, selector: Where) -> bool:
        counts = self._values({**selector, "parameter": "", "statistic": "failed"})
        return any(count.value and not count.replications for count in counts)

    def with_estimates(self, value: Value) -> Ours:
        if id(value) not in self._ours:
            self._ours[id(value)] = Ours(value, self._estimates_of(value), self)
        return self._ours[id(value)]

    def _estimates_of(self, value: Value) -> Estimates | None:
        key = value.source, identity(value.cell), value.estimator
        fits = self._fits.get(key)
        if fits is None or value.parameter not in fits.columns or value.replications < 2:
            return None
        if (*key, value.parameter) not in self._estimates:
            column = fits.columns[value.parameter]
            kept = ~np.isnan(column)
            self._estimates[*key, value.parameter] = Estimates(
                value.cell,
                value.parameter,
                column[kept],
                fits.numbers[kept],
                self._truth(value),
                self.theory(value.fields),
            )
        return self._estimates[*key, value.parameter]

    def _truth(self, value: Value) -> float:
        """What the estimator aims at: its mean less its bias, or the config's number if that is the same."""
        mean, bias = (self._values(value.fields | {"statistic": name}) for name in ("mean", "bias"))
        if not mean or not bias:
            return math.nan
        truth = mean[0].value - bias[0].value
        for given in self._values(value.fields | {"estimator": "truth", "statistic": "estimate"}):
            if abs(given.value - truth) <= 1e-14 * abs(mean[0].value):
                return given.value
        return truth
