"""Linear models in standard units, so that no result depends on the data's own."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate, regression_names

_ROUNDING = 2.0**-47


class Design(NamedTuple):
    """Regressors, centred if there is a constant, and scaled by powers of two."""

    rows: Array  # k x n, the constant first
    to_data_units: Array  # the k x k map from coefficients of `rows` to those of the original columns
    names: tuple[str, ...]


def standard_design(X: Array, intercept: bool) -> Design:
    n, k = X.shape
    rows, back = np.ones((k + intercept, n)), np.eye(k + intercept)
    slopes = rows[intercept:]
    slopes[:] = X.T
    some = slopes[:, :: 1 + n // 2000]  # any typical value will do as a centre
    centres = np.partition(some, some.shape[1] // 2)[:, some.shape[1] // 2] if intercept else np.zeros(k)
    slopes -= centres[:, None]
    sizes = np.ldexp(1.0, -np.frexp(np.maximum(slopes.max(axis=1), -slopes.min(axis=1)))[1])
    slopes *= sizes[:, None]
    back[0, intercept:] -= centres
    back[:, intercept:] *= sizes
    return Design(rows, back, regression_names(k, intercept))


def in_data_units(estimate: Estimate, design: Design, offset: Array | float, unit: float) -> Estimate:
    """Undo the standard units of a fit of (y - offset @ design.rows) / unit on design.rows."""
    k = len(design.rows)
    jacobian = np.diag([unit if name == "noise.scale" else 1.0 for name in estimate.names])
    jacobian[:k, :k] = unit * design.to_data_units
    params = jacobian @ estimate.params
    params[:k] += design.to_data_units @ np.broadcast_to(offset, k)
    unknown = np.isnan(estimate.cov)
    with np.errstate(over="ignore", invalid="ignore"):
        cov = jacobian @ np.where(unknown, 0.0, estimate.cov) @ jacobian.T
    cov[unknown] = np.nan
    return replace(estimate, params=params, cov=cov, llf=estimate.llf - design.rows.shape[1] * math.log(unit))


def rounding_of(y: Array, rows: Array, coefficients: Array) -> Array:
    """For each residual, the size below which it is zero but for rounding."""
    return _ROUNDING * (np.abs(y) + np.abs(coefficients) @ np.abs(rows))


def typical_size(residuals: Array, rounding: Array | float = 0.0) -> float:
    """The median size of the residuals that are not zero."""
    sizes = np.abs(residuals)
    sizes = sizes[sizes > rounding]
    if not sizes.size:
        raise ValueError("the model fits the data exactly, so there is no noise to estimate")
    return float(np.partition(sizes, sizes.size // 2)[sizes.size // 2])
