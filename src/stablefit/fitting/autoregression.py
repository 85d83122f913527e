"""`fit_ar`."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if
from stablefit.fitting.common import configured, warned
from stablefit.fitting.inputs import as_columns, as_series, last_labels
from stablefit.inference.results.autoregression import AutoregressionFit, NoncausalFit
from stablefit.models.autoregression import Autoregression

Order = int | Literal["auto"]

_RESULTS: dict[type, type[AutoregressionFit]] = {NoncausalEstimate: NoncausalFit}


def _with_unit_root_flag(estimate: Estimate, model: Autoregression) -> Estimate:
    """More roots on or inside the unit circle than the method allows for void its theory."""
    inside = np.count_nonzero(np.abs(model.roots(estimate.by_name)) < 1 + 1e-8)
    allowed = estimate.noncausal_order if isinstance(estimate, NoncausalEstimate) else 0
    return estimate.flagged(
        flag_if(inside > allowed and Flag.UNIT_ROOT not in estimate.flags, Flag.UNIT_ROOT)
    )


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
    columns, names = (None, ()) if exog is None else as_columns(exog, x, "exog")
    estimator = configured(
        chosen, options | {"order": order, "intercept": bool(intercept), "exog": columns}, x
    )
    model = estimator.model_of(series, columns=names)
    estimator.check(model)
    estimate = _with_unit_root_flag(estimator.estimate(model), model)
    result = _RESULTS.get(type(estimate), AutoregressionFit)
    return warned(result(estimator, model, estimate, last_labels(x, model.y.size)))
