"""Prints the limits that ../printed/moving_average/theory.csv holds.

They follow from Bartlett's formula for noise that is uncorrelated but not independent: Francq and Zakoian
(2009), Journal of Time Series Analysis 30, 449-465.
"""

import math
from statistics import NormalDist

from formulas import bartlett_variance, derivative

N, THETA, B = 4000, 0.3, 0.5


def true_variance(rho: float, a: float, b: float) -> float:
    """Bartlett's variance, and a term for each of the two lags at which squared noise matters."""
    kurtosis = 3 * (1 - (a + b) ** 2) / (1 - (a + b) ** 2 - 2 * a**2)
    first = a * (1 - a * b - b**2) / (1 - 2 * a * b - b**2)  # the autocorrelations of the squared noise
    second = (a + b) * first
    return bartlett_variance(rho) + (kurtosis - 1) * (first * (1 - 2 * rho**2) ** 2 + second * rho**2)


if __name__ == "__main__":
    print("a,replications,estimator,parameter,statistic,value")
    rho, normal = THETA / (1 + THETA**2), NormalDist()
    for a in (0, 0.1, 0.2):
        variance = true_variance(rho, a, B)
        sd = derivative(THETA) * math.sqrt(variance / N)
        coverage = 2 * normal.cdf(normal.inv_cdf(0.975) * math.sqrt(bartlett_variance(rho) / variance)) - 1
        print(f"{a},0,bartlett,theta,sd,{sd:.5f}")
        print(f"{a},0,bartlett,theta,mae,{sd * math.sqrt(2 / math.pi):.5f}")
        print(f"{a},0,bartlett,theta,coverage,{coverage:.4f}")
        print(f"{a},0,robust,theta,coverage,0.9500")
