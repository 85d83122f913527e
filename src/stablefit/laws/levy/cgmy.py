"""The CGMY law (Carr, Geman, Madan and Yor 2002; Kunitomo and Owada 2005, equation 3.5). b is its mean.

With K(w) = ((1 + w)^Y - 1 - Y w) / (Y (Y - 1)), which is continuous through Y = 0 and 1,

    log cf = i b t + C Gamma(2 - Y) (M^Y K(-i t / M) + G^Y K(i t / G)).
"""

import math

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.levy.family import Family, moments


def _compensated(w: Array, Y: float) -> Array:
    log = np.log1p(w)
    if Y < 0.5:
        return ((np.expm1(Y * log) / Y if Y else log) - w) / (Y - 1)
    return ((1 + w) * (np.expm1((Y - 1) * log) / (Y - 1) if Y != 1 else log) - w) / Y


def cgmy_cf(t: Array, b: float, C: float, G: float, M: float, Y: float) -> Array:
    jumps = M**Y * _compensated(-1j * t / M, Y) + G**Y * _compensated(1j * t / G, Y)
    return np.exp(1j * b * t + C * math.gamma(2 - Y) * jumps)


def symmetric_start(x: Array, Y: float) -> list[float]:
    """b, C, G and M with the sample's mean, variance and kurtosis."""
    mean, variance, kurtosis = moments(x)
    rate = math.sqrt((3 - Y) * (2 - Y) / (kurtosis * variance))
    return [mean, variance * rate ** (2 - Y) / (2 * math.gamma(2 - Y)), rate, rate]


DOMAIN = {"b": (-math.inf, math.inf), "C": (0, math.inf), "G": (0, math.inf), "M": (0, math.inf)}


def _start(x: Array) -> list[float]:
    return [*symmetric_start(x, 0.5), 0.5]


CGMY = Family(cgmy_cf, DOMAIN | {"Y": (-5, 1.99)}, _start, location="b")
