"""A law's maximum likelihood in overlapping windows of a series, each search started from the last."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law.following import Follower
from stablefit.estimators.law.forms import in_s1_form
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.models.law import Law


def _afresh(x: Array, estimator: MaximumLikelihood) -> Estimate | None:
    if x.min() < x.max():
        with suppress(ValueError), np.errstate(over="ignore"):
            return estimator.estimate(Law(x))
    return None


def _followed(x: Array, window: int, step: int, fixed: Mapping[str, float]) -> Iterator[Estimate | None]:
    """A stable law's S0 estimates. Wherever the follower loses the maximum, a whole search finds it again."""
    windows, follower = sliding_window_view(x, window)[::step], Follower(window, step, fixed)
    estimator, row = MaximumLikelihood(fixed=fixed), 0
    while row < len(windows):
        yield (last := _afresh(windows[row], estimator))
        row += 1
        if last is not None:
            estimates = follower.follow(x[row * step :], last)
            yield from estimates
            row += len(estimates)


def fit_windows(x: Array, window: int, step: int, estimator: MaximumLikelihood) -> list[Estimate | None]:
    """An estimate for each window, or None if it cannot be fitted. Only a stable law is followed."""
    fixed, s1 = estimator.fixed or {}, estimator.parameterization == "S1"
    if estimator.family != "stable" or (s1 and "loc" in fixed):
        return [_afresh(values, estimator) for values in sliding_window_view(x, window)[::step]]
    with np.errstate(over="ignore"):
        return [in_s1_form(each) if each and s1 else each for each in _followed(x, window, step, fixed)]
