"""The maximum of the likelihood when the noise's scale has regressors of its own.

    l = sum of log f((y_i - x_i'b) / s_i; alpha, beta) - log(s_i),   log(s_i) = log(scale) + z_i'g.

A first g comes from the sizes of LAD's residuals. At that g, each row divided by exp(z_i'g) is an ordinary
regression, whose own search finds the rest. Newton's method then moves all the parameters together.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from stablefit.errors import marked
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.interval_flags import few_rows, high_leverage, sharp_peak
from stablefit.estimators.likelihood import ALPHA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import SPIKY_BELOW, on_one_side, search, search_box, to_estimate
from stablefit.estimators.regression.mle_search import maximise_holding
from stablefit.estimators.small_samples import overfitting
from stablefit.laws.stable import fast
from stablefit.models.design import Design, rounding_of, standard_design, typical_size
from stablefit.models.names import NOISE_NAMES
from stablefit.models.regression import Regression, ScaleRegression
from stablefit.solvers.lad import solve_lad
from stablefit.util.arrays import Array

_LONGEST_STEP, _WIDEST = 1.5, 40.0  # of g, for regressors that span about 1
_COLLAPSED = 1e-6  # a row's scale, as a share of the scale that it started with
_LEAST_ROWS = 12  # for each coefficient, as the effective number is counted
_FARTHEST = 300.0  # z'g at the typical z; beyond it the variance of the scale at z = 0 is no float


@dataclass(frozen=True, kw_only=True)
class ScaleLikelihood(Likelihood):
    """theta is (b, g, alpha, beta, log scale)."""

    scale_design: Array  # a row for each entry of g

    def _log_spread(self, theta: Array) -> Array:
        return theta[len(self.design) : ALPHA] @ self.scale_design

    def residuals(self, theta: Array) -> Array:
        """Each divided by exp(z'g)."""
        return (self.y - theta[: len(self.design)] @ self.design) * np.exp(-self._log_spread(theta))

    def log_densities(self, theta: Array) -> Array:
        return Likelihood(self.residuals(theta), self.design[:0], self.s1).log_densities(theta[ALPHA:])

    def value(self, theta: Array) -> float:
        return super().value(theta) - float(self._log_spread(theta).sum())

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        """To first order, g moves a residual r as the slopes of the regressors z r would.

        So the linear model's derivatives serve, with the terms of r's own second derivatives added.
        """
        k, Z, log_spread = len(self.design), self.scale_design, self._log_spread(theta)
        r, X = self.residuals(theta), self.design * np.exp(-log_spread)
        at_zero = np.append(np.zeros(k + len(Z)), theta[ALPHA:])
        linear = Likelihood(r, np.vstack([X, Z * r]), self.s1)
        value, gradient, hessian = linear.derivatives(at_zero)
        weighted = Z * linear.terms(at_zero, True)[0][fast.U] * math.exp(-theta[LOG_SCALE])
        gradient[k:ALPHA] -= Z.sum(axis=1)
        hessian[k:ALPHA, k:ALPHA] += (weighted * r) @ Z.T
        hessian[k:ALPHA, :k] += weighted @ X.T
        hessian[:k, k:ALPHA] = hessian[k:ALPHA, :k].T
        return value - float(log_spread.sum()), gradient, hessian


class ScaleEstimate(Estimate):
    def own_intervals(self, error_rate: float, **options: object) -> Array:
        """The scale at z = 0 may be known only to a factor, so its interval is that of its logarithm."""
        steps = np.outer(
            np.sqrt(self.cov.diagonal()), scipy.special.stdtrit(self.df, [error_rate / 2, 1 - error_rate / 2])
        )
        ends, scale = self.corrected[:, None] + steps, self.names.index("noise.scale")
        with np.errstate(over="ignore"):
            ends[scale] = self.corrected[scale] * np.exp(steps[scale] / self.params[scale])
        return ends


def _first_slopes(model: ScaleRegression) -> Array:
    """g from the median regression of log |residual| on z. The second round weights the rows by the first."""
    rows, design = model.design.rows, standard_design(model.Z, True)
    log_spread = np.zeros(model.y.size)
    for _ in range(2):
        b = solve_lad(rows, model.y, weights=np.exp(-log_spread)).coefficients
        sizes, rounding = np.abs(model.y - b @ rows), rounding_of(model.y, rows, b)
        sizes = np.where(sizes > 64 * rounding, sizes, typical_size(sizes, rounding) * np.exp(log_spread))
        g = solve_lad(design.rows, np.log(sizes)).coefficients
        log_spread = g[1:] @ design.rows[1:]
    return (design.to_data_units @ g)[1:]


def _free_design(model: Regression, fixed: Mapping[str, float]) -> Design:
    free = [name not in fixed for name in model.columns]
    intercept = model.intercept and "const" not in fixed
    if not (intercept or any(free)):
        return Design(np.empty((0, model.y.size)), np.empty((0, 0)))
    return standard_design(model.X[:, free], intercept)


def _require_near(log_ratio: float) -> None:
    if abs(log_ratio) > _FARTHEST:
        raise ValueError(
            marked(
                "noise.scale is the scale where `scale_on` is zero, which lies too far from these data; "
                "subtract a typical value from each of its columns"
            )
        )


class _Search:
    """Its coordinates are the changes from a start, in standard units. Held coefficients have none."""

    def __init__(
        self, model: ScaleRegression, fixed: Mapping[str, float], start: Sequence[float] | None
    ) -> None:
        self.model, self.fixed, m = model, fixed, len(model.scale_names)
        self.design, self.sizes = _free_design(model, fixed), np.ptp(model.Z, axis=0)
        self.names = tuple(name for name in model.coefficient_names if name not in fixed) + model.scale_names
        # The search takes the scale at a typical z, unless the one at z = 0 is held.
        self.typical = np.median(model.Z, axis=0)
        self.centre = np.zeros(m) if "noise.scale" in fixed else self.typical
        g = _first_slopes(model) if start is None else np.array(start[-m:])
        _require_near(g @ self.typical)
        if start is not None:
            start = [*start[: -m - 1], start[-m - 1] * math.exp(g @ self.centre)]
        self.g = np.array([fixed.get(name, value) for name, value in zip(model.scale_names, g, strict=True)])
        _require_near(self.g @ self.typical)
        self.spread = np.exp((model.Z - self.centre) @ self.g)
        rows = (model.rows / self.spread).T
        divided = Regression(
            model.y / self.spread, rows, False, model.coefficient_names, model.parameterization
        )
        held = {name: value for name, value in fixed.items() if name not in model.scale_names}
        self.first = maximise_holding(divided, held, start, False)
        self.scales = self.first.params[-1] * self.spread

    def run(self) -> Estimate:
        """The maximum, in the search's coordinates."""
        model, first, k = self.model, self.first, len(self.design.rows)
        likelihood = ScaleLikelihood(
            model.residuals(first.params[:ALPHA]) / self.scales,
            self.design.rows * np.median(self.scales) / self.scales,
            s1=model.parameterization == "S1",
            scale_design=((model.Z - self.centre) / self.sizes).T,
        )
        held = np.array([name in self.fixed for name in self.names + NOISE_NAMES])
        held[ALPHA] |= Flag.NO_MAXIMUM in first.flags
        theta = np.array([*np.zeros(len(self.names)), *first.params[ALPHA:LOG_SCALE], 0.0])
        box = search_box(theta, held)
        if likelihood.s1:
            box = on_one_side(box, theta)
        box[:2, k:ALPHA] = np.where(held[k:ALPHA], 0.0, [[-_WIDEST], [_WIDEST]])
        box[2, k:ALPHA] = _LONGEST_STEP
        with np.errstate(over="ignore", invalid="ignore"):
            best = search(likelihood, theta, box, constant=False)
        found = to_estimate(best, box, self.names)
        least = (best.point[LOG_SCALE] + best.point[k:ALPHA] @ likelihood.scale_design).min()
        if least < math.log(_COLLAPSED) and not held[k:].any():
            return replace(found, cov=found.cov * math.nan, converged=False, flags=(Flag.SCALE_COLLAPSED,))
        return found.flagged(flag_if(Flag.NO_MAXIMUM in first.flags, Flag.NO_MAXIMUM))

    def in_data_units(self, found: Estimate) -> ScaleEstimate:
        k, names = len(self.design.rows), self.model.names
        jacobian = np.diag([*np.ones(k), *(1 / self.sizes), 1, 1, 1])
        jacobian[:k, :k] = np.median(self.scales) * self.design.to_data_units
        values = jacobian @ found.params
        values[:ALPHA] += [*(self.first.by_name[name] for name in self.names[:k]), *self.g]
        _require_near(values[k:ALPHA] @ self.typical)
        jacobian[-1, -1] = self.first.params[-1] * math.exp(-values[k:ALPHA] @ self.centre)
        values[-1] *= jacobian[-1, -1]
        jacobian[-1, k:ALPHA] = -values[-1] * self.centre / self.sizes
        inflation = overfitting(len(self.names), self.scales.size, values[ALPHA])
        jacobian[k:ALPHA] *= inflation
        # The rows of least scale decide the coefficients, and may be few.
        weights = (self.scales.min() / self.scales) ** 2
        effective = max(weights.sum() ** 2 / (weights @ weights), _LEAST_ROWS * k, 1)
        jacobian[:k] *= max(inflation, overfitting(k, effective, max(values[ALPHA], 1.5)))

        places, cov = [names.index(name) for name in found.names], no_covariance(len(names))
        known = jacobian @ np.nan_to_num(found.cov) @ jacobian.T
        cov[np.ix_(places, places)] = np.where(np.isnan(found.cov), math.nan, known)
        by_name = dict(zip(found.names, values.tolist(), strict=True)) | dict(self.fixed)
        params, llf = np.array([by_name[name] for name in names]), found.llf - np.log(self.scales).sum()
        return ScaleEstimate(names, params, cov, float(llf), found.converged, found.flags, tuple(self.fixed))


def maximise_with_scale(
    model: ScaleRegression, fixed: Mapping[str, float], start: Sequence[float] | None
) -> ScaleEstimate:
    problem = _Search(model, fixed, start)
    fit = problem.in_data_units(problem.run())
    alpha, n = fit.by_name["noise.alpha"], model.y.size
    return fit.flagged(
        few_rows(len(problem.names), n)
        + flag_if(alpha < SPIKY_BELOW, Flag.SPIKY)
        + sharp_peak(alpha, n)
        + high_leverage(standard_design(model.Z, True).rows)
    )
