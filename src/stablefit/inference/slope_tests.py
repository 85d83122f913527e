"""F tests of a regression's slopes: that some are zero, by ranks, and that all quantiles share them."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.regression.lad import LeastAbsoluteDeviations
from stablefit.estimators.regression.rank_errors import rank_scale
from stablefit.estimators.regression.scores import score_sums
from stablefit.inference.covariance import sandwich
from stablefit.inference.hypotheses import FTest, Hypothesis, joint_test
from stablefit.laws.stable.law import Stable
from stablefit.models.design import typical_size
from stablefit.models.regression import Regression, weighted
from stablefit.solvers.lad import solve_lad
from stablefit.util.arrays import Array


def chosen_slopes(columns: Sequence[str], names: str | Sequence[str]) -> Array:
    """Which of the columns are named."""
    chosen = [names] if isinstance(names, str) else list(names)
    if not chosen or not set(chosen) <= set(columns):
        raise ValueError(f"name one or more of the slopes {', '.join(columns)}, not {names!r}")
    return np.isin(columns, chosen)


def _rising_scores(scores: str | Stable, n: int) -> Array:
    """The scores a_1 to a_n, held level beyond their extremes. Else the dispersion would have no minimum."""
    values = np.diff(score_sums(scores, n))
    lowest, highest = values.argmin(), values.argmax()
    values = np.maximum.accumulate(values[np.clip(np.arange(n), min(lowest, highest), highest)])
    return (values - values.mean()) / values.std()


def _least_dispersion(y: Array, X: Array, scores: Array) -> Array:
    """The sorted residuals e_(i) at the least dispersion, which is the sum of a_i e_(i)."""
    if not X.size:
        return np.sort(y)
    columns = np.linalg.qr(X - X.mean(axis=0))[0]
    rows = np.vstack([np.ones(y.size), columns.T])
    start = y - solve_lad(rows, y).coefficients @ rows
    unit = typical_size(start)
    start /= unit
    base = scores @ np.sort(start)

    def dispersion(move: Array) -> tuple[float, Array]:
        residuals = start - columns @ move
        order = residuals.argsort()
        return scores @ residuals[order] - base, -scores @ columns[order]

    move = scipy.optimize.minimize(dispersion, np.zeros(X.shape[1]), jac=True, method="BFGS").x
    return unit * np.sort(start - columns @ move)


def drop_test(y: Array, X: Array, dropped: Array, scores: str | Stable) -> FTest:
    """F = (D(reduced) - D(full)) / (q tau / 2), for Jaeckel's (1972) D and the q columns `dropped`."""
    (n, k), q = X.shape, int(dropped.sum())
    values = _rising_scores(scores, n)
    full, reduced = _least_dispersion(y, X, values), _least_dispersion(y, X[:, ~dropped], values)
    tau = rank_scale(full, np.append(0.0, values.cumsum()), k)
    statistic = float(max(values @ (reduced - full), 0) / q / (tau / 2))
    return FTest(statistic, float(scipy.special.fdtrc(q, n - k - 1, statistic)), q, n - k - 1)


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
    """Koenker and Bassett's (1982) Wald test of the `tested` coefficients' steps between quantiles.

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
        cov, df, dfs, *_ = sandwich(methods[0], model, influence, estimates[0].names)
        df = df if dfs is None else max(dfs[contrasts.any(axis=0)].min(), q)
    else:
        stacked, bridge = np.vstack(weights), np.minimum.outer(taus, taus) - np.outer(taus, taus)
        cov, df = stacked @ stacked.T * np.kron(bridge, np.ones((tested.size,) * 2)), n * len(taus) - q
    hypothesis, df = Hypothesis(estimates[0].names * len(taus), contrasts, np.zeros(q)), round(df)
    params = np.concatenate([each.params for each in estimates])
    test = joint_test(hypothesis, params, cov, df, wishart=dependent)
    df_resid = df - q + 1 if dependent else df
    return FTest(test.statistic * df_resid / (df * q), test.pvalue, q, df_resid)
