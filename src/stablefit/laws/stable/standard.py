"""The natural coordinate, in which a standard stable law is best handled, and quantiles in it.

For small alpha the density is a narrow spike at y = 0 of the S1 form, and only y resolves it. Near
alpha = 1 the S1 form runs off to infinity, and only x of the S0 form will do.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.forms import precise_shift, shift, spike_width
from stablefit.util.arrays import Array

_S1_BELOW = 0.9
_LAST_STEP_BELOW = 1e-8  # of the error in log cdf, which that step squares
_MAX_STEPS = 1200  # enough to bisect across all floats


def is_s1(alpha: ArrayLike) -> Array:
    """Whether the natural coordinate is y (S1) rather than x (S0)."""
    return np.asarray(np.less(alpha, _S1_BELOW))


def to_natural(z: Array, alpha: float, beta: float, s1: bool) -> Array:
    """The natural coordinate of a standardised point of the S1 (or S0) form."""
    if (alpha < _S1_BELOW) == s1:
        return z
    if s1:
        return z - shift(alpha, beta)
    high, low = precise_shift(alpha, beta)
    return (z + high) + low


def from_natural(u: Array, alpha: ArrayLike, beta: ArrayLike, s1: bool) -> Array:
    """The inverse of `to_natural`."""
    return u + (float(s1) - is_s1(alpha)) * shift(alpha, beta)


def natural_log_law(u: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> Array:
    """log pdf, log cdf and log sf in the natural coordinate. The arguments broadcast."""
    if isinstance(alpha, float):
        return log_law(u, alpha, beta, s1=alpha < _S1_BELOW)
    s1 = is_s1(alpha)
    if s1.all() or not s1.any():
        return log_law(u, alpha, beta, s1=bool(s1.all()))
    u, alpha, beta, s1 = np.broadcast_arrays(u, alpha, beta, s1)
    out = np.empty((3, *s1.shape))
    for where, form in ((s1, True), (~s1, False)):
        out[:, where] = log_law(u[where], alpha[where], beta[where], s1=form)
    return out


def stretch(t: Array, width: ArrayLike) -> Array:
    """width sinh(t), without overflow on the way. Power tails are exponential in t."""
    with np.errstate(over="ignore"):
        return np.sign(t) * np.exp(np.abs(t) + np.log(np.divide(width, 2))) * -np.expm1(-2 * np.abs(t))


def by_law(
    function: Callable[..., Array], values: ArrayLike, *parameters: Any, axes: tuple[int, ...] = ()
) -> Array:
    """`function(vector, *numbers)` for each distinct set of parameters, on the values that go with it.

    The values and the parameters broadcast. `axes` is the shape of the result for one value.
    """
    shape = np.broadcast_shapes(np.shape(values), *map(np.shape, parameters))
    points = np.broadcast_to(values, shape).ravel()
    if not points.size:
        return np.empty(shape + axes)
    table = np.stack(np.broadcast_arrays(*parameters), axis=-1)
    laws, labels = np.unique(table.reshape(-1, len(parameters)), axis=0, return_inverse=True)
    labels = np.broadcast_to(labels.reshape(table.shape[:-1]), shape).ravel()
    order = np.argsort(labels, kind="stable")
    groups = np.split(points[order], np.bincount(labels).cumsum()[:-1])
    results = np.concatenate(
        [function(group, *law) for group, law in zip(groups, laws.tolist(), strict=True)]
    )
    out = np.empty_like(results)
    out[order] = results
    return out.reshape(shape + axes)


def to_natural_each(z: Array, alpha: Array, beta: Array, s1: bool) -> Array:
    """`to_natural` for arrays of alpha and beta."""
    z, alpha, beta = np.broadcast_arrays(z, alpha, beta)
    offset = (is_s1(alpha) - float(s1)) * shift(alpha, beta)
    u = np.asarray(z + offset)
    cancelled = np.abs(u) < 0.01 * np.abs(offset)  # there the offset's further digits count
    if not s1 and cancelled.any():
        u[cancelled] = by_law(partial(to_natural, s1=False), z[cancelled], alpha[cancelled], beta[cancelled])
    return u


def _lower_quantile(p: Array, alpha: Array, beta: Array) -> Array:
    """The natural coordinate at which the cdf is p, for p in (0, 1/2].

    It is Newton's method on the exact log cdf in t = asinh(u / width), inside a bracket.
    """
    width, target = spike_width(alpha), np.log(p)
    reach = np.log(np.finfo(float).max) + np.log(2) - np.log(width) + 1e-9
    t, low, high = np.zeros(p.size), -reach, reach.copy()
    out, todo = np.empty(p.size), np.arange(p.size)
    for _ in range(_MAX_STEPS):
        u = stretch(t, width)
        log_pdf, log_cdf, _ = natural_log_law(u, alpha, beta)
        error = log_cdf - target
        low, high = np.where(error < 0, t, low), np.where(error < 0, high, t)
        with np.errstate(all="ignore"):
            # Beyond the root the tail may be light, and there log(-log cdf) is the straighter curve.
            gap = np.where(error < -1, log_cdf * np.log(log_cdf / target), error)
            step = -gap * np.exp(log_cdf - log_pdf - np.log(np.hypot(width, u)))
            close = (np.abs(error) < _LAST_STEP_BELOW) & (np.abs(step) < 1e-6)
            out[todo] = np.where(close, u + step * np.hypot(width, u), stretch(low, width))
        limit = 2 + 2 * np.abs(t)
        proposal, middle = t + np.clip(step, -limit, limit), (low + high) / 2
        t = np.where((low < proposal) & (proposal < high), proposal, np.clip(middle, t - limit, t + limit))
        going = ~close & (low < middle) & (middle < high)
        if not going.any():
            break
        todo, t, low, high, alpha, beta, width, target = (
            values[going] for values in (todo, t, low, high, alpha, beta, width, target)
        )
    return out


def natural_quantile(q: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> Array:
    """The natural coordinate at which the cdf is q; NaN outside [0, 1]. The arguments broadcast."""
    levels, alphas, betas = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in (q, alpha, beta)))
    side = np.where(levels > 0.5, -1.0, 1.0)  # an upper quantile is a lower one of the mirrored law
    p, betas = np.minimum(levels, 1 - levels), side * betas
    edge = np.where(is_s1(alphas), 0.0, -from_natural(np.zeros(p.shape), alphas, betas, True))
    out = np.where(p == 0, np.where((alphas < 1) & (betas == 1), edge, -np.inf), np.nan)
    inside = p > 0
    out[inside] = _lower_quantile(p[inside], alphas[inside], betas[inside])
    return side * out


def quantile(q: ArrayLike, alpha: ArrayLike, beta: ArrayLike, *, s1: bool = False) -> Array:
    """The quantile of the standard S0 (or S1) law."""
    return from_natural(natural_quantile(q, alpha, beta), alpha, beta, s1)
