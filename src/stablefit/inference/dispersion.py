"""The drop in Jaeckel's (1972) dispersion, which tests the slopes of a rank fit."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from stablefit.compiled.arrays import Array
from stablefit.estimators.regression.rank_errors import rank_scale
from stablefit.estimators.regression.scores import score_sums
from stablefit.laws.stable.law import Stable
from stablefit.models.design import typical_size
from stablefit.solvers.lad import solve_lad


class FTest(NamedTuple):
    """A statistic that follows Fisher's F law under the hypothesis, in large samples."""

    statistic: float
    pvalue: float
    df: int
    df_resid: int


def rising_scores(scores: str | Stable, n: int) -> Array:
    """The scores a_1 to a_n, held level beyond their extremes. Else the dispersion would have no minimum."""
    values = np.diff(score_sums(scores, n))
    lowest, highest = values.argmin(), values.argmax()
    values = np.maximum.accumulate(values[np.clip(np.arange(n), min(lowest, highest), highest)])
    return (values - values.mean()) / values.std()


def least_dispersion(y: Array, X: Array, scores: Array) -> Array:
    """The sorted residuals e_(i) at the least dispersion, which is the sum of a_i e_(i)."""
    from scipy.optimize import minimize

    if not X.size:
        return np.sort(y)
    columns = np.linalg.qr(X - X.mean(axis=0))[0]
    rows = np.vstack([np.ones(y.size), columns.T])
    start = y - solve_lad(rows, y).coefficients @ rows
    unit = typical_size(start)
    start /= unit
    base = scores @ np.sort(start)

    def dispersion(move: Array) -> tuple[float, Array]:
        residuals = start - columns @ move
        order = residuals.argsort()
        return scores @ residuals[order] - base, -scores @ columns[order]

    move = minimize(dispersion, np.zeros(X.shape[1]), jac=True, method="BFGS").x
    return unit * np.sort(start - columns @ move)


def drop_test(y: Array, X: Array, dropped: Array, scores: str | Stable) -> FTest:
    """F = (D(reduced) - D(full)) / (q tau / 2), for the q columns of the mask `dropped`."""
    (n, k), q = X.shape, int(dropped.sum())
    values = rising_scores(scores, n)
    full, reduced = least_dispersion(y, X, values), least_dispersion(y, X[:, ~dropped], values)
    tau = rank_scale(full, np.append(0.0, values.cumsum()), k)
    statistic = float(max(values @ (reduced - full), 0) / q / (tau / 2))
    return FTest(statistic, float(fdtrc(q, n - k - 1, statistic)), q, n - k - 1)
