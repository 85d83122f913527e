"""The argmin R-estimator by one Nelder-Mead search on a budget: Tables 2 to 4 of Hallin et al. (2013).

The search runs in the data's own units. Stopping short is part of the method, and counts as no failure.
"""

from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate, no_covariance, regression_names
from stablefit.estimators.regression.rank_start import RankStart, Whitened
from stablefit.estimators.regression.rank_statistic import minimise
from stablefit.estimators.regression.scores import checked_scores


def estimate(
    y: Array,
    X: Array,
    *,
    scores: Any = "van_der_waerden",
    from_lad: bool = False,
    step: float = 0.1,
    evaluations: int = 500,
) -> Estimate:
    """Only the slopes, searched for from zero or from the LAD fit."""
    slopes = np.zeros(X.shape[1])
    if from_lad or scores == "adaptive":
        start = RankStart(y, X, scores)
        problem = start.problem_on(start.y, start.columns, start.scores)
        slopes = start.slopes.copy() if from_lad else slopes
    else:  # nothing needs the LAD fit
        data = Whitened(y, X)
        problem = data.problem_on(data.y, data.columns, checked_scores(scores))
    minimise(problem, slopes, float(step), evaluations)
    return Estimate(regression_names(slopes.size), slopes, no_covariance(slopes.size))
