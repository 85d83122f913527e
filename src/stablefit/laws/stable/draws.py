"""Draws from the standard stable law (Chambers, Mallows and Stuck 1976).

With theta uniform on (-pi/2, pi/2), E exponential, e = alpha - 1 and b = beta tan(pi alpha / 2),

    Y = (sin(alpha theta) + b cos(alpha theta)) / cos(theta) * Z^(-e / alpha),
    Z = (cos(e theta) - b sin(e theta)) / (E cos(theta))

has the S1 law, and Y - b the S0 law.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from stablefit.laws.stable.forms import shift
from stablefit.util.arrays import Array

_CANCELS_WITHIN = 0.25  # of alpha = 1, where b is large and Y - b is rearranged


@lru_cache(maxsize=64)
def _shift(alpha: float, beta: float) -> float:
    return float(shift(alpha, beta))


def _at_one(theta: Array, exponential: Array, beta: Any) -> Array:
    arm = 1 + 2 / np.pi * beta * theta
    log_z = np.log(np.maximum(arm, 1e-300) / (exponential * np.cos(theta)))
    return arm * np.tan(theta) + 2 / np.pi * beta * log_z


def _away_from_one(theta: Array, exponential: Array, alpha: Any, b: Any, s1: bool, cancels: bool) -> Array:
    # The sines and cosines come from two tangents, which NumPy computes several times as fast.
    e = alpha - 1
    slope, tilt = np.tan(theta), np.tan(e * theta)
    cosine = 1 / np.sqrt(1 + tilt * tilt)
    sine, secant = tilt * cosine, np.sqrt(1 + slope * slope)
    symmetric = isinstance(b, float) and b == 0  # then the terms in b are skipped, which changes no bit
    arm = cosine if symmetric else cosine - b * sine
    log_power = -e / alpha * np.log(np.maximum(arm, 1e-300) * secant / exponential)
    with np.errstate(over="ignore"):  # for tiny alpha a draw can exceed the largest float
        power = np.exp(log_power)
        if symmetric:
            return (slope * arm + sine) * power
        if s1 or not cancels:
            y = (slope * arm + sine + b * cosine) * power
            return y if s1 else y - b
    bend = -sine * sine / (1 + cosine) - slope * sine
    return (slope * cosine + sine) * power + b * (bend * power + np.expm1(log_power))


def draw(alpha: Any, beta: Any, size: Any, rng: Any, *, s1: bool) -> Array:
    """Independent draws of the standard S1 (or S0) law. `rng` is a `Generator` or a `RandomState`.

    alpha and beta are numbers, or arrays that broadcast to `size`.
    """
    theta = np.pi * (rng.random(size) - (0.5 - 2.0**-54))  # never an end of the interval
    exponential = np.maximum(rng.standard_exponential(size), 1e-300)
    if not isinstance(alpha, np.ndarray) and not isinstance(beta, np.ndarray):
        if alpha == 1:
            return _at_one(theta, exponential, beta)
        cancels = abs(alpha - 1) <= _CANCELS_WITHIN
        return _away_from_one(theta, exponential, alpha, _shift(alpha, beta), s1, cancels)

    alpha, beta, b, theta, exponential = np.broadcast_arrays(
        alpha, beta, shift(alpha, beta), theta, exponential
    )
    out, one, near = np.empty(size), alpha == 1, np.abs(alpha - 1) <= _CANCELS_WITHIN
    out[one] = _at_one(theta[one], exponential[one], beta[one])
    for where, cancels in ((near & ~one, True), (~near, False)):
        out[where] = _away_from_one(theta[where], exponential[where], alpha[where], b[where], s1, cancels)
    return out
