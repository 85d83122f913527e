"""Nolan's two forms of the stable law, S0 and S1. They differ in the location alone.

For the standard law, y (S1) = x (S0) + beta tan(pi alpha / 2).
"""

import math
from decimal import Context, Decimal, localcontext
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablefit.util.arrays import Array

FORMS = ("S0", "S1")
_PI = Decimal("3.14159265358979323846264338327950288419716939937510")


def tangent(alpha: ArrayLike) -> Array:
    """tan(pi alpha / 2), to full relative accuracy near alpha = 1 and 2. Infinite at alpha = 1."""
    if isinstance(alpha, float) and alpha != 1:  # NumPy takes ten times as long over one number
        return np.asarray(math.sin(math.pi / 2 * min(alpha, 2 - alpha)) / math.sin(math.pi / 2 * (1 - alpha)))
    alpha = np.asarray(alpha, dtype=float)
    with np.errstate(divide="ignore"):
        return np.sin(np.pi / 2 * np.minimum(alpha, 2 - alpha)) / np.sin(np.pi / 2 * (1 - alpha))


def shift(alpha: ArrayLike, beta: ArrayLike) -> Array:
    """y - x, which is zero at alpha = 1."""
    if isinstance(alpha, float) and alpha != 1:
        return np.multiply(beta, tangent(alpha))
    return np.multiply(beta, np.where(np.equal(alpha, 1), 0.0, tangent(alpha)))


def spike_width(alpha: ArrayLike) -> Array:
    """Roughly the length over which the density changes near y = 0: 1 for alpha >= 1, 2e-5 at 0.2."""
    inverse = 1 / np.minimum(np.asarray(alpha, dtype=float), 1.0)
    return np.exp(-np.minimum(1.7 * (inverse - 1) * np.log(inverse), 600.0))


def _sine(angle: Decimal) -> Decimal:
    term = total = angle
    for k in range(2, 38, 2):
        term *= -angle * angle / (k * (k + 1))
        total += term
    return total


@lru_cache(maxsize=256)
def precise_shift(alpha: float, beta: float) -> tuple[float, float]:
    """beta tan(pi alpha / 2) as a sum of two floats, for alpha < 1.

    Near the edge of the support the density turns on digits of the shift that one float lacks.
    """
    with localcontext(Context(prec=40)):
        angle = _PI / 2 * Decimal(alpha)
        shift = Decimal(beta) * _sine(angle) / _sine(_PI / 2 - angle)
        return float(shift), float(shift - Decimal(float(shift)))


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
