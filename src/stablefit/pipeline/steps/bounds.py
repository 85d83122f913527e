"""Cramér-Rao bounds: the least asymptotic SD that an estimator can have in a cell.

With I the noise's information about its location, a slope's is (n I var(x))^(-1/2). An autoregression's
coefficients have the same with the lags' covariance, if that is finite. Under infinite variance they
converge faster than root n, and there is no such bound.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.autoregression import Factors
from stablefit.models.names import LAW_NAMES, NOISE_NAMES, slope_names
from stablefit.pipeline.config.cells import Cell, coefficients, lag_coefficients, part
from stablefit.pipeline.steps.noise import stable_law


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


def _law_variances(model: str, noise: Mapping[str, Any]) -> dict[str, float]:
    """Of the noise's own parameters, from one observation of it."""
    names = LAW_NAMES if model == "law" else (*NOISE_NAMES, "const")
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


def cramer_rao(model: str, cell: Cell) -> dict[str, float]:
    """The bound of each parameter that has one. A regression is taken to have an intercept."""
    noise, design = part(cell, "noise"), part(cell, "regressors")
    variances = _law_variances(model, noise)
    if model == "regression":
        (mean, spread), names = moments(design), slope_names(design["count"])
        exogenous = not (design.get("endogeneity") or design.get("miscoded"))
        precision = np.eye(len(names)) if exogenous and spread < math.inf else None
    elif model == "autoregression" and moments(noise)[1] < math.inf:
        phi, (mean, spread) = np.array(lag_coefficients(cell)), moments(noise)
        precision, names = _lag_precision(phi), tuple(f"phi{lag + 1}" for lag in range(phi.size))
        mean = (mean + coefficients(cell)["const"]) / (1 - phi.sum())
    else:
        precision, names = np.empty((0, 0)), ()
    if precision is None:
        return {}
    if names:  # the constant inherits the slopes' error at the regressors' mean
        cov = precision / location_information(noise) / spread
        variances |= dict(zip(names, cov.diagonal().tolist(), strict=True))
        variances["const"] = variances.get("const", math.nan) + mean**2 * cov.sum()
    return {name: math.sqrt(variance / cell["n"]) for name, variance in variances.items() if variance > 0}
