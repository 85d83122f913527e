"""A law's maximum likelihood in overlapping windows of a series, each search started from the last."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law.forms import in_s1_form
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.estimators.law.mle_search import held_coordinates, maximise_likelihood
from stablefit.estimators.law.peaks import SEVERAL_PEAKS_BELOW
from stablefit.estimators.likelihood import Likelihood
from stablefit.estimators.maximum_likelihood import local_maximum, search_box
from stablefit.models.law import Law
from stablefit.models.names import LAW_NAMES

_LAST_STEP = 1e-4  # in the log-likelihood. The standard errors are then right to about three digits.
_STEPS = 12


def _is_regular(alpha: float, beta: float) -> bool:
    """Whether the law lies inside its bounds, where the likelihood has a single peak."""
    return SEVERAL_PEAKS_BELOW <= alpha < 2 and abs(beta) < 1


class _Follower:
    """Follows a stable law's S0 estimate from one window to the next."""

    def __init__(self, size: int, fixed: Mapping[str, float]) -> None:
        self.fixed, self.ones = fixed, np.ones((1, size))
        self.held = held_coordinates(fixed)
        start = np.array([0.0, fixed.get("alpha", 1.5), fixed.get("beta", 0.0), 0.0])
        self.box = search_box(start, self.held)
        self.free = np.flatnonzero(~self.held)
        self.places = np.ix_(*[(self.free - 1) % 4] * 2)  # of those coordinates among a law's parameters
        self.last: Estimate | None = None

    def _from_last(self, x: Array, last: Estimate) -> Estimate | None:
        """None unless a few steps reach a regular maximum."""
        alpha, beta, unit, centre = last.params.tolist()
        if not (last.converged and _is_regular(alpha, beta)):
            return None
        likelihood = Likelihood((x - centre) / unit, self.ones)
        best = local_maximum(
            likelihood, np.array([0.0, alpha, beta, 0.0]), self.box, _STEPS, last_step=_LAST_STEP
        )
        move, alpha, beta, log_scale = best.point.tolist()
        if not (best.converged and _is_regular(alpha, beta)):
            return None
        scale, cov = unit * math.exp(log_scale), np.full((4, 4), np.nan)
        try:
            cov[self.places] = np.linalg.inv(-best.hessian.take(self.free, 0).take(self.free, 1))
        except np.linalg.LinAlgError:
            return None
        if any(variance <= 0 for variance in cov.diagonal().tolist()):
            return None
        units = np.array([1, 1, scale, unit])
        params, llf = (
            np.array([alpha, beta, scale, centre + unit * move]),
            best.value - x.size * math.log(unit),
        )
        return Estimate(LAW_NAMES, params, cov * units * units[:, None], llf, fixed=last.fixed)

    def estimate(self, x: Array) -> Estimate:
        last, self.last = self.last, None
        self.last = (last and self._from_last(x, last)) or maximise_likelihood(x, self.fixed)
        return self.last


def fit_windows(windows: Array, estimator: MaximumLikelihood) -> list[Estimate | None]:
    """An estimate for each row, or None if it cannot be fitted. Only a stable law is followed."""
    fixed, s1 = estimator.fixed or {}, estimator.parameterization == "S1"
    follower = _Follower(windows.shape[1], fixed)
    follows = estimator.family == "stable" and not (s1 and "loc" in fixed)
    estimates: list[Estimate | None] = [None] * len(windows)
    for row in np.flatnonzero(windows.min(axis=1) < windows.max(axis=1)):
        with suppress(ValueError), np.errstate(over="ignore"):
            if not follows:
                estimates[row] = estimator.estimate(Law(windows[row]))
            elif s1:
                estimates[row] = in_s1_form(follower.estimate(windows[row]))
            else:
                estimates[row] = follower.estimate(windows[row])
    return estimates
