"""What the methods for a law share. Their searches work in the S0 form, and `in_s1_form` converts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.method import Method
from stablefit.estimators.options import Choice, NamedValues, option
from stablefit.laws.stable.forms import location_gap, location_gap_gradient
from stablefit.laws.stable.law import Stable
from stablefit.models.law import Law
from stablefit.models.model import Model
from stablefit.util.arrays import Array

_NEAR_ONE = 0.1  # in alpha, or three standard errors if that is more


def parameterization_option() -> Any:
    return option("S0", Choice("S0", "S1"), "the form of the stable law, which sets what loc means")


@dataclass(frozen=True, kw_only=True)
class LawMethod(Method[Law]):
    model = "law"

    fixed: Mapping[str, float] | None = option(None, NamedValues(), "parameters to hold at given values")

    def model_of(self, *data: Array) -> Law:
        return Law(*data)

    def check(self, model: Law) -> None:
        super().check(model)
        self.check_fixed(model)

    def check_fixed(self, model: Law) -> None:
        model.check_values(self.fixed or {})


@dataclass(frozen=True)
class S1Estimate(Estimate):
    """alpha, beta, the scale and the S1 location."""

    def law(self, model: Model) -> Stable:
        alpha, beta, scale, loc = self.params
        return Stable(alpha, beta, scale=scale, loc=loc, parameterization="S1")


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
    near_one = abs(params[0] - 1) < np.fmax(_NEAR_ONE, 3 * np.sqrt(cov[0, 0]))
    symmetric = "beta" in estimate.fixed and params[1] == 0
    unstable = near_one and not symmetric and {"alpha", "loc"} <= set(estimate.free)
    flags = estimate.flags + flag_if(unstable, Flag.ALPHA_NEAR_ONE)
    return S1Estimate(**vars(replace(estimate, params=params, cov=cov, flags=flags)))
