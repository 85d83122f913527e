"""Draws one sample of the study."""

import numpy as np


def generate(rng: np.random.Generator, n: int, wild: float, truth: dict) -> tuple[np.ndarray, np.ndarray]:
    """Return (y, X) for a regression, or one vector for a sample or a time series.

    Draw all random numbers from `rng`, and every run will give the same results.
    """
    x = rng.standard_normal(n)
    scale = np.where(rng.random(n) < wild, 10, 1)
    y = truth["x1"] * x + scale * rng.standard_normal(n)
    return y, x.reshape(n, 1)
