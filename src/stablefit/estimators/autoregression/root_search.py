"""The default search for the highest likelihood at each order of noncausality.

Autocorrelations cannot tell a root from its reciprocal. So a causal least-squares fit estimates each
root or its reciprocal, and every way of flipping its roots is a start. The best starts are maximised by
Newton's method. For small alpha each large observation makes a sharp peak of its own, so from the maximum
we also hop to the neighbouring peaks, and add the starts of `heavy_tailed_phis`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import Factored, Units, flip_of, reflections_of
from stablefit.estimators.autoregression.peaks import CROWDED_BELOW, highest_nearby_peak, hops
from stablefit.estimators.autoregression.starts import completed, heavy_tailed_phis
from stablefit.estimators.autoregression.unfactored import Unfactored
from stablefit.estimators.likelihood import ALPHA
from stablefit.estimators.maximum_likelihood import highest, local_maximum, search, smoothed_start
from stablefit.laws.autoregression import inverse_roots, noncausal_order
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.newton import Maximum

_BEAM = 6  # partial flips that are kept for each order of noncausality
_STARTS = 2  # starts that are maximised for each
_CONTENDING = 30.0  # a maximum this near the highest log-likelihood is searched with more care
_SHARP_BELOW, _SPIKY_BELOW = 1.3, 0.9  # in alpha
_SAME_ROOTS = 0.05  # between two polynomials' coefficients

Flip = tuple[tuple[complex, ...], tuple[complex, ...]]  # the roots of the two factors, inside the unit disc


class RootSearch:
    """`orders` are the orders of noncausality to search."""

    def __init__(self, base: Factored, intercept: bool, orders: range) -> None:
        self.base, self.intercept, self.orders = base, intercept, orders
        self.found: dict[int, Maximum] = {}

    def model(self, noncausal: int) -> Factored:
        return replace(self.base, noncausal=noncausal)

    def _start(self, flip: Flip) -> tuple[float, Array]:
        """The point with these roots and McCulloch's law of its residuals, and its log-likelihood."""
        model, reflections = self.model(len(flip[1])), reflections_of(np.array(flip[0]), np.array(flip[1]))
        point = completed(model, reflections, self.intercept)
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
                    s = len(noncausal + turn)
                    if self.orders[0] - len(rest) <= s <= self.orders[-1]:  # else it leads to no wanted order
                        grown.setdefault(s, []).append((causal + stay, noncausal + turn))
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

    def _refine(self, noncausal: int, best: Maximum) -> Maximum:
        model = self.model(noncausal)
        box = model.box(best.point, intercept=self.intercept)
        if best.point[ALPHA] < _SPIKY_BELOW:
            best = highest(best, self._maximise(noncausal, smoothed_start(model, best.point, box)))
        for _ in range(10 if best.point[ALPHA] < _SHARP_BELOW else 0):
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
            polynomial = np.poly(inverses)
            if any(np.abs(polynomial - other).max() < _SAME_ROOTS for other in tried):
                continue
            tried.append(polynomial)
            for s, starts in self._starts(inverses).items():
                for start in starts:
                    self._climb(s, start)
            # The likelihood knows the roots better than least squares does. If it disagrees, flip again.
            if self.orders[-1]:
                pending.append(self.model(self._best_order).phi(self.found[self._best_order].point))

    def _try_heavy_tailed_starts(self) -> None:
        for phi in heavy_tailed_phis(self.base, self.orders, self.intercept):
            causal, noncausal = flip_of(phi)
            if noncausal.size in self.orders:
                self._climb(noncausal.size, self._start((tuple(causal), tuple(noncausal)))[1])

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
        if self.found[self._best_order].point[ALPHA] < _SPIKY_BELOW:
            self._try_heavy_tailed_starts()
        top = self.found[self._best_order].value
        for s, maximum in self.found.items():
            if maximum.value > top - _CONTENDING:
                point, model = self._refine(s, maximum).point, self.model(s)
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
