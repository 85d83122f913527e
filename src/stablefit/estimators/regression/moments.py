"""The noise's alpha, beta and scale from fractional moments (Kawamo and Masuda 2025, Section 3).

The differences d_j = e_j - e_(j-1) of the residuals are symmetric stable, with

    h_r = E|d|^r = scale^r 2^(r / alpha) Gamma(1 - r / alpha) / (Gamma(1 - r) cos(r pi / 2)).

So h_r^2 / h_2r gives alpha, and h_r the scale. The combinations c_j = e_j + e_(j-1) - 2 e_(j-2) are
strictly stable, and give beta through

    E[sign(c) |c|^r] / E|c|^r = tan(r eta / alpha) / tan(r pi / 2),
    tan(eta) = beta tan(pi alpha / 2) (2 - 2^alpha) / (2 + 2^alpha).

Exact zeros (rows that a LAD fit interpolates, or ties) are left out: with r near 0, |d|^r is near 1 for every
d but 0, so one zero would distort the moments. An estimate outside the parameter space is moved to its
boundary, and flagged. The moments exist for r < alpha / 2; the estimates converge at the rate root n for r <
alpha / 4 (Theorem 3.2).
"""

import math
from functools import cache

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.stable.shift import tangent
from stablefit.models.design import typical_size
from stablefit.models.names import ALPHA_FLOOR

_INVERSE_SQUARES = np.linspace(1 / 2, 1 / ALPHA_FLOOR, 500) ** 2  # the log ratio is nearly linear in alpha^-2


def _log_moment(r: float, alpha: float) -> float:
    """log h_r at scale 1."""
    normaliser = math.lgamma(1 - r) + math.log(math.cos(r * math.pi / 2))
    return r / alpha * math.log(2) + math.lgamma(1 - r / alpha) - normaliser


@cache
def _log_ratios(r: float) -> Array:
    return np.array(
        [_log_moment(2 * r, alpha) - 2 * _log_moment(r, alpha) for alpha in _INVERSE_SQUARES**-0.5]
    )


def _skewness(combined: Array, alpha: float, r: float) -> float:
    if alpha == 2 or not combined.size:
        return 0.0
    powers = np.abs(combined) ** r
    eta = alpha / r * math.atan(math.tan(r * math.pi / 2) * (np.sign(combined) @ powers) / powers.sum())
    if alpha == 1:
        factor = 4 * math.log(2) / math.pi
    else:
        factor = -2 * math.expm1((alpha - 1) * math.log(2)) * float(tangent(alpha))
    return min(max((2 + 2**alpha) * math.tan(min(max(eta, -1.57), 1.57)) / factor, -1.0), 1.0)


def noise_from_moments(differences: Array, rounding: Array, r: float) -> Array:
    """alpha, beta and scale. A difference no larger than its `rounding` counts as zero."""
    unit = typical_size(differences, rounding)
    powers = np.abs(differences[np.abs(differences) > rounding] / unit) ** r
    log_ratio = math.log1p(powers.var() / powers.mean() ** 2)
    alpha = 1 / math.sqrt(np.interp(log_ratio, _log_ratios(r), _INVERSE_SQUARES))
    scale = unit * math.exp((math.log(powers.mean()) - _log_moment(r, alpha)) / r)
    combined = differences[1:] + 2 * differences[:-1]
    combined = combined[np.abs(combined) > rounding[1:] + 2 * rounding[:-1]]
    return np.array([alpha, _skewness(combined / unit, alpha, r), scale])
