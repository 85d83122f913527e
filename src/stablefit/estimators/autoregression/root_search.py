"""The default search for the highest likelihood at each order of noncausality.

Autocorrelations cannot tell a root from its reciprocal. So a causal least-squares fit estimates each
root or its reciprocal, and every way of flipping its roots is a start. The best starts are maximised by
Newton's method. For small alpha each large observation makes a sharp peak of its own, so from the maximum
we also hop to the neighbouring peaks, and add the starts of `heavy_tailed_phis`.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from stablefit.estimators.autoregression.likelihood import (
    LARGEST_REFLECTION,
    Factored,
    Unfactored,
    Units,
    flip_of,
    polynomial_of,
    reflections_of,
)
from stablefit.estimators.autoregression.starts import completed, heavy_tailed_phis
from stablefit.estimators.likelihood import ALPHA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import (
    S1_UP_TO,
    highest,
    local_maximum,
    relocated,
    search,
    smoothed_start,
)
from stablefit.estimators.sparsity import median
from stablefit.laws.autoregression import inverse_roots, noncausal_order
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.newton import Maximum
from stablefit.util.arrays import Array

_HOPS, _CLIMBS = 12, 3
CROWDED_BELOW = 0.65  # in alpha
_ROUNDS = 6
_SILENCED = 0.6  # the chance that a fit leaves out a row which alone decides one direction of phi
# The rows that a peak fits exactly may hold large shocks. So each fit first takes every row's error to be so
# many times its own, and then less and less.
_DOUBTS = ((4, 1, 0), (30, 6, 1, 0), (200, 30, 6, 1, 0), (3000, 300, 30, 6, 1, 0))
_BEAM = 6  # partial flips that are kept for each order of noncausality
_STARTS = 2  # starts that are maximised for each
_CONTENDING = 30.0  # a maximum this near the highest log-likelihood is searched with more care
_HOP_BELOW, _ROUGH_BELOW = 1.3, 0.9  # in alpha
_SAME_ROOTS = 0.05  # between two polynomials' coefficients
Flip = tuple[tuple[complex, ...], tuple[complex, ...]]  # the roots of the two factors, inside the unit disc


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
                move[0] -= median(move @ rows)
            trial[free] += move
            yield np.clip(trial, box[0], box[1])


def highest_nearby_peak(model: Factored, best: Maximum, box: Array) -> Maximum:
    """Climb from the most promising vertices, until none leads higher.

    For small alpha the likelihood peaks wherever a few rows are fitted exactly.
    """
    if not best.point[ALPHA] < CROWDED_BELOW or (box[0, :ALPHA] == box[1, :ALPHA]).all():
        return best
    constant, rng = bool(box[0, 0] < box[1, 0]), np.random.default_rng(0)
    # The S1 form holds the spike still as the law changes. It needs a free constant.
    likelihood, sign, s1_box = replace(model, s1=model.s1 or constant), int(constant), box.copy()
    s1_box[1, ALPHA] = min(box[1, ALPHA], S1_UP_TO)
    for _ in range(_ROUNDS):
        vertices = _vertices(likelihood, relocated(best.point, -sign), box, rng)
        promising = sorted(vertices, key=lambda trial: -likelihood.value(trial))[:_CLIMBS]
        rival = highest(best, *(local_maximum(likelihood, trial, s1_box, 30, 1e-3) for trial in promising))
        if not rival.value > best.value + 1e-2:
            break
        best = highest(best, search(model, relocated(rival.point, sign), box, constant=constant))
    return best


class RootSearch:
    """`orders` are the orders of noncausality to search."""

    def __init__(self, base: Factored, intercept: bool, orders: range) -> None:
        self.base, self.intercept, self.orders = base, intercept, orders
        self.models = [replace(base, noncausal=s) for s in range(orders[-1] + 1)]
        self.found: dict[int, Maximum] = {}

    def _start(self, flip: Flip) -> Array:
        """The point with these roots, and McCulloch's law of its residuals."""
        return completed(self.models[len(flip[1])], reflections_of(*flip), self.intercept)

    def _starts(self, inverses: Array) -> dict[int, list[Array]]:
        """A beam search over the flips. A complex pair flips together, or splits into two real roots."""
        groups = [
            (z,) if z.imag == 0 else (z, z.conjugate())
            for z in inverses.astype(complex).tolist()
            if z.imag >= 0
        ]
        beams: dict[int, list[Flip]] = {0: [((), ())]}
        for index, group in enumerate(groups):
            rest = sum(groups[index + 1 :], ())
            grown: dict[int, list[Flip]] = {}
            for causal, noncausal in (flip for beam in beams.values() for flip in beam):
                for stay, turn in _splits(group):
                    s = len(noncausal + turn)
                    if self.orders[0] - len(rest) <= s <= self.orders[-1]:  # else it leads to no wanted order
                        grown.setdefault(s, []).append((causal + stay, noncausal + turn))
            for s, flips in grown.items():
                if len(flips) > _BEAM:
                    values = [-self.models[s].value(self._start((stay + rest, turn))) for stay, turn in flips]
                    flips[:] = [flips[i] for i in np.argsort(values)]
            beams = {s: flips[:_BEAM] for s, flips in grown.items()}
        starts = {s: list(map(self._start, flips)) for s, flips in beams.items()}
        return {
            s: sorted(points, key=self.models[s].value, reverse=True)[:_STARTS]
            if len(points) > _STARTS
            else points
            for s, points in starts.items()
        }

    def _maximise(self, noncausal: int, start: Array) -> Maximum:
        model = self.models[noncausal]
        return local_maximum(
            model, start, model.box(start, intercept=self.intercept), steps=60, tolerance=1e-4
        )

    def _refine(self, noncausal: int, best: Maximum) -> Maximum:
        model = self.models[noncausal]
        box = model.box(best.point, intercept=self.intercept)
        if best.point[ALPHA] < _ROUGH_BELOW:
            best = highest(best, self._maximise(noncausal, smoothed_start(model, best.point, box)))
        for _ in range(10 if best.point[ALPHA] < _HOP_BELOW else 0):
            rival = highest(*(self._maximise(noncausal, trial) for trial in hops(model, best)))
            if not rival.value > best.value + 1e-3:
                break
            best = rival
        return best

    def _climb(self, noncausal: int, start: Array) -> None:
        found = self._maximise(noncausal, start)
        self.found[noncausal] = highest(found, self.found.get(noncausal, found))

    @property
    def _best_order(self) -> int:
        return max(self.found, key=lambda s: self.found[s].value)

    def _first_estimates(self) -> list[Array]:
        """Of phi, or of a polynomial with some of its roots flipped."""
        series, others = self.base.series, np.vstack([self.base.design[:1], self.base.exog])
        if self.base.exog.size and not self.intercept:  # exog may hold a constant of its own
            others = others[1:]
        # A shock at one end of the series misleads the fit in one direction of time, so we take both.
        found = [least_squares(np.vstack([each[1:], others]), each[0])[0] for each in (series, series[::-1])]
        if not self.orders[-1]:
            found.insert(0, solve_lad(np.vstack([series[1:], others]), series[0]).coefficients)
        return [coefficients[: self.base.order] for coefficients in found]

    def _try_flips(self) -> None:
        pending = self._first_estimates()
        tried: list[Array] = []
        while pending and len(tried) < 4:
            inverses = inverse_roots(pending.pop(0))
            inverses = inverses / np.maximum(np.abs(inverses), 1) ** 2
            polynomial = np.array(polynomial_of(inverses.tolist()))
            if any(np.abs(polynomial - other).max() < _SAME_ROOTS for other in tried):
                continue
            tried.append(polynomial)
            for s, starts in self._starts(inverses).items():
                for start in starts:
                    self._climb(s, start)
            # The likelihood knows the roots better than least squares does. If it disagrees, flip again.
            if self.orders[-1]:
                pending.append(self.models[self._best_order].phi(self.found[self._best_order].point))

    def _try_heavy_tailed_starts(self) -> None:
        for phi in heavy_tailed_phis(self.base, self.orders, self.intercept):
            causal, noncausal = flip_of(phi)
            if noncausal.size in self.orders:
                self._climb(noncausal.size, self._start((tuple(causal), tuple(noncausal))))

    def _among_crowded_peaks(self, model: Factored, best: Maximum) -> Maximum:
        """A huge shock makes a narrow ridge, which curves in the reflections but is straight in phi."""
        straight = Unfactored(model.y, model.design, order=model.order, noncausal=model.noncausal)
        units = Units(0.0, 1.0, np.zeros(len(model.exog)), np.ones(len(model.exog)))
        start = straight.point(model.params(best.point, units), units)
        box = straight.box(start, intercept=self.intercept)
        rival = highest_nearby_peak(straight, search(straight, start, box, constant=self.intercept), box)
        if not rival.value > best.value or noncausal_order(rival.point[model.lags]) != model.noncausal:
            return best
        start = model.point(straight.params(rival.point, units), units)
        box = model.box(start, intercept=self.intercept)
        return highest(search(model, start, box, constant=self.intercept), best)

    def maxima(self) -> dict[int, Maximum]:
        """The highest point found for each order of noncausality."""
        self._try_flips()
        if self.found[self._best_order].point[ALPHA] < _ROUGH_BELOW:
            self._try_heavy_tailed_starts()
        top = self.found[self._best_order].value
        for s, maximum in self.found.items():
            if maximum.value > top - _CONTENDING:
                point, model = self._refine(s, maximum).point, self.models[s]
                box = model.box(point, intercept=self.intercept)
                self.found[s] = search(model, point, box, constant=self.intercept)
                if self.found[s].point[ALPHA] < CROWDED_BELOW:
                    self.found[s] = self._among_crowded_peaks(model, self.found[s])
        return self.found


def _splits(group: tuple[complex, ...]) -> Iterator[Flip]:
    yield from ((group, ()), ((), group))
    if len(group) == 2:
        size, real = abs(group[0]), group[0].real
        yield from (((real,), (real,)), ((size,), (-size,)), ((-size,), (size,)))
