"""The Cauchy quasi-maximum likelihood estimator (Kawamo and Masuda 2025, Section 2).

With S_j = (dy_j - dx_j'b) / s on first differences, the slopes maximise -sum of log(1 + S_j^2).
The paper has s = 1, which makes the estimate depend on the units of y. Our default is the median size
of the differenced LAD residuals.

Theorem 2.4: with psi = S / (1 + S^2), C = mean of dx_j dx_j' and D = mean of dx_j dx_(j+1)',

    cov = s^2 G^-1 (4 E[psi^2] C + 4 E[psi_j psi_(j+1)] (D + D')) G^-1 / n,   G = 2 E[psi'] C.
"""

import math

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.interval_doubts import high_leverage
from stablefit.estimators.regression.differences import Differences
from stablefit.estimators.units import typical_size
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.newton import make_box, maximise

_ORDER = 0.01  # the paper's r


def _influence(errors: Array) -> tuple[Array, Array, Array]:
    """1 / (1 + S^2), psi and its derivative."""
    clipped = np.minimum(np.maximum(errors, -1e150), 1e150)
    weights = 1 / (1 + clipped * clipped)
    return weights, clipped * weights, weights * (2 * weights - 1)


def _covariance(errors: Array, rows: Array) -> Array:
    _, psi, slope = _influence(errors)
    n = errors.size
    c, d = rows @ rows.T / n, rows[:, :-1] @ rows[:, 1:].T / n
    bread = np.linalg.inv(slope.mean() * c)
    # Neighbouring differences share one noise term, which bounds their correlation by 1/2.
    variance = psi @ psi / n
    neighbours = min(max(psi[:-1] @ psi[1:] / n, -variance / 2), variance / 2)
    return bread @ (variance * c + neighbours * (d + d.T)) @ bread / n


def _search(data: Differences, scale: float | None) -> tuple[Array, float, bool]:
    """The slopes on `data.rows`, s, and whether the search converged."""
    start = solve_lad(data.rows, data.y).coefficients
    residuals, rounding = data.residuals(start)
    unit = scale or typical_size(residuals, rounding)
    residuals /= unit

    def objective(move: Array) -> tuple[float, Array, Array]:
        weights, psi, slope = _influence(residuals - move @ data.rows)
        return float(np.log(weights).sum()), 2 * data.rows @ psi, -2 * (data.rows * slope) @ data.rows.T

    best = maximise(objective, np.zeros(start.size), make_box(start.size), noise=1e-13 * data.y.size)
    return start + unit * best.point, unit, best.converged


def starting_params(y: Array, X: Array, intercept: bool) -> Array:
    """The default estimate without its covariance, as a start for the MLE."""
    data = Differences(y, X)
    return data.complete(_search(data, None)[0], intercept=intercept, r=_ORDER).params


def estimate(
    y: Array, X: Array, *, intercept: bool = True, scale: float | None = None, r: float = _ORDER
) -> Estimate:
    """`scale` is s, and `r` the order of the moments that estimate the noise."""
    if scale is not None and not 0 < scale < math.inf:
        raise ValueError(f"scale must be positive and finite, not {scale}")
    data = Differences(y, X)
    slopes, unit, converged = _search(data, scale)
    with np.errstate(over="ignore"):
        cov = _covariance((data.y - slopes @ data.rows) / unit, data.rows) * unit * unit
    fit = data.complete(slopes, intercept=intercept, r=r, cov=cov, converged=converged)
    return fit.flagged(high_leverage(data.rows))
