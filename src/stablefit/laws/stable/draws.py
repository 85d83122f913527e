"""Draws from the standard stable law (Chambers, Mallows and Stuck 1976).

With theta uniform on (-pi/2, pi/2), E exponential, e = alpha - 1 and b = beta tan(pi alpha / 2),

    Y = (sin(alpha theta) + b cos(alpha theta)) / cos(theta) * Z^(-e / alpha),
    Z = (cos(e theta) - b sin(e theta)) / (E cos(theta))

has the S1 law, and Y - b the S0 law.
"""

from functools import lru_cache

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.stable.standard import shift

_CANCELS_WITHIN = 0.25  # of alpha = 1, where b is large and Y - b is rearranged


@lru_cache(maxsize=64)
def _shift(alpha: float, beta: float) -> float:
    return float(shift(alpha, beta))


def draw(alpha: float, beta: float, size: tuple[int, ...], rng: np.random.Generator, *, s1: bool) -> Array:
    """Independent draws of the standard S1 (or S0) law."""
    theta = np.pi * (rng.random(size) - (0.5 - 2.0**-54))  # never an end of the interval
    exponential = np.maximum(rng.standard_exponential(size), 1e-300)
    if alpha == 1:
        arm = 1 + 2 / np.pi * beta * theta
        log_z = np.log(np.maximum(arm, 1e-300) / (exponential * np.cos(theta)))
        return arm * np.tan(theta) + 2 / np.pi * beta * log_z

    # The sines and cosines come from two tangents, which NumPy computes several times as fast.
    e, b = alpha - 1, _shift(alpha, beta)
    slope, tilt = np.tan(theta), np.tan(e * theta)
    cosine = 1 / np.sqrt(1 + tilt * tilt)
    sine, secant = tilt * cosine, np.sqrt(1 + slope * slope)
    log_power = -e / alpha * np.log(np.maximum(cosine - b * sine, 1e-300) * secant / exponential)
    with np.errstate(over="ignore"):  # for tiny alpha a draw can exceed the largest float
        power = np.exp(log_power)
        if s1 or abs(e) > _CANCELS_WITHIN:
            y = (slope * (cosine - b * sine) + sine + b * cosine) * power
            return y if s1 else y - b
    bend = -sine * sine / (1 + cosine) - slope * sine
    return (slope * cosine + sine) * power + b * (bend * power + np.expm1(log_power))
