"""Regression on first differences, whose noise is symmetric (Kawamo and Masuda 2025, equation 2.1).

A method supplies the slopes. The noise's parameters then come from fractional moments (Section 3), and the
constant from Remark 3.5: it maximises the stable likelihood with all else held.

The differences d_j = e_j - e_(j-1) of the residuals are symmetric stable, with

    h_r = E|d|^r = scale^r 2^(r / alpha) Gamma(1 - r / alpha) / (Gamma(1 - r) cos(r pi / 2)).

So h_r^2 / h_2r gives alpha, and h_r the scale. The combinations c_j = e_j + e_(j-1) - 2 e_(j-2) are
strictly stable, and give beta through

    E[sign(c) |c|^r] / E|c|^r = tan(r eta / alpha) / tan(r pi / 2),
    tan(eta) = beta tan(pi alpha / 2) (2 - 2^alpha) / (2 + 2^alpha).

Exact zeros (rows that a LAD fit interpolates, or ties) are left out: with r near 0, |d|^r is near 1 for every
d but 0, so one zero would distort the moments. An estimate outside the parameter space is moved to its
boundary, and flagged. The moments exist for r < alpha / 2; the estimates converge at the rate root n for r <
alpha / 4 (Theorem 3.2).
"""

import math
from functools import cache
from typing import Any

import numpy as np

from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.flags import shape_flags
from stablefit.estimators.likelihood import Likelihood
from stablefit.estimators.maximum_likelihood import search, search_box
from stablefit.estimators.options import Number, option
from stablefit.estimators.sparsity import median
from stablefit.jit import vectors
from stablefit.jit.decorators import lean_kernel
from stablefit.models.design import rounding_of, typical_size
from stablefit.models.names import ALPHA_FLOOR
from stablefit.models.regression import Regression
from stablefit.util.arrays import Array

_INVERSE_SQUARES = np.linspace(1 / 2, 1 / ALPHA_FLOOR, 500) ** 2  # the log ratio is nearly linear in alpha^-2
_AGAINST = 0.15  # the share of steps that a nearly sorted column takes against its order
_CHANCE = 4.0  # standard deviations
MOMENT_ORDER = 0.01  # Kawamo and Masuda's r


class MomentOrder(Number):
    def check(self, name: str, value: Any) -> Any:
        return super().check(f"the moment's order {name}", value)


def moment_order_option() -> Any:
    return option(
        MOMENT_ORDER, MomentOrder(0, ALPHA_FLOOR / 2), "the order of the moments that give the noise's law"
    )


def _log_moment(r: float, alpha: float) -> float:
    """log h_r at scale 1."""
    normaliser = math.lgamma(1 - r) + math.log(math.cos(r * math.pi / 2))
    return r / alpha * math.log(2) + math.lgamma(1 - r / alpha) - normaliser


@cache
def _log_ratios(r: float) -> Array:
    return np.array(
        [_log_moment(2 * r, alpha) - 2 * _log_moment(r, alpha) for alpha in _INVERSE_SQUARES**-0.5]
    )


@lean_kernel
def _moments(
    values: Array, rounding: Array, unit: float, r: float, work: Array
) -> tuple[float, float, float]:
    """Of |value / unit|^r over the values that are not zero: the mean, the variance, and the signed mean."""
    counts, signs, excess = work[0], work[1], work[2]  # the powers less 1, which keeps the variance's digits
    for i in range(values.size):
        counts[i] = 1.0 if abs(values[i]) > rounding[i] else 0.0
        signs[i] = math.copysign(counts[i], values[i])
        excess[i] = counts[i] * (vectors.exp(r * vectors.log(abs(values[i] / unit))) - 1)
    count = vectors.dot(counts, counts)
    mean, signed = (
        vectors.dot(excess, counts) / count,
        vectors.dot(excess, signs) + vectors.dot(counts, signs),
    )
    return 1 + mean, vectors.dot(excess, excess) / count - mean * mean, signed / count


def _skewness(ratio: float, alpha: float, r: float) -> float:
    if alpha == 2 or math.isnan(ratio):
        return 0.0
    eta = alpha / r * math.atan(math.tan(r * math.pi / 2) * ratio)
    if alpha == 1:
        factor = 4 * math.log(2) / math.pi
    else:
        factor = 2 * math.expm1((alpha - 1) * math.log(2)) / math.tan(math.pi / 2 * (alpha - 1))
    return min(max((2 + 2**alpha) * math.tan(min(max(eta, -1.57), 1.57)) / factor, -1.0), 1.0)


def noise_from_moments(differences: Array, rounding: Array, r: float) -> Array:
    """alpha, beta and scale. A difference no larger than its `rounding` counts as zero."""
    unit, n = typical_size(differences, rounding), differences.size
    mean, variance, _ = _moments(differences, rounding, unit, r, np.empty((3, n)))
    alpha = 1 / math.sqrt(np.interp(math.log1p(variance / mean**2), _log_ratios(r), _INVERSE_SQUARES))
    scale = unit * math.exp((math.log(mean) - _log_moment(r, alpha)) / r)
    combined = differences[1:] + 2 * differences[:-1], rounding[1:] + 2 * rounding[:-1]
    mean, _, signed = _moments(*combined, unit, r, np.empty((3, n - 1)))
    return np.array([alpha, _skewness(signed / mean, alpha, r), scale])


def _location(residuals: Array, alpha: float, beta: float, scale: float) -> tuple[float, bool]:
    centre = median(residuals)
    # On the boundary a light tail would let one residual decide.
    start = np.array([0.0, min(alpha, 1.99), min(max(beta, -0.99), 0.99), 0.0])
    likelihood = Likelihood((residuals - centre) / scale, np.ones((1, residuals.size)))
    best = search(likelihood, start, search_box(start, np.arange(4) > 0), constant=True)
    return centre + scale * best.point[0], best.converged


class Differences:
    """A regression's data in differences. Each regressor's are scaled by a power of two."""

    def __init__(self, model: Regression) -> None:
        self._model, self._levels, self._columns = model, model.y, np.ascontiguousarray(model.X.T)
        self.y, rows = model.y[1:] - model.y[:-1], self._columns[:, 1:] - self._columns[:, :-1]
        self._sizes = np.ldexp(1.0, -np.frexp(np.abs(rows).max(axis=1))[1])
        self.rows = rows * self._sizes[:, None]

    def residuals(self, slopes: Array) -> tuple[Array, Array]:
        """The differenced residuals, and the size below which each is zero but for rounding."""
        rounding = rounding_of(self._levels, self._columns, slopes * self._sizes)
        return self.y - slopes @ self.rows, rounding[1:] + rounding[:-1]

    def are_sorted(self) -> bool:
        """Whether the response or a regressor moves one way nearly every time that it moves."""
        moves = [(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)) for steps in (self.y, *self.rows)]
        one_way = any(min(up, down) <= _AGAINST * (up + down) for up, down in moves)
        # A response sorted within groups rises too often: by chance, up - down has the variance n / 3.
        return one_way or bool((moves[0][0] - moves[0][1]) ** 2 > _CHANCE**2 * (self.y.size + 2) / 3)

    def complete(
        self, slopes: Array, *, r: float, cov: Array | None = None, converged: bool = True
    ) -> Estimate:
        """The whole estimate, from the slopes on `rows` and their covariance."""
        alpha, beta, scale = noise_from_moments(*self.residuals(slopes), r)
        coefficients, intercept = slopes * self._sizes, self._model.intercept
        if intercept:
            const, found = _location(self._levels - coefficients @ self._columns, alpha, beta, scale)
            coefficients, converged = np.append(const, coefficients), converged and found
        params = np.append(coefficients, [alpha, beta, scale])
        full, block = no_covariance(params.size), slice(intercept, coefficients.size)
        if cov is not None:
            full[block, block] = cov * self._sizes * self._sizes[:, None]
        return Estimate(self._model.names, params, full, converged=converged, flags=shape_flags(alpha, beta))
