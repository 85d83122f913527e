"""The argmin R-estimator by one Nelder-Mead search on a budget: Tables 2 to 4 of Hallin et al. (2013)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.method import Theory
from stablefit.estimators.options import Number, Switch, Whole, option
from stablefit.estimators.regression.method import SlopesMethod
from stablefit.estimators.regression.rank_start import RankStart, Whitened
from stablefit.estimators.regression.rank_statistic import minimise
from stablefit.estimators.regression.scores import checked_scores, score_sums, scores_option
from stablefit.laws.stable.law import Stable
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array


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
        y, X = data
        return Regression(y, X, False, columns)

    def estimate(self, model: Regression) -> Estimate:
        return self.estimate_batch([model])[0]

    def estimate_batch(self, models: Sequence[Regression]) -> list[Estimate]:
        names = models[0].columns
        slopes = np.zeros((len(models), len(names)))
        if self.from_lad or self.scores == "adaptive":
            start = RankStart(models, self.scores)
            problems = start.problems_on(start.y, start.columns, start.sums)
            if self.from_lad:
                slopes = start.slopes.copy()
        else:  # nothing needs the LAD fit
            data = Whitened(models)
            sums = score_sums(checked_scores(self.scores), models[0].y.size)
            problems = data.problems_on(data.y, data.columns, [sums] * len(models))
        for problem, own in zip(problems, slopes, strict=True):
            minimise(problem, own, self.step, self.evaluations)
        cov = no_covariance(len(names))
        return [Estimate(names, own, cov) for own in slopes]
