"""The default search for the highest likelihood at each order of noncausality.

Autocorrelations cannot tell a root from its reciprocal. So a causal least-squares fit estimates each
root or its reciprocal, and every way of flipping its roots is a start. The best starts are maximised by
Newton's method. For small alpha each large observation makes a sharp peak of its own, so from the maximum
we also hop to the neighbouring peaks.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import LARGEST_REFLECTION, Factored, Subset, reflections_of
from stablefit.estimators.law.mle_search import starting_law
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import highest, local_maximum, search, smoothed_start
from stablefit.laws.autoregression import inverse_roots
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.newton import Maximum

_BEAM = 6  # partial flips that are kept for each order of noncausality
_STARTS = 2  # starts that are maximised for each
_CONTENDING = 30.0  # a maximum this near the highest log-likelihood is searched with more care
_SHARP_BELOW = 1.3  # in alpha
_SAME_ROOTS = 0.05  # between two polynomials' coefficients
_HOPS, _HOP_STARTS = 12, 3

Flip = tuple[tuple[complex, ...], tuple[complex, ...]]  # the roots of the two factors, inside the unit disc


class RootSearch:
    def __init__(self, x: Array, order: int, intercept: bool) -> None:
        self.base, self.order, self.intercept = Factored.of(x, order, 0), order, intercept

    def model(self, noncausal: int) -> Factored:
        return replace(self.base, noncausal=noncausal)

    def _start(self, flip: Flip) -> tuple[float, Array]:
        """The point with these roots and McCulloch's law of its residuals, and its log-likelihood."""
        model, reflections = self.model(len(flip[1])), reflections_of(np.array(flip[0]), np.array(flip[1]))
        alpha, beta, scale, loc = starting_law(model.weights(reflections) @ model.design[1:], {})
        point = np.concatenate([[loc * self.intercept], reflections, [alpha, beta, math.log(scale)]])
        return model.value(point), point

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
                    grown.setdefault(len(noncausal + turn), []).append((causal + stay, noncausal + turn))
            for flips in grown.values():
                if len(flips) > _BEAM:
                    values = [-self._start((causal + rest, noncausal))[0] for causal, noncausal in flips]
                    flips[:] = [flips[i] for i in np.argsort(values)]
            beams = {s: flips[:_BEAM] for s, flips in grown.items()}
        scored = {
            s: sorted(map(self._start, flips), key=lambda start: -start[0]) for s, flips in beams.items()
        }
        return {s: [point for _, point in starts[:_STARTS]] for s, starts in scored.items()}

    def _maximise(self, noncausal: int, start: Array) -> Maximum:
        model = self.model(noncausal)
        return local_maximum(
            model, start, model.box(start, intercept=self.intercept), steps=60, tolerance=1e-4
        )

    def _hops(self, model: Factored, best: Maximum) -> list[Array]:
        """Points that fit exactly one of the rows with most leverage, each reached by the cheapest move."""
        point, reflections = best.point, best.point[1:ALPHA]
        weights, residuals = model.weights(reflections), model.residuals(point)
        slopes = (
            np.array([model.weights(reflections + e) - weights for e in np.eye(self.order)])
            @ model.design[1:]
        )
        directions = np.linalg.lstsq(-best.hessian[1:ALPHA, 1:ALPHA], slopes)[0]
        leverage = np.abs(np.einsum("ji,ji->i", slopes, directions)) + 1e-300
        misfit = np.abs(residuals) / math.exp(point[LOG_SCALE])
        # The move costs about residual^2 / leverage, and gains about the logarithm of the misfit.
        promise = np.where(misfit > 1, np.abs(residuals) / np.sqrt(leverage * np.log(2 + misfit)), np.inf)
        rows = np.argsort(promise)[:_HOPS]
        trials = np.tile(point, (rows.size, 1))
        moved = reflections - (directions[:, rows] * (residuals[rows] / leverage[rows])).T
        trials[:, 1:ALPHA] = np.clip(moved, -LARGEST_REFLECTION, LARGEST_REFLECTION)
        return sorted(trials, key=lambda trial: -model.value(trial))[:_HOP_STARTS]

    def _refine(self, noncausal: int, best: Maximum) -> Maximum:
        model = self.model(noncausal)
        box = model.box(best.point, intercept=self.intercept)
        if best.point[ALPHA] < 0.9:
            best = highest(best, self._maximise(noncausal, smoothed_start(model, best.point, box)))
        for _ in range(10 if best.point[ALPHA] < _SHARP_BELOW else 0):
            rival = highest(*(self._maximise(noncausal, trial) for trial in self._hops(model, best)))
            if not rival.value > best.value + 1e-3:
                break
            best = rival
        return best

    def maxima(self, orders: range) -> dict[int, Maximum]:
        """The highest point found for each of these orders of noncausality."""
        rows = self.base.design
        found: dict[int, Maximum] = {}
        # A shock at one end of the series misleads the fit in one direction of time, so we take both.
        pending = [
            inverse_roots(least_squares(np.delete(ordered, 1, axis=0), ordered[1])[0][1:])
            for ordered in (rows, np.r_[rows[:1], rows[:0:-1]])
        ]
        tried: list[Array] = []
        while pending and len(tried) < 4:
            inverses = pending.pop(0)
            inverses = inverses / np.maximum(np.abs(inverses), 1) ** 2
            if any(np.abs(np.poly(inverses) - other).max() < _SAME_ROOTS for other in tried):
                continue
            tried.append(np.poly(inverses))
            for s, starts in self._starts(inverses).items():
                if s in orders:
                    found[s] = highest(
                        *(self._maximise(s, start) for start in starts), *([found[s]] if s in found else [])
                    )
            # The likelihood knows the roots better than least squares does. If it disagrees, flip again.
            s = max(found, key=lambda s: found[s].value)
            pending.append(inverse_roots(self.model(s).params(found[s].point, 0, 1)[1:ALPHA]))
        top = max(maximum.value for maximum in found.values())
        for s, maximum in found.items():
            if maximum.value > top - _CONTENDING:
                point, model = self._refine(s, maximum).point, self.model(s)
                found[s] = search(
                    model, point, model.box(point, intercept=self.intercept), constant=self.intercept
                )
        return found


def _splits(group: tuple[complex, ...]) -> Iterator[Flip]:
    yield from ((group, ()), ((), group))
    if len(group) == 2:
        size, real = abs(group[0]), group[0].real
        yield from (((real,), (real,)), ((size,), (-size,)), ((-size,), (size,)))


def subset_maximum(model: Subset, intercept: bool) -> Maximum:
    """A subset model has no flips. It starts from LAD."""
    rows, start = model.design, np.zeros(len(model.design) + 2)
    lags = [lag for lag in range(1, len(rows) - 1) if lag not in model.dropped]
    regressors = [lag + 1 for lag in lags] + ([0] if intercept else [])
    start[lags] = solve_lad(rows[regressors], rows[1]).coefficients[: len(lags)]
    alpha, beta, scale, loc = starting_law(model.residuals(start), {})
    start[[0, ALPHA, BETA, LOG_SCALE]] = loc * intercept, alpha, beta, math.log(scale)
    return search(model, start, model.box(start, intercept=intercept), constant=intercept)
