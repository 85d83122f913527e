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
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import on_one_side, search_box
from stablefit.estimators.sparsity import median
from stablefit.jit.decorators import lean_helper, lean_kernel
from stablefit.laws.autoregression import Factors, inverse_roots
from stablefit.laws.stable.forms import location_gap
from stablefit.models.autoregression import Autoregression
from stablefit.models.design import typical_size
from stablefit.util.arrays import Array

LARGEST_REFLECTION = 1 - 1e-6
_REFLECTION_BOX = np.array([[-LARGEST_REFLECTION], [LARGEST_REFLECTION], [0.3]])


@lean_helper
def _step_up(reflections: Array, order: int, out: Array) -> None:
    """Levinson's recursion, from the first reflection coefficients to a polynomial's own."""
    out[0] = 1.0
    for k in range(1, order + 1):
        reflection = reflections[k - 1]
        out[k] = 0.0
        for j in range(k // 2 + 1):
            out[j], out[k - j] = out[j] - reflection * out[k - j], out[k - j] - reflection * out[j]


@lean_kernel
def _fill_linear(theta: Array, causal: int, noncausal: int, work: Array, out: Array) -> None:
    """The linear model's theta. Its coefficients of x_t, ..., x_(t-p) are minus their weights."""
    _step_up(theta[1:], causal, work[0])
    _step_up(theta[1 + causal :], noncausal, work[1])
    out[0] = theta[0]
    for j in range(1, out.size):
        out[j] = theta[j - 1] if j > causal + noncausal + 1 else 0.0
    for i in range(causal + 1):
        for j in range(noncausal + 1):
            out[1 + i + noncausal - j] -= work[0, i] * work[1, j]


@lean_kernel
def _chain(
    theta: Array, causal: int, noncausal: int, gradient: Array, hessian: Array, work: Array, out: Array
) -> None:
    """From the linear model's derivatives to those in theta: `out` gets the Hessian, and then the gradient.

    The weights are linear in each reflection, so differences of unit length give their first and second
    derivatives exactly. `work` has order + 6 rows, each of the linear model's size.
    """
    p, size = causal + noncausal, theta.size
    point, base, moved, column, jacobian = work[2], work[3], work[4], work[5], work[5:]
    for j in range(size):
        point[j] = theta[j]
    _fill_linear(point, causal, noncausal, work, base)
    for i in range(1, p + 1):
        point[i] += 1.0
        _fill_linear(point, causal, noncausal, work, jacobian[i])
        point[i] = theta[i]
        for m in range(1, p + 2):
            jacobian[i, m] -= base[m]
    for i in range(size + 1):
        for m in range(size + 1):  # row i of J'H; or, at last, the gradient
            column[m] = gradient[m] if i == size else hessian[i + (i > p), m]
            if 1 <= i <= p:
                column[m] = 0.0
                for j in range(1, p + 2):
                    column[m] += jacobian[i, j] * hessian[j, m]
        for j in range(size):
            out[i, j] = column[j + (j > p)]
            if 1 <= j <= p:
                out[i, j] = 0.0
                for m in range(1, p + 2):
                    out[i, j] += column[m] * jacobian[j, m]
    for i in range(2, p + 1):
        for j in range(1, i):
            point[i], point[j] = theta[i] + 1.0, theta[j] + 1.0
            _fill_linear(point, causal, noncausal, work, moved)
            point[i], point[j] = theta[i], theta[j]
            for m in range(1, p + 2):
                out[i, j] += gradient[m] * (moved[m] - base[m] - jacobian[i, m] - jacobian[j, m])
            out[j, i] = out[i, j]


def polynomial_of(inverses: Iterable[complex]) -> list[float]:
    """The thetas of 1 - theta1 z - ..., from its inverse roots. NumPy would be slow on so few."""
    terms: list[complex] = [1.0]
    for inverse in inverses:
        terms = [a - inverse * b for a, b in zip([*terms, 0.0], [0.0, *terms], strict=True)]
    return [-term.real for term in terms[1:]]


def _step_down(theta: list[float]) -> list[float]:
    reflections: list[float] = []
    while theta:
        last = min(max(theta.pop(), -0.999), 0.999)
        reflections.insert(0, last)
        theta = [(a + last * b) / (1 - last * last) for a, b in zip(theta, theta[::-1], strict=True)]
    return reflections


def reflections_of(causal: Iterable[complex], noncausal: Iterable[complex]) -> Array:
    """From the causal factor's inverse roots, and the noncausal factor's roots. All lie in the unit disc."""
    return np.array(_step_down(polynomial_of(causal)) + _step_down(polynomial_of(noncausal)))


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
    s1: bool = False  # whether the data's constant is in the S1 form

    @classmethod
    def of(cls, model: Autoregression, *, centred: bool) -> Self:
        """Without centring, the location and phi of a series far from zero would lie along a ridge."""
        x, exog, s1 = model.x, model.exog, model.parameterization == "S1"
        centre = median(x) if centred else 0.0
        centres = np.array([median(column) if centred else 0.0 for column in exog.T])
        return cls(centre, typical_size(x - centre), centres, np.abs(exog - centres).max(axis=0), s1)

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

    def linear(self, theta: Array) -> Array:
        out, work = np.empty(theta.size + 1), np.empty((2, theta.size))
        _fill_linear(theta, self.order - self.noncausal, self.noncausal, work, out)
        return out

    def weights(self, reflections: Array) -> Array:
        """Of x_t, ..., x_(t-p) in the residual."""
        return -self.linear(np.concatenate([[0.0], reflections]))[1:]

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = super().derivatives(theta)
        out, work = np.empty((theta.size + 1, theta.size)), np.empty((self.order + 6, theta.size + 1))
        _chain(theta, self.order - self.noncausal, self.noncausal, gradient, hessian, work, out)
        return value, out[-1], out[:-1]

    def box(self, start: Array, *, intercept: bool) -> Array:
        box = search_box(start)
        box[:, self.lags] = _REFLECTION_BOX
        if not intercept:
            box[:2, 0] = 0.0
        return box

    def at_unit_root(self, theta: Array) -> bool:
        return bool((np.abs(theta[self.lags]) >= LARGEST_REFLECTION).any())

    def lead(self, theta: Array) -> float:
        """The weight of x_t: -1 / theta_p, or 1 if the model is causal."""
        return -self.linear(theta).item(1) or 1e-300

    def phi(self, theta: Array) -> Array:
        return self.linear(theta)[2 : self.order + 2] / self.lead(theta)

    def _gap(self, noise: list[float], units: Units) -> float:
        """The constant in this likelihood's form, less that in the data's."""
        return float(location_gap(*noise)) if units.s1 and not self.s1 else 0.0

    def params(self, theta: Array, units: Units) -> Array:
        """const, phi, b, alpha, beta and the scale, in the paper's form and the data's units."""
        weights = -self.linear(theta)[1 : self.order + 2]
        lead = weights[0] or 1e-300
        slopes = units.unit * theta[self.slopes] / units.exog_units
        const = units.unit * theta[0] + units.centre * weights.sum() - slopes @ units.exog_centres
        noise = [
            theta[ALPHA],
            math.copysign(1, lead) * theta[BETA],
            units.unit * math.exp(theta[LOG_SCALE]) / abs(lead),
        ]
        return np.concatenate(
            [[const / lead - self._gap(noise, units)], -weights[1:] / lead, slopes / lead, noise]
        )

    def coordinates(self, phi: Array) -> Array:
        """The inverse of `phi`."""
        return reflections_of(*flip_of(phi))

    def point(self, params: Array, units: Units) -> Array:
        """The inverse of `params`."""
        theta = params.copy()
        theta[self.lags] = self.coordinates(params[self.lags])
        lead, slopes = self.lead(theta), params[self.slopes]
        const = params[0] + self._gap(params[ALPHA:].tolist(), units)
        const += slopes @ units.exog_centres - units.centre * (1 - params[self.lags].sum())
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

    def linear(self, theta: Array) -> Array:
        return np.concatenate([theta[:1], [-1.0], theta[1:]])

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
        return on_one_side(box, start) if self.s1 else box
