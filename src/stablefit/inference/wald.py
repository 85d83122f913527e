"""Wald's tests of linear restrictions: all at once, or one by one."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc, stdtr, stdtrit

from stablefit.compiled.arrays import Array
from stablefit.inference.hypotheses import Hypothesis
from stablefit.inference.intervals import check_error_rate


class ChiSquaredTest(NamedTuple):
    """A statistic that is asymptotically chi-squared under the hypothesis."""

    statistic: float
    pvalue: float
    df: int


def chi_squared_test(statistic: float, df: int) -> ChiSquaredTest:
    return ChiSquaredTest(float(statistic), float(chdtrc(df, max(statistic, 0.0))), df)


@dataclass(frozen=True, repr=False)
class TTest:
    """The result of `Fit.t_test`. Each attribute is a number for one restriction, and an array for several.

    Attributes
    ----------
    effect, sd : float or ndarray
        The estimate of R params, and its standard error.
    statistic : float or ndarray
        (effect - r) / sd. It is also called `tvalue`.
    pvalue : float or ndarray
        The two-sided p-value.
    df : float
        The degrees of freedom of Student's law; infinite for the normal law.

    Examples
    --------
    >>> import stablefit as sf
    >>> test = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1)).t_test("scale = 2")
    >>> bool(test.pvalue < 0.001), test.conf_int().shape
    (True, (1, 2))
    """

    labels: list[str]
    effect: Any
    sd: Any
    statistic: Any
    pvalue: Any
    df: float

    @property
    def tvalue(self) -> Any:
        return self.statistic

    def conf_int(self, alpha: float = 0.05) -> Array:
        """Intervals for the effects at level 1 - alpha: a row for each, with the lower end first."""
        check_error_rate(alpha)
        quantiles = stdtrit(self.df, [alpha / 2, 1 - alpha / 2])
        return np.reshape(self.effect, (-1, 1)) + np.outer(self.sd, quantiles)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """A table with a row for each restriction."""
        values = np.column_stack([self.effect, self.sd, self.statistic, self.pvalue, self.conf_int(alpha)])
        return pd.DataFrame(values, self.labels, ["effect", "sd", "statistic", "pvalue", "lower", "upper"])

    def __repr__(self) -> str:
        return str(self.summary_frame().to_string(float_format="{:.4g}".format))


def _spread(hypothesis: Hypothesis, cov: Array) -> Array:
    """R cov R'."""
    used = hypothesis.matrix.any(axis=0)
    for j in np.flatnonzero(used & np.isnan(np.diag(cov))):
        raise ValueError(
            f"{hypothesis.names[j]} has no standard error in this fit, so it cannot be tested; see summary()"
        )
    matrix = hypothesis.matrix[:, used]
    spread = matrix @ cov[np.ix_(used, used)] @ matrix.T
    if np.isnan(spread).any():
        raise ValueError(f"this fit gives no covariances between {', '.join(hypothesis.tested)}")
    return spread


def separate_tests(hypothesis: Hypothesis, params: Array, cov: Array, df: float = math.inf) -> TTest:
    """t = (R theta - r) / sqrt(R cov R') for each row of R, against Student's law."""
    effect, sd = hypothesis.matrix @ params, np.sqrt(np.diag(_spread(hypothesis, cov)))
    if not sd.all():
        raise ValueError(f"row {np.argmin(sd)} of R has no variance, so it cannot be tested")
    statistic = (effect - hypothesis.targets) / sd
    values = [effect, sd, statistic, 2 * stdtr(df, -np.abs(statistic))]
    effect, sd, statistic, pvalue = (each[0] if each.size == 1 else each for each in values)
    return TTest(hypothesis.labels, effect, sd, statistic, pvalue, df)


def joint_test(
    hypothesis: Hypothesis, params: Array, cov: Array, df: float = math.inf, *, wishart: bool = False
) -> ChiSquaredTest:
    """W = (R theta - r)' (R cov R')^-1 (R theta - r), for R of q rows.

    W is chi-squared if df is infinite. Else W / q has the law F(q, df). `wishart` says that the whole of
    cov, and not just its size, is a mean of df outer products, as from clusters or a cosine series. Then W
    is Hotelling's T^2: W (df - q + 1) / (df q) has the law F(q, df - q + 1).
    """
    spread, q = _spread(hypothesis, cov), len(hypothesis.matrix)
    if wishart and q > df:
        raise ValueError(f"this covariance has {df:g} degrees of freedom, too few to test {q} restrictions")
    sizes = np.sqrt(np.diag(spread))
    if not sizes.all() or np.linalg.matrix_rank(correlation := spread / np.outer(sizes, sizes)) < q:
        raise ValueError("the rows of R must be linearly independent")
    gaps = (hypothesis.matrix @ params - hypothesis.targets) / sizes
    statistic = float(gaps @ np.linalg.solve(correlation, gaps))
    if math.isinf(df):
        return chi_squared_test(statistic, q)
    denominator = df - q + 1 if wishart else df
    return ChiSquaredTest(statistic, float(fdtrc(q, denominator, statistic * denominator / (df * q))), q)
