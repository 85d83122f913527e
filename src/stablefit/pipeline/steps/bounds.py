"""Cramér-Rao bounds: the least asymptotic SD that an estimator can have in a cell.

With I the noise's information about its location, a slope's is (n I var(x))^(-1/2). An autoregression's
coefficients have the same with the lags' covariance, if that is finite. Under infinite variance they
converge faster than root n, and there is no such bound.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from stablefit.laws.autoregression import Factors
from stablefit.models.model import LAW_NAMES, NOISE_NAMES, slope_names
from stablefit.pipeline.config.cells import Cell, coefficients, lag_coefficients, part
from stablefit.pipeline.steps.noise import stable_law
from stablefit.util.arrays import Array

Variances = dict[str, float]  # of the estimates from one observation
_WITH_CONSTANT = (*NOISE_NAMES, "const")


def moments(spec: Mapping[str, Any]) -> tuple[float, float]:
    """A law's mean and variance. The variance is infinite also where we do not know it."""
    match spec["law"]:
        case "stable" if spec["alpha"] == 2:
            return spec["loc"], 2 * spec["scale"] ** 2
        case "pareto" if spec["alpha"] > 2:
            return 0, 2 * spec["scale"] ** 2 / (spec["alpha"] - 1) / (spec["alpha"] - 2)
        case "student" if spec["df"] > 2:
            return 0, spec["df"] / (spec["df"] - 2)
        case "contaminated":
            return 0, 1 + spec["share"] * (spec["scale"] ** 2 - 1)
        case "normal":
            return 0, spec["scale"] ** 2
        case "uniform":
            return (spec["low"] + spec["high"]) / 2, (spec["high"] - spec["low"]) ** 2 / 12
        case "lognormal":
            return math.exp(square := spec["sigma"] ** 2) ** 0.5, math.expm1(square) * math.exp(square)
    return 0, math.inf


def location_information(spec: Mapping[str, Any]) -> float:
    """E[(f'/f)^2], or NaN where we do not know it."""
    match spec["law"]:
        case "stable":
            return float(stable_law(spec).fisher_information()[3, 3])
        case "pareto":
            return spec["alpha"] * (spec["alpha"] + 1) ** 2 / (spec["alpha"] + 2) / spec["scale"] ** 2
        case "student":
            return (spec["df"] + 1) / (spec["df"] + 3)
        case "normal":
            return spec["scale"] ** -2
        case "contaminated":  # the trapezoid rule in log x
            widths, shares = (
                np.array([[1], [spec["scale"]]]),
                np.array([[1 - spec["share"]], [spec["share"]]]),
            )
            x = np.exp(np.arange(math.log(widths.min()) - 12, math.log(widths.max()) + 3, 0.01))
            parts = shares / widths * np.exp(-0.5 * (x / widths) ** 2) / math.sqrt(2 * math.pi)
            return float(
                0.02 * np.sum(x**3 * (parts / widths**2).sum(axis=0) ** 2 / (parts.sum(axis=0) + 1e-300))
            )
    return math.nan


def _law_variances(names: Sequence[str], noise: Mapping[str, Any]) -> dict[str, float]:
    """Of the noise's own parameters, from one observation of it. `names` ends with the location's."""
    if noise["law"] != "stable" or noise["alpha"] == 2:  # these are symmetric
        return {names[3]: 1 / location_information(noise)}
    information = stable_law(noise).fisher_information()
    regular = np.isfinite(information).all()
    return dict(zip(names, np.diag(np.linalg.inv(information)).tolist(), strict=True)) if regular else {}


def _lag_precision(phi: Array) -> Array | None:
    """The lags' inverse covariance under noise of variance 1, if the model is causal."""
    factors = Factors.of(phi)
    if factors.noncausal.size:
        return None
    response = factors.invert(np.eye(1, factors.burn_in + phi.size)[0])
    shifted = np.array([np.roll(response, lag) for lag in range(phi.size)])
    return np.linalg.inv(shifted @ shifted.T)


def _with_slopes(noise: Mapping[str, Any], names: Sequence[str], precision: Array, mean: float) -> Variances:
    """From the regressors' inverse covariance. The constant inherits the slopes' error at their mean."""
    variances, cov = _law_variances(_WITH_CONSTANT, noise), precision / location_information(noise)
    variances |= dict(zip(names, cov.diagonal().tolist(), strict=True))
    return variances | {"const": variances.get("const", math.nan) + mean**2 * cov.sum()}


def _of_law(cell: Cell) -> Variances:
    return _law_variances(LAW_NAMES, part(cell, "noise"))


def _of_regression(cell: Cell) -> Variances:
    design = part(cell, "regressors")
    (mean, variance), count = moments(design), design["count"]
    if design.get("endogeneity") or design.get("miscoded") or variance == math.inf:
        return {}
    return _with_slopes(part(cell, "noise"), slope_names(count), np.eye(count) / variance, mean)


def _of_autoregression(cell: Cell) -> Variances:
    noise, phi = part(cell, "noise"), np.array(lag_coefficients(cell))
    mean, variance = moments(noise)
    if variance == math.inf:
        return _law_variances(_WITH_CONSTANT, noise)
    if (precision := _lag_precision(phi)) is None:
        return {}
    names, level = [f"phi{lag + 1}" for lag in range(phi.size)], mean + coefficients(cell)["const"]
    return _with_slopes(noise, names, precision / variance, level / (1 - phi.sum()))


_VARIANCES = {"law": _of_law, "regression": _of_regression, "autoregression": _of_autoregression}


def cramer_rao(model: str, cell: Cell) -> dict[str, float]:
    """The bound of each parameter that has one. A regression is taken to have an intercept."""
    variances = _VARIANCES[model](cell)
    return {name: math.sqrt(variance / cell["n"]) for name, variance in variances.items() if variance > 0}
