"""The shift between Nolan's two forms: for the standard law, y (S1) = x (S0) + beta tan(pi alpha / 2)."""

import math
from decimal import Context, Decimal, localcontext
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from stablefit.util.arrays import Array

_PI = Decimal("3.14159265358979323846264338327950288419716939937510")


def tangent(alpha: ArrayLike) -> Array:
    """tan(pi alpha / 2), to full relative accuracy near alpha = 1 and 2. Infinite at alpha = 1."""
    if isinstance(alpha, float) and alpha != 1:  # NumPy takes ten times as long over one number
        return np.asarray(math.sin(math.pi / 2 * min(alpha, 2 - alpha)) / math.sin(math.pi / 2 * (1 - alpha)))
    alpha = np.asarray(alpha, dtype=float)
    with np.errstate(divide="ignore"):
        return np.sin(np.pi / 2 * np.minimum(alpha, 2 - alpha)) / np.sin(np.pi / 2 * (1 - alpha))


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
