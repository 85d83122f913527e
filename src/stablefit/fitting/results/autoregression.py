"""The result of fitting an autoregression, by any method."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stablefit.display.summary import summary_table
from stablefit.display.table import Summary, number
from stablefit.errors import FitWarning
from stablefit.estimators.autoregression.method import AutoregressionMethod
from stablefit.estimators.autoregression.mle import MaximumLikelihood, simulated_ratios
from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.options import Whole
from stablefit.fitting.labels import next_labels, require_future_dates
from stablefit.fitting.results.fit import Fit
from stablefit.inference.checks import forecast_doubts, near_unit_root
from stablefit.inference.forecasts import Predictive
from stablefit.inference.hypotheses import ChiSquaredTest
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.noncausal_forecasts import predictive_law
from stablefit.laws.base import as_generator
from stablefit.models.autoregression import Autoregression
from stablefit.util.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PATHS, _PATHS_DRAWN, _LEAST_HISTORY = 20_000, 12, 50


class AutoregressionFit(Fit):
    """The `Fit` of an autoregression. Its first p observations only serve as lags, and `nobs` omits them."""

    estimator: AutoregressionMethod
    model: Autoregression

    @property
    def order(self) -> int:
        """p, the longest lag."""
        return self.model.order

    @cached_property
    def roots(self) -> Array:
        """The roots of 1 - phi1 z - ... - phip z^p, the smallest first."""
        return self.model.roots(self.estimate.by_name)

    @cached_property
    def fittedvalues(self) -> Any:
        """The series minus `resid`, with the labels of a pandas input. If the fit is noncausal, its
        residuals depend on the past, so these are no forecasts."""
        values = self.model.coefficients(self.estimate.by_name) @ self.model.rows
        return values if self.index is None else pd.Series(values, index=self.index, name="fittedvalues")

    @cached_property
    def _failed_checks(self) -> list[str]:
        return near_unit_root(self.model, self.estimate) + super()._failed_checks

    def _future_exog(self, steps: int, exog: Any) -> Array:
        columns = self.model.columns
        if not columns:
            if exog is not None:
                raise ValueError("the fit has no regressors, so its forecasts take no exog")
            return np.empty((steps, 0))
        if exog is None or self.source.regressors is None:
            raise ValueError(f"a forecast needs the future values of {', '.join(columns)}; pass them as exog")
        rows, labels = self.source.regressors.read(exog, "raise")
        if len(rows) < steps:
            raise ValueError(f"exog needs a row for each of the {steps} steps, but has {len(rows)}")
        require_future_dates(labels, self.index, self._next_labels(steps))
        return rows

    def _predictive(self, steps: int, exog: Any) -> Predictive:
        rows = self._future_exog(Whole(1).check("steps", steps), exog)
        for message in forecast_doubts(self.noise_sample):
            warnings.warn(message, FitWarning, stacklevel=3)
        return predictive_law(self.model, self.estimate, rows, steps)

    def _next_labels(self, steps: int) -> pd.Index:
        return next_labels(self.index, self.nobs + (self.estimator.hold_back or self.order), steps)

    def forecast(
        self,
        steps: int = 1,
        alpha: float = 0.05,
        *,
        exog: Any = None,
        paths: int = _PATHS,
        random_state: Any = 0,
    ) -> pd.DataFrame:
        """The median and an interval for each of the next values, given the observed series.

        The estimates are taken as true. A causal MLE uses the exact stable law of the error, and a method
        that fits no law resamples its residuals. A noncausal fit uses its true predictive law, which has two
        modes during a bubble: `simulate` shows them.

        Parameters
        ----------
        steps : int
            How many values to forecast.
        alpha : float
            The chance that a value falls outside its interval; half of it lies on each side.
        exog : DataFrame or array_like, optional
            The regressors' future values, with a row for each step. Named columns are matched by name.
            A noncausal fit uses further rows too, and warns if it has too few.
        paths : int
            How many paths to simulate, where no formula gives the quantiles.
        random_state : int or Generator
            Their seed.

        Returns
        -------
        DataFrame
            The columns `forecast`, `lower` and `upper`. A regular index of dates or whole numbers goes on;
            otherwise the rows are numbered from the length of the series.

        Examples
        --------
        >>> import stablefit as sf
        >>> from scipy.signal import lfilter
        >>> x = lfilter([1], [1, -0.6], sf.Stable(1.4).rvs(500, random_state=1))
        >>> forecast = sf.fit_ar(x, 1).forecast(2)
        >>> list(forecast.columns), list(forecast.index)
        (['forecast', 'lower', 'upper'], [500, 501])
        """
        check_error_rate(alpha)
        levels, paths = np.array([0.5, alpha / 2, 1 - alpha / 2]), Whole(1).check("paths", paths)
        quantiles = self._predictive(steps, exog).quantiles(levels, paths, as_generator(random_state))
        return pd.DataFrame(quantiles, self._next_labels(steps), ["forecast", "lower", "upper"])

    def simulate(self, steps: int, paths: int = 1, random_state: Any = None, *, exog: Any = None) -> Array:
        """Future paths of the series, given its observed values, from the law that `forecast` describes.

        Parameters
        ----------
        steps, paths : int
            The length of each path, and their number.
        random_state : int or Generator, optional
            The seed.
        exog : DataFrame or array_like, optional
            The regressors' future values, as for `forecast`.

        Returns
        -------
        ndarray
            A row for each path. With two noncausal roots or more, the paths are resampled from weighted
            draws, so some repeat.

        Examples
        --------
        >>> import stablefit as sf
        >>> from scipy.signal import lfilter
        >>> x = lfilter([1], [1, -0.6], sf.Stable(1.4).rvs(500, random_state=1))
        >>> sf.fit_ar(x, 1).simulate(5, 1000, random_state=1).shape
        (1000, 5)
        """
        paths = Whole(1).check("paths", paths)
        return np.ascontiguousarray(self._predictive(steps, exog).draw(paths, as_generator(random_state)).T)

    def plot_forecast(self, steps: int, *, exog: Any = None, random_state: Any = 0) -> "Figure":
        """The end of the series, the fan of its forecasts at 50%, 80% and 95%, and a few simulated paths.

        Parameters
        ----------
        steps, exog, random_state
            As for `forecast`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import stablefit as sf
        >>> from scipy.signal import lfilter
        >>> x = lfilter([1], [1, -0.6], sf.Stable(1.4).rvs(500, random_state=1))
        >>> figure = sf.fit_ar(x, 1).plot_forecast(10)
        """
        from stablefit.display.plots import LEVELS, fan_figure

        predictive, rng = self._predictive(steps, exog), as_generator(random_state)
        quantiles, paths = predictive.quantiles(LEVELS, _PATHS, rng), predictive.draw(_PATHS_DRAWN, rng)
        history = self.model.y[-max(4 * steps, _LEAST_HISTORY) :]
        return fan_figure(history, self.index, self._next_labels(steps), quantiles, paths)


# The result of fitting an autoregression by maximum likelihood.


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
