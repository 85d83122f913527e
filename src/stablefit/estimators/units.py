"""From a fit in the standard units of `models.design` back to the data's own."""

import math
from dataclasses import replace

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.models.design import Design
from stablefit.util.arrays import Array


def in_data_units(estimate: Estimate, design: Design, offset: Array | float, unit: float) -> Estimate:
    """Undo the standard units of a fit of (y - offset @ design.rows) / unit on design.rows."""
    k = len(design.rows)
    jacobian = np.diag([unit if name == "noise.scale" else 1.0 for name in estimate.names])
    jacobian[:k, :k] = unit * design.to_data_units
    params = jacobian @ estimate.params
    params[:k] += design.to_data_units @ (offset + np.zeros(k))
    unknown = np.isnan(estimate.cov)
    with np.errstate(over="ignore", invalid="ignore"):
        cov = jacobian @ np.where(unknown, 0.0, estimate.cov) @ jacobian.T
    cov[unknown] = np.nan
    return replace(estimate, params=params, cov=cov, llf=estimate.llf - design.rows.shape[1] * math.log(unit))
