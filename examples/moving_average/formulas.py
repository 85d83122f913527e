"""How theta and the first autocorrelation rho = theta / (1 + theta^2) determine each other."""

import math


def theta_of(rho: float) -> float:
    """The invertible solution. Beyond |rho| = 1/2 there is none: the ValueError counts as a failed fit."""
    return 2 * rho / (1 + math.sqrt(1 - 4 * rho**2))


def derivative(theta: float) -> float:
    """Of theta with respect to rho, for the delta method."""
    return (1 + theta**2) ** 2 / (1 - theta**2)


def bartlett_variance(rho: float) -> float:
    """The limit of n times the variance of the sample autocorrelation, if the noise is independent."""
    return 1 - 3 * rho**2 + 4 * rho**4
