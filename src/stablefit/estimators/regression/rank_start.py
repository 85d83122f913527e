"""What the one-step and the argmin rank estimators share: the LAD start, the scores, the covariance."""

from functools import cached_property
from typing import Any

import numpy as np

from stablefit.arrays import Array
from stablefit.estimators.estimate import Estimate, Flag, regression_names
from stablefit.estimators.law import mle
from stablefit.estimators.regression.rank_statistic import Problem, line_search, statistic
from stablefit.estimators.regression.scores import checked_scores, score_sums
from stablefit.estimators.sparsity import density_at_zero, sorted_quantile
from stablefit.estimators.units import rounding_of, typical_size
from stablefit.laws.stable.law import Stable
from stablefit.solvers.lad import solve_lad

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
    alpha, beta = mle.estimate(residuals).params[:2]
    return Stable(min(max(round(alpha * 20) / 20, 0.5), 2.0), min(max(round(beta * 10) / 10, -0.9), 0.9))


class RankStart:
    """The LAD fit, in coordinates where the regressors are whitened and a median residual is 1."""

    def __init__(self, y: Array, X: Array, scores: Any) -> None:
        # Where LAD has several minima, it must not be the rows' order that picks one.
        order = y.argsort()
        if (y[order[1:]] == y[order[:-1]]).any():
            order = np.lexsort((*X.T, y))
        self.y, self.centres = y[order], X.sum(axis=0) / y.size
        self.columns = np.ascontiguousarray((X[order] - self.centres).T)
        self.whitening = np.linalg.inv(np.linalg.qr(self.columns.T, mode="r")).T
        rows = np.ones((X.shape[1] + 1, y.size))
        rows[1:] = np.einsum("jk,ki->ji", self.whitening, self.columns)  # equal rows stay exactly equal
        vertex = solve_lad(rows, self.y)
        residuals, rounding = (
            self.y - vertex.coefficients @ rows,
            rounding_of(self.y, rows, vertex.coefficients),
        )
        self.unit, self.whitened = typical_size(residuals, rounding), rows[1:]
        self.slopes = vertex.coefficients[1:] @ self.whitening
        self.residuals, self._basis = _snapped(residuals, rounding) / self.unit, vertex.basis
        self.scores = checked_scores(scores)
        if self.scores == "adaptive":
            self.scores = _adaptive_scores(np.delete(self.residuals, self._basis))
        self.problem = self.problem_on(self.residuals, self.whitened)
        self.direction = statistic(np.zeros(X.shape[1]), self.problem)

    def problem_on(self, residuals: Array, rows: Array) -> Problem:
        sums = score_sums(self.scores, residuals.size)
        return (
            residuals,
            rows,
            self.whitened,
            sums,
            np.empty(residuals.size),
            np.empty(residuals.size),
            np.empty(len(rows)),
        )

    @cached_property
    def median_spread(self) -> float:
        """1 / (2 f(median)), from a kernel estimate."""
        return 0.5 / density_at_zero(np.delete(self.residuals, self._basis))

    @cached_property
    def step_length(self) -> float:
        """v, the estimate of 1 / J(J, g). For Laplace scores h(0) vanishes, and v is the median's spread."""
        if self.scores == "laplace":
            return self.median_spread
        return line_search(self.problem, self.direction, 1 / _GRID)

    def slopes_after(self, move: Array) -> Array:
        return self.slopes + self.unit * move @ self.whitening

    def complete(
        self, slopes: Array, intercept: bool, converged: bool, flags: tuple[Flag, ...] = ()
    ) -> Estimate:
        """Proposition 2.3's covariance. The constant is the residuals' median (Hettmansperger and McKean
        2011, Theorem 3.5.7), whose error is independent of the slopes' at the regressors' means."""
        params, influence = slopes, self.unit * self.step_length * self.whitening
        if intercept:
            const = sorted_quantile(np.sort(self.y - slopes @ self.columns), 0.5) - self.centres @ slopes
            params, influence = np.append(const, slopes), np.c_[-influence @ self.centres, influence]
        with np.errstate(over="ignore"):
            cov = influence.T @ influence
            if intercept:
                cov[0, 0] += np.square(self.unit * self.median_spread) / self.y.size
        names = regression_names(slopes.size, intercept)
        law = self.scores if isinstance(self.scores, Stable) else None
        extras = {"scores.alpha": law.alpha, "scores.beta": law.beta} if law else {}
        return Estimate(names, params, cov, converged=converged, flags=flags, extras=extras)
