"""Expectations under a standard stable law, and its Fisher information."""

import math
from collections.abc import Callable

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.stable.score import natural_score
from stablefit.laws.stable.shift import spike_width
from stablefit.laws.stable.standard import is_s1, natural_log_law, stretch

_CORE = 6.0  # nodes are evenly spaced in t = asinh(u / width) out to about here, and sparser beyond
_HALVINGS = 9
ROUGH = 1e-3  # a tolerance that is ample for a standard error
_NEGLIGIBLE_LOG_MASS = -80.0


def core_width(alpha: float, beta: float) -> float:
    """A length below which the density has no features, in the natural coordinate."""
    width = float(spike_width(alpha))
    if not is_s1(alpha):
        return width
    return width * (1e-4 if abs(beta) == 1 else 0.1)


def second_moments(
    function: Callable[[Array], Array], alpha: float, beta: float, tolerance: float = 1e-6
) -> Array:
    """E[g(U) g(U)'] for g = `function`, which maps m natural coordinates to an (m, k) array.

    The trapezoid rule converges geometrically here. Its step is halved until the result changes by less than
    `tolerance`. The error is then far smaller than that change.
    """
    width = core_width(alpha, beta)
    reach = _CORE * math.asinh((min(40 / alpha, 700.0) - math.log(width)) / _CORE)

    def total(s: Array) -> Array:
        u = stretch(_CORE * np.sinh(s / _CORE), width)
        log_mass = natural_log_law(u, alpha, beta)[0] + np.log(np.hypot(width, u) * np.cosh(s / _CORE))
        kept = log_mass > _NEGLIGIBLE_LOG_MASS
        values = function(u[kept]) * np.exp(log_mass[kept, None] / 2)
        return values.T @ values

    count = math.ceil(reach / (0.25 if tolerance < ROUGH else 0.5))
    step = reach / count
    result = step * total(step * np.arange(-count, count + 1))
    for _ in range(_HALVINGS):
        previous, result = result, (result + step * total(step * (np.arange(-count, count) + 0.5))) / 2
        step, count = step / 2, 2 * count
        size = np.sqrt(np.diag(result))
        if not (np.abs(result - previous) > tolerance * np.outer(size, size)).any():
            break
    return result


def fisher_information(alpha: float, beta: float, scale: float, s1: bool, tolerance: float = 1e-6) -> Array:
    """E[score score']. A parameter on its boundary has infinite information, and NaN off the diagonal."""
    boundary = []
    if alpha == 2:
        boundary = [0]
    elif abs(beta) == 1:
        boundary = [1]

    def score(u: Array) -> Array:
        values = natural_score(u, alpha, beta, scale, s1)
        values[:, boundary] = np.nan
        return values

    information = second_moments(score, alpha, beta, tolerance)
    information[boundary, boundary] = np.inf
    if alpha == 2:  # beta has no effect
        information[1, :] = information[:, 1] = 0.0
    return information
