"""The results of a fit by maximum empirical likelihood."""

from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.inference.results.fit import Fit
from stablefit.inference.results.regression import RegressionFit
from stablefit.inference.wald import ChiSquaredTest, chi_squared_test


class EmpiricalFit(Fit):
    """A `Fit` with Kunitomo and Owada's (2005) two tests: W1, which is `likelihood_ratio_test`, and W2."""

    estimate: EmpiricalEstimate

    def overidentification_test(self) -> ChiSquaredTest:
        """W2: test all the restrictions at once, which is a test of the family's fit."""
        if self.estimate.overidentification is None:
            raise ValueError("there are no more restrictions than parameters, so there is nothing to test")
        return chi_squared_test(*self.estimate.overidentification)


class EmpiricalRegressionFit(EmpiricalFit, RegressionFit):
    """A regression by empirical likelihood: both an `EmpiricalFit` and a `RegressionFit`."""
