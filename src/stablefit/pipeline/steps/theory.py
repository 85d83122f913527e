"""What theory says of a cell: the true parameters, and the Cramér-Rao bounds on their estimates.

With I the noise's information about its location, a slope's bound is (n I var(x))^(-1/2). An autoregression's
coefficients have the same with the lags' covariance, if that is finite. Under infinite variance they converge
faster than root n, and there is no such bound.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.method import LOCATION, MEAN, MEDIAN, TRIMMED_MEAN
from stablefit.laws.autoregression import Factors
from stablefit.laws.catalogue import noise_law
from stablefit.laws.noise import NoiseError
from stablefit.laws.stable.standard import quantile
from stablefit.models.names import LAW_NAMES, NOISE_NAMES, slope_names
from stablefit.pipeline.config.cells import REGRESSOR_KEYS, Cell, coefficients, lag_coefficients, part
from stablefit.util.arrays import Array

Variances = dict[str, float]  # of the estimates from one observation
_WITH_CONSTANT = (*NOISE_NAMES, "const")


def noise_of(cell: Cell) -> Any:
    return noise_law(part(cell, "noise"))


def truth(model: str | None, cell: Cell) -> dict[str, float]:
    """The true value of each parameter that an estimator may report. A user's generator has no `model`."""
    if model is None:
        return part(cell, "truth")
    location = noise_of(cell).location  # only the laws that we can fit have one
    noise = {k: v for k, v in part(cell, "noise").items() if location and not isinstance(v, str)}
    if model == "law":
        return {k: v for k, v in noise.items() if k != "loc" or cell.get("noise.centre") != "median"}
    known = coefficients(cell) | {f"noise.{name}": value for name, value in noise.items()}
    return known | {"const": known["const"] + noise.get(location, 0)}


def targets(model: str | None, cell: Cell, centre: str) -> dict[str, float]:
    """What an estimator aims at, given the centre of the noise that its constant stands for."""
    known = truth(model, cell)
    if model == "law" and noise_of(cell).symmetric:
        known |= {"beta": 0, "loc": 0}
    if model in ("regression", "autoregression") and cell["noise.law"] == "stable" and cell["noise.beta"]:
        known["const"] += _offset(noise_of(cell), centre)
    if model == "autoregression":
        roots = np.roots([1, *(-phi for phi in lag_coefficients(cell))])
        known["noncausal_order"] = math.fsum(np.abs(roots) > 1)
    return {name: value for name, value in known.items() if not math.isnan(value)}


def _offset(noise: Any, centre: str) -> float:
    """From a skewed stable law's `loc` to this centre of it; NaN if it has no such centre.

    A trimmed mean moves with n, so it is compared only with a median that the config asks for.
    """
    given = MEDIAN if noise.centre == "median" else LOCATION
    if centre == TRIMMED_MEAN:
        return 0.0 if given == MEDIAN else math.nan
    if centre in ("", given):
        return 0.0
    law = noise.law
    mean = law.loc - law.beta * law.scale * math.tan(math.pi * law.alpha / 2) if law.alpha > 1 else math.nan
    return {LOCATION: law.loc, MEDIAN: float(law.ppf(0.5)), MEAN: mean}[centre] - noise.loc


def quantile_ratios(cell: Cell, columns: Mapping[str, Array], level: float) -> Array:
    """Each fitted stable law's quantile over the true law's, which need not be stable."""
    alpha, beta, scale, loc = (columns[name] for name in LAW_NAMES)
    try:
        return (loc + scale * quantile(level, np.minimum(alpha, 2), beta)) / noise_of(cell).ppf(level)
    except NoiseError as error:
        raise ConfigError(str(error)) from None


def _law_variances(names: Sequence[str], noise: Any) -> Variances:
    """Of the noise's own parameters. `names` ends with the location's."""
    if noise.name != "stable" or noise.alpha == 2:  # these are symmetric
        return {names[3]: 1 / noise.location_information()}
    information = noise.law.fisher_information()
    regular = np.isfinite(information).all()
    return dict(zip(names, np.diag(np.linalg.inv(information)).tolist(), strict=True)) if regular else {}


def _with_slopes(noise: Any, names: Sequence[str], precision: Array, mean: float) -> Variances:
    """From the regressors' inverse covariance. The constant inherits the slopes' error at their mean."""
    variances, cov = _law_variances(_WITH_CONSTANT, noise), precision / noise.location_information()
    variances |= dict(zip(names, cov.diagonal().tolist(), strict=True))
    return variances | {"const": variances.get("const", math.nan) + mean**2 * cov.sum()}


def _of_regression(cell: Cell) -> Variances:
    design = part(cell, "regressors")
    (mean, variance), count = noise_law(design, REGRESSOR_KEYS).moments(), design["count"]
    if design.get("endogeneity") or design.get("miscoded") or variance == math.inf:
        return {}
    return _with_slopes(noise_of(cell), slope_names(count), np.eye(count) / variance, mean)


def _of_autoregression(cell: Cell) -> Variances:
    noise, phi = noise_of(cell), np.array(lag_coefficients(cell))
    mean, variance = noise.moments()
    if variance == math.inf:
        return _law_variances(_WITH_CONSTANT, noise)
    if (factors := Factors.of(phi)).noncausal.size:
        return {}
    response = factors.invert(np.eye(1, factors.burn_in + phi.size)[0])
    lags = np.array([np.roll(response, lag) for lag in range(phi.size)])
    names, level = [f"phi{lag + 1}" for lag in range(phi.size)], mean + coefficients(cell)["const"]
    return _with_slopes(noise, names, np.linalg.inv(lags @ lags.T) / variance, level / (1 - phi.sum()))


def cramer_rao(model: str | None, cell: Cell) -> dict[str, float]:
    """The least asymptotic SD of each parameter that has one. A regression is taken to have an intercept."""
    if model == "law":
        variances = _law_variances(LAW_NAMES, noise_of(cell))
    else:
        variances = _of_regression(cell) if model == "regression" else _of_autoregression(cell)
    return {name: math.sqrt(variance / cell["n"]) for name, variance in variances.items() if variance > 0}
