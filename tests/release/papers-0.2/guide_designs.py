"""Ordinary data on which textbook intervals fail. A regression's design gives y, X and the true slope."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

import stablefit as sf

Sample = tuple[np.ndarray, np.ndarray, float]


def garch(n: int, rng: Generator) -> np.ndarray:
    """GARCH(1, 1) with weights 0.09 and 0.90, and Student shocks: uncorrelated, but not independent."""
    x, variance = rng.standard_t(6, n + 500) * np.sqrt(4 / 6), 1.0
    for t in range(x.size):
        x[t] *= np.sqrt(variance)
        variance = 0.01 + 0.09 * x[t] ** 2 + 0.90 * variance
    return x[500:]


def clean(rng: Generator, n: int = 500, k: int = 2, alpha: float = 1.5) -> Sample:
    X = rng.normal(size=(n, k))
    return X.sum(axis=1) + sf.Stable(alpha).rvs(n, rng), X, 1.0


def whole_numbers(rng: Generator) -> Sample:
    group = np.repeat([0.0, 1.0], 300)
    return np.round(0.5 * group + sf.Stable(1.7, scale=1.5).rvs(600, rng)), group, 0.5


def few_rows(rng: Generator) -> Sample:
    return clean(rng, 21, 3)


def unequal_spread(rng: Generator) -> Sample:
    x = rng.normal(size=500)
    return x + (0.5 + abs(x)) * sf.Stable(1.7).rvs(500, rng), x, 1.0


def autocorrelated(rng: Generator) -> Sample:
    x, noise = lfilter([1], [1, -0.8], [rng.normal(size=500), sf.Stable(1.7).rvs(500, rng)])
    return x + noise, x, 1.0


def clustered(rng: Generator) -> Sample:
    """40 groups of 10 rows, each with its own level of the regressor and of the noise."""
    x = np.repeat(rng.normal(size=40), 10) + 0.3 * rng.normal(size=400)
    return x + np.repeat(sf.Stable(1.7).rvs(40, rng), 10) + sf.Stable(1.7).rvs(400, rng), x, 1.0


def one_far_row(rng: Generator) -> Sample:
    x = np.append(rng.normal(size=499), 1000)
    return x + sf.Stable(0.8).rvs(500, rng), x, 1.0


def random_walks(rng: Generator) -> Sample:
    y, x = rng.normal(size=(2, 300)).cumsum(axis=1)
    return y, x, 0.0


def regression(rng: Generator, data: str) -> tuple[np.ndarray, np.ndarray]:
    """The guide's generator: one sample of the design that `data` names."""
    y, X, _ = globals()[data](rng)
    return y, X.reshape(y.size, -1)


def law(rng: Generator, data: str) -> np.ndarray:
    if data == "garch":
        return garch(2500, rng)
    if data == "lognormal":
        return rng.lognormal(size=2000)
    if data == "zeros":
        return sf.Stable(1.7).rvs(1000, rng) * (rng.random(1000) > 0.2)
    return sf.Stable(1.5).rvs(500, rng)
