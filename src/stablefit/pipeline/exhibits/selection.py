"""What an exhibit shows of a paper's results: its values, the estimates behind them, and what is absent."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity, listed, matches
from stablefit.pipeline.config.exhibits import Exhibit
from stablefit.pipeline.config.findings import TailRule
from stablefit.pipeline.exhibits.labels import Labels, enumeration
from stablefit.pipeline.steps.replications import Replications, read_replications
from stablefit.pipeline.steps.values import Value, Values, read_values, why_absent
from stablefit.util.arrays import Array

REACH = NormalDist().inv_cdf(0.975)  # of a 95% interval, in standard errors
_OF_INTERVALS = ("coverage", "bias_eliminated_coverage", "length")
_NEED_ERRORS = (*_OF_INTERVALS, "size", "power", "rejection", "model_se")  # how their names start


class Draws(NamedTuple):
    """The estimates of one parameter, by one estimator, in one cell."""

    fields: dict[str, Any]
    values: Array
    true: float  # NaN if there is none
    numbers: Array  # of the replications
    beside: Mapping[str, Array]  # the fits' own se, lower, upper and pvalue, where they have them

    @property
    def intervals(self) -> tuple[Array, Array]:
        """The ends of the 95% intervals. A fit without one has NaN."""
        if "lower" in self.beside:
            return self.beside["lower"], self.beside["upper"]
        reach = REACH * self.beside.get("se", np.array(math.nan))
        return self.values - reach, self.values + reach


class Sources:
    """A paper's stored results. Each file is read once, however many exhibits show it.

    `estimates` has the files that the exhibit in hand may read, by study and estimator, named from `folder`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.estimates: Mapping[str, Mapping[str, Sequence[str]]] = {}
        self.tails: Sequence[TailRule] = ()
        self._values: dict[str, Values] = {}
        self._fits: dict[tuple[str, str], list[Replications]] = {}
        self._truths: dict[str, dict[tuple[str, str, str], float]] = {}

    def values(self, *sources: str) -> Values:
        for source in set(sources) - set(self._values):
            self._values[source] = read_values([self.folder / source / "values.json"])
        each = [self._values[source] for source in sources]
        missing = " ".join(dict.fromkeys(one.missing for one in each if one.missing))
        return each[0] if len(each) == 1 else Values([v for one in each for v in one.values], missing=missing)

    def fits(self, study: str) -> Iterator[Replications]:
        for name, files in self.estimates.get(study, {}).items():
            if (study, name) not in self._fits:
                self._fits[study, name] = list(read_replications([self.folder / file for file in files]))
            yield from self._fits[study, name]

    def true_value(self, study: str, cell: Mapping[str, Any], estimator: str, parameter: str) -> float:
        """What an estimator's bias was measured from."""
        if study not in self._truths:
            found: dict[str, dict[tuple[str, str, str], float]] = {"mean": {}, "bias": {}, "estimate": {}}
            for value in self.values(study).select({"statistic": list(found)}):
                found[value.statistic][identity(value.cell), value.estimator, value.parameter] = value.value
            true = self._truths[study] = {
                key: each for key, each in found["estimate"].items() if key[1] == "truth"
            }
            for key, bias in found["bias"].items():
                # The cell's truth is exact. Another centre, such as LAD's median, is the mean less the bias.
                centre, stated = found["mean"][key] - bias, true.get((key[0], "truth", key[2]), math.nan)
                if math.isnan(stated) or abs(centre - stated) > 1e-9 * abs(bias) + 1e-12 * abs(stated):
                    true[key] = centre
        true, name = self._truths[study], identity(cell)
        return true.get((name, estimator, parameter), true.get((name, "truth", parameter), math.nan))

    def draws(self, study: str, where: Mapping[str, Any]) -> tuple[list[Draws], int]:
        """The selected estimates, and the number of their fits that failed."""
        chosen, failed = [], 0
        design = {key: want for key, want in where.items() if key not in ("parameter", "statistic")}
        for fits in self.fits(study):
            common = fits.cell | {"source": study, "estimator": fits.estimator}
            if not matches(common, design):
                continue
            failed += fits.failures.total()
            for name in fits.parameters:
                if name in listed(where.get("parameter", name)):
                    kept = ~np.isnan(fits.columns[name])
                    kinds = [
                        kind
                        for kind in ("se", "lower", "upper", "pvalue")
                        if f"{kind}.{name}" in fits.columns
                    ]
                    beside = {kind: fits.columns[f"{kind}.{name}"][kept] for kind in kinds}
                    true = self.true_value(study, fits.cell, fits.estimator, name)
                    fields = common | {"parameter": name}
                    chosen.append(Draws(fields, fits.columns[name][kept], true, fits.numbers[kept], beside))
        return chosen, failed


def all_failed(values: Values, where: Mapping[str, Any]) -> list[Value]:
    """The count of failed fits of each selected cell and estimator in which none succeeded."""
    counts = values.select({**where, "parameter": "", "statistic": "failed"})
    return [count for count in counts if not count.replications]


def fit_of(value: Value) -> tuple[str, str, str]:
    return value.source, identity(value.cell), value.estimator


class Selection(NamedTuple):
    values: list[Value]  # one that was asked for but cannot be had is NaN
    counts: dict[tuple[str, str, str], Value]  # by `fit_of`, a value that counts all of those fits
    left_out: dict[str, int]  # by the identity of a value's fields, its fits that gave no interval or error
    notes: list[str]  # on all that is left out or absent


def _absent(
    exhibit: Exhibit, values: Values, shown: list[Value], labels: Labels
) -> tuple[list[Value], list[str]]:
    """Blanks for the statistics that `where` names and an estimator of a study lacks, and the reasons."""
    blanks: list[Value] = []
    reasons: dict[str, dict[str, dict[str, None]]] = {}
    studies = {value.source for value in values.select({"statistic": "failed"})}
    present = {(value.estimator, value.statistic) for value in shown}
    for value in values.select({**exhibit.where, "statistic": ["median", "estimate"]}):
        if value.source in studies and value.estimator != "truth":
            for statistic in listed(exhibit.where.get("statistic", [])):
                if (value.estimator, statistic) not in present:
                    blanks.append(replace(value, statistic=statistic, value=math.nan, se=math.nan))
    for estimator, statistic, parameter in dict.fromkeys(
        (v.estimator, v.statistic, v.parameter) for v in blanks
    ):
        why = why_absent(values, estimator, parameter, statistic)
        reasons.setdefault(why, {}).setdefault(labels(estimator), {})[labels(statistic)] = None
    notes = []
    for why, lacking in reasons.items():
        for statistics in dict.fromkeys(map(enumeration, lacking.values())):
            names = enumeration(name for name, each in lacking.items() if enumeration(each) == statistics)
            notes.append(f"{statistics} cannot be computed for {names}: {why}.")
    reported = {value.parameter for value in (*shown, *blanks)}
    if shown and (
        unknown := [
            each for each in listed(exhibit.where.get("parameter", [])) if each and each not in reported
        ]
    ):
        notes.append(f"There are no such values for {enumeration(map(labels, unknown))}.")
    return blanks, notes


def select(exhibit: Exhibit, values: Values, labels: Labels) -> Selection:
    where = exhibit.where
    shown = values.select(where)
    blanks, notes = _absent(exhibit, values, shown, labels)
    # An estimator that always failed has no summaries, but must still show.
    wanted = list(product(listed(where.get("parameter", "")), listed(where.get("statistic", ""))))
    for count in all_failed(values, where):
        others = [replace(count, parameter=p, statistic=s, value=math.nan) for p, s in wanted]
        blanks += [blank for blank in others if not values.select(blank.fields)]
    # Likewise a cell in which no fit gave an interval, though others did.
    asked = {(value.estimator, value.statistic) for value in shown if value.statistic in _OF_INTERVALS}
    for share in values.select({**where, "statistic": "no_interval"}):
        names = [name for name in _OF_INTERVALS if share.value == 1 and (share.estimator, name) in asked]
        blanks += [replace(share, statistic=name, value=math.nan, replications=0) for name in names]
    shown += blanks
    if not shown and not values.missing:
        parameters, statistics = (
            ", ".join(dict.fromkeys(getattr(value, key) or '""' for value in values.values))
            for key in ("parameter", "statistic")
        )
        raise ConfigError(
            f"exhibits.{exhibit.name}.where: nothing is selected. "
            f"Parameters: {parameters}. Statistics: {statistics}."
        )
    labels.even_out(value.cell for value in shown)

    counts = {fit_of(value): value for value in shown}
    counts |= {
        key: count for count in values.select({"statistic": "failed"}) if (key := fit_of(count)) in counts
    }
    counts = {key: count for key, count in counts.items() if count.replications + count.failed}
    left_out, lacking, among, failures = {}, Counter[str](), Counter[str](), Counter[str]()
    of_fits: dict[Any, tuple[int, int]] = {}  # for each parameter of each fit, the most that are left out
    for value in shown:
        if value.statistic.startswith(_NEED_ERRORS) and fit_of(value) in counts:
            succeeded = counts[fit_of(value)].replications
            if missing := succeeded - value.replications:
                left_out[identity(value.fields)] = missing
            place = fit_of(value), value.parameter
            of_fits[place] = max(of_fits.get(place, (0, 0)), (missing, succeeded))
    for ((_, _, estimator), _), (missing, succeeded) in of_fits.items():
        lacking[estimator] += missing
        among[estimator] += succeeded
    if words := "; ".join(f"{labels(name)} {n:,} of {among[name]:,}" for name, n in lacking.items() if n):
        brackets = ", and counted in square brackets" if exhibit.kind == "table" else ""
        notes.insert(0, f"Fits that gave no interval or standard error are left out{brackets}: {words}.")
    for count in counts.values():
        failures[count.estimator] += count.failed
    if words := "; ".join(f"{labels(name)} {n:,}" for name, n in failures.items() if n):
        notes.insert(0, f"Failed fits, left out: {words}.")
    return Selection(shown, counts, left_out, notes)
