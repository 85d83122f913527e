"""The result of a fit by maximum empirical likelihood."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy.special import chdtri

from stablefit.compiled.arrays import Array
from stablefit.estimators.catalogue import Method
from stablefit.estimators.empirical.fit import Profile
from stablefit.estimators.empirical.setup import is_stable
from stablefit.estimators.estimate import Estimate
from stablefit.inference.fit import Fit, check_error_rate
from stablefit.inference.wald import ChiSquaredTest, chi_squared_test
from stablefit.laws.levy.family import Family, FamilyLaw
from stablefit.laws.stable.law import Stable


class EmpiricalFit(Fit):
    """A `Fit` with the two tests of Kunitomo and Owada's (2005) Theorem 2.3."""

    def __init__(self, method: Method, estimate: Estimate, resid: Any, sample: Array, family: Family) -> None:
        super().__init__(method, estimate, resid, sample)
        self._family, self._ranges = family, dict(family.domain)

    @cached_property
    def law(self) -> Any:
        """The fitted law of the data, or of `resid`: a `Stable`, or one with cf, pdf, cdf, ppf and rvs."""
        prefix = "" if self._method.model == "law" else "noise."
        values = [float(self.params.get(prefix + name, 0.0)) for name in self._family.domain]
        if is_stable(self._family):
            return Stable(min(values[0], 2), values[1], scale=values[2], loc=values[3])
        return FamilyLaw(self._family, tuple(values))

    def likelihood_ratio_test(self, values: Mapping[str, float]) -> ChiSquaredTest:
        """W1: test that the named parameters have these values. The others are fitted again."""
        free = [name for name in self._estimate.names if name not in self._estimate.fixed]
        if not values or not set(values) <= set(free) or not self._estimate.profile:
            raise ValueError(f"give values for one or more of {', '.join(free)}")
        self._warn_of_intervals(of_shape=False)
        return chi_squared_test(self._estimate.profile(dict(values)), len(values))

    def overidentification_test(self) -> ChiSquaredTest:
        """W2: test all the restrictions at once, which is a test of the family's fit."""
        if "w2" not in self._estimate.extras:
            raise ValueError("there are no more restrictions than parameters, so there is nothing to test")
        return chi_squared_test(self._estimate.extras["w2"], int(self._estimate.extras["w2_df"]))

    def _end(self, name: str, step: float, critical: float) -> float:
        """Where W1 first reaches `critical`, going from the estimate in steps that double."""
        from scipy.optimize import brentq

        def excess(value: float) -> float:
            statistic = cast(Profile, self._estimate.profile)({name: value})
            return math.sqrt(min(statistic, 1e4)) - math.sqrt(critical)

        inside = float(self.params[name])
        for _ in range(20):
            if excess(inside + step) > 0:
                return brentq(excess, inside, inside + step, xtol=1e-5 * abs(step))
            inside, step = inside + step, 2 * step
        return math.copysign(math.inf, step)

    def conf_int(self, alpha: float = 0.05, *, method: str = "wald") -> pd.DataFrame:
        """Normal intervals, or with `method="likelihood_ratio"` the values that W1 does not reject."""
        check_error_rate(alpha)
        if method not in ("wald", "likelihood_ratio"):
            raise ValueError(f"method must be 'wald' or 'likelihood_ratio', not {method!r}")
        self._warn_of_intervals()
        ends = self._normal(alpha)
        for j, (name, error) in enumerate(self.bse.items() if method != "wald" else ()):
            if np.isfinite(error):
                ends[j] = [self._end(name, side * 2 * error, chdtri(1, alpha)) for side in (-1, 1)]
        return self._interval_table(ends)
