"""The results of a fit by maximum empirical likelihood."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtri

from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.inference.intervals import check_error_rate, interval_table, normal_intervals
from stablefit.inference.results.fit import Fit
from stablefit.inference.results.regression import RegressionFit
from stablefit.inference.wald import ChiSquaredTest, chi_squared_test


class EmpiricalFit(Fit):
    """A `Fit` with the two tests of Kunitomo and Owada's (2005) Theorem 2.3."""

    estimate: EmpiricalEstimate

    def likelihood_ratio_test(self, values: Mapping[str, float]) -> ChiSquaredTest:
        """W1: test that the named parameters have these values. The others are fitted again."""
        free = self.estimate.free
        if not values or not set(values) <= set(free):
            raise ValueError(f"give values for one or more of {', '.join(free)}")
        self._warn_of_intervals(of_shape=False)
        return chi_squared_test(self.estimate.profile(dict(values)), len(values))

    def overidentification_test(self) -> ChiSquaredTest:
        """W2: test all the restrictions at once, which is a test of the family's fit."""
        if self.estimate.overidentification is None:
            raise ValueError("there are no more restrictions than parameters, so there is nothing to test")
        return chi_squared_test(*self.estimate.overidentification)

    def _end(self, name: str, step: float, critical: float) -> float:
        """Where W1 first reaches `critical`, going from the estimate in steps that double."""
        from scipy.optimize import brentq

        def excess(value: float) -> float:
            statistic = self.estimate.profile({name: value})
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
        ends = normal_intervals(self.estimate.params, self.bse.to_numpy(), alpha)
        for j, (name, error) in enumerate(self.bse.items() if method != "wald" else ()):
            if np.isfinite(error):
                ends[j] = [self._end(name, side * 2 * error, chdtri(1, alpha)) for side in (-1, 1)]
        return interval_table(ends, self.estimate, self.model)


class EmpiricalRegressionFit(EmpiricalFit, RegressionFit):
    """A regression by empirical likelihood: both an `EmpiricalFit` and a `RegressionFit`."""
