"""The coordinate in which one standard stable law is best handled.

For small alpha the density is a narrow spike at y = 0 of the S1 form, and only y resolves it. Near
alpha = 1 the S1 form runs off to infinity, and only x of the S0 form will do.
"""

import numpy as np
from numpy.typing import ArrayLike

from stablefit.compiled.arrays import Array
from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.shift import precise_shift, tangent

_S1_BELOW = 0.9


def is_s1(alpha: ArrayLike) -> Array:
    """Whether the natural coordinate is y (S1) rather than x (S0)."""
    return np.asarray(np.less(alpha, _S1_BELOW))


def shift(alpha: ArrayLike, beta: ArrayLike) -> Array:
    """y - x, which is zero at alpha = 1."""
    if isinstance(alpha, float) and alpha != 1:
        return np.multiply(beta, tangent(alpha))
    return np.multiply(beta, np.where(np.equal(alpha, 1), 0.0, tangent(alpha)))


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
