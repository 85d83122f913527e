"""The precision of a rank estimator, from its residuals alone."""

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
from stablefit.estimators.regression.rank_statistic import Problem, line_search, rank_statistic
from stablefit.estimators.regression.scores import checked_scores, score_sums
from stablefit.estimators.sparsity import density_weights, median_spread, sorted_quantile, without
from stablefit.jit.decorators import helper, kernel
from stablefit.laws.stable.law import Stable
from stablefit.models.design import rounding_of, typical_size
from stablefit.models.regression import Regression
from stablefit.solvers.stacks import solve_lad_each
from stablefit.util.arrays import Array, Integers

_PAIRS_WITHIN = 0.8  # the share of pairs of residuals whose distance, over sqrt(n), is the bandwidth
_MOST_FOR_BANDWIDTH = 500  # residuals
_INLIER = 2 * 1.483  # median absolute deviations


@helper
def _pair_distance(ordered: Array, stride: int, share: float) -> float:
    """The distance within which this share of the pairs lies, by bisection in its logarithm."""
    values = ordered[stride // 2 :: stride]
    n, high = values.size, values[-1] - values[0]
    low = 1e-12 * (values[3 * n // 4] - values[n // 4]) + 1e-300
    for _ in range(16):
        distance, first, pairs = math.sqrt(low) * math.sqrt(high), 0, 0
        for i in range(n):
            while values[i] - values[first] > distance:
                first += 1
            pairs += i - first
        if pairs < share * n * (n - 1) / 2:
            low = distance
        else:
            high = distance
    return high


@helper
def _cross_information(ordered: Array, score_sums: Array) -> float:
    """J(J, g): the mean rate at which a residual's score rises, were that residual moved among the others."""
    n = ordered.size
    h = _pair_distance(ordered, 1 + n // _MOST_FOR_BANDWIDTH, _PAIRS_WITHIN) / math.sqrt(n)
    total, lowest, highest = 0.0, 0, 0  # the places that it takes when moved down and up by h
    for i in range(n):
        while ordered[lowest] < ordered[i] - h:
            lowest += 1
        while highest + 1 < n and ordered[highest + 1] <= ordered[i] + h:
            highest += 1
        total += score_sums[highest + 1] - score_sums[highest] - score_sums[lowest + 1] + score_sums[lowest]
    return total / (2 * h * n)


@helper
def _inliers(ordered: Array) -> float:
    """The share of the residuals that lie within `_INLIER` of their median."""
    n, centre = ordered.size, ordered[ordered.size // 2]
    deviation = math.inf  # the median one is the reach of the nearest run of n // 2 + 1 residuals
    for first in range(n - n // 2):
        deviation = min(deviation, max(centre - ordered[first], ordered[first + n // 2] - centre))
    count = 0
    for i in range(n):
        count += abs(ordered[i] - centre) <= _INLIER * deviation
    return count / n


@kernel
def rank_scale(ordered: Array, score_sums: Array, slopes: int) -> float:
    """tau = 1 / J(J, g), such that the slopes' covariance is tau^2 (X'X)^-1 for centred X.

    This is the estimate of Koul, Sievers and McKean (1987) from sorted residuals, with the small-sample
    corrections of Hettmansperger and McKean (2011, Section 3.7.1). NaN if the scores do not suit the noise.
    """
    n, information = ordered.size, _cross_information(ordered, score_sums)
    if not information > 0:
        return math.nan
    inliers = _inliers(ordered)
    return math.sqrt(n / (n - slopes)) * (1 + slopes / n * (1 - inliers) / inliers) / information


# What the one-step and the argmin rank estimators share: the LAD start, the scores, the covariance.
#
# All work on a batch of samples of one shape, which is every array's first axis. A small fit spends most of its
# time in calling NumPy, and so the batch shares those calls.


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

    def problems_on(self, residuals: Array, rows: Array, scores: Sequence[str | Stable]) -> list[Problem]:
        return [
            Problem.of(residuals[i], rows[i], self.rows[i, 1:], score_sums(own, residuals.shape[1]))
            for i, own in enumerate(scores)
        ]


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
        self.scores = [checked_scores(scores)] * len(models)
        if self.scores[0] == "adaptive":
            self.scores = list(map(_adaptive_scores, self._others))
        if self.y.shape[1] > _CACHED_ROWS:
            # In the residuals' order, the searches' sorts stay local in memory.
            for i, order in enumerate(self.residuals.argsort()):
                for array in (self.residuals, self.y, self.columns, self.rows):
                    array[i] = array[i].take(order, axis=-1)

    def problems(self) -> list[Problem]:
        return self.problems_on(self.residuals, self.rows[:, 1:], self.scores)

    def steps(self) -> Array:
        """The moves v Delta(0), where v is the root of h. NaN where there is none."""
        moves = np.zeros(self.slopes.shape)
        for move, problem in zip(moves, self.problems(), strict=True):
            if (direction := rank_statistic(move, problem)).any():
                move[:] = line_search(problem, direction, 1 / _GRID) * direction
        return moves

    def slopes_after(self, moves: Array) -> Array:
        return self.slopes + _times(self.units[:, None] * moves, self.whitening)

    @cached_property
    def _median_spreads(self) -> Array:
        """1 / (2 f(median)), from a kernel estimate."""
        return self.units * median_spread(self._others)

    def _tau(self, i: int, ordered: Array) -> float:
        scores, (k, n) = self.scores[i], self.columns[i].shape
        if scores == "laplace":
            return float(self._median_spreads[i])
        tau = rank_scale(ordered, score_sums(scores, n), k)
        if scores == "cauchy" or isinstance(scores, Stable):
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


# Each observation's share of a rank estimator's error, when the noise need not have one law.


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
