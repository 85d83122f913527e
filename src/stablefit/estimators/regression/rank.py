"""The one-step R-estimator (Hallin, Swan, Verdebout and Veredas 2013, Section 2.2)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.regression.rank_start import RankMethod, RankStart
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array


def standardisation(X: Array) -> Array:
    """K, the inverse square root of the regressors' covariance matrix."""
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(X.T, bias=True)))
    return vectors / np.sqrt(values) @ vectors.T


def rank_statistic(y: Array, X: Array, beta: Array, J: Callable[[Array], Array]) -> Array:
    """Equation 2.5: Delta = K' sum of J(R_i / (n + 1)) c_i / sqrt(n).

    R_i is the rank of the i-th residual, and c_i are the centred regressors. J is the score function. beta
    holds the slopes, and is not the stable law's skewness.
    """
    n, R = y.size, (y - X @ beta).argsort().argsort() + 1
    return standardisation(X).T @ (J(R / (n + 1)) @ (X - X.mean(axis=0))) / math.sqrt(n)


def one_step(y: Array, X: Array, lad: Array, J: Callable[[Array], Array], v: float) -> Array:
    """beta(v): the LAD slopes plus v K Delta / sqrt(n), with Delta taken at the LAD slopes."""
    return lad + v * standardisation(X) @ rank_statistic(y, X, lad, J) / math.sqrt(y.size)


def h(y: Array, X: Array, lad: Array, J: Callable[[Array], Array], v: float) -> float:
    """The product of Delta at the LAD slopes and Delta at beta(v).

    By equation 2.10 it is about (1 - v I) h(0), so its root estimates 1 / I. I is the cross-information of
    equation 2.7, the paper's J(J, g): the integral of J times the noise's own scores.
    """
    return float(rank_statistic(y, X, lad, J) @ rank_statistic(y, X, one_step(y, X, lad, J, v), J))


@dataclass(frozen=True, kw_only=True)
class OneStepRanks(RankMethod):
    """`one_step` at the v where `h` first turns negative (equations 2.11 and 2.12).

    It assumes independent noise from one law with a density, which need not be stable. With that law's own
    scores it is as precise as the MLE (Proposition 2.3). With Laplace scores we return LAD, to which it is
    asymptotically equivalent (Proposition 2.4). Tied residuals share the mean of their scores. Ranks do not
    see the constant, so it is the residuals' median.

    Adaptive scores, the default, are our addition. They are the scores of the stable law fitted to the LAD
    residuals. We round alpha to a multiple of 0.05, and keep it at 0.5 or more. We round beta to a multiple
    of 0.1, and keep it between -0.9 and 0.9.
    """

    name = "rank"
    title = "one-step rank estimation"
    reference = "Hallin, Swan, Verdebout and Veredas (2013)"
    theory = Theory(
        standard_errors="Proposition 2.3 of the paper. We estimate its cross-information as Koul, Sievers "
        "and McKean (1987) do, and not by 1 / v",
        centre=MEDIAN,
        uses_order=True,
    )

    def estimate(self, model: Regression) -> Estimate:
        return self.estimate_batch([model])[0]

    def estimate_batch(self, models: Sequence[Regression]) -> list[Estimate]:
        start = RankStart(models, self.scores)
        if self.scores == "laplace":
            return start.complete(start.slopes, [True] * len(models))
        moves = start.steps()
        found = np.isnan(moves).sum(axis=1) == 0
        moves[~found] = 0.0
        estimates = start.complete(start.slopes_after(moves), found.tolist())
        return [each.flagged(flag_if(not each.converged, Flag.NO_SIGN_CHANGE)) for each in estimates]
