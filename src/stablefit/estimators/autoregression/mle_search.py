"""The highest likelihood at each order of noncausality, for the series in standard units.

Vectors of parameters are those of `Factored.params`: they have a constant and every lag, whatever the model.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablefit.estimators.autoregression.likelihood import Factored, Unfactored, Units
from stablefit.estimators.autoregression.root_search import RootSearch, highest_nearby_peak
from stablefit.estimators.autoregression.starts import random_maximum, reweighted_lad
from stablefit.estimators.law.mle_search import starting_law
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import highest, search
from stablefit.laws.autoregression import noncausal_order
from stablefit.models.autoregression import Autoregression
from stablefit.models.model import Params
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.newton import Maximum
from stablefit.util.arrays import Array, Integers

_IMPLAUSIBLE = -50.0  # a log-density from which Newton's method would only crawl


class Maxima(NamedTuple):
    by_order: dict[int, Maximum]
    likelihood: Factored  # at the best order of noncausality
    units: Units

    @classmethod
    def of(cls, by_order: dict[int, Maximum], likelihood: Factored, units: Units) -> "Maxima":
        best = max(by_order, key=lambda s: by_order[s].value)
        return cls(by_order, replace(likelihood, noncausal=best), units)

    @property
    def best(self) -> Maximum:
        return self.by_order[self.likelihood.noncausal]

    def llf(self, noncausal: int) -> float:
        """This order's highest log-likelihood, in the data's units."""
        return float(self.by_order[noncausal].value) - self.likelihood.y.size * math.log(self.units.unit)

    def params(self, noncausal: int) -> Array:
        """Those of `Factored.params` at this order's maximum."""
        likelihood = replace(self.likelihood, noncausal=noncausal)
        return likelihood.params(self.by_order[noncausal].point, self.units)


def search_orders(model: Autoregression, orders: range, rng: np.random.Generator | None) -> Maxima:
    """The maxima with every parameter free. With an `rng`, the search is the paper's random one."""
    # Without a constant, S1 noise has an S0 location of its own. Then these maxima serve as starts.
    intercept = model.intercept or (model.parameterization == "S1" and not model.columns)
    units = Units.of(model, centred=intercept)
    x, exog = units.standardise(model.x, model.exog)
    base = Factored.of(x, model.order, exog=exog)
    if rng is None:
        found = RootSearch(base, intercept, orders).maxima()
    else:
        found = {s: random_maximum(replace(base, noncausal=s), intercept, rng) for s in orders}
    return Maxima.of(found, base, units)


def places_of(model: Autoregression) -> Integers:
    """Where each of the model's parameters stands in a vector."""
    constant = [0] if model.intercept else []
    rest = model.order + 1 + np.arange(len(model.columns) + 3)
    return np.array([*constant, *model.lags, *rest])


def vector_of(model: Autoregression, params: Params, missing: float = math.nan) -> Array:
    """Zero for what the model lacks, and `missing` for its parameters that are not in `params`."""
    vector = np.zeros(model.order + len(model.columns) + 4)
    vector[places_of(model)] = [params.get(name, missing) for name in model.names]
    return vector


class RestrictedSearch:
    """With some parameters held: those of `fixed`, and the lags that a subset model drops."""

    def __init__(self, model: Autoregression, fixed: Params) -> None:
        self.values = vector_of(model, fixed)
        self.held = ~np.isnan(self.values)
        self.constant = not self.held[0]
        self.units = Units.of(model, centred=self.constant)
        x, exog = self.units.standardise(model.x, model.exog)
        held, s1 = tuple(np.flatnonzero(self.held).tolist()), self.units.s1 and not self.constant
        self.base = replace(Unfactored.of(x, model.order, exog=exog), held=held, s1=s1)
        self.rows = np.delete(self.base.design, 1, axis=0)  # those that the coefficients multiply
        self.free = np.flatnonzero(~self.held[:ALPHA])
        self.found: dict[int, Maximum] = {}

    def _point(self, params: Array) -> Array:
        return self.base.point(np.where(self.held, self.values, params), self.units)

    def _nearest(self, params: Array) -> Array:
        """The point with the held values whose residuals differ least from those of `params`."""
        point = self._point(params)
        if self.free.size:
            change = (self.base.point(params, self.units) - point)[:ALPHA] @ self.rows
            point[self.free] += least_squares(self.rows[self.free], change)[0]
        return point

    def _by_lad(self) -> Iterator[Array]:
        point = self._point(np.append(np.zeros(len(self.rows)), [1.5, 0, self.units.unit]))
        if not self.free.size:
            yield point
            return
        point[self.free] = 0.0
        rows, y = self.rows[self.free], self.base.residuals(point)
        point[self.free] = solve_lad(rows, y).coefficients
        yield point.copy()
        if starting_law(self.base.residuals(point), {})[0] < 1:
            with suppress(ValueError):  # beside a huge shock the rows are collinear, but for rounding
                point[self.free] = reweighted_lad(rows, y, np.abs(self.base.series).max(axis=0))
                yield point

    def _with_new_law(self, point: Array) -> Array:
        """The point with McCulloch's law of its residuals, as far as the law is free."""
        shape = {name: point[place] for name, place in (("alpha", ALPHA), ("beta", BETA)) if self.held[place]}
        alpha, beta, scale, loc = starting_law(self.base.residuals(point), shape)
        moved = np.concatenate([[point[0] + loc], point[1:ALPHA], [alpha, beta, math.log(scale)]])
        moved = np.where(self.held, point, moved)
        for doubling in range(100 if abs(moved[BETA]) == 1 and moved[ALPHA] < 2 else 0):
            light_side = moved[BETA] * self.base.residuals(moved) < 0
            if not (self.base.log_densities(moved)[light_side] < _IMPLAUSIBLE).any():
                break
            if self.constant:
                moved[0] -= moved[BETA] * 0.01 * scale * 1.5**doubling
            elif not self.held[LOG_SCALE]:
                moved[LOG_SCALE] += 0.5
        return moved

    def _climb(self, noncausal: int, point: Array, thorough: bool) -> None:
        model = replace(self.base, noncausal=noncausal)
        start = max(point, self._with_new_law(point), key=model.value)
        box = model.box(start, intercept=self.constant)
        found = search(model, start, box, constant=self.constant)
        if thorough:
            found = highest_nearby_peak(model, found, box)
        self.found[noncausal] = highest(found, self.found.get(noncausal, found))

    def maxima(self, orders: range, starts: Iterable[Array], *, thorough: bool = True) -> Maxima | None:
        """From each vector, and if `thorough` from LAD too. None if no start has one of these `orders`."""
        points = [self._nearest(params) for params in starts]
        if thorough:
            points += self._by_lad()
        for point in points:
            s = noncausal_order(point[self.base.lags]) if orders[-1] else 0
            if s in orders:
                self._climb(s, point, thorough)
        return Maxima.of(self.found, self.base, self.units) if self.found else None
