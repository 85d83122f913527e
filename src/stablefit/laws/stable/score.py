"""Derivatives of the exact log-density, by five-point differences, good to about 1e-7."""

import math

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.shift import spike_width, tangent
from stablefit.laws.stable.standard import is_s1

_STEP = 2.0**-12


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
