"""The aggregate step: each estimator's summaries in each cell, with Monte Carlo standard errors."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.flags import Flag
from stablefit.estimators.method import LOCATION
from stablefit.models.model import LAW_NAMES
from stablefit.pipeline.config.cells import GENERATOR, Cell, identity, noise_parameters, truth
from stablefit.pipeline.steps import measures, theory
from stablefit.pipeline.steps.measures import Measures, mean_of
from stablefit.pipeline.steps.own_statistic import own_statistic
from stablefit.pipeline.steps.replications import Replications, read_replications
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.pipeline.steps.values import Results, Value
from stablefit.util.atomic import PathLike

_NOTES = 10  # causes of failure that the report lists
_POSITIVE = ("alpha", "scale", "noise.alpha", "noise.scale")  # of our models, so nobody tests them for zero


def _of_test(spec: Mapping[str, Any], fits: Replications, name: str) -> Measures:
    """How often a test rejects at 5%. In our own models, its hypothesis is that the law is of the family."""
    rejected = mean_of(fits.columns[name] < 0.05)
    if spec["design"] == GENERATOR:
        return {"rejection_0.05": rejected}
    return {"size" if noise_parameters(fits.cell) else "power": rejected}


def _gain(fits: Replications, reference: Replications | None, name: str) -> Measures:
    if reference is None or name not in reference.columns:
        return {}
    _, here, there = np.intersect1d(fits.numbers, reference.numbers, assume_unique=True, return_indices=True)
    own, other = fits.columns[name][here], reference.columns[name][there]
    both = ~np.isnan(own + other)
    return measures.precision_gain(own[both], other[both])


def _of_parameter(spec: Mapping[str, Any], fits: Replications, name: str, true: float | None) -> Measures:
    kept = ~np.isnan(fits.columns[name])
    estimates = fits.columns[name][kept]
    errors = fits.columns[f"se.{name}"][kept] if f"se.{name}" in fits.columns else None
    found = measures.measures_of(estimates, errors, true)
    if name.endswith("pvalue"):
        found |= _of_test(spec, fits, name)
    elif true is not None and f"lower.{name}" in fits.columns:
        lower, upper = fits.columns[f"lower.{name}"], fits.columns[f"upper.{name}"]
        found |= measures.of_own_intervals(estimates, lower, upper, true)
    if spec["design"] != GENERATOR and name in _POSITIVE:
        found = {key: each for key, each in found.items() if not key.startswith(("power", "rejection"))}
    for label, statistic in spec.get("statistics", {}).items():
        rng = generator(stream_key(spec["seed"], fits.cell, name))
        if measure := own_statistic(statistic, estimates, errors, true, rng):
            found[label] = measure
    return found


def summarise(
    spec: Mapping[str, Any], fits: Replications, bounds: Mapping[str, float], reference: Replications | None
) -> Iterator[Value]:
    """`reference` has the fits of the same samples that the gain in precision is measured against."""
    cell, failed = fits.cell, fits.failures.total()
    value = partial(Value, cell, fits.estimator, replications=fits.succeeded, failed=failed)
    yield value("", "failed", failed)
    yield value("", "failed_share", *mean_of(np.arange(failed + fits.succeeded) < failed))
    if not fits.succeeded:
        return
    centre = spec["centres"].get(fits.estimator, "")
    known = theory.targets(spec["design"], cell, centre)
    if "quantile" in spec and set(LAW_NAMES) <= set(fits.columns):
        fits.columns["quantile_ratio"] = theory.quantile_ratios(cell, fits.columns, spec["quantile"])
        known["quantile_ratio"] = 1.0
    for name in fits.parameters:
        found = _of_parameter(spec, fits, name, known.get(name))
        if name in known:
            found |= _gain(fits, reference, name)
        if name in bounds and (name != "const" or centre == LOCATION or cell["noise.law"] != "stable"):
            yield Value(cell, fits.estimator, name, "asymptotic_sd", bounds[name])
            found |= measures.efficiencies(bounds[name], found)
        for statistic, measure in found.items():
            yield value(name, statistic, *measure)
    yield value("", "seconds", *measures.median_of(fits.columns["seconds"]))  # a few fits also build tables
    for flag in ("warned", *(each.name.lower() for each in Flag)):
        yield value("", flag, *mean_of(np.arange(fits.succeeded) < fits.flags[flag]))


def _bounds(spec: Mapping[str, Any], cell: Cell) -> dict[str, float]:
    if not spec.get("cramer_rao"):
        return {}
    from stablefit.pipeline.steps.bounds import cramer_rao  # it loads the laws, which most studies do without

    return cramer_rao(spec["design"], cell)


def _check_names(spec: Mapping[str, Any], values: Sequence[Value], parameters: Sequence[str]) -> None:
    """A user's estimator must report something that the study has a truth for, or that the paper shows."""
    for estimator in spec.get("own", []):
        known = {*parameters, *spec["other_parameters"]}
        names = dict.fromkeys(v.parameter for v in values if v.estimator == estimator and v.parameter)
        if parameters and names and known.isdisjoint(names):
            raise ConfigError(
                f"the estimator {estimator} returns {', '.join(names)}, but the study's parameters are "
                f"{', '.join(parameters)}"
            )


def _notes(failures: Mapping[tuple[str, str], Counter[str]]) -> Iterator[str]:
    for (estimator, cause), cells in sorted(failures.items(), key=lambda item: -item[1].total())[:_NOTES]:
        cell = cells.most_common(1)[0][0]
        where = f", most often at {cell}" if cell else ""
        yield f"{estimator} failed {cells.total()} times{where}: {cause}"


def aggregate(
    spec: Mapping[str, Any], paths: Sequence[PathLike], reference: Sequence[PathLike] = ()
) -> Results:
    """`spec` is the plan's `aggregation`. `reference` lists the files of the study's reference estimator."""
    values: list[Value] = []
    truths: dict[tuple[str, str], Value] = {}
    parameters: dict[str, float] = {}
    failures: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)  # by estimator and cause, then cell
    bounds: dict[str, dict[str, float]] = {}
    references = {identity(fits.cell): fits for fits in read_replications(reference)}
    for fits in read_replications(paths):
        cell, key = fits.cell, identity(fits.cell)
        if key not in bounds:
            bounds[key] = _bounds(spec, cell)
        with np.errstate(over="ignore", invalid="ignore"):
            values += summarise(spec, fits, bounds[key], references.get(key))
        for cause, count in fits.failures.items():
            failures[fits.estimator, cause][", ".join(f"{k} = {v}" for k, v in cell.items())] += count
        parameters |= truth(spec["design"], cell)
        for name, true in truth(spec["design"], cell).items():
            if name in fits.columns:
                truths[key, name] = Value(cell, "truth", name, "estimate", true)
    _check_names(spec, values, list(parameters))
    return Results([*values, *truths.values()], list(_notes(failures)))
