"""`Fit`: the result of any fit, with names and labels round the numbers of `core`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import lazy_loader
import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from stablefit.display.summary import summary_table
from stablefit.display.table import Summary
from stablefit.errors import FitWarning, Message
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import INTERVAL_FLAGS, Flag
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.estimators.method import Method
from stablefit.estimators.options import Columns, NamedValues, Seed
from stablefit.fitting.core import Intervals, fit_models
from stablefit.fitting.data import Source
from stablefit.fitting.inputs import as_vector, labels_of, require_finite
from stablefit.fitting.storage import json_ready, stored_column, stored_source, stored_value, write_record
from stablefit.inference.checks import run_checks
from stablefit.inference.diagnostics import KINDS, correlograms, diagnose, simulated_bounds
from stablefit.inference.goodness import GoodnessOfFit, goodness_of_fit
from stablefit.inference.hypotheses import ChiSquaredTest, TTest, joint_test, read_hypothesis, separate_tests
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.risk import RISK_COLUMNS, checked_levels, risk_intervals
from stablefit.laws.stable.law import Stable
from stablefit.models.law import Law
from stablefit.models.model import Model
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

plots = lazy_loader.load("stablefit.display.plots", suppress_warning=True)  # Matplotlib loads slowly

_FACTS = ("method", "nobs", "converged", "llf", "aic", "bic", "cov_type", "order", "noncausal_order")
_NO_SOURCE = Source()


class NewData(NamedTuple):
    """What a fit is applied to: a response or a series, its regressors, and any weights or `scale_on`."""

    y: Array
    X: Array
    labels: pd.Index | None
    options: Mapping[str, Array]


class Fit:
    """A fitted model, with the attributes that statsmodels' results have. The fitting functions build it.

    `conf_int`, `pvalues`, the tests, `summary` and `warnings` check, once, what the intervals assume. The fit
    itself, `params`, `bse` and `cov_params` do not, so that they stay fast.

    A quantity that the method's theory does not give is NaN, and `summary()` says why. `save` stores a fit.
    A pickle only passes it between processes of one version of stablefit.

    Attributes
    ----------
    method : str
        The method's name.
    cov_type : str
        The kind of its standard errors: "nonrobust", "HC", "HAC" or "cluster".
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

    def __init__(
        self,
        estimator: Method[Any],
        model: Model,
        estimate: Estimate,
        index: Any = None,
        source: Source = _NO_SOURCE,
    ) -> None:
        # These five are for the package's own use. `index` labels the observations.
        self.estimator, self.model, self.estimate = estimator, model, estimate
        self.index, self.source = index, source
        self.method, self.cov_type = estimator.name, estimator.cov_type
        self.nobs, self.converged = model.y.size, bool(estimate.converged)
        # `apply` sets these two: the fit that found the estimates, and the data that they now describe.
        self._applied_from: Any = None
        self._new: NewData | None = None

    @property
    def origin(self) -> Self:
        """For the package's own use: the fit that found the estimates. Only after `apply` is it another."""
        return self._applied_from or self

    @cached_property
    def intervals(self) -> Intervals:
        """For the package's own use."""
        if self._applied_from:
            return self._applied_from.intervals
        return Intervals(self.estimator, self.model, self.estimate)

    @cached_property
    def llf(self) -> float:
        """The log-likelihood."""
        if not self._applied_from or math.isnan(self.estimate.llf):
            return float(self.estimate.llf)
        if not self.nobs or not hasattr(law := self.estimate.law(self.model), "logpdf"):
            return math.nan
        return float(np.sum(law.logpdf(self.noise_sample) + self._log_jacobian()))

    def _log_jacobian(self) -> Array | float:
        """Of each observation's noise, as a function of that observation."""
        return -np.log(self.model.spread(self.estimate.by_name))

    @property
    def aic(self) -> float:
        """-2 llf + 2 k, for k free parameters."""
        return -2 * self.llf + 2 * len(self.estimate.free)

    @property
    def bic(self) -> float:
        """-2 llf + k log(nobs)."""
        return -2 * self.llf + math.log(self.nobs or math.nan) * len(self.estimate.free)

    @property
    def df_resid(self) -> int:
        """The number of observations behind the estimates, less the number of free coefficients."""
        return self.origin.nobs - self.estimate.free_coefficients(self.model)

    @cached_property
    def covariance(self) -> Array:
        """For the package's own use: what `cov_params` labels."""
        return self._applied_from.covariance if self._applied_from else self.estimate.cov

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
        sizes = abs(self.estimate.corrected / self.bse)
        return (2 * scipy.special.stdtr(self.estimate.each_df, -sizes)).rename("pvalues")

    @cached_property
    def resid(self) -> Any:
        """The residuals; for a law, the data minus their location. They keep the labels of a pandas input."""
        return self._labelled(self.estimate.residuals(self.model), "resid")

    def _labelled(self, values: Array, name: str) -> Any:
        return values if self.index is None else pd.Series(values, index=self.index, name=name)

    @cached_property
    def noise_sample(self) -> Array:
        """For the package's own use: the values that `law` describes."""
        return self.estimate.noise_sample(self.model)

    @cached_property
    def _law_fit(self) -> Fit:
        """For a method that fits no law: the stable MLE of its residuals."""
        method, model = MaximumLikelihood(), Law(self.noise_sample)
        estimate = fit_models(method, [model], check=False)[0]
        for message in estimate.warnings:
            warnings.warn(Message("the law of the residuals: ", message), FitWarning, stacklevel=5)
        return Fit(method, model, estimate)

    @cached_property
    def law(self) -> Any:
        """The fitted law of the data, or of `resid`. If the method has none, it is `resid`'s stable MLE."""
        law = self.estimate.law(self.model)
        return self.origin._law_fit.law if law is None else law

    @cached_property
    def _failed_checks(self) -> list[str]:
        labels: Any = self.source.kept if self.index is None else self.index
        return run_checks(self.estimator, self.model, self.estimate, labels)

    def interval_warnings(self, *, of_shape: bool) -> list[str]:
        """For the package's own use. `of_shape` says that alpha's or beta's standard error is used."""
        skipped = {Flag.HIGH_LEVERAGE}  # a check reports that, and names the rows
        if not of_shape:
            skipped.add(Flag.NEAR_BOUNDARY)
        flags = [flag for flag in self.estimate.flags if flag in INTERVAL_FLAGS and flag not in skipped]
        return [*self.origin._failed_checks, *self.estimate.cov_warnings, *(flag.message for flag in flags)]

    def _warn_of_intervals(self, *, of_shape: bool = True) -> None:
        for message in self.interval_warnings(of_shape=of_shape):
            warnings.warn(message, FitWarning, stacklevel=3)

    @property
    def warnings(self) -> list[str]:
        """All that is doubtful about the estimates and their intervals, each with its remedy."""
        of_intervals = self.interval_warnings(of_shape=not self.intervals.profiled(None))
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
        self._warn_of_intervals(of_shape=not self.intervals.profiled(method))
        return pd.DataFrame(self.intervals.ends(alpha, method), self.estimate.names)

    def risk(self, levels: ArrayLike = (0.01, 0.025), alpha: float = 0.05) -> pd.DataFrame:
        """Quantiles of `law` (values at risk) and the means beyond them (shortfalls), with intervals.

        For a regression or an autoregression they are those of the noise, to be added to a prediction. The
        intervals then leave out that prediction's own error.

        Parameters
        ----------
        levels : float or sequence of float
            The quantiles' levels. One below 1/2 stands for the lower tail, and any other for the upper.
        alpha : float
            The share of samples in which an interval may miss.

        Returns
        -------
        DataFrame
            A row for each level, with the columns `quantile`, `shortfall`, `quantile_lower`,
            `quantile_upper`, `shortfall_lower` and `shortfall_upper`. A shortfall, or an end of its interval,
            is infinite where the law may have no mean.

        Examples
        --------
        >>> import stablefit as sf
        >>> table = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1)).risk([0.01, 0.025])
        >>> bool((table["quantile_lower"] < table["quantile"]).all()), table.shape
        (True, (2, 6))
        """
        checked = checked_levels(levels)
        check_error_rate(alpha)
        self._warn_of_intervals(of_shape=False)
        fit = self.origin if self.estimate.law(self.model) is not None else self.origin._law_fit
        is_mle = isinstance(fit.model, Law) and math.isfinite(fit.llf) and fit.cov_type == "nonrobust"
        kind = "likelihood_ratio" if is_mle and fit.estimator.has_likelihood_ratio(fit.estimate) else None
        values = risk_intervals(fit.model, fit.estimate, checked, fit.intervals.ends(alpha, kind))
        return pd.DataFrame(values, pd.Index(checked, name="level"), list(RISK_COLUMNS))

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
        self.intervals.require_ratio()
        values = NamedValues().check("values", dict(values))
        statistic, pvalue = self.intervals.ratio_test(values)
        self._warn_of_intervals(of_shape=False)
        return ChiSquaredTest(statistic, pvalue, len(values))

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
        if self._applied_from:
            raise ValueError(
                "the test allows for estimates from the same data; fit the new data to test them"
            )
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
        test = joint_test(
            hypothesis, estimate.corrected, self.covariance, estimate.df, estimate.dfs, wishart=wishart
        )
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
        hypothesis, estimate = read_hypothesis(self.estimate.names, R, r), self.estimate
        test = separate_tests(hypothesis, estimate.corrected, self.covariance, estimate.df, estimate.dfs)
        self._warn_of_intervals(of_shape=hypothesis.of_shape)
        return test

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data, which `json.dumps` takes and ``stablefit fit --json`` prints.

        Returns
        -------
        dict
            The facts of the fit; `params`, `bse` and `conf_int` by name; and `warnings`. What the parameters
            mean is told by `family`, `parameterization`, `formula`, `quantile`, `constant` and the method's
            `options`. NaN is None, and so is what does not apply.

        Examples
        --------
        >>> import stablefit as sf
        >>> sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1)).to_dict()["nobs"]
        500
        """
        estimator, names, law = self.estimator, self.estimate.names, self.estimate.law(self.model)
        family = "stable" if isinstance(law, Stable) else getattr(estimator, "family", None)
        record = {name: getattr(self, name) for name in _FACTS if hasattr(self, name)} | {
            "model": estimator.model,
            "family": family if isinstance(family, str | None) else "custom",
            "parameterization": law.parameterization if isinstance(law, Stable) else None,
            "formula": self.source.formula or None,
            "quantile": getattr(estimator, "quantile", None),
            "constant": estimator.centre if "const" in names else None,
            "options": {
                name: next(iter(each.values()))
                for name, each in self._options().items()
                if "supplied" not in each and name not in ("random_state", "workers")
            },
            "params": self.params.to_dict(),
            "bse": self.bse.to_dict(),
            "conf_int": dict(zip(names, self.intervals.ends(), strict=True)),
            "warnings": list(map(str, self.warnings)),
        }
        return dict(json_ready(record))

    def _options(self) -> dict[str, dict[str, Any]]:
        """The method's options as a file holds them, but for data, and for a seed that is no number."""
        options = {}
        for name, option in self.estimator.options().items():
            value = getattr(self.estimator, name)
            if value is None or (isinstance(option.domain, Columns) and not isinstance(value, str)):
                continue
            if not isinstance(option.domain, Seed) or isinstance(value, int | np.integer | list | tuple):
                options[name] = stored_value(value)
        return options

    def save(self, path: PathLike) -> None:
        """Write the fit to a JSON file, from which `stablefit.load` gives it back in any later release.

        The file holds the data too, as residuals, checks, bootstraps and forecasts need them.

        Parameters
        ----------
        path : str or Path
            The file. One that exists is replaced.

        Examples
        --------
        >>> import tempfile
        >>> import stablefit as sf
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1)).save(f"{folder}/fit.json")
        """
        source, estimate, new = self.origin.source, self.estimate, self._new
        if not source.tables:
            raise ValueError("only a fit from fit_law, fit_regression or fit_ar can be saved")
        cov, ends = estimate.cov, None
        with suppress(ValueError):  # too few resamples for a bootstrap
            cov, ends = self.covariance, dict(zip(estimate.names, self.intervals.ends(), strict=True))
        rows = dict(zip(estimate.names, cov, strict=True))
        stored = {"params": estimate.by_name, "conf_int": ends, "cov": rows, "llf": estimate.llf}
        applied = new and {
            "y": new.y,
            "X": new.X.T,
            "labels": None if new.labels is None else stored_column(new.labels),
            "options": {name: rows.T for name, rows in new.options.items()},
        }
        record = {"model": self.estimator.model, "method": self.method, "order": getattr(self, "order", None)}
        record |= {"options": self._options(), "estimate": stored | {"df": estimate.df}}
        write_record(path, record | stored_source(source) | {"applied": applied})

    def apply(self, new: ArrayLike) -> Self:
        """The same estimates on new data, without a refit.

        The result's `resid`, `nobs`, `llf`, plots and forecasts are those of the new data. Its `params`,
        `law`, intervals, tests and warnings stay those of this fit.

        Parameters
        ----------
        new : array_like
            The new sample.

        Returns
        -------
        Fit

        Examples
        --------
        >>> import stablefit as sf
        >>> x = sf.Stable(1.5).rvs(600, random_state=1)
        >>> fit = sf.fit_law(x[:500])
        >>> later = fit.apply(x[500:])
        >>> later.nobs, later.params.equals(fit.params)
        (100, True)
        """
        y = as_vector(new, "the new data")
        return self._on_complete(NewData(y, np.empty((y.size, 0)), labels_of(new), {}))

    def _on_complete(self, new: NewData) -> Self:
        """With the rows that have no missing value, if the fit itself left such rows out."""
        kept = np.arange(new.y.size)
        if self.source.missing == "drop":
            kept = kept[~np.isnan(np.column_stack([new.y, new.X, *new.options.values()])).any(axis=1)]
        require_finite(new.y[kept], "the new data", kept)
        if not kept.size:
            raise ValueError("the new data have no complete row")
        labels = None if new.labels is None else new.labels[kept]
        options = {name: rows[kept] for name, rows in new.options.items()}
        return self.on(NewData(new.y[kept], new.X[kept], labels, options))

    def on(self, new: NewData) -> Self:
        """For the package's own use: `apply`, for data that have been read and checked."""
        origin, model = self.origin, self._model_of(new)
        note = f"The estimates and their intervals come from {origin.nobs} other observations."
        source = origin.source._replace(kept=None, labels=new.labels, notes=(*origin.source.notes, note))
        index = None if new.labels is None else new.labels[new.y.size - model.y.size :]
        fit = type(self)(self.estimator, model, self.estimate, index, source)
        fit._applied_from, fit._new = origin, new
        return fit

    def _model_of(self, new: NewData) -> Model:
        return self.estimator.model_of(new.y)

    def summary(self) -> Summary:
        """A table of the estimates, with notes. A noncausal fit has the causal fit in its last column."""
        return Summary.of(summary_table(self))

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
        rng, place = np.random.default_rng(random_state), KINDS.index(kind)
        lower, upper = simulated_bounds(self.law, self.nobs, lags, simulations, rng, workers)[place]
        columns = {"value": correlograms(self.noise_sample, lags)[place], "lower": lower, "upper": upper}
        return pd.DataFrame(columns, pd.RangeIndex(1, lags + 1, name="lag"))

    def normality_tests(self) -> pd.DataFrame:
        """The Jarque-Bera and Shapiro-Wilk tests of the data (or of `resid`): `statistic` and `pvalue`."""
        sample = self.noise_sample / np.abs(self.noise_sample).max()
        rows = [tuple(scipy.stats.jarque_bera(sample)), tuple(scipy.stats.shapiro(sample))]
        return pd.DataFrame(rows, ["jarque_bera", "shapiro_wilk"], ["statistic", "pvalue"])

    def plot_diagnostics(self) -> Figure:
        """The data (or residuals), their density and Q-Q plot against `law`, and three correlograms."""
        return plots.diagnostics_figure(diagnose(self.noise_sample, self.law), self.model.sample_name)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.params.items())
        return f"<Fit: {self.estimator.model} by {self.method}: {values}>"


AnyFit = TypeVar("AnyFit", bound=Fit)


def warned(fit: AnyFit) -> AnyFit:
    """Warn the caller of a fitting function of what is wrong with the data or the estimates."""
    for message in (*fit.source.warnings, *fit.estimate.warnings):
        warnings.warn(message, FitWarning, stacklevel=3)
    return fit
