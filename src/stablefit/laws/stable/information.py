"""The standard stable law's score, by five-point differences good to about 1e-7, and its information."""

import math
from collections.abc import Callable

import numpy as np

from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.forms import spike_width, tangent
from stablefit.laws.stable.standard import is_s1, natural_log_law, stretch
from stablefit.util.arrays import Array

_STEP = 2.0**-12
_CORE = 6.0  # nodes are evenly spaced in t = asinh(u / width) out to about here, and sparser beyond
_HALVINGS = 9
ROUGH = 1e-3  # a tolerance that is ample for a standard error
_NEGLIGIBLE_LOG_MASS = -80.0


def stencil(value: float, step: float, lower: float, upper: float) -> tuple[Array, Array]:
    """Five offsets that keep `value` in [lower, upper], and their weights for derivatives 0, 1 and 2."""
    first = -2 + (2 if value - 2 * step < lower else 0) - (2 if value + 2 * step > upper else 0)
    nodes = np.arange(first, first + 5.0)
    taylor = np.linalg.inv(np.vander(nodes, increasing=True))[:3]
    return step * nodes, taylor * np.array([[1], [1 / step], [2 / step**2]])


def point_steps(u: Array, alpha: float, beta: float, s1: bool) -> Array:
    """A step in u that is small beside the density's features there."""
    at_edge = s1 and abs(beta) == 1
    return _STEP * np.hypot(u, 1e-300 if at_edge else spike_width(alpha))


def natural_slope(u: Array, alpha: float, beta: float) -> Array:
    """d log f / du in the natural coordinate; NaN outside the support."""
    s1 = bool(is_s1(alpha))
    offsets, weights = stencil(0.0, 1.0, -math.inf, math.inf)
    steps = point_steps(u, alpha, beta, s1)
    with np.errstate(invalid="ignore", over="ignore"):
        values = log_law(u + offsets[[0, 1, 3, 4], None] * steps, alpha, beta, s1=s1)[0]
        return (weights[1, 4] * (values[3] - values[0]) + weights[1, 3] * (values[2] - values[1])) / steps


def _off_centre(offsets: Array, weights: Array) -> tuple[Array, Array]:
    """A stencil for changes from the centre, where there is none."""
    return offsets[offsets != 0], weights[:, offsets != 0]


def _shape_slopes(u: Array, alpha: float, beta: float) -> tuple[Array, Array]:
    """d log f / d alpha and d beta, at a fixed natural coordinate.

    A heavy tail is linear in beta and in 2 - alpha, so there we difference f, not its logarithm.
    """
    s1 = bool(is_s1(alpha))
    centre = log_law(u, alpha, beta, s1=s1)[0]
    with np.errstate(invalid="ignore", over="ignore"):
        offsets, weights = _off_centre(*stencil(alpha, _STEP * min(alpha, 1.0) ** 2, 0.0, 2.0))
        changes = log_law(u, alpha + offsets[:, None], beta, s1=s1)[0] - centre
        trend = np.log1p(np.abs(u))
        by_alpha = weights[1] @ np.expm1(changes + offsets[:, None] * trend) - trend
        if abs(beta) == 1:
            by_alpha = np.where(s1 | (beta * u < 0), weights[1] @ changes, by_alpha)  # the light tail
        offsets, weights = _off_centre(*stencil(beta, _STEP, -1.0, 1.0))
        changes = log_law(u, alpha, beta + offsets[:, None], s1=s1)[0] - centre
        return by_alpha, weights[1] @ np.expm1(changes)


def natural_score(u: Array, alpha: float, beta: float, scale: float, s1: bool) -> Array:
    """The (len(u), 4) score in alpha, beta, scale and location of the S1 (or S0) form."""
    by_alpha, by_beta = _shape_slopes(u, alpha, beta)
    slope = natural_slope(u, alpha, beta)
    # u = z + sign * offset, where z = (x - loc) / scale.
    sign = float(is_s1(alpha)) - s1
    with np.errstate(invalid="ignore", over="ignore"):
        z_slope = u * slope
        if sign and alpha == 1:  # the S1 form jumps here, unless beta = 0
            by_alpha = by_alpha if beta == 0 else np.full(u.shape, np.nan)
            by_beta = by_beta - slope * 2 / math.pi * math.log(scale)
            z_slope = z_slope + slope * 2 / math.pi * beta * (1 + math.log(scale))
        elif sign:
            tan = float(tangent(alpha))
            by_alpha = by_alpha + sign * slope * beta * math.pi / 2 * (1 + tan * tan)
            by_beta = by_beta + sign * slope * tan
            z_slope = z_slope - sign * slope * beta * tan
        return np.stack([by_alpha, by_beta, -(1 + z_slope) / scale, -slope / scale], axis=-1)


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
