"""What a run found for one paper: its values, and the estimates behind the simulated ones."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from stablefit.pipeline.config.cells import identity, matches
from stablefit.pipeline.steps.replications import Replications
from stablefit.pipeline.steps.values import Results, Value
from stablefit.pipeline.verdicts.estimates import DrawTest, Estimates, draw_test
from stablefit.pipeline.verdicts.tails import Theory
from stablefit.util.arrays import Array

NAMES = ("estimator", "parameter", "statistic")
Selector = Mapping[str, Any]


class Ours(NamedTuple):
    """One of our values. A study's comes with its estimates."""

    value: Value
    estimates: Estimates | None = None
    siblings: tuple[
        "Ours", ...
    ] = ()  # the same value in the other cells that share its draws of the regressors

    def influence(self) -> Array | None:
        return self.estimates.influence(self.value) if self.estimates else None

    def paired_with(self, other: "Ours") -> tuple[Array, Array, Array] | None:
        """Both values' influences in the replications that they share, and those replications' numbers."""
        own, others = self.influence(), other.influence()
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
        if self.estimates is None or (influence := self.influence()) is None:
            return None
        if divisor is None:
            return draw_test(influence, self.estimates.numbers, self.estimates.draws)
        paired = self.paired_with(divisor)
        return draw_test(paired[0] - paired[1], paired[2], self.estimates.draws) if paired else None


def _theory(fields: Selector, cases: Sequence[Mapping[str, Any]]) -> Theory:
    """The first of a paper's `tails` that fits. An index may be a multiple of the noise's."""
    for case in cases:
        if not matches(fields, case.get("where", {})):
            continue
        if "index" in case:
            return case["index"]
        if fields.get("noise.law") == "pareto" or (
            fields.get("noise.law") == "stable" and fields["noise.alpha"] < 2
        ):
            return case["times_alpha"] * fields["noise.alpha"]
    return None


class Run:
    """Looks up values by their fields.

    `fits` holds each study's replications, and `tails` what theory says of their tails.
    """

    def __init__(
        self,
        sources: Mapping[str, Results],
        fits: Mapping[str, Iterable[Replications]] | None = None,
        tails: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        self.sources, self._tails = sources, tails
        self._fits = {
            (source, identity(each.cell), each.estimator): each
            for source, study in (fits or {}).items()
            for each in study
        }
        self._estimates: dict[tuple[str, ...], Estimates] = {}
        self._index: dict[tuple[str, ...], list[Value]] = defaultdict(list)
        self._keys: dict[str, set[str]] = defaultdict(set)
        for name, results in sources.items():
            for value in results.values:
                self._index[name, value.estimator, value.parameter, value.statistic].append(value)
                self._keys[name].update(value.cell)

    def with_values(self, sources: Mapping[str, Results]) -> "Run":
        """The same estimates under other values."""
        other = Run(sources, tails=self._tails)
        other._fits, other._estimates = self._fits, self._estimates
        return other

    def _values(self, selector: Selector) -> list[Value]:
        design = {key: want for key, want in selector.items() if key not in ("source", *NAMES)}
        candidates = self._index.get(tuple(selector[key] for key in ("source", *NAMES)), [])
        return [value for value in candidates if matches(value.cell, design)]

    def find(self, selector: Selector) -> list[Ours]:
        """`selector` names a source, an estimator, a parameter and a statistic, and any keys of the cell."""
        return [self._with_siblings(self.with_estimates(value)) for value in self._values(selector)]

    def _with_siblings(self, ours: Ours) -> Ours:
        if ours.estimates is None or ours.estimates.draws < 2:
            return ours
        shared = {key: want for key, want in ours.value.fields.items() if not key.startswith("noise.")}
        others = [value for value in self._values(shared) if value is not ours.value]
        return ours._replace(siblings=tuple(map(self.with_estimates, others)))

    def amended(self, selector: Selector, changes: Selector) -> Ours | None:
        """The one value that the changes lead to. Another source ignores the keys that its cells lack."""
        known = {"source", *NAMES} | self._keys[changes.get("source", selector["source"])]
        found = self.find({key: want for key, want in selector.items() if key in known} | dict(changes))
        return found[0] if len(found) == 1 else None

    def all_failed(self, selector: Selector) -> bool:
        counts = self._values({**selector, "parameter": "", "statistic": "failed"})
        return any(count.value and not count.replications for count in counts)

    def with_estimates(self, value: Value) -> Ours:
        key = value.source, identity(value.cell), value.estimator
        fits = self._fits.get(key)
        if fits is None or value.parameter not in fits.columns or value.replications < 2:
            return Ours(value)
        if (*key, value.parameter) not in self._estimates:
            column = fits.columns[value.parameter]
            kept = ~np.isnan(column)
            self._estimates[*key, value.parameter] = Estimates(
                value.cell,
                value.parameter,
                column[kept],
                fits.numbers[kept],
                self._truth(value),
                _theory(value.fields, self._tails),
            )
        return Ours(value, self._estimates[*key, value.parameter])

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
