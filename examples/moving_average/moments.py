"""The moment estimator of theta, with either of two standard errors."""

import math

import numpy as np
from formulas import bartlett_variance, derivative, theta_of


def robust_variance(x: np.ndarray, rho: float) -> float:
    """n times the variance of the sample autocorrelation, from the data.

    Its error is the mean of u[t] = (x[t] x[t-1] - rho x[t]^2) / var(x). Neighbouring u are correlated,
    so we add up their autocovariances with Newey and West's weights.
    """
    u = (x[1:] * x[:-1] - rho * x[1:] ** 2) / np.mean(x**2)
    lags = int(x.size ** (1 / 3))
    weighted = sum((1 - lag / (lags + 1)) * u[lag:] @ u[:-lag] for lag in range(1, lags + 1))
    return (u @ u + 2 * weighted) / u.size


def estimate(x: np.ndarray, robust: bool) -> tuple[dict[str, float], dict[str, float]]:
    rho = x[1:] @ x[:-1] / (x @ x)
    theta = theta_of(rho)
    variance = robust_variance(x, rho) if robust else bartlett_variance(rho)
    return {"theta": theta}, {"theta": derivative(theta) * math.sqrt(variance / x.size)}
