"""Estimates of a stable law in the S1 form. The searches work in the S0 form, which has no jump."""

from dataclasses import dataclass, replace

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.laws.stable.forms import location_gap, location_gap_gradient
from stablefit.laws.stable.law import Stable
from stablefit.models.model import Model

_NEAR_ONE = 0.1  # in alpha, or three standard errors if that is more
_UNSTABLE = (
    "alpha is near 1, where the S1 location runs off to infinity, so that location and its standard error "
    "mean little; use parameterization='S0'"
)


@dataclass(frozen=True)
class S1Estimate(Estimate):
    """alpha, beta, the scale and the S1 location."""

    def law(self, model: Model) -> Stable:
        alpha, beta, scale, loc = self.params
        return Stable(alpha, beta, scale=scale, loc=loc, parameterization="S1")

    @property
    def warnings(self) -> list[str]:
        alpha, beta = self.params[:2]
        symmetric = "beta" in self.fixed and beta == 0
        near_one = abs(alpha - 1) < np.fmax(_NEAR_ONE, 3 * np.sqrt(self.cov[0, 0]))
        if near_one and not symmetric and {"alpha", "loc"} <= set(self.free):
            return [*super().warnings, _UNSTABLE]
        return super().warnings


def in_s1_form(estimate: Estimate) -> S1Estimate:
    """Move a free location from the S0 form, and its covariance by the delta method. A held one stays."""
    params, cov = estimate.params.copy(), estimate.cov
    if "loc" not in estimate.fixed:
        params[3] -= location_gap(*params[:3])
        known = np.flatnonzero(~np.isnan(cov.diagonal()))
        jacobian, block = np.eye(4), np.ix_(known, known)
        jacobian[3, :3] = -location_gap_gradient(*params[:3])
        cov = cov.copy()
        with np.errstate(over="ignore", invalid="ignore"):
            cov[block] = jacobian[block] @ cov[block] @ jacobian[block].T
    return S1Estimate(**vars(replace(estimate, params=params, cov=cov)))
