"""The Fisher information of a stable law, with its integral cut short or not.

Andrews et al. and Kunitomo and Owada both take their bounds from published tables, so both papers' evidence
uses this. It shares only the density with the library's own information, and so also serves as a check.
"""

import math
from functools import cache

import numpy as np

from stablefit import Stable

_STEP = 1e-4  # of the central differences
_FAR = 1e15  # stands in for infinity


@cache
def asymptotic_sds(alpha: float, beta: float, n: int, cut: float = _FAR) -> np.ndarray:
    """Of the MLE of alpha, beta, the scale and the location at scale 1, from the integral over |x| <= cut."""
    t, width = np.linspace(-math.asinh(10 * cut), math.asinh(10 * cut), 2001, retstep=True)
    x, weights = np.sinh(t) / 10, np.cosh(t) / 10 * width
    weights[[0, -1]] /= 2

    def log_density(alpha: float, beta: float, scale: float, loc: float) -> np.ndarray:
        return Stable(alpha, beta, scale=scale, loc=loc).logpdf(x)

    point = np.array([alpha, beta, 1, 0])
    scores = np.array([log_density(*point + step) - log_density(*point - step) for step in _STEP * np.eye(4)])
    scores /= 2 * _STEP
    information = (scores * np.exp(log_density(*point)) * weights) @ scores.T
    return np.sqrt(np.diag(np.linalg.inv(information)) / n)
