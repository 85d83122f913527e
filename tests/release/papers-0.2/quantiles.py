"""A simulated quantile with its Monte Carlo error, in the form that a function of evidence yields."""

import math

import numpy as np


def simulated_quantile(draws: np.ndarray, level: float) -> dict[str, float]:
    """The error is from the order statistics two binomial standard errors to either side."""
    reach = 2 * math.sqrt(level * (1 - level) / draws.size)
    lower, value, upper = np.quantile(draws, np.clip([level - reach, level, level + reach], 0, 1))
    return {"value": value, "se": (upper - lower) / 4, "replications": draws.size}
