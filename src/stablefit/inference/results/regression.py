"""The result of fitting a regression."""

from stablefit.inference.results.fit import Fit
from stablefit.models.regression import Regression


class RegressionFit(Fit):
    """The `Fit` of a regression."""

    model: Regression
