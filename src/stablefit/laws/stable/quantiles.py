"""Quantiles of the standard stable law, by Newton's method on the exact log cdf, inside a bracket."""

import numpy as np
from numpy.typing import ArrayLike

from stablefit.compiled.arrays import Array
from stablefit.laws.stable.shift import spike_width
from stablefit.laws.stable.standard import from_natural, is_s1, natural_log_law, stretch

_LAST_STEP_BELOW = 1e-8  # of the error in log cdf, which that step squares
_MAX_STEPS = 1200  # enough to bisect across all floats


def _lower_quantile(p: Array, alpha: Array, beta: Array) -> Array:
    """The natural coordinate at which the cdf is p, for p in (0, 1/2]. Iterates on t = asinh(u / width)."""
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
