"""The results of fitting an autoregression."""

from functools import cached_property
from typing import Any

import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.results.fit import Fit
from stablefit.models.autoregression import Autoregression


class AutoregressionFit(Fit):
    """The `Fit` of an autoregression. Its first p observations only serve as lags, and `nobs` omits them."""

    model: Autoregression

    @property
    def order(self) -> int:
        """p, the longest lag."""
        return self.model.order

    @cached_property
    def roots(self) -> Array:
        """The roots of 1 - phi1 z - ... - phip z^p, the smallest first."""
        return self.model.roots(self.estimate.by_name)


class NoncausalFit(AutoregressionFit):
    """The `AutoregressionFit` of maximum likelihood, which may be causal, noncausal or mixed."""

    estimate: NoncausalEstimate

    @property
    def noncausal_order(self) -> int:
        """s, the number of roots inside the unit circle."""
        return self.estimate.noncausal_order

    @property
    def causal_factor(self) -> Array:
        """The thetas of the factor 1 - theta1 z - ... whose roots lie outside the unit circle."""
        return self.estimate.thetas[: self.order - self.noncausal_order]

    @property
    def noncausal_factor(self) -> Array:
        """The thetas of the factor whose roots lie inside."""
        return self.estimate.thetas[self.order - self.noncausal_order :]

    @property
    def causal_roots(self) -> Array:
        """The roots outside the unit circle."""
        return self.roots[self.noncausal_order :]

    @property
    def noncausal_roots(self) -> Array:
        """The roots inside it."""
        return self.roots[: self.noncausal_order]

    @property
    def llf_by_noncausal_order(self) -> pd.Series:
        """The highest log-likelihood found at each s."""
        return pd.Series(self.estimate.llf_by_noncausal_order, name="llf", dtype=float)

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
