"""`fit_regression`."""

from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from stablefit.estimators.catalogue import find_method
from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.estimators.regression.rank_start import RankEstimate
from stablefit.fitting.common import configured, warned
from stablefit.fitting.inputs import as_columns, as_sample, last_labels
from stablefit.inference.results.empirical import EmpiricalRegressionFit
from stablefit.inference.results.rank import RankFit
from stablefit.inference.results.regression import RegressionFit

_RESULTS: dict[type, type[RegressionFit]] = {EmpiricalEstimate: EmpiricalRegressionFit, RankEstimate: RankFit}


@overload
def fit_regression(
    y: ArrayLike, X: ArrayLike | None, *, method: Literal["mel"], **options: Any
) -> EmpiricalRegressionFit: ...
@overload
def fit_regression(
    y: ArrayLike, X: ArrayLike | None, *, method: Literal["rank", "hodges_lehmann"], **options: Any
) -> RankFit: ...
@overload
def fit_regression(
    y: ArrayLike, X: ArrayLike | None, *, method: str = "mle", **options: Any
) -> RegressionFit: ...
def fit_regression(
    y: ArrayLike, X: ArrayLike | None, *, method: str = "mle", intercept: bool = True, **options: Any
) -> RegressionFit:
    """Fit the regression y = const + X b + noise.

    Parameters
    ----------
    y : array_like
        The response.
    X : array_like or None
        A column for each regressor, and none for the constant. A DataFrame's columns name the slopes.
    method : str
        The estimator, such as "mle", "lad" or "rank". Each has its page in the manual.
    intercept : bool
        Whether the model has a constant.
    **options
        The method's own options.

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
    """
    chosen = find_method("regression", method, public_only=True)
    response = as_sample(y, "y")
    columns, names = as_columns(X, y)
    estimator = configured(chosen, options | {"intercept": bool(intercept)}, y)
    model = estimator.model_of(response, columns, columns=names)
    estimator.check(model)
    estimate = estimator.estimate(model)
    result = _RESULTS.get(type(estimate), RegressionFit)
    return warned(result(estimator, model, estimate, last_labels(y, model.y.size)))
