"""`mle.log_likelihood` in the coordinates that the searches use.

    L = sum of log f(Z_t) + (n - p) log|theta_p|,   Z_t = causal(B) noncausal(B) x_t - const - b'w_t,

where the last term is absent if the order of noncausality s is 0. We divide the noncausal factor by its
last coefficient, -theta_p. That makes it a causal polynomial in the forward shift, and moves the last
term into the scale, so L is a plain stable likelihood with no ridge between theta_p and the scale. Each
factor is then given by its reflection coefficients, which may be anything in (-1, 1).

A point is (location, p - s causal reflections, s noncausal ones, slopes of w, alpha, beta, log scale).
The design's rows are 1, x_t, ..., x_(t-p) and w_t, all in standard units.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import search_box
from stablefit.jit.decorators import helper, kernel
from stablefit.laws.autoregression import Factors, from_inverse_roots, inverse_roots
from stablefit.models.design import typical_size
from stablefit.util.arrays import Array

LARGEST_REFLECTION = 1 - 1e-6


@helper
def _step_up(reflections: Array, first: int, order: int, out: Array) -> None:
    """Levinson's recursion, from reflection coefficients to a polynomial's own."""
    out[0] = 1.0
    for k in range(1, order + 1):
        reflection = reflections[first + k - 1]
        out[k] = 0.0
        for j in range(k // 2 + 1):
            out[j], out[k - j] = out[j] - reflection * out[k - j], out[k - j] - reflection * out[j]


@kernel
def _fill_filter(reflections: Array, noncausal: int, out: Array) -> None:
    """The weights of x_t, ..., x_(t-p) in the residual."""
    causal = reflections.size - noncausal
    backward, forward = np.empty(causal + 1), np.empty(noncausal + 1)
    _step_up(reflections, 0, causal, backward)
    _step_up(reflections, causal, noncausal, forward)
    for j in range(out.size):
        out[j] = 0.0
    for i in range(causal + 1):
        for j in range(noncausal + 1):
            out[i + noncausal - j] += backward[i] * forward[j]


@kernel
def _chain(reflections: Array, noncausal: int, gradient: Array, jacobian: Array, curvature: Array) -> None:
    """The linear model's coefficients are minus the weights. These are linear in each reflection, so
    differences of unit length give their first and second derivatives exactly."""
    p = reflections.size
    base, moved = np.empty(p + 1), np.empty(p + 1)
    _fill_filter(reflections, noncausal, base)
    for i in range(p):
        for j in range(i, -1, -1):
            point = reflections.copy()
            point[i] += 1.0
            point[j] += j < i
            _fill_filter(point, noncausal, moved)
            for m in range(p + 1):
                if j == i:
                    jacobian[m + 1, i + 1] = base[m] - moved[m]
                else:
                    bend = base[m] - moved[m] - jacobian[m + 1, i + 1] - jacobian[m + 1, j + 1]
                    curvature[i + 1, j + 1] += gradient[m + 1] * bend
            curvature[j + 1, i + 1] = curvature[i + 1, j + 1]
    jacobian[0, 0] = 1.0
    for m in range(gradient.size - p - 2):
        jacobian[p + 2 + m, p + 1 + m] = 1.0


def _step_down(theta: Array) -> list[float]:
    reflections: list[float] = []
    while theta.size:
        last = min(max(float(theta[-1]), -0.999), 0.999)
        reflections.insert(0, last)
        theta = (theta[:-1] + last * theta[:-1][::-1]) / (1 - last * last)
    return reflections


def reflections_of(causal: Array, noncausal: Array) -> Array:
    """From the causal factor's inverse roots, and the noncausal factor's roots. All lie in the unit disc."""
    return np.array(_step_down(from_inverse_roots(causal)) + _step_down(from_inverse_roots(noncausal)))


def flip_of(phi: Array) -> tuple[Array, Array]:
    """The arguments of `reflections_of` for these coefficients."""
    inverses = inverse_roots(phi)
    inside = np.abs(inverses) > 1
    return inverses[~inside], 1 / inverses[inside]


class Units(NamedTuple):
    """The searches see (x - centre) / unit, and (w - exog_centres) / exog_units."""

    centre: float
    unit: float
    exog_centres: Array
    exog_units: Array

    @classmethod
    def of(cls, x: Array, exog: Array, *, centred: bool) -> Self:
        """Without centring, the location and phi of a series far from zero would lie along a ridge."""
        centre = float(np.median(x)) if centred else 0.0
        centres = np.array([np.median(column) if centred else 0.0 for column in exog.T])
        return cls(centre, typical_size(x - centre), centres, np.abs(exog - centres).max(axis=0))

    def standardise(self, x: Array, exog: Array) -> tuple[Array, Array]:
        return (x - self.centre) / self.unit, (exog - self.exog_centres) / self.exog_units


@dataclass(frozen=True)
class Factored(Likelihood):
    order: int = 0
    noncausal: int = 0

    @classmethod
    def of(cls, x: Array, order: int, noncausal: int = 0, exog: Array | None = None) -> Self:
        exog = np.empty((x.size, 0)) if exog is None else exog
        rows = np.ones((order + 2 + exog.shape[1], x.size - order))
        for lag in range(order + 1):
            rows[lag + 1] = x[order - lag : x.size - lag]
        rows[order + 2 :] = exog[order:].T
        return cls(np.zeros(x.size - order), rows, order=order, noncausal=noncausal)

    def on(self, x: Array, exog: Array | None = None) -> Self:
        """The same model of another series."""
        other = self.of(x, self.order, exog=exog)
        return replace(self, y=other.y, design=other.design)

    @property
    def lags(self) -> slice:
        """The places in a point of the p coordinates that give phi."""
        return slice(1, self.order + 1)

    @property
    def slopes(self) -> slice:
        """The places of the slopes of w."""
        return slice(self.order + 1, ALPHA)

    @property
    def series(self) -> Array:
        """The rows x_t, ..., x_(t-p)."""
        return self.design[1 : self.order + 2]

    @property
    def exog(self) -> Array:
        return self.design[self.order + 2 :]

    def weights(self, reflections: Array) -> Array:
        out = np.empty(reflections.size + 1)
        _fill_filter(reflections, self.noncausal, out)
        return out

    def residuals(self, theta: Array) -> Array:
        residuals = self.weights(theta[self.lags]) @ self.series - theta[0]
        if len(self.design) > self.order + 2:
            residuals -= theta[self.slopes] @ self.exog
        return residuals

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = super().derivatives(theta)
        jacobian, curvature = np.zeros((theta.size + 1, theta.size)), np.zeros((theta.size, theta.size))
        _chain(theta[self.lags], self.noncausal, gradient, jacobian, curvature)
        if not math.isfinite(value):
            return value, gradient[1:], curvature
        return value, gradient @ jacobian, jacobian.T @ hessian @ jacobian + curvature

    def box(self, start: Array, *, intercept: bool) -> Array:
        box = search_box(start)
        box[:, self.lags] = [[-LARGEST_REFLECTION], [LARGEST_REFLECTION], [0.3]]
        if not intercept:
            box[:2, 0] = 0.0
        return box

    def at_unit_root(self, theta: Array) -> bool:
        return bool((np.abs(theta[self.lags]) >= LARGEST_REFLECTION).any())

    def lead(self, theta: Array) -> float:
        """The weight of x_t: -1 / theta_p, or 1 if the model is causal."""
        return float(self.weights(theta[self.lags])[0]) or 1e-300

    def phi(self, theta: Array) -> Array:
        return -self.weights(theta[self.lags])[1:] / self.lead(theta)

    def params(self, theta: Array, units: Units) -> Array:
        """const, phi, b, alpha, beta and the scale, in the paper's form and the data's units."""
        weights = self.weights(theta[self.lags])
        lead = weights[0] or 1e-300
        slopes = units.unit * theta[self.slopes] / units.exog_units
        const = units.unit * theta[0] + units.centre * weights.sum() - slopes @ units.exog_centres
        noise = [
            theta[ALPHA],
            math.copysign(1, lead) * theta[BETA],
            units.unit * math.exp(theta[LOG_SCALE]) / abs(lead),
        ]
        return np.concatenate([[const / lead], -weights[1:] / lead, slopes / lead, noise])

    def coordinates(self, phi: Array) -> Array:
        """The inverse of `phi`."""
        return reflections_of(*flip_of(phi))

    def point(self, params: Array, units: Units) -> Array:
        """The inverse of `params`."""
        theta = params.copy()
        theta[self.lags] = self.coordinates(params[self.lags])
        lead, slopes = self.lead(theta), params[self.slopes]
        const = params[0] - units.centre * (1 - params[self.lags].sum()) + slopes @ units.exog_centres
        theta[0], theta[self.slopes] = (
            lead * const / units.unit,
            lead * slopes * units.exog_units / units.unit,
        )
        theta[BETA] *= math.copysign(1, lead)
        theta[LOG_SCALE] = math.log(abs(lead) * params[LOG_SCALE] / units.unit)
        return theta


def log_theta_p_derivatives(factors: Factors) -> tuple[Array, Array]:
    """The gradient and the Hessian of log|theta_p| in phi.

    Write the factors as c(z) and d(z). Differentiating phi(z) = c(z) d(z) gives c' d + c d' = phi', a linear
    system for c' and d'. Differentiating again gives the same system, with products of those on its right.
    """
    c, d = np.append(1, -factors.causal), np.append(1, -factors.noncausal)
    r, s = factors.causal.size, factors.noncausal.size
    system = np.zeros((r + s, r + s))
    for i in range(r):
        system[i : i + s + 1, i] = d
    for j in range(s):
        system[j : j + r + 1, r + j] = c
    changes = -np.linalg.inv(system)  # of the coefficients of c and d, with a column for each of phi
    gradient = changes[-1] / d[-1]
    products = changes[:r].T @ gradient[np.add.outer(np.arange(r), np.arange(s)) + 1] @ changes[r:]
    return gradient, products + products.T - np.outer(gradient, gradient)


@dataclass(frozen=True)
class Unfactored(Factored):
    """The same likelihood in the paper's own coordinates, in which any parameter can be held.

    A point is (location, phi, slopes of w, alpha, beta, log scale). A noncausal model adds the term
    (n - p) log|theta_p|, and has no likelihood at a phi of another order of noncausality. A causal one is a
    regression on the lags, whatever its roots.
    """

    held: tuple[int, ...] = ()  # places in a point

    def weights(self, reflections: Array) -> Array:
        return np.append(1.0, -reflections)

    def coordinates(self, phi: Array) -> Array:
        return phi

    def at_unit_root(self, theta: Array) -> bool:
        return False  # no bound stops the search there

    def _noncausal_term(self, factors: Factors) -> float:
        if factors.noncausal.size != self.noncausal:
            return -math.inf
        return self.y.size * math.log(abs(factors.noncausal[-1]))

    def value(self, theta: Array) -> float:
        if not self.noncausal:
            return super().value(theta)
        return super().value(theta) + self._noncausal_term(Factors.of(theta[self.lags]))

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = Likelihood.derivatives(self, theta)
        kept = np.arange(gradient.size) != 1  # x_t's own weight is 1
        gradient, hessian = gradient[kept], hessian[np.ix_(kept, kept)]
        if self.noncausal:
            factors = Factors.of(theta[self.lags])
            value += self._noncausal_term(factors)
            if math.isfinite(value):
                slope, curvature = log_theta_p_derivatives(factors)
                gradient[self.lags] += self.y.size * slope
                hessian[self.lags, self.lags] += self.y.size * curvature
        return value, gradient, hessian

    def box(self, start: Array, *, intercept: bool) -> Array:
        box = search_box(start)
        box[2, self.lags] = 0.3 * np.maximum(np.abs(start[self.lags]), 1)
        box[:2, list(self.held)] = start[list(self.held)]
        if not intercept:
            box[:2, 0] = start[0]
        return box
