"""The Cauchy quasi-maximum likelihood estimator, or CQMLE (Kawamo and Masuda 2025, Sections 2 and 3)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.deferred import np
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.options import Number, option
from stablefit.estimators.regression.method import SlopesMethod
from stablefit.estimators.regression.options import moment_order_option

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.regression import Regression


def quasi_log_likelihood(y: Array, X: Array, mu: Array, s: float = 1.0) -> float:
    """H_n(mu): the Cauchy log-likelihood of the differenced residuals over s. The paper has s = 1."""
    S = (np.diff(y) - np.diff(X, axis=0) @ mu) / s
    return float(np.sum(np.log(1 / (1 + S**2))))


@dataclass(frozen=True, kw_only=True)
class CauchyQuasiLikelihood(SlopesMethod):
    """The slopes mu that maximise `quasi_log_likelihood`.

    The difference of two independent draws from one law is symmetric, however skewed the law is. So the
    slopes are consistent at the rate root n, and asymptotically normal (Theorem 2.4), if the regressors
    change from row to row. The noise's alpha, beta and scale then come from the fractional moments of Section
    3, in `regression/moments.py`, and the constant from Remark 3.5. The paper uses it as a quick start for
    the MLE.

    With s = 1 the estimate depends on the units of y, so by default s is the median size of the
    differenced LAD residuals.
    """

    name = "cqmle"
    title = "Cauchy quasi-likelihood and fractional moments"
    reference = "Kawamo and Masuda (2025)"
    theory = Theory(
        standard_errors="Theorem 2.4 of the paper",
        centre=LOCATION,
        caveat="The theory gives standard errors for the slopes only.",
    )

    scale: float | None = option(None, Number(0), "s, the scale of the Cauchy law")
    r: float = moment_order_option()

    def estimate(self, model: Regression) -> Estimate:
        from stablefit.estimators.interval_flags import high_leverage
        from stablefit.estimators.regression.cqmle_search import covariance, maximise_quasi_likelihood
        from stablefit.estimators.regression.differences import Differences

        data = Differences(model)
        slopes, s, converged = maximise_quasi_likelihood(data, self.scale)
        with np.errstate(over="ignore"):
            cov = covariance((data.y - slopes @ data.rows) / s, data.rows) * s * s
        fit = data.complete(slopes, r=self.r, cov=cov, converged=converged)
        return fit.flagged(high_leverage(data.rows) + flag_if(data.are_sorted(), Flag.SORTED_ROWS))
