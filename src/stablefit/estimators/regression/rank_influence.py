"""Each observation's share of a rank estimator's error, when the noise need not have one law."""

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.regression.rank_errors import rank_scale
from stablefit.estimators.regression.rank_start import RankEstimate
from stablefit.estimators.regression.rank_statistic import Problem, rank_statistic
from stablefit.estimators.regression.scores import score_sums
from stablefit.estimators.sparsity import density_weights
from stablefit.models.design import typical_size
from stablefit.models.regression import Regression

_SECANT = 3.0  # standard errors on each side, over which the rank statistic's slope is taken


def rank_influence(model: Regression, estimate: RankEstimate) -> Array:
    """A^-1 u_i for the slopes, where -A is the derivative of Delta, and u_i is its projection on row i:

        u_i = c_i a_i + sum over the rows j ranked above i of c_j (a_j - a_(j-1)),   less its mean.

    The second term is what row i does to the others' ranks. It vanishes if the noise has one law.
    """
    n, residuals = model.y.size, model.residuals(estimate.params)
    unit, centres, sums = typical_size(residuals), model.X.mean(axis=0), score_sums(estimate.scores, n)
    orthonormal, factor = np.linalg.qr(model.X - centres)
    order = residuals.argsort()
    ordered, rows = residuals[order] / unit, np.ascontiguousarray(orthonormal[order].T)
    problem = Problem.of(ordered, rows, rows, sums)
    reach = _SECANT * np.fmax(rank_scale(ordered, sums, len(rows)), 1.0)
    moves = reach * np.eye(len(rows))
    slope = np.array([rank_statistic(-move, problem) - rank_statistic(move, problem) for move in moves]) / (
        2 * reach
    )

    scores = np.diff(sums)
    rises = rows * np.diff(scores, prepend=scores[0])
    projection = rows * scores + rises[:, ::-1].cumsum(axis=1)[:, ::-1] - rises
    projection -= projection.mean(axis=1, keepdims=True)
    slopes = np.empty((n, len(rows)))
    slopes[order] = unit * np.linalg.solve(factor, np.linalg.solve((slope + slope.T) / 2, projection)).T
    if not model.intercept:
        return slopes
    weights = density_weights(residuals)
    const = (np.sign(residuals) / 2 - slopes @ (weights @ model.X)) / weights.sum()
    return np.column_stack([const, slopes])
