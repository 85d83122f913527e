"""Maximum empirical likelihood for a law (Kunitomo and Owada 2005, Sections 2.1 and 3.1)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stablefit.estimators.empirical.fit import (
    EmpiricalEstimate,
    family_start,
    fit_in_s1_form,
    fit_restrictions,
)
from stablefit.estimators.empirical.restrictions import Restrictions, Sample
from stablefit.estimators.empirical.setup import (
    alpha_max_option,
    choose_frequencies,
    family_option,
    find_family,
    frequencies_option,
    rough_law,
    stable_start,
)
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag
from stablefit.estimators.law.method import LawMethod, parameterization_option
from stablefit.estimators.method import Theory
from stablefit.estimators.sparsity import median
from stablefit.laws.levy import Family
from stablefit.models.law import Law
from stablefit.solvers.empirical_likelihood import solve_dual
from stablefit.util.arrays import Array


def estimating_functions(x: Array, t: Array, phi: Array) -> Array:
    """Equation 2.4's g(x_k, theta), a column for each observation.

    `phi` is the law's characteristic function phi_theta(t).
    """
    difference = np.exp(1j * np.outer(t, x)) - phi[:, None]
    return np.vstack([difference.real, difference.imag])


def log_likelihood_ratio(g: Array) -> float:
    """Equation 2.7: the largest sum of log(n p_k) over probabilities p with sum of p_k g_k = 0.

    There p_k = 1 / (n (1 + lambda'g_k)), where the multipliers lambda maximise the sum of log(1 +
    lambda'g_k).
    """
    multipliers = solve_dual(g).multipliers
    return -float(np.sum(np.log(1 + multipliers @ g)))


@dataclass(frozen=True, kw_only=True)
class EmpiricalLikelihood(LawMethod):
    """The parameters whose `estimating_functions` have the highest `log_likelihood_ratio`.

    It needs the characteristic function only, so it also fits families whose density is not known. It assumes
    independent draws. Theorem 2.1 gives its covariance for a stable law, and we use that formula for every
    family. Theorem 2.3 has two tests: W1 of given values of the parameters, and W2 of the family itself. We
    compare W2 with a chi-squared law, where the theorem has a normal limit.
    """

    name = "mel"
    title = "maximum empirical likelihood"
    reference = "Kunitomo and Owada (2005)"
    theory = Theory(standard_errors="Theorem 2.1 of the paper")
    milliseconds = 10

    family: str | Family = family_option()
    frequencies: Sequence[float] | str | None = frequencies_option()
    parameterization: str = parameterization_option()
    alpha_max: float = alpha_max_option()

    def check_fixed(self, model: Law) -> None:
        if self.family == "stable":  # `fit_restrictions` checks those of the other families
            super().check_fixed(model)

    def likelihood_ratio(self, model: Law, estimate: EmpiricalEstimate, values: Mapping[str, float]) -> float:
        return estimate.profile(values)

    def has_likelihood_ratio(self, estimate: EmpiricalEstimate) -> bool:
        return True

    def influence(self, model: Law, estimate: EmpiricalEstimate) -> Array | None:
        return None if Flag.OUTSIDE_HULL in estimate.flags else estimate.profile.influence(estimate.cov)

    def estimate(self, model: Law) -> Estimate:
        family = find_family(self.family, self.alpha_max)
        places = {name: j for j, name in enumerate(family.domain)}
        offsets = np.zeros(len(places))  # far from zero, exp(i t x) would lose its digits
        if family.location and callable(family.start):
            offsets[places[family.location]] = median(model.y)
        x = model.y - offsets.sum()
        rough = rough_law(x)
        t, _ = choose_frequencies(self.frequencies, x, family, rough)
        restrictions = Restrictions(family, t, np.ones((1, x.size)), Sample(x), 0)
        start = stable_start(rough) if self.family == "stable" else family_start(restrictions, x)
        fit = fit_in_s1_form if self.parameterization == "S1" else fit_restrictions
        return fit(restrictions, start, np.empty(0), places, self.fixed or {}, offsets)
