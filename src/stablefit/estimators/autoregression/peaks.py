"""For small alpha the likelihood peaks wherever a few rows are fitted exactly. These moves link the peaks."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import LARGEST_REFLECTION, Factored
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import highest, local_maximum, search
from stablefit.laws.stable.standard import shift
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.newton import Maximum

_HOPS, _CLIMBS = 12, 3
CROWDED_BELOW, _S1_UP_TO = 0.65, 0.85  # in alpha
_ROUNDS = 6
_SILENCED = 0.6  # the chance that a fit leaves out a row which alone decides one direction of phi
# The rows that a peak fits exactly may hold large shocks. So each fit first takes every row's error to be so
# many times its own, and then less and less.
_DOUBTS = ((4, 1, 0), (30, 6, 1, 0), (200, 30, 6, 1, 0), (3000, 300, 30, 6, 1, 0))


def _slopes(model: Factored, point: Array) -> Array:
    """The residuals' derivatives in each reflection."""
    reflections = point[model.lags]
    moved = [model.weights(reflections + step) for step in np.eye(model.order)]
    return (np.reshape(moved, (-1, model.order + 1)) - model.weights(reflections)) @ model.series


def hops(model: Factored, best: Maximum) -> list[Array]:
    """Points that fit exactly one of the rows with most leverage, each reached by the cheapest move."""
    point, lags = best.point, model.lags
    residuals, slopes = model.residuals(point), _slopes(model, point)
    directions = np.linalg.lstsq(-best.hessian[lags, lags], slopes)[0]
    leverage = np.abs(np.einsum("ji,ji->i", slopes, directions)) + 1e-300
    misfit = np.abs(residuals) / math.exp(point[LOG_SCALE])
    # The move costs about residual^2 / leverage, and gains about the logarithm of the misfit.
    promise = np.where(misfit > 1, np.abs(residuals) / np.sqrt(leverage * np.log(2 + misfit)), np.inf)
    rows = np.argsort(promise)[:_HOPS]
    trials = np.tile(point, (rows.size, 1))
    moved = point[lags] - (directions[:, rows] * (residuals[rows] / leverage[rows])).T
    trials[:, lags] = np.clip(moved, -LARGEST_REFLECTION, LARGEST_REFLECTION)
    return sorted(trials, key=lambda trial: -model.value(trial))[:_CLIMBS]


def _vertices(model: Factored, point: Array, box: Array, rng: np.random.Generator) -> Iterator[Array]:
    """LAD fits near a point, with random weights that favour the rows near the density's spike."""
    free = np.flatnonzero(box[0, :ALPHA] < box[1, :ALPHA])
    rows = np.vstack([model.design[:1], -_slopes(model, point), model.exog])[free]
    residuals, scale = model.residuals(point), math.exp(point[LOG_SCALE])
    spreads = scale + np.abs(residuals)
    leverages = np.sum(np.linalg.qr((rows / spreads).T)[0] ** 2, axis=1)
    errors = spreads * np.sqrt(leverages)  # of each row's fit
    for doubts in _DOUBTS * (1 + model.order):
        luck, width, trial = rng.gamma(2, size=residuals.size), scale * 0.03 ** rng.random(), point.copy()
        with suppress(ValueError):  # beside a huge shock the rows are collinear, but for rounding
            move, misfits = np.zeros(free.size), np.abs(residuals)
            heard = np.where(rng.random(residuals.size) < _SILENCED * leverages, 1e-6, 1.0)
            for doubt in doubts:
                weights = heard * luck / (width + misfits + doubt * errors)
                move = solve_lad(rows, residuals, weights=weights, start=move).coefficients
                misfits, luck = np.abs(residuals - move @ rows), luck**0.7
            if not free[0]:  # LAD's constant misses the spike, so most rows keep the residuals that they had
                move[0] -= np.median(move @ rows)
            trial[free] += move
            yield np.clip(trial, box[0], box[1])


def _moved_constant(point: Array, sign: int) -> Array:
    """From the S1 form to S0 (sign 1), or back (sign -1)."""
    return np.append(
        point[0] + sign * math.exp(point[LOG_SCALE]) * shift(point[ALPHA], point[BETA]), point[1:]
    )


def highest_nearby_peak(model: Factored, best: Maximum, box: Array) -> Maximum:
    """Climb from the most promising vertices, until none leads higher."""
    if not best.point[ALPHA] < CROWDED_BELOW or (box[0, :ALPHA] == box[1, :ALPHA]).all():
        return best
    constant, rng = bool(box[0, 0] < box[1, 0]), np.random.default_rng(0)
    # The S1 form holds the spike still as the law changes. It needs a free constant.
    likelihood, sign, s1_box = replace(model, s1=constant), int(constant), box.copy()
    s1_box[1, ALPHA] = min(box[1, ALPHA], _S1_UP_TO)
    for _ in range(_ROUNDS):
        vertices = _vertices(likelihood, _moved_constant(best.point, -sign), box, rng)
        promising = sorted(vertices, key=lambda trial: -likelihood.value(trial))[:_CLIMBS]
        rival = highest(best, *(local_maximum(likelihood, trial, s1_box, 30, 1e-3) for trial in promising))
        if not rival.value > best.value + 1e-2:
            break
        best = highest(best, search(model, _moved_constant(rival.point, sign), box, constant=constant))
    return best
