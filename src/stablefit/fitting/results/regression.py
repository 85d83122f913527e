"""The result of fitting a regression."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr, bdtrc

from stablefit.errors import FitWarning
from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.estimators.regression.method import RegressionMethod
from stablefit.estimators.regression.rank_start import RankEstimate
from stablefit.fitting.results.fit import Fit, NewRows
from stablefit.inference.checks import unequal_spread
from stablefit.inference.hypotheses import ChiSquaredTest, FTest, chi_squared_test, drop_test
from stablefit.inference.intervals import check_error_rate
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array

_UNLIKELY = 0.001  # a tail probability of the count of residuals beyond an interval's end


class RegressionFit(Fit):
    """The `Fit` of a regression."""

    estimator: RegressionMethod
    model: Regression

    @cached_property
    def fittedvalues(self) -> Any:
        """The response minus `resid`. They keep the labels of a pandas input."""
        values = self._centre(self.model.X)
        return values if self.index is None else pd.Series(values, index=self.index, name="fittedvalues")

    def _centre(self, X: Array) -> Array:
        complete = ~np.isnan(X).any(axis=1)
        centre = np.full(len(X), np.nan)
        centre[complete] = self.estimator.predict(self.model, self.estimate.by_name, X[complete])
        return centre

    def _rows(self, new: Any) -> NewRows:
        if new is None:
            return NewRows(self.model.X, self.index)
        if self.source.regressors is None:
            raise ValueError("only a fit from fit_regression can read new data")
        return self.source.regressors.read(new, self.source.missing)

    def _option_rows(self, name: str, value: Any, new: Any, size: int) -> Array:
        coding = self.source.options[name]
        if value is None and not coding.found_in(new):
            raise ValueError(
                f"the fit has {name}, so an interval needs its values for the new rows too; pass {name}=, or "
                "give the new rows the columns that it named"
            )
        if isinstance(value, str):
            raise ValueError(f"{name} must hold the new rows' values, as in new[{value!r}]")
        if isinstance(value, pd.Series):
            if isinstance(new, pd.DataFrame) and not value.index.equals(new.index):
                raise ValueError(f"new and {name} have different indexes; align them, or pass plain arrays")
            value = value.to_numpy()
        values = coding.read(new if value is None else value, self.source.missing).values
        if len(values) not in (1, size):
            raise ValueError(f"the new data and {name} have unequal lengths: {size} and {len(values)} rows")
        return np.broadcast_to(values, (size, values.shape[1]))

    def _spread(self, new: Any, X: Array, given: dict[str, Any]) -> Array | float:
        """How many times wider than `law` each new row's noise is."""
        for name, value in given.items():
            if value is not None and name not in self.source.options:
                raise ValueError(f"the fit has no {name}, so its intervals take none")
        used, params = given.keys() & self.source.options.keys(), self.estimate.by_name
        if not used or (new is None and all(value is None for value in given.values())):
            return self.model.spread(params)
        (name,) = used
        values = self._option_rows(name, given[name], new, len(X))
        complete, spread = ~np.isnan(values).any(axis=1), np.full(len(X), np.nan)
        if complete.any():
            rows = self.estimator.options()[name].domain.check(name, values[complete])
            model = replace(self.estimator, **{name: rows}).model_of(np.zeros(complete.sum()), X[complete])
            spread[complete] = model.spread(dict(zip(model.names, params.values(), strict=False)))
        return spread

    @cached_property
    def _spread_varies(self) -> bool:
        """A `cov_type` silences this check, but it does not mend a prediction's interval."""
        plain = Fit(replace(self.estimator, cov_type="nonrobust", groups=None), self.model, self.estimate)
        with np.errstate(all="ignore"):
            return unequal_spread(plain) is not None

    def _prediction_doubts(self, quantiles: Array, alpha: float) -> list[str]:
        doubts, n = [], self.nobs
        if self._spread_varies:
            doubts.append(
                "the residuals' spread varies with a regressor, so prediction intervals are too short in "
                "some rows and too long in others; fit by method='mle' with scale_on="
            )
        counts = np.array(
            [(self.noise_sample < quantiles[0]).sum(), (self.noise_sample > quantiles[1]).sum()]
        )
        if np.minimum(bdtr(counts, n, alpha / 2), bdtrc(counts - 1, n, alpha / 2)).min() < _UNLIKELY:
            doubts.append(
                f"{counts[0]} of the fit's own {n} rows lie below their prediction intervals and {counts[1]} "
                f"above, where {n * alpha / 2:.3g} of each are expected, so the noise's law does not fit; "
                "fit each end by method='lad' with quantile="
            )
        return doubts

    def predict(self, new: Any = None) -> Any:
        """The regression's value at new regressors: const + X b.

        It is the centre of the response that `const` stands for, which `summary()` names.

        Parameters
        ----------
        new : DataFrame, mapping or array_like, optional
            The regressors, without a constant. Named columns are matched by name, and the fit's formula or
            dummies are applied to them. An array goes by position. The default is the fit's own data.
            A missing value is refused, or gives NaN if the fit had ``missing="drop"``.

        Returns
        -------
        Series or ndarray
            A value for each row, with the labels of a pandas input.

        Examples
        --------
        >>> import stablefit as sf
        >>> frame = {"x": [1, 2, 3, 4, 5], "y": [3, 5, 7, 20, 11]}
        >>> sf.fit_regression("y ~ x", frame, method="lad").predict({"x": [10, 20]}).round(6).tolist()
        [21.0, 41.0]
        """
        X, labels = self._rows(new)
        values = self._centre(X)
        return values if labels is None else pd.Series(values, index=labels, name="predicted")

    def predict_interval(
        self, new: Any = None, alpha: float = 0.05, *, weights: Any = None, scale_on: Any = None
    ) -> pd.DataFrame:
        """An interval for a new observation: `predict(new)` plus two quantiles of the fitted noise, `law`.

        It takes the estimates as true, so it is too short in a small sample, or far outside the data.
        It warns if the residuals' spread varies, or if the fit's own rows belie the quantiles.

        Parameters
        ----------
        new : DataFrame, mapping or array_like, optional
            The regressors, as for `predict`.
        alpha : float
            The chance that the observation falls outside; half of it lies on each side.
        weights, scale_on : array_like, optional
            The new rows' values of these options, if the fit had them. By default they are the columns of
            `new` that have their names.

        Returns
        -------
        DataFrame
            The columns `lower` and `upper`.

        Examples
        --------
        >>> import numpy as np
        >>> import stablefit as sf
        >>> x = np.linspace(0, 10, 2000)
        >>> fit = sf.fit_regression(1 + 2 * x + sf.Stable(1.5).rvs(2000, random_state=1), x)
        >>> fit.predict_interval([5], alpha=0.5).round().to_dict("list")
        {'lower': [10.0], 'upper': [12.0]}
        """
        check_error_rate(alpha)
        X, labels = self._rows(new)
        spread = self._spread(new, X, {"weights": weights, "scale_on": scale_on})
        quantiles = self.law.ppf([alpha / 2, 1 - alpha / 2])
        for message in self._prediction_doubts(quantiles, alpha):
            warnings.warn(message, FitWarning, stacklevel=2)
        ends = self._centre(X)[:, None] + np.outer(spread, quantiles)
        return pd.DataFrame(ends, index=labels, columns=["lower", "upper"])


# The result of fitting a regression by ranks.


class RankFit(RegressionFit):
    """The `RegressionFit` of the methods "rank" and "hodges_lehmann"."""

    estimate: RankEstimate

    def drop_test(self, names: str | Sequence[str]) -> FTest:
        """Test that these slopes are zero, by how much the dispersion drops when they join the model.

        The dispersion D is the least sum of a(R_i) e_i, for residuals e_i with ranks R_i and the fit's scores
        a. The statistic is F = (D(reduced) - D(full)) / (q tau / 2), for q slopes and the scale tau of the
        standard errors (McKean and Hettmansperger 1976). Scores that fall again in the tails, as a stable
        law's do, are held level there.

        Parameters
        ----------
        names : str or sequence of str
            The slopes to test.

        Returns
        -------
        FTest
            The `statistic`, its `pvalue`, and its degrees of freedom `df` and `df_resid`.

        Examples
        --------
        >>> import stablefit as sf
        >>> X = sf.Stable(2).rvs((100, 2), random_state=1)
        >>> y = X[:, 0] + sf.Stable(1.5).rvs(100, random_state=2)
        >>> fit = sf.fit_regression(y, X, method="rank", scores="wilcoxon")
        >>> fit.drop_test("x1").pvalue < 0.001 < fit.drop_test("x2").pvalue
        True
        """
        chosen, columns = [names] if isinstance(names, str) else list(names), self.model.columns
        if not chosen or not set(chosen) <= set(columns):
            raise ValueError(f"name one or more of the slopes {', '.join(columns)}, not {names!r}")
        if self.cov_type != "nonrobust":
            raise ValueError(
                f"the drop test needs independent noise of one law, which cov_type={self.cov_type!r} doubts; "
                "use wald_test"
            )
        self._warn_of_intervals()
        return drop_test(self.model.y, self.model.X, np.isin(columns, chosen), self.estimate.scores)


# The results of a fit by maximum empirical likelihood.


class EmpiricalFit(Fit):
    """A `Fit` with Kunitomo and Owada's (2005) two tests: W1, which is `likelihood_ratio_test`, and W2."""

    estimate: EmpiricalEstimate

    def overidentification_test(self) -> ChiSquaredTest:
        """W2: test all the restrictions at once, which is a test of the family's fit."""
        if self.estimate.overidentification is None:
            raise ValueError("there are no more restrictions than parameters, so there is nothing to test")
        return chi_squared_test(*self.estimate.overidentification)


class EmpiricalRegressionFit(EmpiricalFit, RegressionFit):
    """A regression by empirical likelihood: both an `EmpiricalFit` and a `RegressionFit`."""
