"""The aggregate step: each estimator's summaries in each cell, with Monte Carlo standard errors."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.flags import Flag
from stablefit.estimators.method import LOCATION
from stablefit.models.names import LAW_NAMES, NOISE_NAMES
from stablefit.pipeline.config.cells import described, identity
from stablefit.pipeline.config.sources import OwnFunction, Study
from stablefit.pipeline.own_code import load_function
from stablefit.pipeline.steps import measures, theory
from stablefit.pipeline.steps.measures import Measure, Measures, share_of
from stablefit.pipeline.steps.replications import Replications, read_replications
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.pipeline.steps.store import column_names
from stablefit.pipeline.steps.values import Value, Values
from stablefit.util.arrays import Array

_NOTES = 10  # causes of failure that the report lists
_POSITIVE = ("alpha", "scale", "noise.alpha", "noise.scale")  # of our models, so nobody tests them for zero
_RESAMPLES = 400  # the Monte Carlo error of a user's statistic is then itself right to about 4%


def own_statistic(
    own: OwnFunction, estimates: Array, errors: Array | None, true: float | None, rng: np.random.Generator
) -> Measure | None:
    """A user's function of the estimates and the truth, and its SD over resamples of the replications.

    With an argument `se` it also gets the fits' standard errors. None if it needs what the study lacks.
    """
    function = load_function(own.file, own.name)
    parameters = signature(function).parameters
    wants_errors = "se" in parameters
    others = [each for name, each in parameters.items() if name != "se" and name not in own.options][1:]
    needs_truth = bool(others) and others[0].default is Parameter.empty
    if (needs_truth and true is None) or (wants_errors and errors is None):
        return None
    truth = [true] if others and true is not None else []

    def evaluate(rows: Array) -> float:
        paired = {"se": errors[rows]} if wants_errors and errors is not None else {}
        result = function(estimates[rows], *truth, **paired, **own.options)
        try:
            return float(result)
        except (TypeError, ValueError):
            raise ConfigError(f"{own} must return one number") from None

    value = evaluate(np.arange(estimates.size))
    resampled = [evaluate(rng.integers(estimates.size, size=estimates.size)) for _ in range(_RESAMPLES)]
    if estimates.size < 2 or not np.isfinite(resampled).all():
        return Measure(value)
    return Measure(value, float(np.std(resampled, ddof=1)))


def _gain(fits: Replications, reference: Replications | None, name: str) -> Measures:
    if reference is None or name not in reference.columns:
        return {}
    _, here, there = np.intersect1d(fits.numbers, reference.numbers, assume_unique=True, return_indices=True)
    own, other = fits.columns[name][here], reference.columns[name][there]
    both = ~np.isnan(own + other)
    return measures.precision_gain(own[both], other[both])


def _of_parameter(study: Study, fits: Replications, name: str, true: float | None) -> Measures:
    kept, model = ~np.isnan(fits.columns[name]), study.sampler.model
    estimates = fits.columns[name][kept]
    errors, lower, upper, pvalues = (
        fits.columns[column][kept] if column in fits.columns else None
        for column in (f"se.{name}", f"lower.{name}", f"upper.{name}", f"pvalue.{name}")
    )
    ends = None if lower is None or upper is None else (lower, upper)
    found = measures.measures_of(estimates, errors, true, ends, pvalues)
    if name.endswith("pvalue"):  # of a test of its own. In our models, its hypothesis is the family of laws
        kind = "rejection_0.05" if not model else "size" if theory.noise_of(fits.cell).location else "power"
        found[kind] = measures.mean_of(fits.columns[name] < 0.05)
    if model and name in _POSITIVE:
        found = {key: each for key, each in found.items() if not key.startswith(("power", "rejection"))}
    for label, statistic in study.statistics.items():
        rng = generator(stream_key(study.sampler.seed, fits.cell, name))
        if measure := own_statistic(statistic, estimates, errors, true, rng):
            found[label] = measure
    return found


def summarise(
    study: Study, fits: Replications, bounds: Mapping[str, float], reference: Replications | None
) -> Iterator[Value]:
    """`reference` has the fits of the same samples that the gain in precision is measured against."""
    cell, failed, succeeded = fits.cell, fits.failures.total(), fits.succeeded
    value = partial(Value, cell, fits.estimator, replications=succeeded, failed=failed)
    yield value("", "failed", failed)
    yield value("", "failed_share", *share_of(failed, failed + succeeded)[:2])
    if not succeeded:
        return
    centre = study.estimator(fits.estimator).centre
    known = theory.targets(study.sampler.model, cell, centre)
    if study.quantile and set(LAW_NAMES) <= set(fits.columns):
        fits.columns["quantile_ratio"] = theory.quantile_ratios(cell, fits.columns, study.quantile)
        known["quantile_ratio"] = 1.0
    for name in fits.parameters:
        found = _of_parameter(study, fits, name, known.get(name))
        if name in known:
            found |= _gain(fits, reference, name)
        if name in bounds and (name != "const" or centre == LOCATION or cell["noise.law"] != "stable"):
            yield Value(cell, fits.estimator, name, "asymptotic_sd", bounds[name])
            found |= measures.efficiencies(bounds[name], found)
        for statistic, each in found.items():
            yield value(name, statistic, each.value, each.se, replications=succeeded - each.left_out)
    yield value(
        "", "seconds", *measures.median_of(fits.columns["seconds"])[:2]
    )  # a few fits also build tables
    for flag in ("warned", *(each.name.lower() for each in Flag)):
        yield value("", flag, *share_of(fits.flags[flag], succeeded)[:2])


def _check_names(study: Study, values: Sequence[Value], shown: Collection[str]) -> None:
    """A user's estimator must report something that the study has a truth for, or that the paper shows."""
    for estimator in (each.name for each in study.estimators if each.own):
        model = study.sampler.model
        parameters = dict.fromkeys(name for cell in study.cells for name in theory.truth(model, cell))
        known = {*parameters, *shown, *((*LAW_NAMES, *NOISE_NAMES, "noncausal_order") if model else ())}
        names = dict.fromkeys(v.parameter for v in values if v.estimator == estimator and v.parameter)
        if parameters and names and known.isdisjoint(names):
            raise ConfigError(
                f"the estimator {estimator} returns {', '.join(names)}, but the study's parameters are "
                f"{', '.join(parameters)}"
            )


def _failures(study: Study, failing: Sequence[Replications]) -> tuple[list[str], list[dict[str, Any]]]:
    """A note on each of the commonest causes, and a fit that shows it."""
    causes: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
    for i, fits in enumerate(failing):
        for cause, count in fits.failures.items():
            causes[fits.estimator, cause][i] = count
    notes, examples = [], []
    for (estimator, cause), counts in sorted(causes.items(), key=lambda item: -item[1].total())[:_NOTES]:
        fits = failing[counts.most_common(1)[0][0]]
        where = f", most often at {described(fits.cell)}" if fits.cell else ""
        notes.append(f"{estimator} failed {counts.total()} times{where}: {cause}")
        if cause in fits.examples:
            keys, (number, trace) = (
                {k: fits.cell[k] for k in study.grid if k in fits.cell},
                fits.examples[cause],
            )
            examples.append({"estimator": estimator, "keys": keys, "replication": number, "traceback": trace})
    return notes, examples


def aggregate(study: Study, folder: Path, shown: Collection[str] = ()) -> Values:
    """`folder` holds the paper's results. `shown` are the parameters that the paper selects by name."""
    model, values, truths, failing = study.sampler.model, list[Value](), {}, []
    bounds = {identity(cell): theory.cramer_rao(model, cell) for cell in study.cells if study.cramer_rao}
    files = [folder / file for file in study.estimate_files([study.reference])]
    references = {identity(fits.cell): fits for fits in read_replications(files)}
    # A cell in which a user's estimator never gave its intervals or p-values must not get the normal ones.
    own = {each.name: study.estimate_files([each.name]) for each in study.estimators if each.own}
    given = {name: column_names([folder / file for file in files]) for name, files in own.items()}
    for fits in read_replications([folder / file for file in study.estimate_files()]):
        key = identity(fits.cell)
        for name in given.get(fits.estimator, ()):
            if name.startswith(("lower.", "upper.", "pvalue.")):
                fits.columns.setdefault(name, np.full(fits.succeeded, np.nan))
        with np.errstate(over="ignore", invalid="ignore"):
            values += summarise(study, fits, bounds.get(key, {}), references.get(key))
        for name, true in theory.truth(model, fits.cell).items():
            if name in fits.columns:
                truths[key, name] = Value(fits.cell, "truth", name, "estimate", true)
        fits.columns.clear()
        failing += [fits] * bool(fits.failures)
    _check_names(study, values, shown)
    notes, examples = _failures(study, failing)
    return Values([*values, *truths.values()], notes, failed_fits=examples)
