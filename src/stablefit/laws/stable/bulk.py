"""One standard law at many points: interpolants of the exact tier, built for the call.

They work in t = asinh(u / width) and s = logit(cdf), where power tails are straight lines, and where an
absolute error is a relative one in the density and in both tails. Few points go to the exact tier.
"""

from collections.abc import Callable

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.interpolation import WORTHWHILE, interpolate
from stablefit.laws.stable.quantiles import natural_quantile
from stablefit.laws.stable.shift import spike_width
from stablefit.laws.stable.standard import natural_log_law, stretch


def _noise(alpha: float) -> float:
    """The exact tier's rounding error, which grows near alpha = 1."""
    return 1e-15 / max(abs(alpha - 1), 2e-5)


def _by_table(exact: Callable[[Array], Array], u: Array, alpha: float) -> Array:
    if np.size(u) < WORTHWHILE or alpha == 2:
        return exact(u)
    width, points = float(spike_width(alpha)), np.ravel(u)
    with np.errstate(over="ignore"):
        out = interpolate(lambda t: exact(stretch(t, width)), np.arcsinh(points / width), _noise(alpha))
    left = np.flatnonzero(np.isnan(out))
    out[left] = exact(points[left])
    return out.reshape(u.shape)


def log_pdf(u: Array, alpha: float, beta: float) -> Array:
    """log f at the natural coordinates u."""
    return _by_table(lambda u: natural_log_law(u, alpha, beta)[0], u, alpha)


def log_odds(u: Array, alpha: float, beta: float) -> Array:
    """log(cdf / sf) at the natural coordinates u."""
    return _by_table(lambda u: np.subtract(*natural_log_law(u, alpha, beta)[1:]), u, alpha)


def quantiles(q: Array, alpha: float, beta: float) -> Array:
    """The natural coordinates at which the cdf is q."""
    if q.size < WORTHWHILE:
        return natural_quantile(q, alpha, beta)
    width, levels = float(spike_width(alpha)), q.ravel()

    def exact(s: Array) -> Array:
        side = np.where(s > 0, -1.0, 1.0)  # the mirrored law keeps the digits of an upper tail
        return np.arcsinh(side * natural_quantile(1 / (1 + np.exp(np.abs(s))), alpha, side * beta) / width)

    with np.errstate(all="ignore"):
        out = stretch(interpolate(exact, np.log(levels / (1 - levels)), _noise(alpha)), width)
    left = np.flatnonzero(np.isnan(out))
    out[left] = natural_quantile(levels[left], alpha, beta)
    return out.reshape(q.shape)
