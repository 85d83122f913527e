"""Nolan's two forms of the stable law, S0 and S1. They differ in the location alone."""

import math
from typing import Any

import numpy as np

from stablefit.laws.stable.shift import tangent
from stablefit.laws.stable.standard import shift
from stablefit.util.arrays import Array

FORMS = ("S0", "S1")


def checked_form(parameterization: Any) -> str:
    if parameterization not in FORMS:
        raise ValueError(f"parameterization must be 'S0' or 'S1', not {parameterization!r}")
    return parameterization


def drift_at_one(alpha: Any, beta: Any, scale: Any) -> Array:
    """How far scaling moves an S1 law: beta scale (2 / pi) log(scale) at alpha = 1, and otherwise zero."""
    return np.where(np.equal(alpha, 1), 2 / math.pi * beta * scale * np.log(scale), 0.0)


def location_gap(alpha: Any, beta: Any, scale: Any) -> Array:
    """The S0 location minus the S1 location (Nolan 2020, Section 1.3)."""
    return scale * shift(alpha, beta) + drift_at_one(alpha, beta, scale)


def location_gap_gradient(alpha: float, beta: float, scale: float) -> Array:
    """Its derivatives in alpha, beta and the scale. The gap jumps at alpha = 1, unless beta is 0."""
    if alpha == 1:
        by_alpha = 0.0 if beta == 0 else math.nan
        return 2 / math.pi * np.array([by_alpha, scale * math.log(scale), beta * (1 + math.log(scale))])
    tan = float(tangent(alpha))
    return np.array([beta * scale * math.pi / 2 * (1 + tan * tan), scale * tan, beta * tan])
