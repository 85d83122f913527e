"""The law of a weighted sum of independent draws from one stable law."""

import math

import numpy as np

from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.shift import tangent
from stablefit.util.arrays import Array


def weighted_sum(law: Stable, weights: Array) -> Stable:
    """The law of the sum of w_j Z_j, for a `law` in the S0 form (Nolan 2020, Section 1.6).

    With the shares u_j = |w_j| / (sum of |w_j|^alpha)^(1 / alpha), beta is multiplied by the sum of
    sign(w_j) u_j^alpha, and the location gains beta scale tan(pi alpha / 2) times the sum of
    w_j (u_j^(alpha - 1) - 1). That product has a limit at alpha = 1.
    """
    alpha, weights = law.alpha, weights[weights != 0]
    largest = np.abs(weights).max()
    norm = largest * np.sum(np.abs(weights / largest) ** alpha) ** (1 / alpha)
    log_shares = np.log(np.abs(weights)) - math.log(norm)
    skew = np.clip(np.sign(weights) @ np.exp(alpha * log_shares), -1, 1)
    if alpha == 1:
        shift = -2 / math.pi * weights @ log_shares
    else:
        shift = tangent(alpha) * weights @ np.expm1((alpha - 1) * log_shares)
    loc = law.loc * weights.sum() + law.beta * law.scale * shift
    return Stable(alpha, float(law.beta * skew), scale=float(law.scale * norm), loc=float(loc))
