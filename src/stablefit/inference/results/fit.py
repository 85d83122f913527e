"""The result of a fit."""

import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from stablefit.compiled.arrays import Array
from stablefit.errors import FitWarning
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import INTERVAL_FLAGS, Flag
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.estimators.method import Method
from stablefit.inference.correlograms import KINDS, correlograms, simulated_bounds
from stablefit.inference.diagnostics import diagnose
from stablefit.inference.intervals import check_error_rate, interval_table, normal_intervals
from stablefit.inference.summary import Summary, summarise
from stablefit.inference.wald import ChiSquaredTest, wald_test
from stablefit.laws.stable.law import Stable
from stablefit.models.model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fit:
    """A fitted model, with the attributes that statsmodels' results have. The fitting functions build it.

    A quantity that the method's theory does not give is NaN, and `summary()` says why. A fit can be pickled,
    to pass it between processes of one version of stablefit. A pickle is no way to store it.

    Attributes
    ----------
    method : str
        The method's name.
    llf, aic : float
        The log-likelihood, and -2 llf + 2 k for k free parameters.
    nobs : int
        The number of observations in the fit.
    converged : bool
        Whether the search ended at an optimum.

    Examples
    --------
    >>> import stablefit as sf
    >>> fit = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1))
    >>> list(fit.params.index), fit.nobs
    (['alpha', 'beta', 'scale', 'loc'], 500)
    """

    def __init__(self, estimator: Method[Any], model: Model, estimate: Estimate, index: Any = None) -> None:
        # These four are for the package's own use. `index` labels the observations.
        self.estimator, self.model, self.estimate, self.index = estimator, model, estimate, index
        self.method = estimator.name
        self.nobs = model.y.size
        self.converged = bool(estimate.converged)
        self.llf = float(estimate.llf)
        self.aic = -2 * self.llf + 2 * (len(estimate.names) - len(estimate.fixed))

    @cached_property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series(self.estimate.params, index=self.estimate.names, name="params", copy=True)

    @cached_property
    def bse(self) -> pd.Series:
        """The estimates' standard errors."""
        return pd.Series(np.sqrt(np.diag(self.estimate.cov)), index=self.estimate.names, name="bse")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each parameter being zero, from the normal limit."""
        self._warn_of_intervals()
        return (2 * ndtr(-abs(self.params / self.bse))).rename("pvalues")

    @cached_property
    def resid(self) -> Any:
        """The residuals; for a law, the data minus their location. They keep the labels of a pandas input."""
        residuals = self.estimate.residuals(self.model)
        return residuals if self.index is None else pd.Series(residuals, index=self.index, name="resid")

    @cached_property
    def noise_sample(self) -> Array:
        """For the package's own use: the values that `law` describes."""
        return self.model.noise_sample(self.estimate.residuals(self.model))

    @cached_property
    def law(self) -> Any:
        """The fitted law of the data, or of `resid`. If the method has none, it is `resid`'s stable MLE."""
        if (law := self.estimate.law(self.model)) is not None:
            return law
        estimate = maximise_likelihood(self.noise_sample, {})
        for message in estimate.warnings:
            warnings.warn(f"the law of the residuals: {message}", FitWarning, stacklevel=3)
        alpha, beta, scale, loc = estimate.params
        return Stable(alpha, beta, scale=scale, loc=loc)

    @property
    def warnings(self) -> list[str]:
        """All that is doubtful about the estimates, their intervals and their tests."""
        return self.estimate.warnings + [
            flag.message for flag in self.estimate.flags if flag in INTERVAL_FLAGS
        ]

    def cov_params(self) -> pd.DataFrame:
        """The estimates' covariance matrix."""
        names = self.estimate.names
        return pd.DataFrame(self.estimate.cov, index=names, columns=names, copy=True)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals at level 1 - alpha, cut to the parameter space. Column 0 is the lower end."""
        check_error_rate(alpha)
        self._warn_of_intervals()
        return self._intervals(alpha)

    def _warn_of_intervals(self, *, of_shape: bool = True) -> None:
        """`of_shape` says that alpha's or beta's standard error is among those used."""
        for flag in self.estimate.flags:
            if flag in INTERVAL_FLAGS and (of_shape or flag != Flag.NEAR_BOUNDARY):
                warnings.warn(flag.message, FitWarning, stacklevel=3)

    def _intervals(self, alpha: float, **options: Any) -> pd.DataFrame:
        """The method's own intervals if it has them, else the normal ones."""
        ends = self.estimate.own_intervals(alpha, **options)
        if ends is None:
            ends = normal_intervals(self.estimate.params, self.bse.to_numpy(), alpha)
        return interval_table(ends, self.estimate, self.model)

    def wald_test(self, R: ArrayLike, r: ArrayLike = 0.0) -> ChiSquaredTest:
        """Test R params = r. The result has `statistic`, `pvalue` and `df`."""
        names = self.estimate.names
        test = wald_test(names, self.estimate.params, self.estimate.cov, R, r)
        tested = np.compress(np.atleast_2d(R).any(axis=0), names)
        self._warn_of_intervals(
            of_shape=any(name.removeprefix("noise.") in ("alpha", "beta") for name in tested)
        )
        return test

    def summary(self) -> Summary:
        """A table of the estimates, with notes on what they mean. Print it."""
        return summarise(self, self._intervals(0.05).to_numpy())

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
        columns = [correlograms(self.noise_sample, lags)[KINDS.index(kind)], *bounds[KINDS.index(kind)]]
        return pd.DataFrame(
            np.transpose(columns), pd.RangeIndex(1, lags + 1, name="lag"), ["value", "lower", "upper"]
        )

    def normality_tests(self) -> pd.DataFrame:
        """The Jarque-Bera and Shapiro-Wilk tests of the data (or of `resid`): `statistic` and `pvalue`."""
        from scipy.stats import jarque_bera, shapiro

        sample = self.noise_sample / np.abs(self.noise_sample).max()
        rows = [tuple(jarque_bera(sample)), tuple(shapiro(sample))]
        return pd.DataFrame(rows, ["jarque_bera", "shapiro_wilk"], ["statistic", "pvalue"])

    def plot_diagnostics(self) -> "Figure":
        """The data (or residuals), their density and Q-Q plot against `law`, and three correlograms."""
        from stablefit.inference.plots import diagnostics_figure

        return diagnostics_figure(diagnose(self.noise_sample, self.law), self.model.sample_name)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"<Fit: {self.estimator.model} by {self.method}: {values}>"
