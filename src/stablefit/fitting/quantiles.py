"""`fit_quantiles`, and its result."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit.display.comparison import comparison_table, shared
from stablefit.display.table import Summary
from stablefit.errors import FitWarning, Keyword, Message
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.options import Number
from stablefit.fitting.fit import plots
from stablefit.fitting.law import form_option
from stablefit.fitting.regression import RegressionFit, regression_data, regression_fit
from stablefit.inference.hypotheses import FTest
from stablefit.inference.slope_tests import chosen_slopes, equal_slopes_test

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fit_quantiles(
    y: ArrayLike | str,
    X: Any = None,
    *,
    quantiles: ArrayLike = (0.25, 0.5, 0.75),
    method: str = "lad",
    intercept: bool = True,
    missing: str = "raise",
    data: Any = None,
    **options: Any,
) -> QuantileFits:
    """Fit several regression quantiles (Koenker and Bassett 1978) to the same data.

    The fit at tau minimises the sum of r (tau - [r < 0]) over the residuals r = y - const - X b.

    Parameters
    ----------
    y, X, intercept, missing, data
        As for `fit_regression`.
    quantiles : sequence of float
        The levels tau, each between 0 and 1.
    method : {"lad"}
        The one method that fits quantiles.
    **options
        That method's options: `weights`, `cov_type` and `groups`.

    Returns
    -------
    QuantileFits

    Examples
    --------
    >>> import numpy as np
    >>> import stablefit as sf
    >>> x = np.linspace(1, 10, 2000)
    >>> fits = sf.fit_quantiles(x * (2 + sf.Stable(1).rvs(2000, random_state=1)), x, cov_type="HC")
    >>> fits.params.loc["x1"].round().tolist(), fits.equal_slopes_test().pvalue < 0.001
    ([1.0, 2.0, 3.0], True)
    """
    chosen = find_method("regression", method, public_only=True)
    if "quantile" not in chosen.options():
        raise ValueError(Message(f"method {chosen.name!r} fits no quantiles; use ", Keyword("method", "lad")))
    if "quantile" in options:
        raise ValueError("fit_quantiles takes a list, as in quantiles=[0.25, 0.75], in place of quantile")
    levels = sorted(Number(0, 1).check("each of quantiles", level) for level in np.ravel(quantiles).tolist())
    if not levels or len(set(levels)) < len(levels):
        raise ValueError(f"quantiles must list one or more different levels, not {quantiles!r}")
    options |= {"intercept": bool(intercept)} | form_option(chosen, options.pop("parameterization", "S0"))
    given = regression_data(chosen, options, y, X, data, missing)
    each = {tau: given._replace(options=given.options | {"quantile": tau}) for tau in levels}
    fits = QuantileFits({tau: regression_fit(chosen, each[tau]) for tau in levels})
    fits._warn(lambda fit: [*fit.source.warnings, *fit.estimate.warnings])
    return fits


class QuantileFits:
    """The result of `fit_quantiles`. Its tables have a column for each quantile.

    Attributes
    ----------
    fits : dict
        Each quantile's `RegressionFit`, the lowest first.
    """

    def __init__(self, fits: Mapping[float, RegressionFit]) -> None:
        self.fits = dict(fits)
        self._headed = {f"q={tau:.10g}": fit for tau, fit in self.fits.items()}

    def _table(self, column: Callable[[RegressionFit], Any]) -> pd.DataFrame:
        names = next(iter(self.fits.values())).estimate.names
        table = pd.DataFrame({tau: np.asarray(column(fit)) for tau, fit in self.fits.items()}, list(names))
        return table.rename_axis(columns="quantile")

    def _once(self, messages: Callable[[RegressionFit], Iterable[str]]) -> list[str]:
        pairs = [(heading, text) for heading, fit in self._headed.items() for text in messages(fit)]
        return shared(pairs, len(self.fits))

    def _warn(self, messages: Callable[[RegressionFit], Iterable[str]]) -> None:
        for message in self._once(messages):
            warnings.warn(message, FitWarning, stacklevel=3)

    @property
    def params(self) -> pd.DataFrame:
        """The estimates."""
        return self._table(lambda fit: fit.params)

    @property
    def bse(self) -> pd.DataFrame:
        """Their standard errors."""
        return self._table(lambda fit: fit.bse)

    @property
    def warnings(self) -> list[str]:
        """All that is doubtful, once each. What holds for some quantiles only begins with those."""
        return self._once(lambda fit: fit.warnings)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals, with a row for each quantile and coefficient. Column 0 is the lower end."""
        names = self.params.index
        ends = {tau: pd.DataFrame(fit.intervals.ends(alpha), names) for tau, fit in self.fits.items()}
        self._warn(lambda fit: fit.interval_warnings(of_shape=False))
        return pd.concat(ends, names=["quantile", None])

    def equal_slopes_test(self, names: str | Sequence[str] | None = None) -> FTest:
        """Test that the slopes are the same at every quantile, as they are if the noise has one law.

        It is Koenker and Bassett's (1982) Wald test, as in the `anova` of R's quantreg. It allows for unequal
        spread whatever the `cov_type`, and with "HAC" or "cluster" for dependence too.

        Parameters
        ----------
        names : str or sequence of str, optional
            The slopes to test. By default, all.

        Returns
        -------
        FTest
            The `statistic`, its `pvalue`, and its degrees of freedom `df` and `df_resid`.

        Examples
        --------
        >>> import stablefit as sf
        >>> x, noise = sf.Stable(2).rvs((2, 500), random_state=1)
        >>> sf.fit_quantiles(x + noise, x).equal_slopes_test().df
        2
        """
        fits = list(self.fits.values())
        model = fits[0].model
        if len(fits) < 2 or not (model.intercept and model.columns):
            raise ValueError("the test of equal slopes needs two quantiles or more, a constant and a slope")
        methods: list[Any] = [fit.estimator for fit in fits]
        tested = np.append(False, chosen_slopes(model.columns, model.columns if names is None else names))
        test = equal_slopes_test(methods, model, [fit.estimate for fit in fits], tested)
        self._warn(_doubts_of_the_test)
        return test

    def summary(self) -> Summary:
        """One table of all the estimates, with their standard errors and the test of equal slopes."""
        first = next(iter(self.fits.values()))
        title = ": ".join(filter(None, ["Regression quantiles", first.source.formula]))
        notes = ["Standard errors are in parentheses.", *first.source.notes]
        with warnings.catch_warnings(action="ignore", category=FitWarning), suppress(ValueError):
            test = self.equal_slopes_test()
            notes.append(
                f"Test of equal slopes: F({test.df}, {test.df_resid}) = {test.statistic:.3f}, "
                f"p = {test.pvalue:.3g}."
            )
        doubts = [Message("Warning: ", message, ".") for message in self.warnings]
        facts = [f"Observations: {first.nobs}", f"Covariance: {first.cov_type}"]
        table = comparison_table(self._headed, title, rows=list(first.estimate.names))
        return Summary.of(replace(table, facts=facts, notes=notes, warnings=doubts))

    def plot(self) -> Figure:
        """Each coefficient against the quantile, with the band of its 95% intervals."""
        lower = self._table(lambda fit: fit.intervals.ends()[:, 0]).T
        upper = self._table(lambda fit: fit.intervals.ends()[:, 1]).T
        self._warn(lambda fit: fit.interval_warnings(of_shape=False))
        return plots.quantile_figure(self.params.T, lower, upper)

    def __repr__(self) -> str:
        return f"<QuantileFits at {', '.join(f'{tau:g}' for tau in self.fits)}>"


def _doubts_of_the_test(fit: RegressionFit) -> list[str]:
    """The test allows for unequal spread, so it is judged as a fit with cov_type="HC" would be."""
    if fit.cov_type == "nonrobust":
        robust = replace(fit.estimator, cov_type="HC")
        fit = RegressionFit(robust, fit.model, fit.estimate, fit.index, fit.source)
    return fit.interval_warnings(of_shape=False)
