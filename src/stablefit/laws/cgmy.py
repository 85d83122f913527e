"""The CGMY law (Carr, Geman, Madan and Yor 2002; Kunitomo and Owada 2005, equation 3.5). b is its mean.

With K(w) = ((1 + w)^Y - 1 - Y w) / (Y (Y - 1)), which is continuous through Y = 0 and 1,

    log cf = i b t + C Gamma(2 - Y) (M^Y K(-i t / M) + G^Y K(i t / G)).

At Y = 0 it is the variance gamma law (Madan and Seneta 1990), a difference of two gamma variables.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from stablefit.laws.levy import Family, moments
from stablefit.laws.noise import FamilyNoise, parameter
from stablefit.laws.parameters import FINITE, POSITIVE, closed
from stablefit.util.arrays import Array

_DOMAIN = {"b": (-math.inf, math.inf), "C": (0, math.inf), "G": (0, math.inf), "M": (0, math.inf)}
_Y_BOUNDS = (-5, 1.99)


def _compensated(w: Array, Y: float) -> Array:
    log = np.log1p(w)
    if Y < 0.5:
        return ((np.expm1(Y * log) / Y if Y else log) - w) / (Y - 1)
    return ((1 + w) * (np.expm1((Y - 1) * log) / (Y - 1) if Y != 1 else log) - w) / Y


def _cf(t: Array, b: float, C: float, G: float, M: float, Y: float) -> Array:
    jumps = M**Y * _compensated(-1j * t / M, Y) + G**Y * _compensated(1j * t / G, Y)
    return np.exp(1j * b * t + C * math.gamma(2 - Y) * jumps)


def _symmetric_start(x: Array, Y: float) -> list[float]:
    """b, C, G and M with the sample's mean, variance and kurtosis."""
    mean, variance, kurtosis = moments(x)
    rate = math.sqrt((3 - Y) * (2 - Y) / (kurtosis * variance))
    return [mean, variance * rate ** (2 - Y) / (2 * math.gamma(2 - Y)), rate, rate]


def _cgmy_start(x: Array) -> list[float]:
    return [*_symmetric_start(x, 0.5), 0.5]


def _gamma_difference(size: Any, rng: np.random.Generator, b: float, C: float, G: float, M: float) -> Array:
    return np.asarray(b + (rng.standard_gamma(C, size) - C) / M - (rng.standard_gamma(C, size) - C) / G)


@dataclass(frozen=True, kw_only=True)
class VarianceGammaNoise(FamilyNoise):
    name, label, location = "variance_gamma", "Variance gamma", "b"
    family = Family(
        partial(_cf, Y=0.0), _DOMAIN, partial(_symmetric_start, Y=0.0), location="b", draw=_gamma_difference
    )

    b: float = parameter(FINITE, 0)
    C: float = parameter(POSITIVE)
    G: float = parameter(POSITIVE)
    M: float = parameter(POSITIVE)


@dataclass(frozen=True, kw_only=True)
class CgmyNoise(VarianceGammaNoise):
    name, label = "cgmy", "CGMY"
    family = Family(_cf, _DOMAIN | {"Y": _Y_BOUNDS}, _cgmy_start, location="b")

    Y: float = parameter(closed(*_Y_BOUNDS))
