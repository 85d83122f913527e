"""The test that regression quantiles have equal slopes (Koenker and Bassett 1982)."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.regression.lad import LeastAbsoluteDeviations
from stablefit.inference.covariance import sandwich
from stablefit.inference.hypotheses import FTest, Hypothesis, joint_test
from stablefit.models.regression import Regression, weighted
from stablefit.solvers.lad import solve_lad
from stablefit.util.arrays import Array


def _half_window(tau: float, n: int) -> float:
    """Hall and Sheather's (1988) h for tests at 5%, halved until tau - h and tau + h are levels."""
    x, z = scipy.special.ndtri([tau, 0.975])
    h = (z * z * 1.5 * math.exp(-x * x) / (2 * math.pi) / (2 * x * x + 1) / n) ** (1 / 3)
    while h >= min(tau, 1 - tau):
        h /= 2
    return h


def _weights(model: Regression, tau: float) -> Array:
    """H^-1 x_i, a column for each row, where H is the sum of f_i x_i x_i'.

    Hendricks and Koenker (1992) estimate the density f_i at row i's quantile by 2 h over the gap between the
    fits at tau + h and tau - h, and by zero where those cross.
    """
    rows, y, _ = weighted(model)
    h = _half_window(tau, y.size)
    above, below = (solve_lad(rows, y, quantile=level).coefficients for level in (tau + h, tau - h))
    gaps = (above - below) @ rows
    apart = gaps > 1e-8 * np.median(np.abs(y - below @ rows))
    curvature = (rows[:, apart] * (2 * h / gaps[apart])) @ rows[:, apart].T
    if np.linalg.matrix_rank(curvature, hermitian=True) < len(rows):
        raise ValueError(
            f"the density at the quantile {tau:g} cannot be estimated, as the responses near it are tied or "
            "too few; test other quantiles"
        )
    return model.design.to_data_units @ np.linalg.solve(curvature, rows)


def equal_slopes_test(
    methods: Sequence[LeastAbsoluteDeviations],
    model: Regression,
    estimates: Sequence[Estimate],
    tested: Array,
) -> FTest:
    """Wald's test of the differences between neighbouring quantiles, in the coefficients that are `tested`.

    Row i's share of the error at tau is H^-1 x_i (tau - [r_i < 0]). For independent rows, the last factors
    at s and t have the covariance min(s, t) - s t. For other rows, the `cov_type` estimates the whole.
    """
    taus, n = [method.quantile for method in methods], model.y.size
    weights, dependent = [_weights(model, tau) for tau in taus], methods[0].cov_type in ("HAC", "cluster")
    contrasts = np.kron(np.diff(np.eye(len(taus)), axis=0), np.eye(tested.size)[tested])
    q = len(contrasts)
    if dependent:
        signs = [tau - (each.residuals(model) < 0) for tau, each in zip(taus, estimates, strict=True)]
        influence = np.vstack([w * sign for w, sign in zip(weights, signs, strict=True)]).T
        spread = sandwich(methods[0], model, influence, estimates[0].names)
        cov = spread.cov
        df = spread.df if spread.dfs is None else max(spread.dfs[contrasts.any(axis=0)].min(), q)
    else:
        stacked, bridge = np.vstack(weights), np.minimum.outer(taus, taus) - np.outer(taus, taus)
        cov, df = stacked @ stacked.T * np.kron(bridge, np.ones((tested.size,) * 2)), n * len(taus) - q
    hypothesis, df = Hypothesis(estimates[0].names * len(taus), contrasts, np.zeros(q)), round(df)
    test = joint_test(
        hypothesis, np.concatenate([each.params for each in estimates]), cov, df, wishart=dependent
    )
    df_resid = df - q + 1 if dependent else df
    return FTest(test.statistic * df_resid / (df * q), test.pvalue, q, df_resid)
