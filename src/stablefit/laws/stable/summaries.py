"""The mode, the entropy and the expected shortfall of one standard stable law, in its natural coordinate."""

import math

import numpy as np

from stablefit.laws.base import standard_shortfall
from stablefit.laws.density import Density
from stablefit.laws.stable.forms import spike_width
from stablefit.laws.stable.standard import is_s1, natural_log_law, natural_quantile
from stablefit.util.arrays import Array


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


def shortfall(p: Array, alpha: float, beta: float, side: float) -> Array:
    """The mean of the share p at the lower end (side 1) or at the upper one (side -1)."""
    if alpha <= 1 and side * beta < 1:  # only a totally skewed law has a light tail
        return np.full(p.shape, -side * math.inf)
    levels, places = np.unique(p, return_inverse=True)
    quantiles = side * natural_quantile(levels, alpha, side * beta)
    return standard_shortfall(density(alpha, beta), levels, quantiles, side)[places]
