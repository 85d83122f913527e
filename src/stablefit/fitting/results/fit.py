"""What a fit remembers of the data as the user gave them."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri, stdtr

from stablefit.display.summary import Summary, summarise
from stablefit.errors import FitWarning
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import INTERVAL_FLAGS, Flag
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.estimators.method import Method
from stablefit.estimators.options import NamedValues
from stablefit.fitting.export import to_dict
from stablefit.inference.checks import run_checks
from stablefit.inference.covariance import with_covariance
from stablefit.inference.diagnostics import KINDS, correlograms, diagnose, simulated_bounds
from stablefit.inference.goodness import GoodnessOfFit, goodness_of_fit
from stablefit.inference.hypotheses import (
    ChiSquaredTest,
    TTest,
    chi_squared_test,
    joint_test,
    read_hypothesis,
    separate_tests,
)
from stablefit.inference.intervals import (
    check_error_rate,
    interval_table,
    normal_intervals,
    profile_interval,
    range_of,
)
from stablefit.laws.stable.law import Stable
from stablefit.models.model import Model
from stablefit.util.arrays import Array, Integers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class NewRows(NamedTuple):
    values: Array
    labels: pd.Index | None


class Coding(Protocol):
    """How a table became a matrix of numbers, so that new data can follow."""

    def read(self, new: Any, missing: str) -> NewRows:
        """With missing="drop" a row with a missing value is NaN. Otherwise it is refused."""

    def found_in(self, new: Any) -> bool:
        """Whether `new` has the columns, by name."""


@dataclass(frozen=True)
class Source:
    formula: str = ""
    missing: str = "raise"
    kept: Integers | None = None  # the observations' positions in the user's data, if rows were dropped
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    regressors: Coding | None = None
    options: Mapping[str, Coding] = field(default_factory=dict)  # of those that hold data


NO_SOURCE = Source()


# The result of a fit.


_BOUNDARY_FLAGS = {Flag.NEAR_BOUNDARY, Flag.ALPHA_AT_TWO, Flag.BETA_AT_LIMIT}


class Fit:
    """A fitted model, with the attributes that statsmodels' results have. The fitting functions build it.

    `conf_int`, `pvalues`, the tests, `summary` and `warnings` check, once, what the intervals assume. The fit
    itself, `params`, `bse` and `cov_params` do not, so that they stay fast.

    A quantity that the method's theory does not give is NaN, and `summary()` says why. A fit can be pickled,
    to pass it between processes of one version of stablefit. A pickle is no way to store it.

    Attributes
    ----------
    method : str
        The method's name.
    cov_type : str
        The kind of its standard errors: "nonrobust", "HC", "HAC" or "cluster".
    llf, aic, bic : float
        The log-likelihood; -2 llf + 2 k for k free parameters; and -2 llf + k log(nobs).
    nobs, df_resid : int
        The number of observations in the fit, and that less the number of free coefficients.
    converged : bool
        Whether the search ended at an optimum.

    Examples
    --------
    >>> import stablefit as sf
    >>> fit = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1))
    >>> list(fit.params.index), fit.nobs
    (['alpha', 'beta', 'scale', 'loc'], 500)
    """

    def __init__(
        self,
        estimator: Method[Any],
        model: Model,
        estimate: Estimate,
        index: Any = None,
        source: Source | None = None,
    ) -> None:
        # These five are for the package's own use. `index` labels the observations.
        self.estimator, self.model, self.index, self.source = estimator, model, index, source or Source()
        self.estimate = with_covariance(estimator, model, estimate)
        self.method, self.cov_type = estimator.name, estimator.cov_type
        self.nobs, free = model.y.size, estimate.free
        self.df_resid = self.nobs - estimate.free_coefficients(model)
        self.converged = bool(estimate.converged)
        self.llf = float(estimate.llf)
        self.aic = -2 * self.llf + 2 * len(free)
        self._profile_intervals: dict[tuple[str, float], tuple[float, float]] = {}
        self.bic = -2 * self.llf + math.log(self.nobs) * len(free)

    @cached_property
    def covariance(self) -> Array:
        """For the package's own use: what `cov_params` labels."""
        return self.estimate.cov

    @cached_property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series(self.estimate.params, index=self.estimate.names, name="params", copy=True)

    @cached_property
    def bse(self) -> pd.Series:
        """The estimates' standard errors."""
        return pd.Series(np.sqrt(np.diag(self.covariance)), index=self.estimate.names, name="bse")

    @property
    def tvalues(self) -> pd.Series:
        """The estimates over their standard errors."""
        return (self.params / self.bse).rename("tvalues")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each parameter being zero."""
        self._warn_of_intervals()
        return (2 * stdtr(self.estimate.df, -abs(self.tvalues))).rename("pvalues")

    @cached_property
    def resid(self) -> Any:
        """The residuals; for a law, the data minus their location. They keep the labels of a pandas input."""
        residuals = self.estimate.residuals(self.model)
        return residuals if self.index is None else pd.Series(residuals, index=self.index, name="resid")

    @cached_property
    def noise_sample(self) -> Array:
        """For the package's own use: the values that `law` describes."""
        return self.estimate.noise_sample(self.model)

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

    @cached_property
    def _failed_checks(self) -> list[str]:
        return run_checks(self)

    def _interval_warnings(self, *, of_shape: bool) -> list[str]:
        """`of_shape` says that alpha's or beta's standard error is among those used."""
        skipped = {Flag.HIGH_LEVERAGE}  # a check reports that, and names the rows
        if not of_shape:
            skipped.add(Flag.NEAR_BOUNDARY)
        flags = [flag for flag in self.estimate.flags if flag in INTERVAL_FLAGS and flag not in skipped]
        return self._failed_checks + [flag.message for flag in flags]

    def _warn_of_intervals(self, *, of_shape: bool = True) -> None:
        for message in self._interval_warnings(of_shape=of_shape):
            warnings.warn(message, FitWarning, stacklevel=3)

    @property
    def warnings(self) -> list[str]:
        """All that is doubtful about the estimates and their intervals, each with its remedy."""
        of_intervals = self._interval_warnings(of_shape=not self._profiled(None))
        return [*self.source.warnings, *self.estimate.warnings, *of_intervals]

    def cov_params(self) -> pd.DataFrame:
        """The estimates' covariance matrix."""
        names = self.estimate.names
        return pd.DataFrame(self.covariance, index=names, columns=names, copy=True)

    def conf_int(self, alpha: float = 0.05, *, method: str | None = None) -> pd.DataFrame:
        """Confidence intervals, cut to the parameter space.

        Parameters
        ----------
        alpha : float
            The share of samples in which an interval may miss.
        method : {"wald", "likelihood_ratio"}, optional
            "wald" takes so many standard errors on each side. "likelihood_ratio" takes the values that
            `likelihood_ratio_test` does not reject. The default is "wald"; but an MLE whose alpha is near 2,
            or whose beta is near -1 or 1, takes the likelihood ratio for those two.

        Returns
        -------
        DataFrame
            A row for each parameter. Column 0 is the lower end, and column 1 the upper.

        Examples
        --------
        >>> import stablefit as sf
        >>> fit = sf.fit_law(sf.Stable(2).rvs(200, random_state=1))
        >>> print(fit.conf_int().loc["alpha", 1])
        2.0
        """
        check_error_rate(alpha)
        self._warn_of_intervals(of_shape=not self._profiled(method))
        return self._intervals(alpha, method)

    def _profiled(self, method: str | None) -> list[str]:
        """The parameters whose intervals come from the likelihood ratio."""
        estimate = self.estimate
        if method == "likelihood_ratio":
            self._require_likelihood_ratio()
            return estimate.free
        if method not in (None, "wald"):
            raise ValueError(f"method must be 'wald' or 'likelihood_ratio', not {method!r}")
        is_mle = not math.isnan(self.llf) and self.estimator.has_likelihood_ratio(estimate)
        if method or not is_mle or self.cov_type != "nonrobust" or not self.converged:
            return []
        if _BOUNDARY_FLAGS.isdisjoint(estimate.flags):
            return []
        return [name for name in estimate.free if name.removeprefix("noise.") in ("alpha", "beta")]

    def _intervals(self, alpha: float, method: str | None = None, **options: Any) -> pd.DataFrame:
        ends = self.estimate.own_intervals(alpha, **options)
        if ends is None:
            ends = normal_intervals(self.estimate.params, self.bse.to_numpy(), alpha, self.estimate.df)
        for name in self._profiled(method):
            if (name, alpha) not in self._profile_intervals:
                self._profile_intervals[name, alpha] = self._profile_interval(name, alpha)
            ends[self.estimate.names.index(name)] = self._profile_intervals[name, alpha]
        return interval_table(ends, self.estimate, self.model)

    def _profile_interval(self, name: str, alpha: float) -> tuple[float, float]:
        estimate, place = self.estimate, self.estimate.names.index(name)
        return profile_interval(
            lambda value: self.estimator.likelihood_ratio(self.model, estimate, {name: value}),
            self._critical_ratio(name, alpha),
            estimate.params[place],
            math.sqrt(estimate.cov[place, place]),
            range_of(name, estimate, self.model),
            self.nobs,
        )

    def _critical_ratio(self, name: str, alpha: float) -> float:
        return float(chdtri(1, alpha))

    def _ratio_test(self, statistic: float, values: Mapping[str, float]) -> ChiSquaredTest:
        return chi_squared_test(statistic, len(values))

    def _require_likelihood_ratio(self) -> None:
        if not self.estimator.has_likelihood_ratio(self.estimate):
            raise ValueError(f"this fit by {self.method!r} is no maximum of a likelihood, so it has no ratio")
        if self.cov_type != "nonrobust":
            raise ValueError(
                f"a likelihood ratio needs the model to hold, which cov_type={self.cov_type!r} doubts; "
                "use wald_test, or Wald's intervals"
            )

    def likelihood_ratio_test(self, values: Mapping[str, float]) -> ChiSquaredTest:
        """Test that some parameters have given values, by fitting the others again.

        The statistic is twice the fall in the log-likelihood, or in the log empirical likelihood. At a
        boundary, such as alpha = 2, its chi-squared p-value is too large, so the test is cautious.

        Parameters
        ----------
        values : mapping
            The parameters' names, each with its value under the hypothesis.

        Returns
        -------
        ChiSquaredTest
            The `statistic`, its `pvalue`, and `df`, the number of values.

        Examples
        --------
        >>> import stablefit as sf
        >>> fit = sf.fit_law(sf.Stable(1.5, 0.5).rvs(500, random_state=1))
        >>> fit.likelihood_ratio_test({"beta": 0}).pvalue < 0.01
        True
        """
        self._require_likelihood_ratio()
        values = dict(NamedValues().check("values", dict(values)))
        if not values or not set(values) <= set(self.estimate.free):
            raise ValueError(f"give values for one or more of {', '.join(self.estimate.free)}")
        if not math.isnan(self.llf):
            for name, value in values.items():
                lower, upper, _ = range_of(name, self.estimate, self.model)
                if not (lower <= value <= upper and math.isfinite(value)) or value == lower == 0:
                    raise ValueError(f"{name} must lie between {lower:g} and {upper:g}, not at {value:g}")
        self._warn_of_intervals(of_shape=False)
        return self._ratio_test(self.estimator.likelihood_ratio(self.model, self.estimate, values), values)

    def goodness_of_fit(
        self, resamples: int = 199, random_state: Any = 0, *, workers: int = 1
    ) -> GoodnessOfFit:
        """Test that the data (or the residuals) follow a law of the fitted family.

        The statistic is Anderson and Darling's A^2, the integral of n (F_n - F)^2 / (F (1 - F)) over the
        fitted law F. Its p-value comes from samples of that law, each of which is fitted again.

        Parameters
        ----------
        resamples : int
            The number of simulated samples. The p-value cannot fall below 1 / (resamples + 1).
        random_state : int or Generator
            Their seed.
        workers : int
            The number of threads. It does not change the result.

        Returns
        -------
        GoodnessOfFit
            The `statistic`, its `pvalue`, and the number of `resamples` behind that.

        Examples
        --------
        >>> import numpy as np
        >>> import stablefit as sf
        >>> x = np.random.default_rng(1).uniform(size=500)
        >>> sf.fit_law(x).goodness_of_fit(resamples=19).pvalue
        0.05
        """
        return goodness_of_fit(self, resamples, random_state, workers)

    def wald_test(self, R: Any, r: ArrayLike = 0.0) -> ChiSquaredTest:
        """Test several linear restrictions on the parameters at once.

        Parameters
        ----------
        R : str, mapping, Series, DataFrame or array_like
            Equations such as ``"x1 = x2, const = 0"``; a mapping from names to values; or the matrix of
            R params = r. A Series' labels and a DataFrame's columns are parameters' names.
        r : array_like
            The right side, for a matrix.

        Returns
        -------
        ChiSquaredTest
            The `statistic`, its `pvalue`, and `df`, the number of restrictions. Where the fit's intervals
            use Student's law, the p-value comes from the matching F law.

        Examples
        --------
        >>> import stablefit as sf
        >>> fit = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1))
        >>> fit.wald_test("scale = 2, loc = 0").pvalue < 0.001
        True
        """
        hypothesis, estimate = read_hypothesis(self.estimate.names, R, r), self.estimate
        wishart = self.cov_type in ("HAC", "cluster")
        test = joint_test(hypothesis, estimate.params, self.covariance, estimate.df, wishart=wishart)
        self._warn_of_intervals(of_shape=hypothesis.of_shape)
        return test

    def t_test(self, R: Any, r: ArrayLike = 0.0) -> TTest:
        """Test linear restrictions on the parameters one by one.

        Parameters
        ----------
        R, r
            The restrictions, as for `wald_test`.

        Returns
        -------
        TTest
            For each restriction its `effect`, `sd`, `statistic` and `pvalue`, and `conf_int()`.

        Examples
        --------
        >>> import stablefit as sf
        >>> fit = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1))
        >>> print(fit.t_test("scale = 2").effect.round())
        1.0
        """
        hypothesis = read_hypothesis(self.estimate.names, R, r)
        test = separate_tests(hypothesis, self.estimate.params, self.covariance, self.estimate.df)
        self._warn_of_intervals(of_shape=hypothesis.of_shape)
        return test

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data, which `json.dumps` takes and ``stablefit fit --json`` prints.

        Returns
        -------
        dict
            The facts of the fit; `params`, `bse` and `conf_int` by name; and `warnings`. NaN is None.

        Examples
        --------
        >>> import stablefit as sf
        >>> sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1)).to_dict()["nobs"]
        500
        """
        return to_dict(self)

    def summary(self) -> Summary:
        """A table of the estimates, with notes on what they mean. Print it."""
        return summarise(self, self._intervals(0.05).to_numpy())

    def correlogram(
        self,
        kind: str = "acf",
        *,
        lags: int = 20,
        simulations: int | None = None,
        random_state: Any = 0,
        workers: int = 1,
    ) -> pd.DataFrame:
        """A correlogram of the data (or `resid`), with 95% bounds simulated for independent draws of `law`.

        Parameters
        ----------
        kind : {"acf", "pacf", "absolute_acf", "squared_acf"}
            Autocorrelations, partial ones, or those of the values' sizes or squares.
        lags : int
            The longest lag.
        simulations : int, optional
            The number of simulated series. By default it is 2000, and fewer for a long series.
        random_state, workers : int
            Their seed, and the number of threads, which does not change the result.

        Returns
        -------
        DataFrame
            The columns value, lower and upper, with a row for each lag.

        Examples
        --------
        >>> import stablefit as sf
        >>> fit = sf.fit_law(sf.Stable(1.5).rvs(200, random_state=1))
        >>> fit.correlogram(lags=3, simulations=100).shape
        (3, 3)
        """
        if kind not in KINDS:
            raise ValueError(f"unknown kind {kind!r}; the kinds are {', '.join(KINDS)}")
        if not 0 < lags < self.nobs:
            raise ValueError(f"lags must lie between 1 and {self.nobs - 1}, not {lags}")
        bounds = simulated_bounds(
            self.law, self.nobs, lags, simulations, np.random.default_rng(random_state), workers
        )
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
        from stablefit.display.plots import diagnostics_figure

        return diagnostics_figure(diagnose(self.noise_sample, self.law), self.model.sample_name)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"<Fit: {self.estimator.model} by {self.method}: {values}>"
