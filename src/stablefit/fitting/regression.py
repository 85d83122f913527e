"""`fit_regression`."""

import sys
from collections import ChainMap
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from stablefit.estimators.catalogue import find_method
from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.estimators.regression.rank_start import RankEstimate
from stablefit.fitting.common import warned
from stablefit.fitting.data import formula_data, table_data
from stablefit.fitting.results.regression import EmpiricalRegressionFit, RankFit, RegressionFit

_RESULTS: dict[type, type[RegressionFit]] = {EmpiricalEstimate: EmpiricalRegressionFit, RankEstimate: RankFit}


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
    missing : {"raise", "drop"}
        Whether a row with a missing value is refused, or left out.
    data : DataFrame, optional
        A formula's frame, in place of `X`.
    **options
        The method's own options. One that holds data, such as `instruments` or `groups`, may name columns of
        the frame.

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
    options["intercept"] = bool(intercept)
    if data is not None and (X is not None or not isinstance(y, str)):
        raise ValueError(
            "data= goes with a formula, in place of X, as in fit_regression('y ~ x', data=frame)"
        )
    if isinstance(y, str):
        caller = sys._getframe(1)
        namespace = ChainMap(dict(caller.f_locals), caller.f_globals)
        given = formula_data(chosen, options, y, X if data is None else data, missing, namespace)
    else:
        given = table_data(chosen, options, y, X, missing)
    estimator: Any = chosen.with_options(given.options)
    model = estimator.model_of(given.y, given.X, columns=given.columns)
    estimator.check(model)
    estimate = estimator.estimate(model)
    result = _RESULTS.get(type(estimate), RegressionFit)
    return warned(result(estimator, model, estimate, given.labels, given.source))
