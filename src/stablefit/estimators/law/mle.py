"""Maximum likelihood for the stable law, in the S0 form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.deferred import np
from stablefit.estimators.law.method import LawMethod
from stablefit.estimators.method import Theory

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.law import Law


def log_likelihood(x: Array, alpha: float, beta: float, scale: float, loc: float) -> float:
    """The sum of log f((x_i - loc) / scale; alpha, beta) - log(scale), with f the standard density."""
    from stablefit.laws.stable.law import Stable

    return float(np.sum(Stable(alpha, beta).logpdf((x - loc) / scale) - np.log(scale)))


@dataclass(frozen=True, kw_only=True)
class MaximumLikelihood(LawMethod):
    """The parameters that maximise `log_likelihood`, with alpha in [0.2, 2].

    It assumes independent draws from one stable law, and is then the most precise of the methods.
    """

    name = "mle"
    title = "maximum likelihood"
    reference = "DuMouchel (1973); Nolan (2001)"
    theory = Theory(standard_errors="the observed information")
    milliseconds = 5

    def estimate(self, model: Law) -> Estimate:
        from stablefit.estimators.law.mle_search import maximise_likelihood

        return maximise_likelihood(model.y, self.fixed or {})
