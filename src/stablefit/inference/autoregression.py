"""The result of fitting an autoregression."""

from typing import Any

import numpy as np
import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.estimators.catalogue import Method
from stablefit.estimators.estimate import Estimate
from stablefit.inference.fit import Fit, check_error_rate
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


class NoncausalFit(AutoregressionFit):
    """An autoregression's MLE, with further attributes.

    Attributes:
        noncausal_order: s, the number of roots inside the unit circle.
        causal_factor, noncausal_factor: the thetas of each factor 1 - theta1 z - ... of the polynomial.
        causal_roots, noncausal_roots: their roots.
        llf_by_noncausal_order: the highest log-likelihood found at each s, as a Series.
    """

    def __init__(self, method: Method, estimate: Estimate, resid: Any, sample: Array, order: int) -> None:
        super().__init__(method, estimate, resid, sample, order)
        extras = estimate.extras
        self.noncausal_order = s = int(extras["noncausal_order"])
        thetas = np.array([extras[f"theta{j}"] for j in range(1, order + 1)])
        self.causal_factor, self.noncausal_factor = thetas[: order - s], thetas[order - s :]
        self.noncausal_roots, self.causal_roots = self.roots[:s], self.roots[s:]
        found = {int(name[5:]): value for name, value in extras.items() if name.startswith("llf_s")}
        self.llf_by_noncausal_order = pd.Series(found, name="llf", dtype=float)

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        m: int | None = None,
        resamples: int | None = None,
        random_state: Any = None,
    ) -> pd.DataFrame:
        """Intervals by the m-out-of-n bootstrap. The keywords override those that were given to `fit_ar`."""
        check_error_rate(alpha)
        given = {"m": m, "resamples": resamples, "random_state": random_state}
        options = {name: value for name, value in given.items() if value is not None}
        self._warn_of_intervals()
        return self._intervals(alpha, **options)
