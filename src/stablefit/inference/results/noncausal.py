"""The result of fitting an autoregression by maximum likelihood."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate
from stablefit.estimators.autoregression.ratios import simulated_ratios
from stablefit.estimators.estimate import Estimate
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.results.autoregression import AutoregressionFit
from stablefit.inference.summary import summary_table
from stablefit.inference.table import Summary, number
from stablefit.inference.wald import ChiSquaredTest


class NoncausalFit(AutoregressionFit):
    """The `AutoregressionFit` of maximum likelihood, which may be causal, noncausal or mixed."""

    estimator: MaximumLikelihood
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

    @cached_property
    def covariance(self) -> Array:
        """A noncausal scale inherits the error of phi, so it takes the width of its bootstrap interval."""
        cov, bootstrap = self.estimate.cov.copy(), self.estimate.bootstrap
        if self.noncausal_order and bootstrap and cov[-1, -1] > 0:
            ratio = np.ptp(bootstrap(0.05)[-1]) / (2 * ndtri(0.975) * math.sqrt(cov[-1, -1]))
            cov[-1] *= ratio
            cov[:, -1] *= ratio
        return cov

    def conf_int(
        self,
        alpha: float = 0.05,
        *,
        method: str | None = None,
        m: int | None = None,
        resamples: int | None = None,
        random_state: Any = None,
        workers: int | None = None,
    ) -> pd.DataFrame:
        """Confidence intervals. Those of phi, const and the scale come from the m-out-of-n bootstrap.

        Parameters
        ----------
        alpha : float
            The share of samples in which an interval may miss.
        method : {"wald", "likelihood_ratio"}, optional
            As for `Fit.conf_int`; "wald" keeps the bootstrap. The likelihood ratio of phi is not
            chi-squared, so its critical value is simulated from `resamples` series of the fitted model.
        m, resamples, random_state, workers : optional
            These override the options that were given to `fit_ar`.

        Returns
        -------
        DataFrame
            A row for each parameter. Column 0 is the lower end, and column 1 the upper.

        Examples
        --------
        >>> import stablefit as sf
        >>> from scipy.signal import lfilter
        >>> x = lfilter([1], [1, -0.6], sf.Stable(1.4).rvs(500, random_state=1))
        >>> sf.fit_ar(x, 1).conf_int(resamples=50).loc["phi1"].round(1).tolist()
        [0.6, 0.6]
        """
        check_error_rate(alpha)
        given = {"m": m, "resamples": resamples, "random_state": random_state, "workers": workers}
        options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
        self._warn_of_intervals(of_shape=not self._profiled(method))
        fit = self
        if options and method == "likelihood_ratio":
            fit = type(self)(replace(self.estimator, **options), self.model, self.estimate)
        return fit._intervals(alpha, method, **options)

    @property
    def _irregular(self) -> list[str]:
        """The parameters whose likelihood ratio is not chi-squared: phi, and those that inherit its error."""
        if not self.estimate.bootstrap:
            return []
        names = [*self.model.lag_names, "const"] if self.model.intercept else [*self.model.lag_names]
        if self.noncausal_order:
            names += [*self.model.columns, "noise.scale"]
        return [name for name in names if name in self.estimate.free]

    @cached_property
    def _simulated_ratios(self) -> dict[str, Array]:
        hypotheses = [[name] for name in self._irregular]
        ratios = simulated_ratios(self.estimator, self.model, self.estimate, hypotheses)
        return dict(zip(self._irregular, np.sort(ratios, axis=0).T, strict=True))

    def _critical_ratio(self, name: str, alpha: float) -> float:
        if name not in self._irregular:
            return super()._critical_ratio(name, alpha)
        rank = math.floor(alpha * (self.estimator.resamples + 1) + 1e-9)
        if not rank:
            raise ValueError(f"at alpha={alpha:g} the ratio of {name} needs resamples={math.ceil(1 / alpha)}")
        return float(self._simulated_ratios[name][-rank])

    def _ratio_test(self, statistic: float, values: Mapping[str, float]) -> ChiSquaredTest:
        test = super()._ratio_test(statistic, values)
        if values.keys().isdisjoint(self._irregular) or statistic == math.inf:
            return test
        null = self.estimator.refit(self.model, self.estimate, values)
        ratios = simulated_ratios(self.estimator, self.model, null, [list(values)])
        return test._replace(pvalue=(1 + int(np.count_nonzero(ratios >= statistic))) / (1 + ratios.size))

    @cached_property
    def _causal_estimate(self) -> Estimate:
        return self.estimator.causal_estimate(self.model)

    def summary(self) -> Summary:
        """A table of the estimates, with notes. A noncausal fit has the causal fit in its last column."""
        table = summary_table(self, self._intervals(0.05).to_numpy())
        if not (self.noncausal_order and self.estimator.public):  # a study's given point has no rival
            return Summary.of(table)
        causal = self._causal_estimate
        rows = [[*row, number(value)] for row, value in zip(table.blocks[0], causal.params, strict=True)]
        note = (
            f"The last column is the best causal fit, which noncausal=0 gives. Its log-likelihood is "
            f"{causal.llf:.2f}, against {self.llf:.2f}."
        )
        header, blocks = [*table.header, "causal fit"], [rows, *table.blocks[1:]]
        return Summary.of(replace(table, header=header, blocks=blocks, notes=[*table.notes, note]))
