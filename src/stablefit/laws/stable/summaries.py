"""The mode, the entropy and the expected shortfall of standard stable laws, in their natural coordinate.

For alpha > 1 and y > 0, the S1 law's shortfall is one integral over Zolotarev's angle u (Stoyanov,
Samorodnitsky, Rachev and Ortobelli 2006). In the notation of `zolotarev`,

    E[Y; Y > y] = alpha y / (pi (alpha - 1)) * integral of w exp(-g) du,
    w = sin(alpha u + 2 v) / sin(alpha u) + alpha (sin v / sin(alpha u))^2.
"""

import math
from typing import Any

import numpy as np

from stablefit.jit import vectors
from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.laws.density import Density
from stablefit.laws.stable.forms import shift, spike_width, tangent
from stablefit.laws.stable.standard import by_law, is_s1, natural_log_law, natural_quantile
from stablefit.laws.stable.zolotarev import Angles, angles, exponent
from stablefit.util.arrays import Array

_LEAST_ALPHA = 1.002  # nearer to 1 that integral needs too many nodes
_NODES, _MOST_BLOCKS = 32, 5000
_STEP = 0.25  # in log g, where that is steepest
_FIRST = -36.0  # r starts this far below the logarithm of the angle over which a power tail spreads


def density(alpha: float, beta: float) -> Density:
    lower, upper = natural_quantile([0, 1], alpha, beta).tolist()
    width = float(spike_width(alpha))
    if is_s1(alpha):
        width /= 10
    return Density(lambda u: natural_log_law(u, alpha, beta)[0], width, alpha, lower, upper)


def mode(alpha: float, beta: float) -> float:
    if beta == 0 or alpha == 2:
        return 0.0
    return density(alpha, beta).mode()


@lean_helper
def _partial_mean(law: Angles, y: float, terms: Array) -> float:
    """E[Y; Y > y] by the trapezoid rule in r. NaN unless its even and odd nodes agree, and little cancels."""
    alpha, even, odd, size = law.alpha, 0.0, 0.0, 0.0
    step, r = _STEP * (alpha - 1.0) / alpha, _FIRST - alpha * math.log(y if y > 1.0 else 1.0)
    r += alpha * math.log(law.alpha_rest) if 0.0 < law.alpha_rest < 1.0 else 0.0
    for _ in range(_MOST_BLOCKS):
        for k in range(_NODES):
            g, jacobian = exponent(law, y, r + step * k)
            u = law.width / (1.0 + vectors.exp(r + step * k))
            v = u * vectors.exp(r + step * k)
            sin_u = vectors.sin_either(alpha * u, law.alpha_rest + alpha * v)
            ratio = vectors.sin_either(v, law.rest + u) / sin_u
            sine = vectors.sin_either(alpha * u + 2.0 * v, law.alpha_rest + (alpha - 2.0) * v)
            terms[k] = (
                (sine / sin_u + alpha * ratio * ratio) * jacobian * vectors.exp(-g) if g < 690.0 else 0.0
            )
        for k in range(0, _NODES, 2):
            even += terms[k]
            odd += terms[k + 1]
            size += abs(terms[k])
        r += step * _NODES
        if exponent(law, y, r)[0] > 690.0:
            sound = abs(even - odd) < 1e-6 * (even + odd) and size < 1e3 * even and size > 1e-250
            return alpha * y / (math.pi * (alpha - 1.0)) * step * (even + odd) if sound else math.nan
    return math.nan


@lean_kernel
def _partial_means(y: Array, alpha: Array, beta: Array, tangents: Array, terms: Array, out: Array) -> None:
    """As the mean is zero, E[Y; Y > y] is the same for -Y and -y."""
    for i in range(y.size):
        law = angles(alpha[i], -beta[i] if y[i] < 0.0 else beta[i], tangents[i])
        out[i] = _partial_mean(law, max(abs(y[i]), 1e-20), terms)


def _by_density(p: Array, alpha: float, beta: float) -> Array:
    if alpha <= 1 and beta < 1:  # only a totally skewed law has a light tail
        return np.full(p.shape, -math.inf)
    levels, places = np.unique(p, return_inverse=True)
    return density(alpha, beta).means_below(natural_quantile(levels, alpha, beta), levels)[places]


def shortfall(p: Array, alpha: Any, beta: Any) -> Array:
    """The mean of the lowest share p. The arguments broadcast."""
    p, alpha, beta = np.broadcast_arrays(p, alpha, beta)
    out, quick = np.full(p.shape, np.nan), alpha > _LEAST_ALPHA
    if quick.any():
        levels, law = p[quick], (alpha[quick], beta[quick])
        gap, means = shift(*law), np.empty(levels.size)
        _partial_means(natural_quantile(levels, *law) + gap, *law, tangent(law[0]), np.empty(_NODES), means)
        out[quick] = -means / levels - gap
    left = np.isnan(out)
    out[left] = by_law(_by_density, p[left], alpha[left], beta[left])
    return out
