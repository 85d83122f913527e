"""The result of fitting an autoregression, by any method."""

import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.errors import FitWarning
from stablefit.estimators.autoregression.method import AutoregressionMethod
from stablefit.estimators.options import Whole
from stablefit.inference.checks.autoregression import forecast_doubts, near_unit_root
from stablefit.inference.forecasts.labels import next_labels, require_future_dates
from stablefit.inference.forecasts.of_fit import predictive_law
from stablefit.inference.forecasts.predictive import Predictive
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.results.fit import Fit
from stablefit.laws.base import as_generator
from stablefit.models.autoregression import Autoregression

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
        from stablefit.inference.forecasts.fan import LEVELS, fan_figure

        predictive, rng = self._predictive(steps, exog), as_generator(random_state)
        quantiles, paths = predictive.quantiles(LEVELS, _PATHS, rng), predictive.draw(_PATHS_DRAWN, rng)
        history = self.model.y[-max(4 * steps, _LEAST_HISTORY) :]
        return fan_figure(history, self.index, self._next_labels(steps), quantiles, paths)
