"""The one-step R-estimator (Hallin, Swan, Verdebout and Veredas 2013, Section 2.2).

From the LAD slopes b, it takes the step b + v C^(-1/2) Delta(b) / sqrt(n), where C is the regressors'
covariance and v estimates the inverse of the cross-information. With Laplace scores we return LAD, to
which it is asymptotically equivalent (Proposition 2.4).
"""

import math
from typing import Any

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate, Flag
from stablefit.estimators.regression.rank_start import RankStart


def estimate(y: Array, X: Array, *, intercept: bool = True, scores: Any = "adaptive") -> Estimate:
    """`scores` is a name or a `Stable` law."""
    start = RankStart(y, X, scores)
    if start.scores == "laplace" or not start.direction.any():
        return start.complete(start.slopes, intercept, True)
    if math.isnan(start.step_length):
        return start.complete(start.slopes, intercept, False, (Flag.NO_SIGN_CHANGE,))
    return start.complete(start.slopes_after(start.step_length * start.direction), intercept, True)
