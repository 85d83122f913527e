"""The search for a maximum of the stable likelihood, shared by laws, regressions and autoregressions."""

import math
from dataclasses import replace

import numpy as np

from stablefit.errors import Message, marked
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag, shape_flags
from stablefit.estimators.interval_flags import near_boundary
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.laws.stable.cells import S1_BELOW
from stablefit.laws.stable.forms import shift
from stablefit.models.names import ALPHA_FLOOR, NOISE_NAMES
from stablefit.solvers.newton import Maximum, invert_definite, make_box, maximise
from stablefit.util.arrays import Array

_NOISE_PER_POINT = 2e-8  # the fast tier's error in log f
_LAST_STEP = 2e-7  # a gain, for each thousand observations, whose step leaves the Hessian as it is
_COLLAPSED = math.log(1e-8)  # a scale this far below its start has collapsed
_NOISE_BOX = np.array([[ALPHA_FLOOR, -1, _COLLAPSED], [2, 1, math.inf], [0.3, 0.5, 1.5]])
S1_UP_TO = 0.85  # in alpha, for a search that holds the density's spike still
_OFF_ONE = 1e-4  # a search in the S1 form keeps this far from alpha = 1
SPIKY_BELOW = 0.5  # below this alpha the likelihood can peak at single observations
_SPIKE_CANDIDATES = 24


def interior(alpha: float, beta: float) -> tuple[float, float]:
    """A start near (alpha, beta) that no observation can rule out."""
    return min(max(alpha, 0.25), 1.9), min(max(beta, -0.8), 0.8)


def search_box(start: Array, fixed: Array | None = None) -> Array:
    """The bounds and the longest steps of theta. The mask `fixed` holds parameters at their start."""
    box = make_box(start.size)
    box[:, ALPHA:] = _NOISE_BOX
    box[0, LOG_SCALE] += start[LOG_SCALE]
    if fixed is not None:
        box[:2, fixed] = start[fixed]
    return box


def on_one_side(box: Array, start: Array) -> Array:
    """For the S1 form, whose likelihood jumps at alpha = 1: the box, with alpha kept on its start's side."""
    box = box.copy()
    if box[0, BETA] == box[1, BETA] == 0:
        return box
    if box[0, ALPHA] == box[1, ALPHA] == 1:
        why = "the S1 form jumps at alpha = 1, so this fit cannot hold alpha there; "
        raise ValueError(Message(why, marked("hold noise.beta at 0 too, or pass `parameterization='S0'`")))
    if box[0, ALPHA] < box[1, ALPHA]:
        box[:2, ALPHA] = (1 + _OFF_ONE, 2) if start[ALPHA] > 1 else (ALPHA_FLOOR, 1 - _OFF_ONE)
    return box


def local_maximum(
    likelihood: Likelihood,
    start: Array,
    box: Array,
    steps: int = 200,
    tolerance: float = 1e-10,
    last_step: float = _LAST_STEP,
) -> Maximum:
    """Newton's method from `start`, in the likelihood's own form."""

    def objective(theta: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = likelihood.derivatives(theta)
        if theta[ALPHA] == 2:  # beta has no effect, and its derivatives are rounding error
            gradient[BETA] = hessian[BETA, :] = hessian[:, BETA] = 0.0
            hessian[BETA, BETA] = -1.0
        return value, gradient, hessian

    return maximise(
        objective,
        start,
        box,
        noise=_NOISE_PER_POINT * likelihood.y.size,
        steps=steps,
        tolerance=tolerance,
        last_step=last_step * max(likelihood.y.size / 1000, 1),
    )


def highest(*found: Maximum) -> Maximum:
    return max(found, key=lambda each: each.value if math.isfinite(each.value) else -math.inf)


def _leave_normal(likelihood: Likelihood, best: Maximum, box: Array) -> Maximum:
    """At alpha = 2 the slope in alpha depends on beta, which the search cannot see. Try both ends."""
    for beta in box[:2, BETA]:
        start = best.point.copy()
        start[ALPHA], start[BETA] = 2.0, beta
        if likelihood.derivatives(start)[1][ALPHA] < 0:
            start[ALPHA] = 1.999
            best = highest(best, local_maximum(likelihood, start, box))
    return best


def relocated(theta: Array, sign: int) -> Array:
    """theta with its constant moved from S1 to S0 (sign 1), or back (sign -1)."""
    moved = theta.copy()
    moved[0] += sign * math.exp(theta[LOG_SCALE]) * shift(theta[ALPHA], theta[BETA])
    return moved


def _maximise_at_spike(likelihood: Likelihood, start: Array, box: Array) -> Maximum:
    """For small alpha: hold the density's spike still by using the S1 form, and try it on nearby points."""
    s1, box = replace(likelihood, s1=True), box.copy()
    box[1, ALPHA] = min(box[1, ALPHA], S1_UP_TO)
    best = local_maximum(s1, relocated(start, -1), box)
    for _ in range(5):
        if best.point[ALPHA] >= SPIKY_BELOW:
            break
        residuals = s1.residuals(best.point)
        moves = np.unique(residuals[np.argsort(np.abs(residuals))[:_SPIKE_CANDIDATES]])
        trials = best.point + np.outer(moves, np.eye(start.size)[0])
        ranked = np.argsort([-s1.value(trial) for trial in trials])
        rival = highest(*(local_maximum(s1, trial, box) for trial in trials[ranked[:2]]))
        if not rival.value > best.value + 1e-6:
            break
        best = rival
    point = relocated(best.point, 1)
    return best._replace(point=point, hessian=likelihood.derivatives(point)[2])


def search(likelihood: Likelihood, start: Array, box: Array, *, constant: bool) -> Maximum:
    """The maximum that `start` leads to. `constant` says that the first regressor is 1, and is free."""
    if constant and start[ALPHA] < S1_BELOW:
        best = _maximise_at_spike(likelihood, start, box)
        if best.point[ALPHA] < S1_UP_TO:
            return best
        start = best.point
    best = local_maximum(likelihood, start, box)
    if constant and best.point[ALPHA] < S1_BELOW:
        return _maximise_at_spike(likelihood, best.point, box)
    if best.point[ALPHA] == 2 and box[0, ALPHA] < 2:
        return _leave_normal(likelihood, best, box)
    return best


def smoothed_start(likelihood: Likelihood, start: Array, box: Array) -> Array:
    """For small alpha: follow the maximum down from larger alphas, whose likelihoods are smoother."""
    point = start.copy()
    for floor in (1.0, 0.8, 0.65, 0.52, 0.42, 0.34, 0.27):
        if floor > start[ALPHA]:
            held = box.copy()
            held[:2, ALPHA] = floor
            held[:2, BETA] = start[BETA]
            point = local_maximum(likelihood, point, held, steps=30, tolerance=1e-2).point
    return point


def _definite_inverse(matrix: Array) -> Array:
    inverse = np.empty(matrix.shape)
    if not invert_definite(np.ascontiguousarray(matrix), np.empty(matrix.shape), inverse):
        inverse[:] = np.nan
    return inverse


def inverse_information(information: Array, known: Array) -> Array:
    """The inverse on the coordinates `known`, NaN elsewhere; all NaN unless it is positive definite."""
    places = known.nonzero()[0]
    if places.size == known.size:
        return _definite_inverse(information)
    cov = np.full(information.shape, np.nan)
    if places.size:
        cov[places[:, None], places] = _definite_inverse(information[places[:, None], places])
    return cov


def to_estimate(best: Maximum, box: Array, names: tuple[str, ...]) -> Estimate:
    """b, alpha, beta and the scale, with the inverse of the observed information as their covariance.

    A parameter on a boundary has no standard error, and the others' take it as known.
    """
    params, free = best.point.copy(), box[0] < box[1]
    known = (box[0] < params) & (params < box[1])
    alpha, beta, log_scale = params[ALPHA:].tolist()
    if alpha == 2 and free[BETA]:
        beta, known[BETA] = 0.0, False
    flags = shape_flags(alpha, beta, alpha_free=free[ALPHA], beta_free=free[BETA])
    collapsed = bool(free[LOG_SCALE] and log_scale < box[0, LOG_SCALE] + 1)
    cov = inverse_information(-best.hessian, known & (not collapsed))
    if collapsed:
        flags += (Flag.SCALE_COLLAPSED,)
    elif np.isnan(cov).all() and known.any():
        flags += (Flag.NO_CURVATURE,)
    flags += near_boundary(alpha, beta, cov.diagonal()[ALPHA:LOG_SCALE])
    scale = math.exp(log_scale)
    params[BETA], params[LOG_SCALE] = beta, scale
    cov[LOG_SCALE] *= scale
    cov[:, LOG_SCALE] *= scale
    return Estimate(names + NOISE_NAMES, params, cov, best.value, best.converged and not collapsed, flags)
