"""The estimate step: one estimator on one chunk of samples.

Each replication gets a row: `cell`, `replication`, `estimator`, `failure` (empty, or why the fit
failed), `flags`, `seconds`, then each parameter, its `se.<parameter>`, and the method's own extras.
"""

import json
import math
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np

from stablefit.arrays import Array
from stablefit.config.plan import options_for
from stablefit.estimators.estimate import Estimate
from stablefit.files import PathLike
from stablefit.studies.parquet import Columns, read_groups, write_groups


def _attempt(fit: Callable[[], Estimate]) -> tuple[str, str, dict[str, float]]:
    """The failure, the flags and the numbers of one fit. Whatever goes wrong costs this replication only."""
    started = perf_counter()
    try:
        estimate = fit()
        numbers = {"seconds": perf_counter() - started} | dict(
            zip(estimate.names, estimate.params.tolist(), strict=True)
        )
        errors = np.sqrt(estimate.cov.diagonal()).tolist()
        numbers |= {f"se.{name}": error for name, error in zip(estimate.names, errors, strict=True)}
    except MemoryError:
        raise
    except Exception as error:
        return f"{type(error).__name__}: {error}", "", {"seconds": perf_counter() - started}
    if not math.isnan(estimate.llf):
        numbers["llf"] = estimate.llf
    failure = (
        "not finite"
        if not np.isfinite(estimate.params).all()
        else ""
        if estimate.converged
        else "not converged"
    )
    return failure, " ".join(flag.name.lower() for flag in estimate.flags), numbers | estimate.extras


def _arguments(samples: Columns, row: int) -> list[Array]:
    if "x" in samples:
        return [samples["x"][row]]
    y = samples["y"][row]
    return [y, samples["X"][row].reshape(y.size, -1)]


def _estimate_group(spec: Mapping[str, Any], samples: Columns, first: bool) -> Columns:
    function = import_module(spec["module"]).estimate
    options, count = options_for(spec, json.loads(samples["cell"][0])), len(samples["cell"])
    fits = [partial(function, *_arguments(samples, row), **options) for row in range(count)]
    with np.errstate(all="ignore"):
        if first:
            _attempt(fits[0])  # so that `seconds` leaves out compiling and loading
        failures, flags, numbers = zip(*map(_attempt, fits), strict=True)
    names = dict.fromkeys(name for row in numbers for name in row)
    return {
        "cell": samples["cell"],
        "replication": samples["replication"],
        "estimator": [spec["name"]] * count,
        "failure": list(failures),
        "flags": list(flags),
    } | {name: np.array([row.get(name, math.nan) for row in numbers], dtype=float) for name in names}


def estimate(spec: Mapping[str, Any], samples: PathLike, path: PathLike) -> None:
    groups = [_estimate_group(spec, group, not i) for i, group in enumerate(read_groups([samples]))]
    names = dict.fromkeys(name for group in groups for name in group)  # cells may differ in their parameters
    write_groups(path, ({n: g.get(n, np.full(len(g["cell"]), math.nan)) for n in names} for g in groups))
