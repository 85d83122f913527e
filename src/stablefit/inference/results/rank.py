"""The result of fitting a regression by ranks."""

from collections.abc import Sequence

import numpy as np

from stablefit.estimators.regression.rank_start import RankEstimate
from stablefit.inference.dispersion import FTest, drop_test
from stablefit.inference.results.regression import RegressionFit


class RankFit(RegressionFit):
    """The `RegressionFit` of the methods "rank" and "hodges_lehmann"."""

    estimate: RankEstimate

    def drop_test(self, names: str | Sequence[str]) -> FTest:
        """Test that these slopes are zero, by how much the dispersion drops when they join the model.

        The dispersion D is the least sum of a(R_i) e_i, for residuals e_i with ranks R_i and the fit's scores
        a. The statistic is F = (D(reduced) - D(full)) / (q tau / 2), for q slopes and the scale tau of the
        standard errors (McKean and Hettmansperger 1976). Scores that fall again in the tails, as a stable
        law's do, are held level there.

        Parameters
        ----------
        names : str or sequence of str
            The slopes to test.

        Returns
        -------
        FTest
            The `statistic`, its `pvalue`, and its degrees of freedom `df` and `df_resid`.

        Examples
        --------
        >>> import stablefit as sf
        >>> X = sf.Stable(2).rvs((100, 2), random_state=1)
        >>> y = X[:, 0] + sf.Stable(1.5).rvs(100, random_state=2)
        >>> fit = sf.fit_regression(y, X, method="rank", scores="wilcoxon")
        >>> fit.drop_test("x1").pvalue < 0.001 < fit.drop_test("x2").pvalue
        True
        """
        chosen, columns = [names] if isinstance(names, str) else list(names), self.model.columns
        if not chosen or not set(chosen) <= set(columns):
            raise ValueError(f"name one or more of the slopes {', '.join(columns)}, not {names!r}")
        if self.cov_type != "nonrobust":
            raise ValueError(
                f"the drop test needs independent noise of one law, which cov_type={self.cov_type!r} doubts; "
                "use wald_test"
            )
        self._warn_of_intervals()
        return drop_test(self.model.y, self.model.X, np.isin(columns, chosen), self.estimate.scores)
