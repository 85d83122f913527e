"""The estimates that a figure of a study's replications shows."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from stablefit.pipeline.config.cells import identity, matches
from stablefit.pipeline.steps.replications import read_replications
from stablefit.pipeline.steps.values import Results
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike


class Draws(NamedTuple):
    """The estimates of one parameter, by one estimator, in one cell."""

    fields: dict[str, Any]
    values: Array
    true: float
    errors: Array | None  # the fits' own standard errors
    intervals: tuple[Array, Array] | None  # the ends of the method's own intervals


def _true_values(results: Results) -> dict[tuple[str, str, str], float]:
    """What each estimator's bias was measured from, by cell, estimator and parameter."""
    found: dict[str, dict[tuple[str, str, str], float]] = {"mean": {}, "bias": {}, "estimate": {}}
    for value in results.values:
        if value.statistic in found:
            found[value.statistic][identity(value.cell), value.estimator, value.parameter] = value.value
    true = {key: number for key, number in found["estimate"].items() if key[1] == "truth"}
    for key, bias in found["bias"].items():
        # The cell's own true value is exact. Another centre, such as LAD's median, is the mean less the bias.
        centre, stated = found["mean"][key] - bias, true.get((key[0], "truth", key[2]), np.nan)
        if abs(centre - stated) > 1e-9 * abs(bias) + 1e-12 * abs(stated) or np.isnan(stated):
            true[key] = centre
    return true


def select_draws(
    where: Mapping[str, Any], results: Results, paths: Sequence[PathLike]
) -> tuple[list[Draws], int]:
    """The selected estimates that have a true value, and the number of their fits that failed."""
    chosen, failed, true_values = [], 0, _true_values(results)
    design = {key: want for key, want in where.items() if key != "parameter"}
    for fits in read_replications(paths):
        common, cell = fits.cell | {"estimator": fits.estimator}, identity(fits.cell)
        if not matches(common, design):
            continue
        failed += fits.failures.total()
        for name in fits.parameters:
            fields = common | {"parameter": name}
            true = true_values.get((cell, fits.estimator, name), true_values.get((cell, "truth", name)))
            if true is None or not matches(fields, where):
                continue
            kept = ~np.isnan(fits.columns[name])
            beside = {
                kind: fits.columns[f"{kind}.{name}"][kept]
                for kind in ("se", "lower", "upper")
                if f"{kind}.{name}" in fits.columns
            }
            intervals = (beside["lower"], beside["upper"]) if "lower" in beside else None
            chosen.append(Draws(fields, fits.columns[name][kept], true, beside.get("se"), intervals))
    return chosen, failed
