"""What theory says of a cell, for its summaries. The laws load on first use, as most studies need none."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.method import LOCATION, MEAN, MEDIAN, TRIMMED_MEAN
from stablefit.models.model import LAW_NAMES
from stablefit.pipeline.config.cells import GENERATOR, Cell, lag_coefficients, part, truth
from stablefit.util.arrays import Array

_SYMMETRIC = ("pareto", "student", "contaminated", "normal")


def _of_law(cell: Cell, centre: str) -> dict[str, float]:
    known = truth("law", cell)
    if cell["noise.law"] in _SYMMETRIC:
        known |= {"beta": 0, "loc": 0}
    return known


def _of_regression(cell: Cell, centre: str) -> dict[str, float]:
    known, noise = truth("regression", cell), part(cell, "noise")
    if noise["law"] == "stable" and noise["beta"]:
        known["const"] += _offset(noise, centre)
    return known


def _of_autoregression(cell: Cell, centre: str) -> dict[str, float]:
    roots = np.roots([1, *(-phi for phi in lag_coefficients(cell))])
    return _of_regression(cell, centre) | {"noncausal_order": math.fsum(np.abs(roots) > 1)}


_TARGETS = {
    "law": _of_law,
    "regression": _of_regression,
    "autoregression": _of_autoregression,
    GENERATOR: lambda cell, centre: truth(GENERATOR, cell),
}


def targets(design: str, cell: Cell, centre: str) -> dict[str, float]:
    """What an estimator aims at, given the centre of the noise that its constant stands for."""
    return {name: value for name, value in _TARGETS[design](cell, centre).items() if not math.isnan(value)}


def _offset(noise: Mapping[str, Any], centre: str) -> float:
    """From a skewed stable law's `loc` to this centre of it; NaN if it has no such centre.

    A trimmed mean moves with n, so it is compared only with a median that the config asks for.
    """
    given = MEDIAN if noise["centre"] == "median" else LOCATION
    if centre == TRIMMED_MEAN:
        return 0.0 if given == MEDIAN else math.nan
    if centre in ("", given):
        return 0.0
    from stablefit.pipeline.steps.noise import stable_law

    law = stable_law(noise)
    mean = law.loc - law.beta * law.scale * math.tan(math.pi * law.alpha / 2) if law.alpha > 1 else math.nan
    return {LOCATION: law.loc, MEDIAN: float(law.ppf(0.5)), MEAN: mean}[centre] - noise["loc"]


def _true_quantile(noise: Mapping[str, Any], level: float) -> float:
    from scipy import optimize, special

    from stablefit.laws.pareto import TwoSidedPareto
    from stablefit.pipeline.steps.noise import stable_law

    match noise["law"]:
        case "stable":
            return float(stable_law(noise).ppf(level))
        case "pareto":
            return float(TwoSidedPareto(noise["alpha"], noise["scale"]).ppf(level))
        case "student":
            return special.stdtrit(noise["df"], level)
        case "normal" | "contaminated":
            share, scale = noise.get("share", 1), noise["scale"]
            return optimize.brentq(
                lambda x: (1 - share) * special.ndtr(x) + share * special.ndtr(x / scale) - level,
                -40 * max(scale, 1),
                40 * max(scale, 1),
            )
    raise ConfigError(f"a study's quantile is not available for the law {noise['law']!r}")


def quantile_ratios(cell: Cell, columns: Mapping[str, Array], level: float) -> Array:
    """Each fitted stable law's quantile over the true law's, which need not be stable."""
    from stablefit.laws.stable.standard import quantile

    alpha, beta, scale, loc = (columns[name] for name in LAW_NAMES)
    return (loc + scale * quantile(level, np.minimum(alpha, 2), beta)) / _true_quantile(
        part(cell, "noise"), level
    )
