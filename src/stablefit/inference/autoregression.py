"""The result of fitting an autoregression."""

from typing import Any

import numpy as np

from stablefit.arrays import Array
from stablefit.estimators.catalogue import Method
from stablefit.estimators.estimate import Estimate
from stablefit.inference.fit import Fit
from stablefit.laws.autoregression import inverse_roots


def all_lags(estimate: Estimate, order: int) -> Array:
    """phi1 to phip, with zeros for the lags that a subset model leaves out."""
    named = dict(zip(estimate.names, estimate.params, strict=True))
    return np.array([named.get(f"phi{lag}", 0.0) for lag in range(1, order + 1)])


class AutoregressionFit(Fit):
    """A `Fit` with two more attributes.

    Attributes:
        order: p. The first p observations only serve as lags, and `nobs` leaves them out.
        roots: those of 1 - phi1 z - ... - phip z^p, the smallest first.
    """

    def __init__(self, method: Method, estimate: Estimate, resid: Any, sample: Array, order: int) -> None:
        super().__init__(method, estimate, resid, sample)
        self.order = order
        inverses = inverse_roots(all_lags(estimate, order))
        self.roots = np.array(sorted(1 / inverses[inverses != 0], key=abs))
