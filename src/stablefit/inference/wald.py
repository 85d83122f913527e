"""The Wald test of linear restrictions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from stablefit.compiled.arrays import Array


class ChiSquaredTest(NamedTuple):
    """A statistic that is asymptotically chi-squared under the hypothesis."""

    statistic: float
    pvalue: float
    df: int


def chi_squared_test(statistic: float, df: int) -> ChiSquaredTest:
    return ChiSquaredTest(float(statistic), float(chdtrc(df, max(statistic, 0.0))), df)


def wald_test(
    names: tuple[str, ...], params: Array, cov: Array, R: ArrayLike, r: ArrayLike
) -> ChiSquaredTest:
    """W = (R theta - r)' (R cov R')^-1 (R theta - r), with a degree of freedom for each row of R."""
    matrix, targets = np.atleast_2d(np.asarray(R, dtype=float)), np.ravel(np.asarray(r, dtype=float))
    if matrix.ndim != 2 or matrix.shape[1] != params.size:
        raise ValueError(f"R needs a column for each of {', '.join(names)}, but has shape {matrix.shape}")
    if targets.size not in (1, len(matrix)):
        raise ValueError(f"r needs a value for each of R's {len(matrix)} rows, but has {targets.size}")
    if not (np.isfinite(matrix).all() and np.isfinite(targets).all()):
        raise ValueError("R and r must be finite")
    used = matrix.any(axis=0)
    for j in np.flatnonzero(used & np.isnan(np.diag(cov))):
        raise ValueError(
            f"{names[j]} has no standard error in this fit, so it cannot be tested; see summary()"
        )
    spread = matrix[:, used] @ cov[np.ix_(used, used)] @ matrix[:, used].T
    sizes = np.sqrt(np.diag(spread))
    if not sizes.all() or np.linalg.matrix_rank(correlation := spread / np.outer(sizes, sizes)) < len(matrix):
        raise ValueError("the rows of R must be linearly independent")
    gaps = (matrix @ params - targets) / sizes
    return chi_squared_test(gaps @ np.linalg.solve(correlation, gaps), len(matrix))
