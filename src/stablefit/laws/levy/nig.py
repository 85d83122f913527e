"""The normal inverse Gaussian law (Barndorff-Nielsen 1998; Kunitomo and Owada 2005, equation 3.6).

log cf = i mu t + delta (sqrt(alpha^2 - beta^2) - sqrt(alpha^2 - (beta + i t)^2)), with |beta| < alpha.
"""

import math
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.levy.family import Family, moments


def _cf(t: Array, alpha: float, beta: float, delta: float, mu: float) -> Array:
    gamma = math.sqrt(alpha**2 - beta**2) if abs(beta) < alpha else math.nan
    return np.exp(1j * mu * t + delta * (gamma - np.sqrt(alpha**2 - (beta + 1j * t) ** 2)))


def _start(x: Array) -> list[float]:
    mean, variance, kurtosis = moments(x)
    alpha = math.sqrt(3 / (kurtosis * variance))
    return [alpha, 0.0, alpha * variance, mean]


def draw(size: Any, rng: np.random.Generator, alpha: float, beta: float, delta: float, mu: float) -> Array:
    clock = rng.wald(delta / math.sqrt(alpha**2 - beta**2), delta**2, size)
    return mu + beta * clock + np.sqrt(clock) * rng.standard_normal(size)


_DOMAIN = {
    "alpha": (0, math.inf),
    "beta": (-math.inf, math.inf),
    "delta": (0, math.inf),
    "mu": (-math.inf, math.inf),
}
NIG = Family(_cf, _DOMAIN, _start, location="mu", draw=draw)
