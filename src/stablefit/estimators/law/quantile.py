"""McCulloch's quantile estimator."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if, shape_flags
from stablefit.estimators.interval_flags import near_boundary
from stablefit.estimators.law.mcculloch import covariance, match, sample_quantiles
from stablefit.estimators.law.method import LawMethod, in_s1_form, parameterization_option
from stablefit.estimators.method import Theory
from stablefit.models.law import Law
from stablefit.models.names import ALPHA_FLOOR, LAW_NAMES

_FLAT_BEYOND = 0.65  # in |beta|; there nu_beta levels off, and the delta method fails


def matched_statistics(x05: float, x25: float, x50: float, x75: float, x95: float) -> tuple[float, ...]:
    """The four functions of five quantiles on which the fitted law agrees with the sample.

    x05 is the 5% quantile, and so on.
    """
    nu_alpha = (x95 - x05) / (x75 - x25)
    nu_beta = (x95 + x05 - 2 * x50) / (x95 - x05)
    return nu_alpha, nu_beta, x75 - x25, x50


@dataclass(frozen=True, kw_only=True)
class Quantiles(LawMethod):
    """The law whose `matched_statistics` are the sample's.

    The two ratios depend on alpha and beta alone. The interquartile range then gives the scale, and the
    median the location. A fixed parameter drops the statistic that would have given it. The method needs no
    search, and it ignores how far out the lowest 5% and the highest 5% of the values lie, but it is less
    precise than the MLE.
    """

    name = "quantile"
    title = "McCulloch's quantile method"
    reference = "McCulloch (1986)"
    theory = Theory(standard_errors="the delta method", uses_order=True)

    parameterization: str = parameterization_option()

    def estimate(self, model: Law) -> Estimate:
        fixed = self.fixed or {}
        params = match(sample_quantiles(model.y), fixed)
        alpha, beta = params[:2]
        free = np.array([name not in fixed for name in LAW_NAMES])
        known = free & [ALPHA_FLOOR < alpha < 2, alpha < 2 and abs(beta) < 1, True, True]
        cov = covariance(params, known, model.y.size)
        near = near_boundary(alpha, beta, cov.diagonal()[:2]) or (known[1] and abs(beta) > _FLAT_BEYOND)
        flags = shape_flags(alpha, beta, alpha_free=free[0], beta_free=free[1])
        flags += flag_if(near, Flag.NEAR_BOUNDARY)
        estimate = Estimate(LAW_NAMES, params, cov, flags=flags, fixed=tuple(fixed))
        return in_s1_form(estimate) if self.parameterization == "S1" else estimate
