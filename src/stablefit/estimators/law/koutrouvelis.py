"""Koutrouvelis's (1980) two regressions on the sample characteristic function."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import shape_flags
from stablefit.estimators.interval_flags import near_boundary
from stablefit.estimators.law.mcculloch import match, sample_quantiles
from stablefit.estimators.law.method import LawMethod
from stablefit.estimators.method import Theory
from stablefit.models.law import Law
from stablefit.models.names import ALPHA_FLOOR, LAW_NAMES
from stablefit.util.arrays import Array

_MODULUS_STEP, _PHASE_STEP = math.pi / 25, math.pi / 50  # the paper's grids: t_k = pi k / 25, u_l = pi l / 50
_PHASE_POINTS, _MOST_MODULUS_POINTS = 16, 150
_ROUNDS = 4  # of standardising the data by the last estimate
_STEP = 1e-6  # in alpha, for a derivative


def modulus_equation(t: Array, alpha: float, scale: float) -> Array:
    """The characteristic function has log(-log |phi(t)|^2) = log(2 scale^alpha) + alpha log t, for t > 0."""
    return math.log(2) + alpha * math.log(scale) + alpha * np.log(t)


def phase_equation(u: Array, alpha: float, beta: float, scale: float, loc: float) -> Array:
    """arg phi(u) = loc u + beta tan(pi alpha / 2) ((scale u)^alpha - scale u), for u > 0, in the S0 form."""
    if alpha == 1:
        return loc * u - beta * 2 / math.pi * scale * u * np.log(scale * u)
    return loc * u + beta * math.tan(math.pi * alpha / 2) * scale * u * np.expm1(
        (alpha - 1) * np.log(scale * u)
    )


def grids(alpha: float, n: int) -> tuple[Array, Array]:
    """The points t and u for standardised data.

    The paper tabulates how many to take, by simulation. We take u up to 1, and t for as long as t^alpha =
    -log|phi(t)| is below 3.2 - alpha and |phi| stays above 1.65 / sqrt(n), clear of its sampling error.
    """
    decay = min(3.2 - alpha, math.log(n) / 2 - 0.5)
    count = min(max(round(decay ** (1 / alpha) / _MODULUS_STEP), 4), _MOST_MODULUS_POINTS)
    return _MODULUS_STEP * np.arange(1, count + 1), _PHASE_STEP * np.arange(1, _PHASE_POINTS + 1)


def _sample_cf(z: Array, t: Array) -> Array:
    return np.array([np.exp(1j * point * z).mean() for point in t])


def _least_squares(y: Array, columns: Array, held: Sequence[float | None]) -> Array:
    """The two coefficients of y on `columns`, with those that are not None held at their values."""
    free = np.array([value is None for value in held])
    coefficients = np.array([value or 0.0 for value in held])
    coefficients[free] = np.linalg.pinv(columns[:, free]) @ (y - columns @ coefficients)
    return coefficients


def regressions(z: Array, t: Array, u: Array, fixed: Mapping[str, float]) -> Array:
    """alpha and the scale by least squares on `modulus_equation`, then beta and loc on `phase_equation`.

    z is standardised, and so a fixed scale is 1 and a fixed loc is 0. An estimate outside its range is
    moved to the boundary, and the other one is fitted again.
    """
    with np.errstate(all="ignore"):
        y = np.log(-np.log(np.abs(_sample_cf(z, t)) ** 2)) - math.log(2)
    if not np.isfinite(y).all():
        raise ValueError("the sample characteristic function has modulus 1: the data lie on a grid")
    columns, intercept = np.c_[np.log(t), np.ones(t.size)], 0.0 if "scale" in fixed else None
    alpha = min(max(_least_squares(y, columns, [fixed.get("alpha"), intercept])[0], ALPHA_FLOOR), 2.0)
    scale = math.exp(_least_squares(y, columns, [alpha, intercept])[1] / alpha)

    phase = np.unwrap(np.angle(_sample_cf(z, u)))
    columns, loc = np.c_[phase_equation(u, alpha, 1, scale, 0), u], 0.0 if "loc" in fixed else None
    held = fixed.get("beta", 0.0 if alpha == 2 else None)  # at alpha = 2, beta has no effect
    beta = min(max(_least_squares(phase, columns, [held, loc])[0], -1.0), 1.0)
    return np.array([alpha, beta, scale, _least_squares(phase, columns, [beta, loc])[1]])


def _shares(x: Array, params: Array, known: Array) -> Array:
    """The delta method: each observation's share of the estimates' error, with a column for each."""
    alpha, beta, scale, loc = params
    z, (t, u) = (x - loc) / scale, grids(alpha, x.size)
    first, second = known & [True, False, True, False], known & [False, True, False, True]
    zero, skew = np.zeros(t.size), phase_equation(u, alpha, 1, 1, 0)
    modulus_slopes = np.c_[np.log(t), zero, alpha + zero, zero]
    by_alpha = (phase_equation(u, alpha + _STEP, beta, 1, 0) - beta * skew) / _STEP
    by_scale = (phase_equation(u, alpha, beta, 1 + _STEP, 0) - beta * skew) / _STEP
    phase_slopes = np.c_[by_alpha, skew, by_scale, u]

    # An observation moves log phi(t) by (exp(i t z) / phi(t) - 1) / n.
    influence = np.zeros((4, x.size))
    for point, phi, weights in zip(
        t, _sample_cf(z, t), np.linalg.pinv(modulus_slopes[:, first]).T, strict=True
    ):
        influence[first] += np.outer(weights, (np.exp(1j * point * z) / phi - 1).real / math.log(abs(phi)))
    solver = np.linalg.pinv(phase_slopes[:, second])
    influence[second] = -solver @ phase_slopes[:, first] @ influence[first]
    for point, phi, weights in zip(u, _sample_cf(z, u), solver.T, strict=True):
        influence[second] += np.outer(weights, (np.exp(1j * point * z) / phi).imag)
    return np.where(known, influence.T * [1, 1, scale, scale] / x.size, math.nan)


@dataclass(frozen=True, kw_only=True)
class Koutrouvelis(LawMethod):
    """The parameters from the two `regressions`, on data standardised by the last estimate.

    The first estimate is McCulloch's. The method assumes independent draws from a stable law, and needs no
    density. Unlike the paper we regress in the S0 form, which is continuous at alpha = 1, and add standard
    errors by the delta method.
    """

    name = "koutrouvelis"
    title = "regression on the characteristic function"
    reference = "Koutrouvelis (1980)"
    theory = Theory(standard_errors="the delta method")
    milliseconds = 10

    def influence(self, model: Law, estimate: Estimate) -> Array:
        return _shares(model.y, estimate.params, ~np.isnan(estimate.cov.diagonal()))

    def estimate(self, model: Law) -> Estimate:
        x, fixed = model.y, self.fixed or {}
        alpha, beta, scale, loc = match(sample_quantiles(x), fixed)
        for _ in range(_ROUNDS):
            alpha, beta, stretch, shift = regressions((x - loc) / scale, *grids(alpha, x.size), fixed)
            scale, loc = scale * stretch, loc + scale * shift
        params, free = (
            np.array([alpha, beta, scale, loc]),
            np.array([name not in fixed for name in LAW_NAMES]),
        )
        influence = _shares(
            x, params, free & [ALPHA_FLOOR < alpha < 2, alpha < 2 and abs(beta) < 1, True, True]
        )
        with np.errstate(over="ignore"):
            cov = influence.T @ influence
        flags = shape_flags(alpha, beta, alpha_free=free[0], beta_free=free[1])
        flags += near_boundary(alpha, beta, cov.diagonal()[:2])
        return Estimate(LAW_NAMES, params, cov, flags=flags, fixed=tuple(fixed))
