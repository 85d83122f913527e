"""`fit_ar`."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate, noncausal_order_of
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if
from stablefit.fitting.columns import Coded, UserTable
from stablefit.fitting.common import configured, warned
from stablefit.fitting.inputs import as_series, last_labels, require_finite, require_same_index
from stablefit.fitting.results.autoregression import AutoregressionFit, NoncausalFit
from stablefit.fitting.results.fit import Source
from stablefit.inference.checks import with_noncausal_doubts
from stablefit.models.autoregression import Autoregression

Order = int | Literal["auto"]


def _with_unit_root_flag(estimate: Estimate, model: Autoregression) -> Estimate:
    """More roots on or inside the unit circle than the method allows for void its theory."""
    inside = np.count_nonzero(np.abs(model.roots(estimate.by_name)) < 1 + 1e-8)
    unflagged = Flag.UNIT_ROOT not in estimate.flags
    return estimate.flagged(flag_if(inside > noncausal_order_of(estimate) and unflagged, Flag.UNIT_ROOT))


def _regressors(exog: Any, x: Any, length: int, intercept: bool) -> Coded:
    table = UserTable(np.empty((length, 0)) if exog is None else exog, "exog")
    if len(table) != length:
        raise ValueError(f"x and exog have unequal lengths: {length} and {len(table)} rows")
    require_same_index(exog, x, "exog", "x")
    for column, name in zip(table.numbers.T, table.columns, strict=True):
        require_finite(column, f"column {name!r} of exog", remedy="An autoregression needs data without gaps")
    return table.coded(None, intercept)


@overload
def fit_ar(x: ArrayLike, order: Order, *, method: Literal["mle"] = "mle", **options: Any) -> NoncausalFit: ...
@overload
def fit_ar(x: ArrayLike, order: Order, *, method: str, **options: Any) -> AutoregressionFit: ...
def fit_ar(
    x: ArrayLike,
    order: Order,
    *,
    method: str = "mle",
    intercept: bool = True,
    exog: ArrayLike | None = None,
    **options: Any,
) -> AutoregressionFit:
    """Fit the autoregression x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + b'w_t + noise.

    Parameters
    ----------
    x : array_like
        The series, oldest first and without gaps.
    order : int or "auto"
        p, which may be 0. With "auto" it is the p of 1 or more, up to 10 log10(n), that has the
        least Gaussian AIC.
    method : str
        The estimator, such as "mle" or "lttad". Each has its page in the manual.
    intercept : bool
        Whether the model has a constant.
    exog : array_like, optional
        The regressors w: a row for each value of x. A DataFrame's columns name their slopes.
    **options
        The method's own options. Every method takes `lags`, which keeps only the lags that it lists,
        and `hold_back`, the number of first values that serve only as lags.

    Returns
    -------
    AutoregressionFit
        For "mle" it is a `NoncausalFit`.

    Examples
    --------
    >>> import stablefit as sf
    >>> from scipy.signal import lfilter
    >>> x = lfilter([1], [1, -0.6], sf.Stable(1.4).rvs(500, random_state=1))
    >>> fit = sf.fit_ar(x, 1)
    >>> print(fit.params["phi1"].round(1), fit.noncausal_order)
    0.6 0
    """
    chosen = find_method("autoregression", method, public_only=True)
    order = chosen.options()["order"].domain.check("order", order)
    series = as_series(x)
    regressors = _regressors(exog, x, series.size, bool(intercept))
    columns = regressors.values if regressors.names else None
    estimator = configured(
        chosen, options | {"order": order, "intercept": bool(intercept), "exog": columns}, x
    )
    model = estimator.model_of(series, columns=regressors.names)
    estimator.check(model)
    estimate = _with_unit_root_flag(estimator.estimate(model), model)
    labels, kept = last_labels(x, model.y.size), np.arange(series.size - model.y.size, series.size)
    source = Source(
        kept=kept, warnings=regressors.warnings, notes=regressors.notes, regressors=regressors.coding
    )
    if isinstance(estimate, NoncausalEstimate):
        estimate = with_noncausal_doubts(estimator, model, estimate)
        return warned(NoncausalFit(estimator, model, estimate, labels, source))
    return warned(AutoregressionFit(estimator, model, estimate, labels, source))
