"""The aggregate step: each estimator's summaries in each cell, with Monte Carlo standard errors.

The standard errors are those of Morris, White and Crowther (2019, Table 6), with the SD's taken from
the fourth moment instead of from normality.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from stablefit.arrays import Array
from stablefit.config.cells import identity, truth
from stablefit.estimators.estimate import Flag
from stablefit.files import PathLike
from stablefit.studies import tails
from stablefit.studies.replications import Replications, read_replications
from stablefit.studies.values import Results, Value

Statistics = dict[str, tuple[float, float]]  # each one's value and standard error
_TEST_LEVELS = (0.01, 0.05, 0.1)


def _mean(values: Array) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1)) / math.sqrt(
        values.size
    ) if values.size > 1 else math.nan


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
    return found


def summarise(model: str, fits: Replications, inherits_tails: bool) -> Iterator[Value]:
    known, failed = truth(model, fits.cell), fits.failures.total()
    value = partial(Value, fits.cell, fits.estimator, replications=fits.succeeded, failed=failed)
    yield value("", "failed", failed)
    if not fits.succeeded:
        return
    alpha = fits.cell.get("noise.alpha", 2)
    index = alpha if inherits_tails and alpha < 2 else None
    for name in fits.parameters:
        estimates = fits.columns[name][~np.isnan(fits.columns[name])]
        shape = tails.sketch(estimates, known.get(name, math.nan), index)
        for statistic, numbers in statistics_of(
            estimates, fits.columns.get(f"se.{name}"), known.get(name)
        ).items():
            yield value(name, statistic, *numbers, tails=shape if statistic in tails.STATISTICS else None)
    yield value("", "seconds", *_mean(fits.columns["seconds"]))
    for flag in (each.name.lower() for each in Flag):
        yield value("", flag, *_mean(np.arange(fits.succeeded) < fits.flags[flag]))


def aggregate(spec: Mapping[str, Any], paths: Sequence[PathLike]) -> Results:
    """`spec` gives the model, and says of each estimator whether it has the noise's tails."""
    values: list[Value] = []
    model, notes, true_values = spec["model"], [], {}
    for fits in read_replications(paths):
        with np.errstate(over="ignore", invalid="ignore"):
            values += summarise(model, fits, spec["inherits_tails"][fits.estimator])
        notes += [
            f"{fits.estimator} failed {count} times in the cell {identity(fits.cell)}: {cause}"
            for cause, count in fits.failures.most_common(3)
        ]
        for name, true in truth(model, fits.cell).items():
            if name in fits.columns:
                true_values[identity(fits.cell), name] = Value(fits.cell, "truth", name, "estimate", true)
    return Results([*values, *true_values.values()], notes)
