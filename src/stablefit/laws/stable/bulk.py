"""Standard stable laws at many points: interpolants of the exact tier, built for the call.

They work in t = asinh(u / width) and s = logit(cdf), where power tails are straight lines, and where an
absolute error is a relative one in the density and in both tails. Few points go to the exact tier.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stablefit.jit.interpolation import WORTHWHILE, asinh_axis, interpolate
from stablefit.laws.stable import shared_grid
from stablefit.laws.stable.forms import spike_width
from stablefit.laws.stable.standard import by_law, is_s1, natural_log_law, natural_quantile, stretch
from stablefit.util.arrays import Array

Function = Callable[[Array, Any, Any], Array]  # of points, alpha and beta


def _noise(alpha: float) -> float:
    """The exact tier's rounding error, which grows near alpha = 1."""
    return 1e-15 / max(abs(alpha - 1), 2e-5)


def _quickest(exact: Function, tabled: Function, points: Array, alpha: Any, beta: Any) -> Array:
    """`tabled` for each law if the laws have enough points each, and otherwise `exact` for all at once."""
    if isinstance(alpha, float) and isinstance(beta, float):
        if points.size < WORTHWHILE:
            return exact(points, alpha, beta)
        return tabled(points.ravel(), alpha, beta).reshape(points.shape)
    if np.broadcast(points, alpha, beta).size <= WORTHWHILE * np.broadcast(alpha, beta).size:
        return exact(points, alpha, beta)
    return by_law(tabled, points, alpha, beta)


def _tabled_values(exact: Function, u: Array, alpha: float, beta: float) -> Array:
    if alpha == 2:
        return exact(u, alpha, beta)
    width = float(spike_width(alpha))
    with np.errstate(over="ignore"):
        t = asinh_axis(u, width)
        out = interpolate(lambda t: exact(stretch(t, width), alpha, beta), t, _noise(alpha), out=t)
    left = np.flatnonzero(np.isnan(out))
    out[left] = exact(u[left], alpha, beta)
    return out


def _tabled_quantiles(q: Array, alpha: float, beta: float) -> Array:
    width = float(spike_width(alpha))

    def exact(s: Array) -> Array:
        side = np.where(s > 0, -1.0, 1.0)  # the mirrored law keeps the digits of an upper tail
        return np.arcsinh(side * natural_quantile(1 / (1 + np.exp(np.abs(s))), alpha, side * beta) / width)

    with np.errstate(all="ignore"):
        out = stretch(interpolate(exact, np.log(q / (1 - q)), _noise(alpha)), width)
    left = np.flatnonzero(np.isnan(out))
    out[left] = natural_quantile(q[left], alpha, beta)
    return out


def _exact_log_pdf(u: Array, alpha: Any, beta: Any) -> Array:
    one_law = isinstance(alpha, float) and isinstance(beta, float)
    if not (one_law and shared_grid.worthwhile(u.size, alpha, beta)):
        return natural_log_law(u, alpha, beta)[0]
    points = u.flatten()
    out = shared_grid.log_pdf(points, np.array([alpha]), np.array([beta]), bool(is_s1(alpha)))[0]
    if (left := np.isnan(out)).any():
        out[left] = natural_log_law(points[left], alpha, beta)[0]
    return out.reshape(u.shape)


def _exact_log_odds(u: Array, alpha: Any, beta: Any) -> Array:
    return np.subtract(*natural_log_law(u, alpha, beta)[1:])


def log_pdf(u: Array, alpha: Any, beta: Any) -> Array:
    """log f at the natural coordinates u."""
    return _quickest(_exact_log_pdf, partial(_tabled_values, _exact_log_pdf), u, alpha, beta)


def log_odds(u: Array, alpha: Any, beta: Any) -> Array:
    """log(cdf / sf) at the natural coordinates u."""
    return _quickest(_exact_log_odds, partial(_tabled_values, _exact_log_odds), u, alpha, beta)


def quantiles(q: Array, alpha: Any, beta: Any) -> Array:
    """The natural coordinates at which the cdf is q."""
    return _quickest(natural_quantile, _tabled_quantiles, q, alpha, beta)
