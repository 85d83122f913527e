"""From the restrictions to an estimate, with its covariance, its flags and its two tests."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from stablefit.errors import Keyword, Message
from stablefit.estimators.empirical.restrictions import Restrictions
from stablefit.estimators.empirical.search import Problem, Profile
from stablefit.estimators.empirical.setup import is_stable, s1_cf
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if, shape_flags
from stablefit.estimators.forms import near_one
from stablefit.estimators.interval_flags import high_leverage, many_restrictions, near_boundary
from stablefit.laws.levy import Family, FamilyLaw
from stablefit.laws.stable.forms import location_gap
from stablefit.laws.stable.law import Stable
from stablefit.models.model import Model
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array


class Overidentification(NamedTuple):
    """W2, which is chi-squared with a degree of freedom for each restriction that no parameter uses up."""

    statistic: float
    df: int

    @property
    def pvalue(self) -> float:
        return float(scipy.special.chdtrc(self.df, max(self.statistic, 0)))


@dataclass(frozen=True, kw_only=True)
class EmpiricalEstimate(Estimate):
    profile: Profile  # W1
    overidentification: Overidentification | None
    function: Callable[[Array, Array], Array] | None = None  # of a nonlinear regression
    first_stage_f: float = math.nan  # the strength of given instruments

    @property
    def family(self) -> Family:
        return self.profile.problem.restrictions.family

    def law(self, model: Model) -> Stable | FamilyLaw:
        """In a regression the constant takes the place of the location, so the noise's is zero."""
        values = [self.by_name.get(model.noise_prefix + name, 0.0) for name in self.family.domain]
        if is_stable(self.family):
            alpha, beta, scale, loc = values
            form = "S1" if self.family.cf is s1_cf else "S0"
            return Stable(min(alpha, 2), beta, scale=scale, loc=loc, parameterization=form)
        return FamilyLaw(self.family, tuple(values))

    def residuals(self, model: Model) -> Array:
        if not isinstance(model, Regression):
            return model.y - self.by_name.get(self.family.location or "", 0.0)
        if self.function is None:
            return super().residuals(model)
        b = self.params[[name.startswith("theta") for name in self.names]]
        return model.y - self.function(model.X, b) - self.by_name.get("const", 0.0)

    def free_coefficients(self, model: Model) -> int:
        if not model.noise_prefix:
            return int(self.family.location in self.free)
        return sum(not name.startswith(model.noise_prefix) for name in self.free)

    def ranges(self) -> Mapping[str, tuple[float, float]]:
        return self.family.domain

    def own_tests(self, truth: Mapping[str, float]) -> dict[str, float]:
        if not self.converged or not set(self.free) <= set(truth):
            return {}
        return {
            "w1_pvalue": scipy.special.chdtrc(
                len(self.free), self.profile({name: truth[name] for name in self.free})
            )
        }

    def statistics(self) -> dict[str, float]:
        test = self.overidentification
        found = {"w2": test.statistic, "w2_df": test.df, "w2_pvalue": test.pvalue} if test else {}
        return found if math.isnan(self.first_stage_f) else found | {"first_stage_f": self.first_stage_f}

    def notes(self) -> list[str]:
        notes = []
        if test := self.overidentification:
            result = f"W2 = {test.statistic:.3f} on {test.df} degrees of freedom, p = {test.pvalue:.3f}"
            notes.append(f"Test of the restrictions: {result}.")
        if not math.isnan(self.first_stage_f):
            notes.append(f"Strength of the instruments: first-stage F = {self.first_stage_f:.4g}.")
        return notes


def fit_restrictions(
    restrictions: Restrictions,
    start: Array,
    coefficient_units: Array,
    places: dict[str, int],
    fixed: Mapping[str, float],
    offsets: Array,
) -> EmpiricalEstimate:
    """`places` names the entries of theta to report, plus their offsets. The others are held."""
    start, held = start.copy(), np.ones(start.size, dtype=bool)
    held.put(order := list(places.values()), False)
    for name, value in fixed.items():
        if name not in places:
            raise ValueError(f"cannot fix {name!r}; the parameters are {', '.join(places)}")
        start[places[name]], held[places[name]] = value - offsets[places[name]], True
    problem = Problem(restrictions, start, coefficient_units)
    surplus = len(problem.basis) - int(np.count_nonzero(~held))
    if surplus < 0:
        raise ValueError(
            f"too few restrictions: {len(problem.basis)} independent ones for {np.count_nonzero(~held)} "
            "parameters. Add frequencies or instruments, or fix some parameters"
        )
    best = problem.solve(np.zeros(start.size), held)
    theta, box = problem.theta(best.point), problem.box(best.point, held)
    known = (box[0] < best.point) & (best.point < box[1])
    if (on_bound := ~(known | held | problem.positive)).any():
        theta[on_bound] = np.where(best.point <= box[0], *problem.bounds)[on_bound]
    flags = flag_if(best.value == -math.inf, Flag.OUTSIDE_HULL)
    if stable := is_stable(restrictions.family):
        alpha, beta = restrictions.place("alpha"), restrictions.place("beta")
        if theta[alpha] == 2 and not held[beta]:  # the normal law, on which beta has no effect
            theta[beta], known[beta] = 0.0, False
        flags += shape_flags(theta[alpha], theta[beta], alpha_free=not held[alpha], beta_free=not held[beta])
    else:
        flags += flag_if((~known & ~held).any(), Flag.ON_BOUNDARY)
    cov, n = problem.covariance(theta, known), restrictions.instruments.shape[1]
    flags += flag_if(np.isnan(cov).all() and known.any(), Flag.NO_CURVATURE)
    flags += many_restrictions(len(problem.basis), n)
    if not restrictions.plain:
        flags += high_leverage(restrictions.instruments / math.sqrt(n), orthonormal=True)
    if stable:
        flags += near_boundary(theta[alpha], theta[beta], cov.diagonal()[alpha : beta + 1])
    return EmpiricalEstimate(
        tuple(places),
        (theta + offsets).take(order),
        cov.take(order, 0).take(order, 1),
        converged=best.converged,
        flags=flags,
        fixed=tuple(fixed),
        profile=Profile(problem, best, held, places, offsets),
        overidentification=Overidentification(-2 * best.value, surplus) if surplus else None,
    )


def fit_in_s1_form(
    restrictions: Restrictions,
    start: Array,
    coefficient_units: Array,
    places: dict[str, int],
    fixed: Mapping[str, float],
    offsets: Array,
) -> EmpiricalEstimate:
    """`fit_restrictions` with an S1 location. It starts from the S0 fit, in which the location is free."""
    if not is_stable(restrictions.family):
        raise ValueError(
            Message("only the stable family has an S1 form; leave out ", Keyword("parameterization"))
        )
    location = "const" if "const" in places else "loc"
    others = {name: value for name, value in fixed.items() if name != location}
    freed = {location: restrictions.place("loc")} | places
    first = fit_restrictions(restrictions, start, coefficient_units, freed, others, offsets).profile
    theta, alpha = first.problem.theta(first.best.point), restrictions.place("alpha")
    theta[freed[location]] -= location_gap(*theta[alpha : alpha + 3])
    if location not in places:
        theta[freed[location]] = 0.0
    restrictions = replace(restrictions, family=replace(restrictions.family, cf=s1_cf))
    found = fit_restrictions(restrictions, theta, coefficient_units, places, fixed, offsets)
    return found.flagged(near_one(found, "" if "alpha" in places else "noise."))


def family_start(restrictions: Restrictions, sample: Array) -> Array:
    family = restrictions.family
    start = np.array(family.start(sample) if callable(family.start) else family.start, dtype=float)
    if start.shape != (len(family.domain),):
        raise ValueError(f"the family's start needs a number for each of {', '.join(family.domain)}")
    return start
