"""The rank statistic Delta of Hallin et al. (2013, equation 2.5), and the two searches that use it.

With whitened regressors c_i (centred, and sum of c_i c_i' = identity) and R_i the rank of the i-th
residual, Delta = sum of J(R_i / (n + 1)) c_i. Tied residuals share the mean of their scores.
"""

import math
from typing import NamedTuple

import numpy as np

from stablefit.jit.decorators import helper, kernel, lean_helper
from stablefit.jit.sorting import count_below, room_for_ranks, sorting_order
from stablefit.jit.vectors import dot
from stablefit.solvers.nelder_mead import nelder_mead
from stablefit.util.arrays import Array

_COUNT_UP_TO = 256  # for so few, counting the smaller residuals is quicker than sorting
_EVEN_STEPS, _STEPS = 48, 160


class RankProblem(NamedTuple):
    start: Array  # the residuals before any move
    rows: Array  # the regressors that a move acts on
    whitened: Array  # the c_i
    score_sums: Array  # the running sums of J(i / (n + 1))
    # Work space, so that a search allocates nothing.
    residuals: Array
    scores: Array
    delta: Array
    keys: np.ndarray
    below: np.ndarray

    @classmethod
    def of(cls, start: Array, rows: Array, whitened: Array, score_sums: Array) -> "RankProblem":
        room = np.empty(start.size), np.empty(start.size), np.empty(len(rows))
        return cls(start, rows, whitened, score_sums, *room, *room_for_ranks(min(start.size, _COUNT_UP_TO)))

    def on(self, start: Array, rows: Array, whitened: Array, score_sums: Array) -> "RankProblem":
        """Another problem of this shape, in the same work space."""
        return RankProblem(start, rows, whitened, score_sums, *self[4:])


@helper
def _scores_by_sorting(residuals: Array, sums: Array, scores: Array) -> None:
    order, below = sorting_order(residuals), 0
    for through in range(1, order.size + 1):
        if through == order.size or residuals[order[through]] != residuals[order[below]]:
            for m in range(below, through):
                scores[order[m]] = (sums[through] - sums[below]) / (through - below)
            below = through


@lean_helper
def _fill_residuals(start: Array, move: Array, rows: Array, residuals: Array) -> None:
    n, k = start.size, move.size
    for i in range(n):
        residuals[i] = start[i]
    for j in range(0, k - 3, 4):  # four regressors in one pass
        a, b, c, d = move[j], move[j + 1], move[j + 2], move[j + 3]
        for i in range(n):
            residuals[i] = (
                residuals[i] - a * rows[j, i] - b * rows[j + 1, i] - c * rows[j + 2, i] - d * rows[j + 3, i]
            )
    for j in range(k - k % 4, k):
        length = move[j]
        for i in range(n):
            residuals[i] -= length * rows[j, i]


@kernel
def squared_statistic(move: Array, problem: RankProblem) -> float:
    """|Delta|^2 after this move. Delta itself is left in `problem.delta`."""
    start, rows, whitened, sums, residuals, scores, delta, keys, below = problem
    n, total = start.size, 0.0
    _fill_residuals(start, move, rows, residuals)
    if n <= _COUNT_UP_TO and count_below(residuals, keys, below):
        for i in range(n):
            scores[i] = sums[below[i] + np.uint32(1)] - sums[below[i]]
    else:
        _scores_by_sorting(residuals, sums, scores)
    for j in range(move.size):
        delta[j] = dot(scores, whitened[j])
        total += delta[j] * delta[j]
    return total


def rank_statistic(move: Array, problem: RankProblem) -> Array:
    """Delta after this move."""
    squared_statistic(move, problem)
    return problem.delta.copy()


@kernel
def line_search(problem: RankProblem, direction: Array, step: float) -> float:
    """Equations 2.11 and 2.12: where h(v) = Delta(0)' Delta(v Delta(0)) first turns negative; else NaN.

    `direction` holds zeros, and gets Delta(0). The grid has the given step, and widens far out. The last step
    is interpolated.
    """
    if squared_statistic(direction, problem) == 0:
        return 0.0
    for j in range(direction.size):
        direction[j] = problem.delta[j]
    v, h, move = 0.0, dot(direction, direction), direction.copy()
    for count in range(_STEPS):
        step *= 1.0 if count < _EVEN_STEPS else 1.1
        for j in range(move.size):
            move[j] = (v + step) * direction[j]
        squared_statistic(move, problem)
        following = dot(direction, problem.delta)
        if following < 0:
            return v + step * h / (h - following)
        v, h = v + step, following
    return math.nan


@kernel
def minimise(problem: RankProblem, move: Array, step: float, evaluations: int) -> bool:
    """Move to the least |Delta| that Nelder-Mead finds. Returns whether it settled."""
    return nelder_mead(squared_statistic, problem, move, step, evaluations, 2.0**-26)
