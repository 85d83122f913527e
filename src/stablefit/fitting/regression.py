"""`fit_regression`, and its results."""

from __future__ import annotations

import sys
import warnings
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal, Self, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning, Message, marked
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.estimators.method import Method
from stablefit.estimators.regression.method import RegressionMethod
from stablefit.estimators.regression.rank_start import RankEstimate
from stablefit.fitting.columns import NewRows
from stablefit.fitting.core import fit_model
from stablefit.fitting.data import Data, formula_data, table_data
from stablefit.fitting.fit import Fit, NewData, warned
from stablefit.fitting.inputs import as_vector, from_polars, labels_of, require_same_index
from stablefit.fitting.law import EmpiricalFit, form_option
from stablefit.inference.checks import spread_varies
from stablefit.inference.hypotheses import FTest
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.misfit import count_pvalue
from stablefit.inference.slope_tests import chosen_slopes, drop_test
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array

_UNLIKELY = 0.002  # a two-sided p-value of the count of residuals beyond an interval's end


@overload
def fit_regression(
    y: ArrayLike | str, X: Any = None, *, method: Literal["mel"], **options: Any
) -> EmpiricalRegressionFit: ...
@overload
def fit_regression(
    y: ArrayLike | str, X: Any = None, *, method: Literal["rank", "hodges_lehmann"], **options: Any
) -> RankFit: ...
@overload
def fit_regression(
    y: ArrayLike | str, X: Any = None, *, method: str = "mle", **options: Any
) -> RegressionFit: ...
def fit_regression(
    y: ArrayLike | str,
    X: Any = None,
    *,
    method: str = "mle",
    intercept: bool = True,
    parameterization: str = "S0",
    missing: str = "raise",
    data: Any = None,
    **options: Any,
) -> RegressionFit:
    """Fit the regression y = const + X b + noise.

    Parameters
    ----------
    y : array_like or str
        The response, or a formula such as ``"dist ~ speed + C(group)"``. A formula's terms run as Python
        code, so never take one from a source that you do not trust.
    X : DataFrame, array_like or None
        A column for each regressor, and none for the constant. The columns of a pandas or Polars frame name
        the slopes, and those of text become dummies. For a formula, the frame that holds its variables.
    method : str
        The estimator, such as "mle", "lad" or "rank". Each has its page in the manual.
    intercept : bool
        Whether the model has a constant. In a formula, ``- 1`` removes it too.
    parameterization : {"S0", "S1"}
        The form of stable noise. With "S1" the noise has mean zero, so that const is a mean, as Jensen's
        alpha is. That needs alpha above 1, and the fit warns if it may not be.
    missing : {"raise", "drop"}
        Whether a row with a missing value is refused, or left out.
    data : DataFrame, optional
        A formula's frame, in place of `X`.
    **options
        The method's own options. One that holds data, such as `instruments` or `groups`, may name columns of
        the frame. With two columns, `groups` clusters the errors in two ways.

    Returns
    -------
    RegressionFit
        Its parameters are const, the slopes and, if the method fits a law, the noise's.

    Examples
    --------
    >>> import numpy as np
    >>> import stablefit as sf
    >>> x = np.linspace(0, 10, 500)
    >>> y = 1 + 2 * x + sf.Stable(1.2).rvs(500, random_state=1)
    >>> print(sf.fit_regression(y, x, method="lad").params["x1"].round(1))
    2.0
    >>> frame = {"y": y, "x": x, "group": ["a", "b"] * 250}
    >>> list(sf.fit_regression("y ~ x + group", frame, method="lad").params.index)
    ['const', 'x', 'group[T.b]']
    """
    chosen = find_method("regression", method, public_only=True)
    options |= {"intercept": bool(intercept)} | form_option(chosen, parameterization)
    return warned(regression_fit(chosen, regression_data(chosen, options, y, X, data, missing)))


def regression_data(
    method: type[Method[Any]], options: Mapping[str, Any], y: Any, X: Any, data: Any, missing: str
) -> Data:
    """Only a public function may call this: a formula can name the functions of that one's caller."""
    if data is not None and (X is not None or not isinstance(y, str)):
        raise ValueError(
            "data= goes with a formula, in place of X, as in fit_regression('y ~ x', data=frame)"
        )
    if not isinstance(y, str):
        return table_data(method, options, y, X, missing)
    caller = sys._getframe(2)
    namespace = ChainMap(dict(caller.f_locals), caller.f_globals)
    return formula_data(method, options, y, X if data is None else data, missing, namespace)


def regression_fit(method: type[Method[Any]], data: Data) -> RegressionFit:
    estimator: Any = method.with_options(data.options)
    model = estimator.model_of(data.y, data.X, columns=data.columns)
    estimate, result = fit_model(estimator, model), RegressionFit
    if isinstance(estimate, RankEstimate):
        result = RankFit
    elif isinstance(estimate, EmpiricalEstimate):
        result = EmpiricalRegressionFit
    return result(estimator, model, estimate, data.labels, data.source)


class RegressionFit(Fit):
    """The `Fit` of a regression."""

    estimator: RegressionMethod
    model: Regression

    @cached_property
    def fittedvalues(self) -> Any:
        """The response minus `resid`. They keep the labels of a pandas input."""
        return self._labelled(self._centre(self.model.X), "fittedvalues")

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
                f"the fit has {name}, so it needs its values for the new rows too; pass {name}=, or "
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

    def _spread_options(self, new: Any, size: int, given: Mapping[str, Any]) -> dict[str, Array]:
        """The new rows' values of the option, if the fit has one, that makes some rows' noise wider."""
        for name, value in given.items():
            if value is not None and name not in self.source.options:
                raise ValueError(f"the fit has no {name}, so its new rows take none")
        names = [name for name in given if name in self.source.options]
        return {name: self._option_rows(name, given[name], new, size) for name in names}

    def _model_of(self, new: NewData) -> Regression:
        declared = self.estimator.options()
        options = {name: declared[name].domain.check(name, rows) for name, rows in new.options.items()}
        if "scale_on" in options:
            options["scale_on"] = replace(vars(self.estimator)["scale_on"], values=new.options["scale_on"])
        return replace(self.estimator, **options).model_of(new.y, new.X, columns=self.model.columns)

    def _spread(self, new: Any, X: Array, given: Mapping[str, Any]) -> Array | float:
        """How many times wider than `law` each new row's noise is."""
        params = self.estimate.by_name
        if new is None and all(value is None for value in given.values()):
            return self.model.spread(params)
        options = self._spread_options(new, len(X), given)
        complete = ~np.isnan(np.column_stack([X, *options.values()])).any(axis=1)
        spread = np.full(len(X), np.nan)
        if complete.any():
            options = {name: rows[complete] for name, rows in options.items()}
            model = self._model_of(NewData(np.zeros(complete.sum()), X[complete], None, options))
            spread[complete] = model.spread(params)
        return spread

    @cached_property
    def _spread_varies(self) -> bool:
        """A `cov_type` silences this check, but it does not mend a prediction's interval."""
        return spread_varies(self.estimator, self.model, self.estimate)

    def _prediction_doubts(self, quantiles: Array, alpha: float) -> Iterator[str]:
        if self._spread_varies:
            yield marked(
                "the residuals' spread varies with a regressor, so prediction intervals are too short in "
                "some rows and too long in others; fit by `method='mle'` with `scale_on=`"
            )
        n, noise = self.nobs, self.noise_sample
        below, above = (noise < quantiles[0]).sum(), (noise > quantiles[1]).sum()
        if count_pvalue(np.array([below, above]), n, alpha / 2).min() < _UNLIKELY:
            yield Message(
                f"{below} of the fit's own {n} rows lie below their prediction intervals and {above} above, "
                f"where {n * alpha / 2:.3g} of each are expected, so the noise's law does not fit; ",
                marked("fit each end by `method='lad'` with `quantile=`"),
            )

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
        for message in self.origin._prediction_doubts(quantiles, alpha):
            warnings.warn(message, FitWarning, stacklevel=2)
        ends = self._centre(X)[:, None] + np.outer(spread, quantiles)
        return pd.DataFrame(ends, index=labels, columns=["lower", "upper"])

    def apply(self, new: Any, X: Any = None, *, weights: Any = None, scale_on: Any = None) -> Self:
        """The same estimates on new data, without a refit, as `Fit.apply` describes.

        Parameters
        ----------
        new : DataFrame or array_like
            A frame that holds the response and the regressors by name; or the response, if `X` is given.
        X : DataFrame or array_like, optional
            The regressors, as for `predict`.
        weights, scale_on : array_like, optional
            The new rows' values of these options, as for `predict_interval`.

        Returns
        -------
        RegressionFit

        Examples
        --------
        >>> import stablefit as sf
        >>> fit = sf.fit_regression("y ~ x", {"x": [1, 2, 3, 4, 5], "y": [3, 5, 7, 20, 11]}, method="lad")
        >>> fit.apply({"x": [10, 20], "y": [22, 40]}).resid.round(6).tolist()
        [1.0, -1.0]
        """
        response, new = self.source.response, from_polars(new)
        if X is None and response is not None and isinstance(new, pd.DataFrame | Mapping):
            y, X = response.read(new, self.source.missing).values[:, 0], new
            labels = labels_of(new)
        elif X is None and self.model.columns:
            raise ValueError("pass the new response and the new regressors, as in apply(y, X)")
        else:
            y, labels = as_vector(new, "the new response"), labels_of(new)
        rows = np.empty((y.size, 0)) if X is None else self._rows(X).values
        if len(rows) != y.size:
            raise ValueError(f"the new response and X have unequal lengths: {y.size} and {len(rows)} rows")
        require_same_index(labels, labels_of(X), "the new response", "X")
        options = self._spread_options(X, y.size, {"weights": weights, "scale_on": scale_on})
        return self._on_complete(NewData(y, rows, labels, options))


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
        dropped = chosen_slopes(self.model.columns, names)
        if self.cov_type != "nonrobust":
            raise ValueError(
                f"the drop test needs independent noise of one law, which cov_type={self.cov_type!r} doubts; "
                "use wald_test"
            )
        self._warn_of_intervals()
        return drop_test(self.origin.model.y, self.origin.model.X, dropped, self.estimate.scores)


class EmpiricalRegressionFit(EmpiricalFit, RegressionFit):
    """A regression by empirical likelihood: both an `EmpiricalFit` and a `RegressionFit`."""

    @property
    def first_stage_f(self) -> float:
        """The instruments' strength: the least F statistic of a regressor on them. Below 23 they are weak."""
        return self.estimate.first_stage_f
