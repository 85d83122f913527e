"""The S1 form of the noise, in which the constant is a mean if alpha is above 1.

The searches work in the S0 form, which has no jump at alpha = 1. A free constant then moves by

    S1 constant = S0 constant - scale beta tan(pi alpha / 2).

With the constant held or absent, the two forms are different models, and the search itself works in S1.
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, Flags, flag_if
from stablefit.estimators.method import ItsModel, Method
from stablefit.estimators.options import Choice, option
from stablefit.laws.stable.forms import FORMS, location_gap, location_gap_gradient
from stablefit.models.names import NOISE_NAMES
from stablefit.util.arrays import Array

AnEstimate = TypeVar("AnEstimate", bound=Estimate)

_NEAR_ONE = 0.1  # in alpha, or three standard errors if that is more


@dataclass(frozen=True, kw_only=True)
class InEitherForm(Method[ItsModel]):
    """A method whose constant is the location of stable noise."""

    parameterization: str = option(
        "S0",
        Choice(*FORMS),
        "the form of the stable noise; in S1 the constant is a mean, if alpha is above 1",
    )

    @property
    def centre(self) -> str:
        return "mean (its S1 location)" if self.parameterization == "S1" else self.theory.centre

    def notes(self) -> list[str]:
        if self.parameterization == "S1" or not getattr(self, "intercept", False):
            return []
        advice = "With skewed noise const is no mean; for one, such as Jensen's alpha, pass "
        return [Message(advice, Keyword("parameterization", "S1"), ".")]


def near_one(estimate: Estimate, prefix: str = "noise.") -> Flags:
    """Whether alpha may be too low for the S1 location to be a mean. A law's need not be one."""
    values, place = estimate.by_name, estimate.names.index(prefix + "alpha")
    if prefix + "beta" in estimate.fixed and values[prefix + "beta"] == 0:  # the forms agree
        return ()
    reach = np.fmax(_NEAR_ONE, 3 * np.sqrt(estimate.cov[place, place]))
    above = estimate.params[place] - 1
    if prefix + "alpha" in estimate.fixed:
        return flag_if(prefix and above <= 0, Flag.ALPHA_NEAR_ONE)
    return flag_if(above < reach and (prefix or above > -reach), Flag.ALPHA_NEAR_ONE)


def s1_covariance(cov: Array, noise: Array) -> Array:
    """By the delta method, for the constant first and the `noise`'s alpha, beta and scale last."""
    jacobian, known = np.eye(len(cov)), np.flatnonzero(~np.isnan(cov.diagonal()))
    jacobian[0, -3:] = -location_gap_gradient(*noise)
    moved, block = cov.copy(), np.ix_(known, known)
    with np.errstate(over="ignore", invalid="ignore"):
        moved[block] = jacobian[block] @ cov[block] @ jacobian[block].T
    return moved


def with_s1_constant(estimate: AnEstimate) -> AnEstimate:
    """An estimate with a free S0 constant, in the S1 form."""
    assert estimate.names[-3:] == NOISE_NAMES
    params = estimate.params.copy()
    params[0] -= location_gap(*params[-3:])
    return replace(estimate, params=params, cov=s1_covariance(estimate.cov, params[-3:]))
