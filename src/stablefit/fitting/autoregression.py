"""`fit_ar`, and its results."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, overload

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning, Keyword, Message
from stablefit.estimators.autoregression.method import AutoregressionMethod
from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method
from stablefit.estimators.options import Whole
from stablefit.fitting.columns import NewRows
from stablefit.fitting.core import Intervals, fit_model
from stablefit.fitting.data import Data, series_data
from stablefit.fitting.fit import Fit, NewData, plots, warned
from stablefit.fitting.inputs import labels_of, require_same_index
from stablefit.fitting.law import form_option
from stablefit.fitting.times import as_series, next_labels, require_future_dates, with_earlier
from stablefit.inference.checks import forecast_doubts, with_noncausal_doubts
from stablefit.inference.forecasts import Predictive, check_steps
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.noncausal_forecasts import predictive_law
from stablefit.laws.base import as_generator
from stablefit.models.autoregression import Autoregression
from stablefit.util.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PATHS, _PATHS_DRAWN, _LEAST_HISTORY = 20_000, 12, 50


@overload
def fit_ar(
    x: ArrayLike, order: int | Literal["auto"], *, method: Literal["mle"] = "mle", **options: Any
) -> NoncausalFit: ...
@overload
def fit_ar(
    x: ArrayLike, order: int | Literal["auto"], *, method: str, **options: Any
) -> AutoregressionFit: ...
def fit_ar(
    x: ArrayLike,
    order: int | Literal["auto"],
    *,
    method: str = "mle",
    intercept: bool = True,
    exog: ArrayLike | None = None,
    parameterization: str = "S0",
    **options: Any,
) -> AutoregressionFit:
    """Fit the autoregression x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + b'w_t + noise.

    Parameters
    ----------
    x : array_like
        The series, oldest first and without gaps. Labels that are dates or years must increase.
    order : int or "auto"
        p, which may be 0. With "auto" it is the p of 1 or more, up to 10 log10(n), that has the
        least BIC, which the fit's `bic_by_order` shows.
    method : str
        The estimator, such as "mle" or "lttad". Each has its page in the manual.
    intercept : bool
        Whether the model has a constant.
    exog : array_like, optional
        The regressors w: a row for each value of x. A DataFrame's columns name their slopes.
    parameterization : {"S0", "S1"}
        The form of stable noise. With "S1" the noise has mean zero, so that const is a drift. That needs
        alpha above 1, and the fit warns if it may not be.
    **options
        The method's own options. Every method takes `lags`, which keeps only the lags that it lists,
        and `hold_back`, the number of first values that serve only as lags.

    Returns
    -------
    AutoregressionFit
        For "mle" it is a `NoncausalFit`.

    Examples
    --------
    >>> import stablefit as sf
    >>> from scipy.signal import lfilter
    >>> x = lfilter([1], [1, -0.6], sf.Stable(1.4).rvs(500, random_state=1))
    >>> fit = sf.fit_ar(x, 1)
    >>> print(fit.params["phi1"].round(1), fit.noncausal_order)
    0.6 0
    """
    chosen = find_method("autoregression", method, public_only=True)
    options |= {"order": chosen.options()["order"].domain.check("order", order), "intercept": bool(intercept)}
    options |= form_option(chosen, parameterization)
    return warned(autoregression_fit(chosen, series_data(chosen, options, x, exog)))


def autoregression_fit(method: type[Method[Any]], data: Data) -> AutoregressionFit:
    estimator: Any = method.with_options(data.options | {"exog": data.X if data.columns else None})
    model = estimator.model_of(data.y, columns=data.columns)
    estimate, first = fit_model(estimator, model), data.y.size - model.y.size
    index = None if data.labels is None else data.labels[first:]
    source = data.source._replace(kept=np.arange(first, data.y.size))
    if isinstance(estimate, NoncausalEstimate):
        estimate = with_noncausal_doubts(estimator, model, estimate)
        return NoncausalFit(estimator, model, estimate, index, source)
    return AutoregressionFit(estimator, model, estimate, index, source)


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
        return self._labelled(values, "fittedvalues")

    @property
    def bic_by_order(self) -> pd.Series:
        """The criterion of each order that ``order="auto"`` tried. It is empty if the order was given."""
        return pd.Series(self.origin.model.bic_by_order, name="bic", dtype=float).rename_axis("order")

    def _log_jacobian(self) -> float:
        is_noncausal = getattr(self.estimate, "noncausal_order", 0)
        return self.model.log_jacobian(self.model.phi(self.estimate.by_name)) if is_noncausal else 0.0

    def apply(self, new: ArrayLike, exog: Any = None) -> Self:
        """The same estimates on a new series, without a refit, as `Fit.apply` describes.

        Its forecasts go on from the end of the new series, so the last p values are enough for them.

        Parameters
        ----------
        new : array_like
            The series, oldest first. It may overlap the fit's own.
        exog : DataFrame or array_like, optional
            The regressors, with a row for each value of `new`. Just p values need none.

        Returns
        -------
        AutoregressionFit

        Examples
        --------
        >>> import stablefit as sf
        >>> from scipy.signal import lfilter
        >>> x = lfilter([1], [1, -0.6], sf.Stable(1.4).rvs(500, random_state=1))
        >>> print(sf.fit_ar(x, 1).apply([100]).forecast(1)["forecast"].round(-1).tolist())
        [60.0]
        """
        x, columns, least = as_series(new), self.model.columns, max(self.order, 1)
        if x.size < least:
            raise ValueError(f"too few observations: the new series needs at least {least}, and has {x.size}")
        if exog is None and columns and x.size > self.order:
            raise ValueError(f"the new series needs its values of {', '.join(columns)}; pass them as exog")
        rows = np.zeros((x.size, len(columns))) if exog is None else self._exog(exog).values
        if len(rows) != x.size:
            raise ValueError(f"the new series and exog have unequal lengths: {x.size} and {len(rows)} rows")
        require_same_index(labels_of(new), labels_of(exog), "the new series", "exog")
        return self.on(NewData(x, rows, labels_of(new), {}))

    def _model_of(self, new: NewData) -> Autoregression:
        exog = new.X if self.model.columns else None
        estimator = replace(self.estimator, order=self.order, hold_back=None, exog=exog)
        return estimator.model_of(new.y, columns=self.model.columns)

    def _exog(self, exog: Any) -> NewRows:
        if not self.model.columns or self.source.regressors is None:
            raise ValueError("the fit has no regressors, so it takes no exog")
        return self.source.regressors.read(exog, "raise")

    def _future_exog(self, steps: int, exog: Any) -> Array:
        if exog is None:
            if names := ", ".join(self.model.columns):
                needs = f"a forecast needs the future values of {names}; pass them as "
                raise ValueError(Message(needs, Keyword("exog")))
            return np.empty((steps, 0))
        rows, labels = self._exog(exog)
        if len(rows) < steps:
            raise ValueError(f"exog needs a row for each of the {steps} steps, but has {len(rows)}")
        require_future_dates(labels, self.source.labels, self._next_labels(steps))
        return rows

    def _predictive(self, steps: int, exog: Any) -> Predictive:
        rows, origin = self._future_exog(check_steps(steps), exog), self.origin
        for message in forecast_doubts(origin.noise_sample):
            warnings.warn(message, FitWarning, stacklevel=3)
        return predictive_law(origin.model, self.estimate, rows, steps, x=self.model.x)

    def _next_labels(self, steps: int) -> pd.Index:
        labels, earlier = self.source.labels, self.origin.source.labels
        length = self._new.y.size if self._new else self.nobs + (self.estimator.hold_back or self.order)
        return next_labels(self.index if self._new is None else with_earlier(labels, earlier), length, steps)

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

    def plot_forecast(self, steps: int, *, exog: Any = None, random_state: Any = 0) -> Figure:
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
        predictive, rng = self._predictive(steps, exog), as_generator(random_state)
        quantiles, paths = predictive.quantiles(plots.LEVELS, _PATHS, rng), predictive.draw(_PATHS_DRAWN, rng)
        history = (self.model.x if self._new else self.model.y)[-max(4 * steps, _LEAST_HISTORY) :]
        return plots.fan_figure(history, self.source.labels, self._next_labels(steps), quantiles, paths)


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
        if self._applied_from:
            return self._applied_from.covariance
        cov, bootstrap = self.estimate.cov.copy(), self.estimate.bootstrap
        if self.noncausal_order and bootstrap and cov[-1, -1] > 0:
            ratio = np.ptp(bootstrap(0.05)[-1]) / (2 * scipy.special.ndtri(0.975) * math.sqrt(cov[-1, -1]))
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
        intervals = self.intervals
        self._warn_of_intervals(of_shape=not intervals.profiled(method))
        if options and method == "likelihood_ratio":
            intervals = Intervals(replace(self.estimator, **options), intervals.model, self.estimate)
        return pd.DataFrame(intervals.ends(alpha, method, **options), self.estimate.names)

    @cached_property
    def causal_estimate(self) -> Estimate:
        """For the package's own use: the best causal fit, which the summary shows beside a noncausal one."""
        return self.estimator.causal_estimate(self.model)
