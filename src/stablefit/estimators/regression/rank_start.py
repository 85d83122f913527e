"""What the one-step and the argmin rank estimators share: the LAD start, the scores, the covariance."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate, student_df
from stablefit.estimators.flags import Flag, Flags, flag_if
from stablefit.estimators.interval_flags import high_leverage, sharp_peak
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.estimators.regression.rank_errors import rank_scale
from stablefit.estimators.regression.rank_statistic import Problem, line_search, rank_statistic
from stablefit.estimators.regression.scores import checked_scores, score_sums
from stablefit.estimators.sparsity import median_spread, sorted_quantile
from stablefit.laws.stable.law import Stable
from stablefit.models.design import rounding_of, typical_size
from stablefit.models.regression import Regression
from stablefit.solvers.lad import solve_lad

_CACHED_ROWS = 2000  # so few fit in the processor's cache, in any order
_OVERFITTING = 0.7  # peaked scores draw residuals to the centre; this allowance is from simulations
_GRID = 8  # steps of the line search to a median residual


def _snapped(residuals: Array, rounding: Array) -> Array:
    """Residuals that differ by rounding only, made equal."""
    order = residuals.argsort()
    ordered, slack = residuals[order], rounding[order]
    new = np.ones(order.size, dtype=bool)
    new[1:] = ordered[1:] - ordered[:-1] > slack[1:] + slack[:-1]
    snapped = np.empty(order.size)
    snapped[order] = ordered[new][new.cumsum() - 1]
    return snapped


def _adaptive_scores(residuals: Array) -> Stable:
    """The residuals' stable MLE, rounded so that tables are reused, and kept from the erratic extremes."""
    alpha, beta = maximise_likelihood(residuals, {}).params[:2]
    return Stable(min(max(round(alpha * 20) / 20, 0.5), 2.0), min(max(round(beta * 10) / 10, -0.9), 0.9))


@dataclass(frozen=True, kw_only=True)
class RankEstimate(Estimate):
    scores: str | Stable  # adaptive scores are given by the law that they chose

    def statistics(self) -> dict[str, float]:
        if isinstance(self.scores, str):
            return {}
        return {"scores.alpha": self.scores.alpha, "scores.beta": self.scores.beta}

    def notes(self) -> list[str]:
        if isinstance(self.scores, str):
            return []
        shape = f"alpha = {self.scores.alpha:g}, beta = {self.scores.beta:g}"
        return [f"The scores are those of the stable law with {shape}."]


class Whitened:
    """The data in a fixed order, with the regressors centred and whitened."""

    def __init__(self, y: Array, X: Array) -> None:
        # Where LAD has several minima, it must not be the rows' order that picks one.
        order = y.argsort()
        self.y, self.centres = y[order], X.sum(axis=0) / y.size
        if (self.y[1:] == self.y[:-1]).any():
            order = np.lexsort((*X.T, y))
        self.columns = np.ascontiguousarray((X[order] - self.centres).T)
        self.whitening = np.linalg.inv(np.linalg.qr(self.columns.T, mode="r")).T
        self.rows = np.ones((X.shape[1] + 1, y.size))  # the constant first
        self.rows[1:] = np.einsum("jk,ki->ji", self.whitening, self.columns)  # equal rows stay exactly equal

    def problem_on(self, residuals: Array, rows: Array, scores: str | Stable) -> Problem:
        return Problem.of(residuals, rows, self.rows[1:], score_sums(scores, residuals.size))


class RankStart(Whitened):
    """The LAD fit, in coordinates where the regressors are whitened and a median residual is 1."""

    def __init__(self, model: Regression, scores: Any) -> None:
        super().__init__(model.y, model.X)
        self.model = model
        coefficients, basis, _ = solve_lad(self.rows, self.y)
        residuals, rounding = self.y - coefficients @ self.rows, rounding_of(self.y, self.rows, coefficients)
        self.unit, self.slopes = typical_size(residuals, rounding), coefficients[1:] @ self.whitening
        residuals = _snapped(residuals, rounding) / self.unit
        self._others = np.delete(residuals, basis)  # the interpolated rows are zero by construction
        self.scores = checked_scores(scores)
        if self.scores == "adaptive":
            self.scores = _adaptive_scores(self._others)
        if self.y.size > _CACHED_ROWS:  # in the residuals' order, the searches' sorts stay local in memory
            order = residuals.argsort()
            residuals, self.y = residuals[order], self.y[order]
            self.columns, self.rows = self.columns.take(order, axis=1), self.rows.take(order, axis=1)
        self.problem = self.problem_on(residuals, self.rows[1:], self.scores)
        self.direction = rank_statistic(np.zeros(self.slopes.size), self.problem)

    @cached_property
    def median_spread(self) -> float:
        """1 / (2 f(median)), from a kernel estimate."""
        return median_spread(self._others)

    @cached_property
    def step_length(self) -> float:
        """v, the root of h."""
        return line_search(self.problem, self.direction, 1 / _GRID)

    def slopes_after(self, move: Array) -> Array:
        return self.slopes + self.unit * move @ self.whitening

    def complete(self, slopes: Array, converged: bool, flags: Flags = ()) -> RankEstimate:
        """Proposition 2.3's covariance, but with `rank_scale` for the line search's step, which is too noisy.

        The constant is the residuals' median (Hettmansperger and McKean 2011, Theorem 3.5.7), whose error is
        independent of the slopes' at the regressors' means.
        """
        n, ordered = self.y.size, np.sort(self.y - slopes @ self.columns)
        if self.scores == "laplace":
            tau = self.unit * self.median_spread
        else:
            tau = rank_scale(ordered, self.problem.score_sums, slopes.size)
        if self.scores == "cauchy" or isinstance(self.scores, Stable):
            tau *= 1 + _OVERFITTING * (slopes.size + 1) / n
        params, influence = slopes, tau * self.whitening
        if self.model.intercept:
            params = np.concatenate([[sorted_quantile(ordered, 0.5) - self.centres @ slopes], slopes])
            influence = np.concatenate([-influence @ self.centres[:, None], influence], axis=1)
        with np.errstate(over="ignore"):
            cov = influence.T @ influence
            if self.model.intercept:
                cov[0, 0] += np.square(self.unit * self.median_spread) / n
        flags += high_leverage(self.rows[1:], orthonormal=True) + flag_if(math.isnan(tau), Flag.NO_CURVATURE)
        if isinstance(self.scores, Stable):
            flags += sharp_peak(self.scores.alpha, n)
        names = self.model.coefficient_names
        return RankEstimate(
            names,
            params,
            cov,
            converged=converged,
            flags=flags,
            df=student_df(n - slopes.size - 1),
            scores=self.scores,
        )
