"""The options that several methods for a law have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method
from stablefit.estimators.options import Choice, NamedValues, option
from stablefit.laws.stable.forms import location_gap, location_gap_gradient
from stablefit.laws.stable.law import Stable
from stablefit.models.law import Law
from stablefit.models.model import Model
from stablefit.util.arrays import Array


def parameterization_option() -> Any:
    return option("S0", Choice("S0", "S1"), "the form of the stable law, which sets what loc means")


# What all methods for a law share.


@dataclass(frozen=True, kw_only=True)
class LawMethod(Method["Law"]):
    model = "law"

    fixed: Mapping[str, float] | None = option(None, NamedValues(), "parameters to hold at given values")

    def model_of(self, *data: Array) -> Law:

        return Law(*data)

    def check(self, model: Law) -> None:
        super().check(model)
        self.check_fixed(model)

    def check_fixed(self, model: Law) -> None:
        model.check_values(self.fixed or {})


# Estimates of a stable law in the S1 form. The searches work in the S0 form, which has no jump.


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
