"""The aggregate step: each estimator's summaries in each cell, with Monte Carlo standard errors.

The standard errors are those of Morris, White and Crowther (2019, Table 6), with the SD's taken from
the fourth moment instead of from normality.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.atomic import PathLike
from stablefit.estimators.flags import Flag
from stablefit.estimators.method import LOCATION
from stablefit.models.names import LAW_NAMES
from stablefit.pipeline.config.cells import Cell, identity, truth
from stablefit.pipeline.steps import theory
from stablefit.pipeline.steps.replications import Replications, read_replications
from stablefit.pipeline.steps.values import Results, Value

Statistics = dict[str, tuple[float, float]]  # each one's value and standard error
_NOTES = 10  # causes of failure that the report lists
_TEST_LEVELS = (0.01, 0.05, 0.1)


def _mean(values: Array) -> tuple[float, float]:
    if values.size == 1:
        return float(values[0]), math.nan
    return float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size)


def _root(value: float, se: float) -> tuple[float, float]:
    return math.sqrt(value), se / (2 * math.sqrt(value)) if value else 0.0


def _median(values: Array) -> tuple[float, float]:
    """The standard error is from the order statistics that bound a 95% interval."""
    reach = min(0.98 / math.sqrt(values.size), 0.5)
    lower, middle, upper = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach])
    return float(middle), float(upper - lower) / 3.92


def statistics_of(estimates: Array, errors: Array | None, true: float | None) -> Statistics:
    """`errors` are the fits' own standard errors, where they have them."""
    if estimates.size == 1:
        return {"estimate": (float(estimates[0]), math.nan)}
    mean = _mean(estimates)
    found = {
        "mean": mean,
        "sd": _root(*_mean((estimates - mean[0]) ** 2 * (estimates.size / (estimates.size - 1)))),
        "median": _median(estimates),
        "min": (float(estimates.min()), math.nan),
        "max": (float(estimates.max()), math.nan),
    }
    if true is None:
        return found
    misses = np.abs(estimates - true)
    mse = _mean(misses**2)
    found |= {
        "bias": (mean[0] - true, mean[1]),
        "mse": mse,
        "rmse": _root(*mse),
        "median_error": _median(misses),
    }
    found["share_exact"] = _mean(misses == 0)
    if errors is not None and errors.size == estimates.size:
        # A fit without a standard error has no interval: it neither covers nor rejects.
        found["coverage"] = _mean(misses <= NormalDist().inv_cdf(0.975) * errors)
        for level in _TEST_LEVELS:
            found[f"rejection_{level}"] = _mean(
                np.abs(estimates) > NormalDist().inv_cdf(1 - level / 2) * errors
            )
        found["power" if true else "size"] = found["rejection_0.05"]
    return found


def _inference(fits: Replications, name: str, true: float | None) -> Statistics:
    """Coverage of a method's own intervals, and how often its own tests reject at 5%."""
    if name.endswith("pvalue"):
        in_family = bool(truth("law", fits.cell))
        return {"size" if in_family else "power": _mean(fits.columns[name] < 0.05)}
    if true is None or f"lower.{name}" not in fits.columns:
        return {}
    lower, upper = fits.columns[f"lower.{name}"], fits.columns[f"upper.{name}"]
    rejected = _mean((lower > 0) | (upper < 0))
    return {"coverage": _mean((lower <= true) & (true <= upper)), "power" if true else "size": rejected}


def _efficiencies(bound: float, found: Statistics) -> Statistics:
    """The bound's variance over the estimator's; and the same by median errors, which always exist."""
    bounds = {
        "efficiency": (bound, "sd"),
        "median_efficiency": (NormalDist().inv_cdf(0.75) * bound, "median_error"),
    }
    efficiencies = {}
    for name, (least, statistic) in bounds.items():
        size, se = found.get(statistic, (0, 0))
        if size > 0:
            efficiencies[name] = (least / size) ** 2, 2 * (least / size) ** 2 * se / size
    return efficiencies


def summarise(spec: Mapping[str, Any], fits: Replications, bounds: Mapping[str, float]) -> Iterator[Value]:
    cell, failed = fits.cell, fits.failures.total()
    value = partial(Value, cell, fits.estimator, replications=fits.succeeded, failed=failed)
    yield value("", "failed", failed)
    yield value("", "failed_share", *_mean(np.arange(failed + fits.succeeded) < failed))
    if not fits.succeeded:
        return
    centre = spec["centres"].get(fits.estimator, "")
    known = theory.targets(spec["model"], cell, centre)
    if "quantile" in spec and set(LAW_NAMES) <= set(fits.columns):
        fits.columns["quantile_ratio"] = theory.quantile_ratios(cell, fits.columns, spec["quantile"])
        known["quantile_ratio"] = 1.0
    for name in fits.parameters:
        estimates, true = fits.columns[name][~np.isnan(fits.columns[name])], known.get(name)
        found = statistics_of(estimates, fits.columns.get(f"se.{name}"), true) | _inference(fits, name, true)
        if name.removeprefix("noise.") in ("alpha", "scale"):  # zero is no value of these
            found = {key: pair for key, pair in found.items() if not key.startswith(("power", "rejection"))}
        if name in bounds and (name != "const" or centre == LOCATION or cell["noise.law"] != "stable"):
            yield Value(cell, fits.estimator, name, "asymptotic_sd", bounds[name])
            found |= _efficiencies(bounds[name], found)
        for statistic, (number, se) in found.items():
            yield value(name, statistic, number, se)
    yield value("", "seconds", *_median(fits.columns["seconds"]))  # a few fits also build tables
    for flag in ("warned", *(each.name.lower() for each in Flag)):
        yield value("", flag, *_mean(np.arange(fits.succeeded) < fits.flags[flag]))


def _bounds(spec: Mapping[str, Any], cell: Cell) -> dict[str, float]:
    if not spec.get("cramer_rao"):
        return {}
    from stablefit.pipeline.steps.bounds import cramer_rao  # it loads the laws, which most studies do without

    return cramer_rao(spec["model"], cell)


def aggregate(spec: Mapping[str, Any], paths: Sequence[PathLike]) -> Results:
    """`spec` gives the model, and the centre of the noise that each estimator's constant stands for."""
    values: list[Value] = []
    model, true_values = spec["model"], {}
    failures: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)  # by estimator and cause, then cell
    bounds: dict[str, dict[str, float]] = {}
    for fits in read_replications(paths):
        if (key := identity(fits.cell)) not in bounds:
            bounds[key] = _bounds(spec, fits.cell)
        with np.errstate(over="ignore", invalid="ignore"):
            values += summarise(spec, fits, bounds[key])
        for cause, count in fits.failures.items():
            failures[fits.estimator, cause][key] += count
        for name, true in truth(model, fits.cell).items():
            if name in fits.columns:
                true_values[identity(fits.cell), name] = Value(fits.cell, "truth", name, "estimate", true)
    commonest = sorted(failures.items(), key=lambda item: -item[1].total())[:_NOTES]
    notes = [
        f"{estimator} failed {cells.total()} times, most often in {cells.most_common(1)[0][0]}: {cause}"
        for (estimator, cause), cells in commonest
    ]
    return Results([*values, *true_values.values()], notes)
