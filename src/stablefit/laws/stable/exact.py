"""The exact tier: log pdf, log cdf and log sf of the standard stable law, on its whole domain.

Each point takes the first route that applies: a closed form, the tail series, Zolotarev's integral.
"""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.laws.stable.forms import tangent
from stablefit.laws.stable.zolotarev import WORK_SIZE, Angles, angles, integral
from stablefit.util.arrays import Array

# The integral loses digits like 1 / |alpha - 1|, but the S0 law is analytic in alpha. So within
# this distance of 1 we interpolate between four laws outside it.
_NEAR_ONE = 2.0**-15
_NEAR_ONE_NODES = np.array([-2.0, -1.0, 1.0, 2.0])
_SERIES_TERMS = 30


@lean_helper
def _tail_series(law: Angles, y: float) -> tuple[float, float]:
    """log pdf and log sf from Bergstrom's series; NaN where it does not reach double precision soon.

    sf(y) = 1/pi sum over k of Gamma(alpha k) / k! sin(k (pi - alpha W)) (y^alpha cos A)^(-k).
    """
    alpha = law.alpha
    log_ratio = -alpha * math.log(y) - math.log(law.cos_a)
    if log_ratio > -1.5 or law.alpha_rest == 0.0:
        return math.nan, math.nan
    # sin(k (pi - a)) = (-1)^(k + 1) sin(k a): take the smaller angle.
    angle, flip = (law.alpha_rest, 1.0) if law.alpha_rest < 1.5 else (alpha * law.width, -1.0)
    ratio, power, previous = math.exp(log_ratio), 1.0, math.inf
    density = tail = 0.0
    for k in range(1, _SERIES_TERMS):
        coefficient = math.gamma(alpha * k + 1.0) * power
        if abs(coefficient) < 1e-15 * density:
            scale = log_ratio - math.log(math.pi)
            return math.log(density) + scale - math.log(y), math.log(tail) + scale
        if abs(coefficient) > previous:
            break
        term = coefficient * math.sin(k * angle)
        density += term
        tail += term / (alpha * k)
        previous = abs(coefficient)
        power *= flip * ratio / (k + 1)
    return math.nan, math.nan


@lean_helper
def _right_half(law: Angles, y: float, work: Array) -> tuple[float, float, float]:
    """log pdf, log cdf and log sf of the S1 law at y >= 0."""
    if law.width == 0.0 or y == math.inf:  # beyond the support
        return -math.inf, 0.0, -math.inf
    alpha = law.alpha
    if y < 1e-18 and (
        y < 1e-290
        or (law.rest > 0.0 and math.log(y) < math.lgamma(1 / alpha) - math.lgamma(2 / alpha) - 42.0)
    ):  # as good as zero
        height = math.log(math.sin(min(law.rest, law.width)) / math.pi) + math.log(law.cos_a) / alpha
        log_pdf = math.lgamma(1.0 + 1.0 / alpha) + height
        return log_pdf, math.log(law.rest / math.pi), math.log(law.width / math.pi)
    log_pdf, log_sf = _tail_series(law, y)
    if math.isnan(log_pdf):
        return integral(law, y, work)
    return log_pdf, math.log1p(-math.exp(log_sf)), log_sf


@lean_kernel
def _evaluate_s1(y: Array, alpha: Array, beta: Array, tangents: Array, work: Array, out: Array) -> None:
    for i in range(y.size):
        if math.isnan(y[i]):
            out[0, i] = out[1, i] = out[2, i] = math.nan
            continue
        mirrored = y[i] < 0.0
        law = angles(alpha[i], -beta[i] if mirrored else beta[i], tangents[i])
        out[0, i], near, far = _right_half(law, abs(y[i]), work)
        near, far = min(near, 0.0), min(far, 0.0)
        out[1, i], out[2, i] = (far, near) if mirrored else (near, far)


def _general(x: Array, alpha: Array, beta: Array, s1: bool) -> Array:
    out, tangents = np.empty((3, x.size)), tangent(alpha)
    _evaluate_s1(x if s1 else x + beta * tangents, alpha, beta, tangents, np.empty(WORK_SIZE), out)
    return out


def _normal(x: Array, alpha: Array, beta: Array, s1: bool) -> Array:
    with np.errstate(over="ignore"):
        log_pdf = -x * x / 4 - math.log(2 * math.sqrt(math.pi))
    return np.array([log_pdf, *scipy.special.log_ndtr(np.array([x, -x]) / math.sqrt(2))])


def _cauchy(x: Array, alpha: Array, beta: Array, s1: bool) -> Array:
    with np.errstate(divide="ignore"):
        return np.log([1 / np.hypot(1, x), np.arctan2(1, -x), np.arctan2(1, x)]) * [[2], [1], [1]] - math.log(
            math.pi
        )


def _near_one(x: Array, alpha: Array, beta: Array, s1: bool) -> Array:
    """Cubic interpolation in alpha of log(-log p), which stays smooth far into the light tail."""
    if s1:
        x = x - beta * np.where(alpha == 1, 0.0, tangent(alpha))
    count = _NEAR_ONE_NODES.size
    alphas = np.repeat(1 + _NEAR_ONE * _NEAR_ONE_NODES, x.size)
    values = _general(np.tile(x, count), alphas, np.tile(beta, count), False).reshape(3, count, -1)
    gaps = (alpha - 1) / _NEAR_ONE - _NEAR_ONE_NODES[:, None]
    weights = np.array([[-1 / 12], [1 / 6], [-1 / 6], [1 / 12]]) / gaps  # barycentric
    weights /= weights.sum(axis=0)
    lower_is_small = values[1, 0] < values[2, 0]
    logs = np.array([values[0], np.where(lower_is_small, values[1], values[2])])
    with np.errstate(invalid="ignore", over="ignore"):
        result = -np.exp((weights * np.log(-logs)).sum(axis=1))
    log_pdf, small = np.where(np.isneginf(logs).any(axis=1), -np.inf, result)
    large = np.log1p(-np.exp(small))
    return np.array([log_pdf, np.where(lower_is_small, small, large), np.where(lower_is_small, large, small)])


def log_law(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, *, s1: bool = False) -> Array:
    """log pdf, log cdf and log sf of the standard S0 (or S1) law, stacked along a new first axis.

    The arguments broadcast, and are taken to be in range.
    """
    if isinstance(alpha, float) and isinstance(beta, float) and alpha != 2 and abs(alpha - 1) >= _NEAR_ONE:
        points = np.asarray(x, dtype=float)
        alphas, betas = np.full(points.size, alpha), np.full(points.size, beta)
        return _general(points.flatten(), alphas, betas, s1).reshape(3, *points.shape)
    broadcast = np.broadcast_arrays(x, alpha, beta)
    points, alphas, betas = (np.array(values, dtype=float, order="C").ravel() for values in broadcast)
    normal, cauchy = alphas == 2, (alphas == 1) & (betas == 0)
    near_one = (np.abs(alphas - 1) < _NEAR_ONE) & ~cauchy
    general = ~(normal | cauchy | near_one)
    out = np.empty((3, points.size))
    for route, where in ((_general, general), (_normal, normal), (_cauchy, cauchy), (_near_one, near_one)):
        if where.all():
            out = route(points, alphas, betas, s1)
            break
        if where.any():
            out[:, where] = route(points[where], alphas[where], betas[where], s1)
    return out.reshape(3, *broadcast[0].shape)
