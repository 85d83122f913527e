"""Zolotarev's integral for the standard S1 law at y > 0, alpha != 1 (Nolan 1997, Theorem 1).

With A = atan(beta tan(pi alpha / 2)), an angle u in (0, W), W = pi / 2 + A / alpha, and v = W - u,

    g(u) = (y cos A sin v / sin(alpha u))^(alpha / (alpha - 1)) sin(v + alpha u) / (cos A sin v),
    f(y) = alpha / (pi |alpha - 1| y) * integral of g exp(-g) du,

and the two tails follow from the integrals of exp(-g) and 1 - exp(-g).

The angle is a logistic function of r, oriented so that g rises with r from its infimum, the floor
(positive only in a light tail). We find where g - floor = 1, and lay adaptive Gauss-Legendre panels
outwards from there until monotonicity shows that the rest is negligible.
"""

import math
from typing import NamedTuple

import numpy as np

from stablefit.jit import vectors
from stablefit.jit.decorators import inlined, lean_helper
from stablefit.util.arrays import Array

ORDER = 32
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(ORDER)
# These give the two highest Legendre coefficients; a panel's error is about their square.
_NULL_RULES = np.ascontiguousarray((np.polynomial.legendre.legvander(_NODES, ORDER - 1).T * _WEIGHTS)[-2:])
_PANEL_TOLERANCE = 1e-9
_NEGLIGIBLE = 1e-15
_REACH = 690.0  # |r| at which the logistic function is about to underflow
_MAX_PANELS = 400
_LAPLACE_FLOOR = 1e6  # above it, Laplace's method has the logarithm to 1e-12 relative

# Where the parts of the work array start. One vector lets the compiler see that they do not overlap.
_EXCESS, _JACOBIAN, _DENSITY, _TAIL, WORK_SIZE = range(0, 5 * ORDER, ORDER)


class Angles(NamedTuple):
    """The constants of one law, each to full relative accuracy."""

    alpha: float
    width: float  # W
    rest: float  # pi - W
    alpha_rest: float  # pi - alpha W
    cos_a: float


@lean_helper
def angles(alpha: float, beta: float, tangent: float) -> Angles:
    """The constants, given tangent = tan(pi alpha / 2)."""
    sign = 1.0 if alpha < 1.0 else -1.0
    size, square = abs(tangent), beta * tangent * tangent
    return Angles(
        alpha,
        math.atan2((1.0 + beta) * size, sign * (1.0 - square)) / alpha,
        math.atan2((1.0 - beta) * size, sign * (1.0 + square)) / alpha,
        math.atan2((1.0 + beta) * size, sign * (square - 1.0)),
        1.0 / math.sqrt(1.0 + beta * square),
    )


@inlined
def exponent(law: Angles, y: float, r: float) -> tuple[float, float]:
    """g, and du / dr."""
    alpha, width, rest, alpha_rest, cos_a = law
    odds = vectors.exp(r)
    share = 1.0 / (1.0 + odds)
    high = width * share
    low = high * odds
    u, v, low_rest = (low, high, rest) if alpha < 1.0 else (high, low, alpha_rest)
    sin_v = vectors.sin_either(v, rest + u)
    sin_u = vectors.sin_either(alpha * u, alpha_rest + alpha * v)
    sin_sum = vectors.sin_either(v + alpha * u, low_rest + abs(alpha - 1.0) * low)
    log_g = alpha / (alpha - 1.0) * vectors.log(y * cos_a * (sin_v / sin_u)) + vectors.log(
        sin_sum / (cos_a * sin_v)
    )
    return vectors.exp(log_g), low * share


@lean_helper
def _fill_panel(law: Angles, y: float, floor: float, centre: float, half: float, work: Array) -> None:
    """g - floor, du / dr and both integrands at the nodes of one panel."""
    for k in range(ORDER):
        g, work[_JACOBIAN + k] = exponent(law, y, centre + half * _NODES[k])
        work[_EXCESS + k] = g - floor
    for k in range(ORDER):
        excess, jacobian = work[_EXCESS + k], work[_JACOBIAN + k]
        decay = vectors.exp(-excess) if excess < 690.0 else 0.0
        small = excess * (1.0 - excess * (1 / 2 - excess * (1 / 6 - excess * (1 / 24))))
        lost = small if excess < 1e-3 else 1.0 - decay
        work[_DENSITY + k] = (floor + excess) * decay * jacobian
        work[_TAIL + k] = (decay if half > 0.0 else lost) * jacobian


@lean_helper
def _find_peak(law: Angles, y: float, floor: float, work: Array) -> tuple[float, float]:
    """An r at which g - floor is near 1, and the slope of its logarithm there."""
    lower, upper = -_REACH, _REACH
    centre, half = 0.0, 8.0
    for _ in range(12):
        _fill_panel(law, y, floor, centre, half, work)
        k = 0
        while k < ORDER and work[_EXCESS + k] < 1.0:
            k += 1
        if k > 0:
            lower = centre + half * _NODES[k - 1]
        if k < ORDER:
            upper = centre + half * _NODES[k]
        if 0 < k < ORDER and upper - lower < 2.0 and work[_EXCESS + k] < 8.0 * work[_EXCESS + k - 1]:
            rise = math.log(work[_EXCESS + k] / work[_EXCESS + k - 1])
            slope = rise / (upper - lower)
            return lower - math.log(work[_EXCESS + k - 1]) / slope, slope
        centre, half = (lower + upper) / 2, (upper - lower) / 2
    return centre, 1.0


@lean_helper
def _march(
    law: Angles, y: float, floor: float, r: float, step: float, total: float, work: Array
) -> tuple[float, float]:
    """Integrate from r outwards, in the direction of `step`.

    Returns `total` plus this side's density integral, and this side's tail integral.
    """
    rounding = 2e-15 * (1.0 + floor) * (1.0 + abs(r) / 8) / min(abs(law.alpha - 1.0), 1.0)
    tolerance = max(_PANEL_TOLERANCE, rounding)
    tail_total = 0.0
    for _ in range(_MAX_PANELS):
        end = min(max(r + step, -_REACH), _REACH)
        half = (end - r) / 2
        if half == 0.0:
            break
        _fill_panel(law, y, floor, r + half, half, work)
        density = tail = even = odd = 0.0
        for k in range(ORDER):
            density += _WEIGHTS[k] * work[_DENSITY + k]
            tail += _WEIGHTS[k] * work[_TAIL + k]
            even += _NULL_RULES[0, k] * work[_DENSITY + k]
            odd += _NULL_RULES[1, k] * work[_DENSITY + k]
        error = abs(half) * (abs(even) + abs(odd))
        allowed = tolerance * (total + abs(half) * density)
        if error > allowed:
            step = half
            continue
        total += abs(half) * density
        tail_total += abs(half) * tail
        excess = work[_EXCESS + ORDER - 1]
        height = floor + excess if half < 0.0 else (floor + excess) * math.exp(-excess)
        angle_left = law.width / (1.0 + math.exp(end if half > 0.0 else -end))
        if height * angle_left <= _NEGLIGIBLE * total:
            break
        r = end
        step = min(max((3.0 if error < 0.01 * allowed else 1.5) * step, -40.0), 40.0)
    return total, tail_total


@lean_helper
def integral(law: Angles, y: float, work: Array) -> tuple[float, float, float]:
    """log pdf, log cdf and log sf at y > 0."""
    alpha, distance = law.alpha, abs(law.alpha - 1.0)
    floor = 0.0
    if (law.rest if alpha < 1.0 else law.alpha_rest) == 0.0:
        floor = math.exp(alpha / (alpha - 1.0) * math.log(y * law.cos_a / alpha)) * distance / law.cos_a
    if floor == math.inf:
        return (-math.inf, -math.inf, 0.0) if alpha < 1.0 else (-math.inf, 0.0, -math.inf)

    # All three integrals are without the factor exp(-floor).
    if floor * alpha > _LAPLACE_FLOOR:  # g = floor (1 + alpha angle^2 / 2 + ...)
        kept = math.sqrt(math.pi / 2 / alpha / floor)
        density, lost = floor * kept, law.width - kept
    else:
        peak, slope = _find_peak(law, y, floor, work)
        density, kept_above = _march(law, y, floor, peak, min(3.8 / slope, 4.0), 0.0, work)
        density, lost_below = _march(law, y, floor, peak, -min(6.0 / slope, 4.0), density, work)
        kept = law.width / (1.0 + math.exp(-peak)) - lost_below + kept_above
        lost = law.width / (1.0 + math.exp(peak)) + lost_below - kept_above

    log_pdf = math.log(alpha / (math.pi * distance)) + math.log(density) - math.log(y) - floor
    log_kept = math.log(kept / math.pi) - floor
    lost = lost * math.exp(-floor) - law.width * math.expm1(-floor)
    if alpha > 1.0:
        return log_pdf, math.log((law.rest + lost) / math.pi), log_kept
    log_cdf = log_kept if law.rest == 0.0 else math.log((law.rest + kept) / math.pi)
    return log_pdf, log_cdf, math.log(lost / math.pi)
