"""The search for the CQMLE, by Newton's method from LAD on the differences, and its covariance."""

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.regression.differences import Differences
from stablefit.estimators.regression.options import MOMENT_ORDER
from stablefit.models.design import typical_size
from stablefit.models.regression import Regression
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.newton import make_box, maximise


def _influence(errors: Array) -> tuple[Array, Array, Array]:
    """1 / (1 + S^2), psi and its derivative."""
    clipped = np.minimum(np.maximum(errors, -1e150), 1e150)
    weights = 1 / (1 + clipped * clipped)
    return weights, clipped * weights, weights * (2 * weights - 1)


def covariance(errors: Array, rows: Array) -> Array:
    """Theorem 2.4, at s = 1. With psi = S / (1 + S^2), C = mean of dx_j dx_j', D = mean of dx_j dx_(j+1)':

    G^-1 (4 E[psi^2] C + 4 E[psi_j psi_(j+1)] (D + D')) G^-1 / n,   where G = 2 E[psi'] C.
    """
    _, psi, slope = _influence(errors)
    n = errors.size
    c, d = rows @ rows.T / n, rows[:, :-1] @ rows[:, 1:].T / n
    bread = np.linalg.inv(slope.mean() * c)
    # Neighbouring differences share one noise term, which bounds their correlation by 1/2.
    variance = psi @ psi / n
    neighbours = min(max(psi[:-1] @ psi[1:] / n, -variance / 2), variance / 2)
    return bread @ (variance * c + neighbours * (d + d.T)) @ bread / n


def maximise_quasi_likelihood(data: Differences, scale: float | None) -> tuple[Array, float, bool]:
    """The slopes on `data.rows`, s, and whether the search converged."""
    start = solve_lad(data.rows, data.y).coefficients
    residuals, rounding = data.residuals(start)
    unit = scale or typical_size(residuals, rounding)
    residuals /= unit

    def objective(move: Array) -> tuple[float, Array, Array]:
        weights, psi, slope = _influence(residuals - move @ data.rows)
        return float(np.log(weights).sum()), 2 * data.rows @ psi, -2 * ((data.rows * slope) @ data.rows.T)

    best = maximise(objective, np.zeros(start.size), make_box(start.size), noise=1e-13 * data.y.size)
    return start + unit * best.point, unit, best.converged


def starting_params(model: Regression) -> Array:
    """The default estimate without its covariance, as a start for the MLE."""
    data = Differences(model)
    return data.complete(maximise_quasi_likelihood(data, None)[0], r=MOMENT_ORDER).params
