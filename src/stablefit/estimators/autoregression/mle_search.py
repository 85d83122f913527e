"""The highest likelihood at each order of noncausality, for the series in standard units."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablefit.estimators.autoregression.factored import Factored, Subset
from stablefit.estimators.autoregression.random_search import random_maximum
from stablefit.estimators.autoregression.root_search import RootSearch, subset_maximum
from stablefit.models.autoregression import Autoregression
from stablefit.models.design import typical_size
from stablefit.solvers.newton import Maximum


class Maxima(NamedTuple):
    """What the search found for the series (x - centre) / unit."""

    by_order: dict[int, Maximum]
    likelihood: Factored  # at the best order of noncausality
    centre: float
    unit: float

    @property
    def best(self) -> Maximum:
        return self.by_order[self.likelihood.noncausal]


def search_orders(model: Autoregression, noncausal: int | None, rng: np.random.Generator | None) -> Maxima:
    """`noncausal` fixes the order of noncausality. With an `rng`, the search is the paper's random one."""
    order, intercept = model.order, model.intercept
    dropped = tuple(lag for lag in range(1, order + 1) if lag not in model.lags)
    if noncausal and (dropped or noncausal > order):
        raise ValueError(
            f"noncausal must lie between 0 and the order, and be 0 in a subset model, not {noncausal}"
        )
    # Far from zero, the location and phi would lie along a ridge.
    centre = float(np.median(model.x)) if intercept else 0.0
    unit = typical_size(model.x - centre)
    x = (model.x - centre) / unit
    if dropped:
        subset = replace(Subset.of(x, order), dropped=dropped)
        return Maxima({0: subset_maximum(subset, intercept)}, subset, centre, unit)
    orders = range(order + 1) if noncausal is None else range(noncausal, noncausal + 1)
    if rng is None:
        found = RootSearch(x, order, intercept).maxima(orders)
    else:
        found = {s: random_maximum(x, order, s, intercept, rng) for s in orders}
    best = max(found, key=lambda s: found[s].value)
    return Maxima(found, Factored.of(x, order, best), centre, unit)
