"""A law's maximum likelihood in overlapping windows of a series.

A stable law's is followed from one window to the next, by a few Newton steps in one compiled loop.
The steps are in theta = (move, alpha, beta, log scale), for the window in the units of the last estimate.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law.method import in_s1_form
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.estimators.law.mle_search import SEVERAL_PEAKS_BELOW, held_coordinates
from stablefit.estimators.likelihood import add_up
from stablefit.estimators.maximum_likelihood import search_box
from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.laws.stable import fast
from stablefit.laws.stable.cells import ALPHA_EDGES, Snapshot
from stablefit.models.law import Law
from stablefit.models.names import LAW_NAMES
from stablefit.solvers.newton import propose, solve_definite
from stablefit.util.arrays import Array, Integers

_LAST_STEP = 1e-4  # in the log-likelihood. The standard errors are then right to about three digits.
_STEPS = 12


class _Room(NamedTuple):
    """The arrays that the loop works in."""

    z: Array  # the standardised window
    shape: Array  # alpha and beta, where z was last evaluated
    ones: Array
    no_shift: Array
    terms: Array
    missed: Integers
    scratch: Array
    slots: Integers
    theta: Array
    step: Array
    gradient: Array
    hessian: Array
    work: Array


@lean_kernel
def _is_regular(alpha: float, beta: float) -> bool:
    """Whether the law lies inside its bounds, where the likelihood has a single peak."""
    return bool(SEVERAL_PEAKS_BELOW <= alpha < 2 and abs(beta) < 1)


@lean_helper
def _evaluate(x: Array, centre: float, unit: float, tree: Snapshot, room: _Room) -> float:
    """The log-likelihood at theta, with its derivatives in `room`. NaN if the table lacks a cell."""
    move, alpha, beta, log_scale = room.theta[0], room.theta[1], room.theta[2], room.theta[3]
    z, scale, root = room.z, math.exp(log_scale), 0
    for i in range(x.size):
        z[i] = (x[i] - centre - unit * move) / (unit * scale)
    for i in range(room.slots.size):
        room.slots[i] = 0
    for i in range(1, ALPHA_EDGES.size - 1):
        root += ALPHA_EDGES[i] <= alpha
    room.shape[0], room.shape[1] = alpha, beta
    nodes, boxes, polynomials = tree
    if fast.evaluate(
        z, alpha, beta, root, nodes, boxes, polynomials, room.scratch, room.slots, room.terms, room.missed
    ):
        return math.nan
    total = add_up(room.terms, z, room.ones, scale, room.no_shift, room.gradient, room.hessian)
    return total - x.size * math.log(unit * scale)


@lean_helper
def _maximise(x: Array, last: Array, box: Array, tree: Snapshot, room: _Room) -> float:
    """Move theta from the last estimate to the maximum, and return that. NaN unless each step rises."""
    theta, before = room.theta, -math.inf
    theta[0], theta[1], theta[2], theta[3] = 0.0, last[0], last[1], 0.0
    for _ in range(_STEPS):
        if not _is_regular(theta[1], theta[2]):
            break
        value = _evaluate(x, last[3], last[2], tree, room)
        if not value > before:
            break
        before, rise = value, propose(theta, room.gradient, room.hessian, box, room.work, room.step)
        for j in range(4):
            theta[j] += room.step[j]
        if rise < 2 * _LAST_STEP and _is_regular(theta[1], theta[2]):
            return value + rise / 2
    return math.nan


@lean_helper
def _invert_information(held: Array, room: _Room, cov: Array) -> bool:
    """False unless the information is positive definite."""
    for j in range(4):
        for m in range(4):
            room.hessian[j, m] = -room.hessian[j, m]
    for j in range(4):
        for m in range(4):
            room.step[m] = j == m
        if not solve_definite(room.hessian, room.step, held, room.work, cov[j]):
            return False
    return True


@lean_kernel
def _follow(
    x: Array, step: int, box: Array, held: Array, tree: Snapshot, room: _Room, found: Array, covs: Array
) -> int:
    """Fill the rows of `found` after its first with alpha, beta, scale, loc and the log-likelihood.

    Returns the number of windows that were fitted. `covs` gets their covariances of theta.
    """
    for row in range(len(found) - 1):
        window, last, new = x[row * step : row * step + room.z.size], found[row], found[row + 1]
        differs = False
        for value in window:
            differs |= value != window[0]
        new[4] = _maximise(window, last, box, tree, room) if differs else math.nan
        if math.isnan(new[4]) or not _invert_information(held, room, covs[row]):
            return row
        new[0], new[1] = room.theta[1], room.theta[2]
        new[2], new[3] = last[2] * math.exp(room.theta[3]), last[3] + last[2] * room.theta[0]
    return len(found) - 1


class Follower:
    def __init__(self, window: int, step: int, fixed: Mapping[str, float]) -> None:
        self.window, self.step, self.held = window, step, held_coordinates(fixed)
        self.box = search_box(
            np.array([0.0, fixed.get("alpha", 1.5), fixed.get("beta", 0.0), 0.0]), self.held
        )
        self.room = _Room(
            z=np.zeros(window),
            shape=np.array([1.5, 0.0]),
            ones=np.ones((1, window)),
            no_shift=np.zeros(5),
            terms=np.empty((10, window)),
            missed=np.empty((window, 2), dtype=np.int64),
            scratch=np.empty(fast.SCRATCH),
            slots=np.empty(fast.SLOT_TABLE, np.int32),
            theta=np.empty(4),
            step=np.empty(4),
            gradient=np.empty(4),
            hessian=np.empty((4, 4)),
            work=np.empty((13, 4)),
        )

    def follow(self, x: Array, last: Estimate) -> list[Estimate]:
        """The estimates in the first windows of x, for as long as a few steps reach a regular maximum."""
        if x.size < self.window or not (last.converged and _is_regular(*last.params[:2])):
            return []
        count, done, held = (x.size - self.window) // self.step + 1, 0, self.held.astype(float)
        found, covs = np.empty((count + 1, 5)), np.empty((count, 4, 4))
        found[0, :4], tree = last.params, None
        while done < count and tree is not fast.TREE.snapshot:  # go on if the table has grown
            tree, rest = fast.TREE.snapshot, x[done * self.step :]
            done += _follow(rest, self.step, self.box, held, tree, self.room, found[done:], covs[done:])
            fast.log_density(self.room.z, *self.room.shape)  # builds any cell that was lacking
        # From theta's order and units to a law's.
        order, units = [1, 2, 3, 0], np.ones((done, 4))
        units[:, 2], units[:, 3] = found[1 : done + 1, 2], found[:done, 2]
        units[:, self.held[order]] = np.nan
        covs = covs[:done][:, order][:, :, order] * units[:, None] * units[:, :, None]
        rows = zip(found[1 : done + 1, :4], covs, found[1 : done + 1, 4].tolist(), strict=True)
        return [Estimate(LAW_NAMES, params, cov, llf, fixed=last.fixed) for params, cov, llf in rows]


def _afresh(x: Array, estimator: MaximumLikelihood) -> Estimate | None:
    if x.min() < x.max():
        with suppress(ValueError), np.errstate(over="ignore"):
            return estimator.estimate(Law(x))
    return None


def _followed(x: Array, window: int, step: int, fixed: Mapping[str, float]) -> Iterator[Estimate | None]:
    """A stable law's S0 estimates. Wherever the follower loses the maximum, a whole search finds it again."""
    windows, follower = sliding_window_view(x, window)[::step], Follower(window, step, fixed)
    estimator, row = MaximumLikelihood(fixed=fixed), 0
    while row < len(windows):
        yield (last := _afresh(windows[row], estimator))
        row += 1
        if last is not None:
            estimates = follower.follow(x[row * step :], last)
            yield from estimates
            row += len(estimates)


def fit_windows(x: Array, window: int, step: int, estimator: MaximumLikelihood) -> list[Estimate | None]:
    """An estimate for each window, or None if it cannot be fitted. Only a stable law is followed."""
    fixed, s1 = estimator.fixed or {}, estimator.parameterization == "S1"
    if estimator.family != "stable" or (s1 and "loc" in fixed):
        return [_afresh(values, estimator) for values in sliding_window_view(x, window)[::step]]
    with np.errstate(over="ignore"):
        return [in_s1_form(each) if each and s1 else each for each in _followed(x, window, step, fixed)]
