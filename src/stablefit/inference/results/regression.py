"""The result of fitting a regression."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stablefit.compiled.arrays import Array
from stablefit.estimators.regression.method import RegressionMethod
from stablefit.inference.intervals import check_error_rate
from stablefit.inference.results.fit import Fit
from stablefit.inference.results.source import NewRows
from stablefit.models.regression import Regression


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

    def predict_interval(self, new: Any = None, alpha: float = 0.05) -> pd.DataFrame:
        """An interval for a new observation: `predict(new)` plus two quantiles of the fitted noise, `law`.

        It takes the estimates as true, so it is too short in a small sample, or far outside the data.

        Parameters
        ----------
        new : DataFrame, mapping or array_like, optional
            The regressors, as for `predict`.
        alpha : float
            The chance that the observation falls outside; half of it lies on each side.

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
        ends = self._centre(X)[:, None] + self.law.ppf([alpha / 2, 1 - alpha / 2])
        return pd.DataFrame(ends, index=labels, columns=["lower", "upper"])
