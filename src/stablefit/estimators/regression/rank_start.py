"""What the one-step and the argmin rank estimators share: the LAD start, the scores, the covariance.

All work on a batch of samples of one shape, which is every array's first axis. A small fit spends most of its
time in calling NumPy, and so the batch shares those calls.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stablefit.estimators.estimate import Estimate, student_df
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.interval_flags import leverage_limit, sharp_peak
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.estimators.regression.method import SlopesMethod
from stablefit.estimators.regression.rank_errors import rank_influence, rank_scale
from stablefit.estimators.regression.rank_statistic import RankProblem, line_search
from stablefit.estimators.regression.scores import checked_scores, score_sums, scores_option
from stablefit.estimators.sparsity import median_spread, sorted_quantile, without
from stablefit.laws.stable.law import Stable
from stablefit.models.design import rounding_of, typical_size
from stablefit.models.regression import Regression
from stablefit.solvers.stacks import solve_lad_each
from stablefit.util.arrays import Array, Integers

_CACHED_ROWS = 2000  # so few fit in the processor's cache, in any order
_OVERFITTING = 0.7  # peaked scores draw residuals to the centre; this allowance is from simulations
_GRID = 8  # steps of the line search to a median residual


def _times(vectors: Array, matrices: Array) -> Array:
    """Each sample's vector times its matrix."""
    return (vectors[:, None] @ matrices)[:, 0]


def _places(order: Integers) -> Integers:
    """From places within each sample to places in the flattened batch."""
    return order + order.shape[1] * np.arange(len(order))[:, None]


def _snapped(residuals: Array, rounding: Array) -> Array:
    """Residuals that differ by rounding only, made equal."""
    order = _places(residuals.argsort())
    ordered, slack = residuals.take(order), rounding.take(order)
    new = np.ones(order.shape, dtype=bool)
    new[:, 1:] = ordered[:, 1:] - ordered[:, :-1] > slack[:, 1:] + slack[:, :-1]
    snapped = np.empty(order.size)
    snapped[order.ravel()] = ordered[new][new.cumsum() - 1]
    return snapped.reshape(order.shape)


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

    def __init__(self, models: Sequence[Regression]) -> None:
        y, X = np.array([model.y for model in models]), np.array([model.X for model in models])
        count, n, k = X.shape
        # Where LAD has several minima, it must not be the rows' order that picks one.
        order = y.argsort()
        self.y, self.centres = y.take(_places(order)), X.sum(axis=1) / n
        for i in np.flatnonzero((self.y[:, 1:] == self.y[:, :-1]).any(axis=1)):
            order[i] = np.lexsort((*X[i].T, y[i]))
        X = X.reshape(-1, k).take(_places(order), axis=0)
        self.columns = np.subtract(X.mT, self.centres[:, :, None], order="C")
        self.whitening = np.linalg.inv(np.linalg.qr(self.columns.mT, mode="r")).mT
        self.rows = np.ones((count, k + 1, n))  # the constant first
        # Unlike a matrix product, this keeps equal rows exactly equal.
        self.rows[:, 1:] = np.einsum("sjk,ski->sji", self.whitening, self.columns)

    def problems_on(self, residuals: Array, rows: Array, sums: Sequence[Array]) -> list[RankProblem]:
        first = RankProblem.of(residuals[0], rows[0], self.rows[0, 1:], sums[0])
        return list(map(first.on, residuals, rows, self.rows[:, 1:], sums))


class RankStart(Whitened):
    """The LAD fits, in coordinates where the regressors are whitened and a median residual is 1."""

    def __init__(self, models: Sequence[Regression], scores: Any) -> None:
        super().__init__(models)
        self.intercept, self.names = models[0].intercept, models[0].coefficient_names
        coefficients, bases, _ = solve_lad_each(self.rows, self.y)
        residuals = self.y - _times(coefficients, self.rows)
        rounding = rounding_of(self.y[:, None], self.rows, coefficients[:, None])[:, 0]
        self.units = np.array(list(map(typical_size, residuals, rounding)))
        self.slopes = _times(coefficients[:, 1:], self.whitening)
        self.residuals = _snapped(residuals, rounding) / self.units[:, None]
        # The interpolated rows are zero by construction.
        self._others = without(self.residuals, bases)
        self.scores, n = [checked_scores(scores)] * len(models), self.y.shape[1]
        if self.scores[0] == "adaptive":
            self.scores = list(map(_adaptive_scores, self._others))
            self.sums = [score_sums(own, n) for own in self.scores]
        else:
            self.sums = [score_sums(self.scores[0], n)] * len(models)
        if n > _CACHED_ROWS:
            # In the residuals' order, the searches' sorts stay local in memory.
            for i, order in enumerate(self.residuals.argsort()):
                for array in (self.residuals, self.y, self.columns, self.rows):
                    array[i] = array[i].take(order, axis=-1)

    def problems(self) -> list[RankProblem]:
        return self.problems_on(self.residuals, self.rows[:, 1:], self.sums)

    def steps(self) -> Array:
        """The moves v Delta(0), where v is the root of h. NaN where there is none."""
        moves = np.zeros(self.slopes.shape)
        lengths = [
            line_search(problem, move, 1 / _GRID)
            for problem, move in zip(self.problems(), moves, strict=True)
        ]
        return np.array(lengths)[:, None] * moves

    def slopes_after(self, moves: Array) -> Array:
        return self.slopes + _times(self.units[:, None] * moves, self.whitening)

    @cached_property
    def _median_spreads(self) -> Array:
        """1 / (2 f(median)), from a kernel estimate."""
        return self.units * median_spread(self._others)

    def _tau(self, i: int, ordered: Array) -> float:
        scores, (_, k, n) = self.scores[i], self.columns.shape
        if isinstance(scores, str) and scores == "laplace":
            return float(self._median_spreads[i])
        tau = rank_scale(ordered, self.sums[i], k)
        if isinstance(scores, Stable) or scores == "cauchy":
            tau *= 1 + _OVERFITTING * (k + 1) / n
        return tau

    def complete(self, slopes: Array, converged: Sequence[bool]) -> list[Estimate]:
        """Proposition 2.3's covariance, but with `rank_scale` for the line search's step, which is too noisy.

        The constant is the residuals' median (Hettmansperger and McKean 2011, Theorem 3.5.7), whose error is
        independent of the slopes' at the regressors' means.
        """
        count, k, n = self.columns.shape
        ordered = np.sort(self.y - _times(slopes, self.columns))
        taus = np.array([self._tau(i, ordered[i]) for i in range(count)])
        params, influence, centres = slopes, taus[:, None, None] * self.whitening, self.centres[:, :, None]
        if self.intercept:
            medians = sorted_quantile(ordered, 0.5)[:, None]
            params = np.concatenate([medians - _times(slopes, centres), slopes], axis=1)
            influence = np.concatenate([-influence @ centres, influence], axis=2)
        with np.errstate(over="ignore"):
            cov = influence.mT @ influence
            if self.intercept:
                cov[:, 0, 0] += np.square(self._median_spreads) / n
        leverages = np.einsum("sji,sji->si", self.rows[:, 1:], self.rows[:, 1:])
        leveraged, df = leverages.max(axis=1) > leverage_limit(k, n), student_df(n - k - 1)
        estimates: list[Estimate] = []
        for i, scores in enumerate(self.scores):
            flags = flag_if(leveraged[i], Flag.HIGH_LEVERAGE) + flag_if(
                math.isnan(taus[i]), Flag.NO_CURVATURE
            )
            if isinstance(scores, Stable):
                flags += sharp_peak(scores.alpha, n)
            estimates.append(
                RankEstimate(
                    self.names, params[i], cov[i], converged=converged[i], flags=flags, df=df, scores=scores
                )
            )
        return estimates


@dataclass(frozen=True, kw_only=True)
class RankMethod(SlopesMethod):
    scores: str | Stable = scores_option("adaptive")

    def influence(self, model: Regression, estimate: RankEstimate) -> Array:
        return rank_influence(model, estimate.params, estimate.scores)
