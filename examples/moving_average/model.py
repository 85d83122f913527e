"""A moving average of order one, x[t] = e[t] + theta e[t-1], whose noise is GARCH(1, 1)."""

import math

import numpy as np

BURN_IN = 200


def garch_noise(rng: np.random.Generator, size: int, a: float, b: float) -> np.ndarray:
    """e[t] = sqrt(h[t]) z[t], with normal z and h[t] = (1 - a - b) + a e[t-1]^2 + b h[t-1]."""
    noise, variance = [], 1.0
    for z in rng.standard_normal(BURN_IN + size).tolist():
        noise.append(math.sqrt(variance) * z)
        variance = (1 - a - b) + a * noise[-1] ** 2 + b * variance
    return np.array(noise[BURN_IN:])


def generate(rng: np.random.Generator, n: int, a: float, b: float, truth: dict) -> np.ndarray:
    noise = garch_noise(rng, n + 1, a, b)
    return noise[1:] + truth["theta"] * noise[:-1]
