"""The Cauchy quasi-maximum likelihood estimator, or CQMLE (Kawamo and Masuda 2025, Sections 2 and 3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.forms import InEitherForm, near_one, with_s1_constant
from stablefit.estimators.interval_flags import high_leverage
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.options import Number, option
from stablefit.estimators.regression.differences import MOMENT_ORDER, Differences, moment_order_option
from stablefit.estimators.regression.method import SlopesMethod
from stablefit.jit import vectors
from stablefit.jit.decorators import lean_kernel
from stablefit.models.design import typical_size
from stablefit.models.regression import Regression
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.newton import make_box, maximise
from stablefit.util.arrays import Array

_PARTNERS = 32  # quantiles of the noise, which stand for a row's neighbour


def quasi_log_likelihood(y: Array, X: Array, mu: Array, s: float = 1.0) -> float:
    """H_n(mu): the Cauchy log-likelihood of the differenced residuals over s. The paper has s = 1."""
    S = (np.diff(y) - np.diff(X, axis=0) @ mu) / s
    return float(np.sum(np.log(1 / (1 + S**2))))


@dataclass(frozen=True, kw_only=True)
class CauchyQuasiLikelihood(InEitherForm[Regression], SlopesMethod):
    """The slopes mu that maximise `quasi_log_likelihood`.

    The difference of two independent draws from one law is symmetric, however skewed the law is. So the
    slopes are consistent at the rate root n, and asymptotically normal (Theorem 2.4), if the regressors
    change from row to row. The noise's alpha, beta and scale then come from the fractional moments of Section
    3, in `regression/differences.py`, and the constant from Remark 3.5. The paper uses it as a quick start
    for the MLE.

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
        largest_cluster=0.25,
    )

    scale: float | None = option(None, Number(0), "s, the scale of the Cauchy law")
    r: float = moment_order_option()

    def influence(self, model: Regression, estimate: Estimate) -> Array:
        """G^-1 dx_j psi(S_j) for each difference j, shared between its two rows.

        Row j - 1 takes the part that its own noise explains, which is psi's mean over all partners. The rest
        is uncorrelated with the other differences, and goes to row j.
        """
        noise, dx = estimate.residuals(model), np.diff(model.X, axis=0)
        noise = noise / (s := self.scale or typical_size(np.diff(noise)))
        _, psi, slope = _psi(np.diff(noise))
        partners = np.quantile(noise, (np.arange(_PARTNERS) + 0.5) / _PARTNERS)
        each = (_psi(partner - noise[:-1])[1] for partner in partners)
        earlier = sum(each, np.zeros(psi.size)) / _PARTNERS
        units = np.abs(dx).max(axis=0)
        dx, first = dx / units, int(model.intercept)
        moves = np.linalg.solve((dx.T * slope) @ dx, dx.T).T
        leverages = np.clip(slope * np.vecdot(moves, dx), 0, 0.5)  # the fit bends towards each difference
        moves *= s / units / (1 - leverages)[:, None]
        influence = np.zeros((noise.size, estimate.params.size))
        influence[1:, first : first + units.size] = moves * (psi - earlier)[:, None]
        influence[:-1, first : first + units.size] += moves * earlier[:, None]
        return influence

    def estimate(self, model: Regression) -> Estimate:
        data = Differences(model)
        slopes, s, converged = maximise_quasi_likelihood(data, self.scale)
        with np.errstate(over="ignore"):
            cov = covariance((data.y - slopes @ data.rows) / s, data.rows) * s * s
        fit = data.complete(slopes, r=self.r, cov=cov, converged=converged)
        if self.parameterization == "S1" and model.intercept:
            fit = with_s1_constant(fit).flagged(near_one(fit))
        return fit.flagged(high_leverage(data.rows) + flag_if(data.are_sorted(), Flag.SORTED_ROWS))


def _psi(errors: Array) -> tuple[Array, Array, Array]:
    """1 / (1 + S^2), psi and its derivative."""
    clipped = np.minimum(np.maximum(errors, -1e150), 1e150)
    weights = 1 / (1 + clipped * clipped)
    return weights, clipped * weights, weights * (2 * weights - 1)


@lean_kernel
def _add_up(start: Array, move: Array, rows: Array, work: Array, gradient: Array, hessian: Array) -> float:
    """H_n at the errors S = start - move @ rows, with its derivatives. `work` has four rows."""
    (k, n), errors, psi, slope, spare = rows.shape, work[0], work[1], work[2], work[3]
    for i in range(n):
        errors[i] = start[i]
    for j in range(k):
        length = move[j]
        for i in range(n):
            errors[i] -= length * rows[j, i]
    for i in range(n):
        error = -1e150 if errors[i] < -1e150 else 1e150 if errors[i] > 1e150 else errors[i]
        weight = 1 / (1 + error * error)
        errors[i], spare[i] = vectors.log(weight), 1.0
        psi[i], slope[i] = error * weight, weight * (2 * weight - 1)
    value = vectors.dot(errors, spare)
    for j in range(k):
        gradient[j] = 2 * vectors.dot(psi, rows[j])
        for i in range(n):
            spare[i] = slope[i] * rows[j, i]
        for m in range(j + 1):
            hessian[j, m] = hessian[m, j] = -2 * vectors.dot(spare, rows[m])
    return value


def covariance(errors: Array, rows: Array) -> Array:
    """Theorem 2.4, at s = 1. With psi = S / (1 + S^2), C = mean of dx_j dx_j', D = mean of dx_j dx_(j+1)':

    G^-1 (4 E[psi^2] C + 4 E[psi_j psi_(j+1)] (D + D')) G^-1 / n,   where G = 2 E[psi'] C.
    """
    _, psi, slope = _psi(errors)
    n = errors.size
    c, d = rows @ rows.T / n, rows[:, :-1] @ rows[:, 1:].T / n
    bread = np.linalg.inv(slope.mean() * c)
    # Neighbouring differences share one noise term, which bounds their correlation by 1/2.
    variance = psi @ psi / n
    neighbours = min(max(psi[:-1] @ psi[1:] / n, -variance / 2), variance / 2)
    return bread @ (variance * c + neighbours * (d + d.T)) @ bread / n


def maximise_quasi_likelihood(data: Differences, scale: float | None) -> tuple[Array, float, bool]:
    """The slopes on `data.rows`, s, and whether the search converged: Newton's method from LAD."""
    start = solve_lad(data.rows, data.y).coefficients
    residuals, rounding = data.residuals(start)
    unit = scale or typical_size(residuals, rounding)
    residuals /= unit
    work = np.empty((4, residuals.size))

    def objective(move: Array) -> tuple[float, Array, Array]:
        gradient, hessian = np.empty(move.size), np.empty((move.size, move.size))
        return _add_up(residuals, move, data.rows, work, gradient, hessian), gradient, hessian

    best = maximise(objective, np.zeros(start.size), make_box(start.size), noise=1e-13 * data.y.size)
    return start + unit * best.point, unit, best.converged


def starting_params(model: Regression) -> Array:
    """The default estimate without its covariance, as a start for the MLE."""
    data = Differences(model)
    return data.complete(maximise_quasi_likelihood(data, None)[0], r=MOMENT_ORDER).params
