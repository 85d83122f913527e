"""The argmin, or Hodges-Lehmann, R-estimator (Hallin et al. 2013, equation 1.1)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.regression import rank
from stablefit.estimators.regression.rank_start import RankMethod, RankStart
from stablefit.estimators.regression.rank_statistic import RankProblem, minimise, squared_statistic
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array

_RESTARTS = 20
_NEGLIGIBLE = 1e-4  # in |Delta|^2, which is about the squared distance in standard errors


def objective(y: Array, X: Array, beta: Array, J: Callable[[Array], Array]) -> float:
    """|Delta(beta)|, the length of the rank statistic of equation 2.5."""
    return float(np.linalg.norm(rank.rank_statistic(y, X, beta, J)))


def _search(problem: RankProblem, move: Array) -> bool:
    """Improve `move` in place. Returns whether the restarts stopped helping."""
    least = squared_statistic(move, problem)
    for restart in range(_RESTARTS):
        minimise(problem, move, (-0.5) ** (restart % 4), 100 + 100 * move.size)
        previous, least = least, squared_statistic(move, problem)
        if least < _NEGLIGIBLE or (restart and least > 0.9 * previous):
            return True
    return False


@dataclass(frozen=True, kw_only=True)
class HodgesLehmann(RankMethod):
    """The slopes that minimise `objective`. Its assumptions and limit law are the one-step estimator's.

    The objective is piecewise constant, so it is searched by Nelder-Mead: from the LAD fit, in whitened
    coordinates, and restarted for as long as that helps. That makes it the slower of the two.
    """

    name = "hodges_lehmann"
    title = "argmin (Hodges-Lehmann) rank estimation"
    reference = "Hallin, Swan, Verdebout and Veredas (2013)"
    theory = Theory(
        standard_errors="those of `rank`, which has the same limit law",
        centre=MEDIAN,
        uses_order=True,
    )
    milliseconds = 20

    def estimate(self, model: Regression) -> Estimate:
        return self.estimate_batch([model])[0]

    def estimate_batch(self, models: Sequence[Regression]) -> list[Estimate]:
        start = RankStart(models, self.scores)
        moves = np.zeros(start.slopes.shape)
        converged = list(map(_search, start.problems(), moves))
        return start.complete(start.slopes_after(moves), converged)
