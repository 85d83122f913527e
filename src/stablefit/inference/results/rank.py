"""The result of fitting a regression by ranks."""

from stablefit.estimators.regression.rank_start import RankEstimate
from stablefit.inference.results.regression import RegressionFit


class RankFit(RegressionFit):
    """The `RegressionFit` of the methods "rank" and "hodges_lehmann"."""

    estimate: RankEstimate
