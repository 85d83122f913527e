"""The argmin R-estimator by one Nelder-Mead search on a budget: Tables 2 to 4 of Hallin et al. (2013)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.deferred import np
from stablefit.estimators.method import Theory
from stablefit.estimators.options import Number, Switch, Whole, option
from stablefit.estimators.regression.method import SlopesMethod
from stablefit.estimators.regression.options import scores_option

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.laws.stable.law import Stable
    from stablefit.models.regression import Regression


@dataclass(frozen=True, kw_only=True)
class RankSimplex(SlopesMethod):
    """The slopes at which a search for the least `hodges_lehmann.objective` stops.

    The search runs in the data's own units. Stopping short is part of the method, and counts as no failure.
    """

    name = "rank_simplex"
    title = "argmin rank estimation on a budget"
    reference = "Hallin, Swan, Verdebout and Veredas (2013)"
    theory = Theory(standard_errors="none", equivariant=())
    milliseconds = 5
    public = False

    scores: str | Stable = scores_option("van_der_waerden")
    from_lad: bool = option(False, Switch(), "start from the LAD slopes, and not from zero")
    step: float = option(0.1, Number(0), "the size of the first simplex")
    evaluations: int = option(500, Whole(0), "the most evaluations of the objective")

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Regression:
        """It estimates the slopes alone."""
        from stablefit.models.regression import Regression

        y, X = data
        return Regression(y, X, False, columns)

    def estimate(self, model: Regression) -> Estimate:
        from stablefit.estimators.estimate import Estimate, no_covariance
        from stablefit.estimators.regression.rank_start import RankStart, Whitened
        from stablefit.estimators.regression.rank_statistic import minimise
        from stablefit.estimators.regression.scores import checked_scores

        slopes = np.zeros(len(model.columns))
        if self.from_lad or self.scores == "adaptive":
            start = RankStart(model, self.scores)
            problem = start.problem_on(start.y, start.columns, start.scores)
            slopes = start.slopes.copy() if self.from_lad else slopes
        else:  # nothing needs the LAD fit
            data = Whitened(model.y, model.X)
            problem = data.problem_on(data.y, data.columns, checked_scores(self.scores))
        minimise(problem, slopes, self.step, self.evaluations)
        return Estimate(model.columns, slopes, no_covariance(slopes.size))
