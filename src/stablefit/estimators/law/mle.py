"""Maximum likelihood for the stable law, and for its rivals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law.method import LawMethod, in_s1_form, parameterization_option
from stablefit.estimators.law.mle_search import maximise_at_s1_location, maximise_likelihood
from stablefit.estimators.law.rival_search import check_held, maximise_rival
from stablefit.estimators.method import Theory
from stablefit.estimators.options import Choice, OptionError, option
from stablefit.laws.catalogue import RIVALS
from stablefit.laws.stable.law import Stable
from stablefit.models.law import Law
from stablefit.util.arrays import Array

FAMILIES = ("stable", *RIVALS)


class _Families(Choice):
    def check(self, name: str, value: Any) -> Any:
        try:
            return super().check(name, value)
        except OptionError:
            text = (
                f"unknown family {value!r} for maximum likelihood, which fits {', '.join(self.words)}; for a "
                "family that is known by its characteristic function, use "
            )
            raise OptionError(Message(text, Keyword("method", "mel"))) from None


def log_likelihood(x: Array, alpha: float, beta: float, scale: float, loc: float) -> float:
    """The sum of log f((x_i - loc) / scale; alpha, beta) - log(scale).

    f is the stable density in the S0 form, at scale 1 and location 0.
    """
    return float(np.sum(Stable(alpha, beta).logpdf((x - loc) / scale) - np.log(scale)))


@dataclass(frozen=True, kw_only=True)
class MaximumLikelihood(LawMethod):
    """The parameters that maximise `log_likelihood`, with alpha in [0.2, 2].

    It assumes independent draws from one stable law, and is then the most precise of the methods. With
    `family` it fits a rival instead: Student's t, the normal inverse Gaussian (NIG) or the normal law.
    """

    name = "mle"
    title = "maximum likelihood"
    reference = "DuMouchel (1973); Nolan (2001)"
    theory = Theory(standard_errors="the observed information")
    milliseconds = 5

    family: str = option("stable", _Families(*FAMILIES), "the family of laws to fit")
    parameterization: str = parameterization_option()

    def check_fixed(self, model: Law) -> None:
        if self.family == "stable":
            super().check_fixed(model)
            return

        if self.parameterization != "S0":
            raise ValueError(f"only the stable law has an S1 form, and the family is {self.family!r}")
        check_held(self.family, self.fixed or {})

    def estimate(self, model: Law) -> Estimate:
        fixed = self.fixed or {}
        if self.family != "stable":
            return maximise_rival(model.y, self.family, fixed)
        if self.parameterization == "S0":
            return maximise_likelihood(model.y, fixed)

        forms_differ = fixed.get("beta") != 0 and fixed.get("alpha") != 2
        if "loc" in fixed and forms_differ:
            return in_s1_form(maximise_at_s1_location(model.y, fixed))
        return in_s1_form(maximise_likelihood(model.y, fixed))
