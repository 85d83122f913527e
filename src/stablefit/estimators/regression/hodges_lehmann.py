"""The argmin, or Hodges-Lehmann, R-estimator (Hallin et al. 2013, equation 1.1): the least |Delta(b)|.

The objective is piecewise constant, so it is searched by Nelder-Mead: from the LAD fit, in whitened
coordinates, and restarted for as long as that helps. Its limit law is the one-step estimator's.
"""

from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.regression.rank_start import RankStart
from stablefit.estimators.regression.rank_statistic import minimise, squared_statistic

_RESTARTS = 20
_NEGLIGIBLE = 1e-4  # in |Delta|^2, which is about the squared distance in standard errors


def estimate(y: Array, X: Array, *, intercept: bool = True, scores: Any = "adaptive") -> Estimate:
    start = RankStart(y, X, scores)
    move, least = np.zeros(X.shape[1]), float(start.direction @ start.direction)
    for restart in range(_RESTARTS):
        minimise(start.problem, move, (-0.5) ** (restart % 4), 100 + 100 * move.size)
        previous, least = least, squared_statistic(move, start.problem)
        if least < _NEGLIGIBLE or (restart and least > 0.9 * previous):
            return start.complete(start.slopes_after(move), intercept, True)
    return start.complete(start.slopes_after(move), intercept, False)
