"""The highest likelihood at each order of noncausality, for the series in standard units."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import Factored, Units
from stablefit.estimators.autoregression.random_search import random_maximum
from stablefit.estimators.autoregression.root_search import RootSearch
from stablefit.models.autoregression import Autoregression
from stablefit.solvers.newton import Maximum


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
    units = Units.of(model.x, model.exog, centred=model.intercept)
    x, exog = units.standardise(model.x, model.exog)
    base = Factored.of(x, model.order, exog=exog)
    if rng is None:
        found = RootSearch(base, model.intercept, orders).maxima()
    else:
        found = {s: random_maximum(replace(base, noncausal=s), model.intercept, rng) for s in orders}
    return Maxima.of(found, base, units)
