"""The result of a fit."""

import math
import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from stablefit.compiled.arrays import Array
from stablefit.errors import FitWarning
from stablefit.estimators.catalogue import Method
from stablefit.estimators.estimate import NOISE_NAMES, Estimate, Flag
from stablefit.estimators.law import mle
from stablefit.inference.correlograms import KINDS, correlograms, simulated_bounds
from stablefit.inference.diagnostics import diagnose
from stablefit.inference.summary import Summary, summarise
from stablefit.inference.wald import ChiSquaredTest, wald_test
from stablefit.laws.stable.law import Stable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RANGES = {"alpha": (0.0, 2.0), "beta": (-1.0, 1.0), "scale": (0.0, math.inf)}


def check_error_rate(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha, the intervals' error rate, must lie between 0 and 1, not {alpha}")


class Fit:
    """A fitted model, with the attributes that statsmodels' results have. The fitting functions build it.

    A quantity that the method's theory does not give is NaN, and `summary()` says why.

    Attributes:
        method: the method's name.
        params, bse: the estimates and their standard errors, as Series.
        llf, aic: the log-likelihood, and -2 llf + 2 k for k free parameters.
        nobs: the number of observations in the fit.
        resid: the residuals; for a law, the data minus their location.
        converged: whether the search ended at an optimum.
    """

    def __init__(self, method: Method, estimate: Estimate, resid: Any, sample: Array) -> None:
        self._method, self._estimate, self._sample = method, estimate, sample
        self._ranges = _RANGES
        self.method = method.name
        self.resid = resid
        self.nobs = sample.size
        self.converged = bool(estimate.converged)
        self.llf = float(estimate.llf)
        self.aic = -2 * self.llf + 2 * (len(estimate.names) - len(estimate.fixed))

    @cached_property
    def params(self) -> pd.Series:
        return pd.Series(self._estimate.params, index=self._estimate.names, name="params", copy=True)

    @cached_property
    def bse(self) -> pd.Series:
        return pd.Series(np.sqrt(np.diag(self._estimate.cov)), index=self._estimate.names, name="bse")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each parameter being zero, from the normal limit."""
        self._warn_of_intervals()
        return (2 * ndtr(-abs(self.params / self.bse))).rename("pvalues")

    @cached_property
    def law(self) -> Stable:
        """The fitted law of the data, or of `resid`. If the method has none, it is `resid`'s stable MLE."""
        if self._method.model == "law":
            alpha, beta, scale, loc = self._estimate.params
        elif NOISE_NAMES[0] in self.params:
            (alpha, beta, scale), loc = self.params[list(NOISE_NAMES)], 0.0
        else:
            estimate = mle.estimate(self._sample)
            for doubt in estimate.doubts:
                warnings.warn(f"the law of the residuals: {doubt}", FitWarning, stacklevel=3)
            alpha, beta, scale, loc = estimate.params
        return Stable(alpha, beta, scale=scale, loc=loc)

    def cov_params(self) -> pd.DataFrame:
        """The estimates' covariance matrix."""
        names = self._estimate.names
        return pd.DataFrame(self._estimate.cov, index=names, columns=names, copy=True)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals at level 1 - alpha, cut to the parameter space. Column 0 is the lower end."""
        check_error_rate(alpha)
        self._warn_of_intervals()
        return self._intervals(alpha)

    def _warn_of_intervals(self, *, of_shape: bool = True) -> None:
        """`of_shape` says that alpha's or beta's standard error is among those used."""
        for doubt in self._estimate.interval_doubts:
            if of_shape or doubt != Flag.NEAR_BOUNDARY.value:
                warnings.warn(doubt, FitWarning, stacklevel=3)

    def _intervals(self, alpha: float, **options: Any) -> pd.DataFrame:
        """The method's own intervals if it has them, else the normal ones."""
        own = self._estimate.intervals
        return self._interval_table(own(alpha, **options) if own else self._normal(alpha))

    def _normal(self, alpha: float, errors: Any = None) -> Array:
        quantiles = ndtri([alpha / 2, 1 - alpha / 2])
        return self._estimate.params[:, None] + np.outer(self.bse if errors is None else errors, quantiles)

    def _interval_table(self, ends: Array) -> pd.DataFrame:
        prefix = "" if self._method.model == "law" else "noise."
        for name, limits in self._ranges.items():
            if prefix + name in self.params:
                row = self._estimate.names.index(prefix + name)
                ends[row] = np.clip(ends[row], *limits)
        return pd.DataFrame(ends, index=self._estimate.names)

    def wald_test(self, R: ArrayLike, r: ArrayLike = 0.0) -> ChiSquaredTest:
        """Test R params = r. The result has `statistic`, `pvalue` and `df`."""
        names = self._estimate.names
        test = wald_test(names, self._estimate.params, self._estimate.cov, R, r)
        tested = np.compress(np.atleast_2d(R).any(axis=0), names)
        self._warn_of_intervals(
            of_shape=any(name.removeprefix("noise.") in ("alpha", "beta") for name in tested)
        )
        return test

    def summary(self) -> Summary:
        """A table of the estimates, with notes on what they mean. Print it."""
        return summarise(self._method, self._estimate, self.nobs, self.aic, self._intervals(0.05).to_numpy())

    def correlogram(
        self, kind: str = "acf", *, lags: int = 20, simulations: int | None = None, random_state: Any = 0
    ) -> pd.DataFrame:
        """A correlogram of the data (or `resid`), with 95% bounds simulated for independent draws of `law`.

        `kind` is "acf", "pacf", "absolute_acf" or "squared_acf". The columns are value, lower and upper.
        """
        if kind not in KINDS:
            raise ValueError(f"unknown kind {kind!r}; the kinds are {', '.join(KINDS)}")
        if not 0 < lags < self.nobs:
            raise ValueError(f"lags must lie between 1 and {self.nobs - 1}, not {lags}")
        bounds = simulated_bounds(self.law, self.nobs, lags, simulations, np.random.default_rng(random_state))
        columns = [correlograms(self._sample, lags)[KINDS.index(kind)], *bounds[KINDS.index(kind)]]
        return pd.DataFrame(
            np.transpose(columns), pd.RangeIndex(1, lags + 1, name="lag"), ["value", "lower", "upper"]
        )

    def normality_tests(self) -> pd.DataFrame:
        """The Jarque-Bera and Shapiro-Wilk tests of the data (or of `resid`): `statistic` and `pvalue`."""
        from scipy.stats import jarque_bera, shapiro

        sample = self._sample / np.abs(self._sample).max()
        rows = [tuple(jarque_bera(sample)), tuple(shapiro(sample))]
        return pd.DataFrame(rows, ["jarque_bera", "shapiro_wilk"], ["statistic", "pvalue"])

    def plot_diagnostics(self) -> "Figure":
        """The data (or residuals), their density and Q-Q plot against `law`, and three correlograms."""
        from stablefit.inference.plots import diagnostics_figure

        name = "Data" if self._method.model == "law" else "Residual"
        return diagnostics_figure(diagnose(self._sample, self.law), name)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"<Fit: {self._method.model} by {self.method}: {values}>"
