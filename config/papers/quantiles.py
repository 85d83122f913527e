"""Quantiles that serve as bounds: a simulated one with its error, and that of a correlogram's misses."""

import math

import numpy as np


def simulated_quantile(draws: np.ndarray, level: float) -> dict[str, float]:
    """The error is from the order statistics two binomial standard errors to either side."""
    reach = 2 * math.sqrt(level * (1 - level) / draws.size)
    lower, value, upper = np.quantile(draws, np.clip([level - reach, level, level + reach], 0, 1))
    return {"value": value, "se": (upper - lower) / 4, "replications": draws.size}


def too_many_outside(lags: int) -> int:
    """The least number of lags outside a 95% band that independent noise reaches with a chance under 5%."""
    chances = [math.comb(lags, k) * 0.05**k * 0.95 ** (lags - k) for k in range(lags + 1)]
    return int(np.searchsorted(np.cumsum(chances), 0.95)) + 1
