"""`mle.log_likelihood` in the coordinates that the searches use.

    L = sum of log f(Z_t) + (n - p) log|theta_p|,   Z_t = causal(B) noncausal(B) x_t,

where the last term is absent if the order of noncausality s is 0. We divide the noncausal factor by its
last coefficient, -theta_p. That makes it a causal polynomial in the forward shift, and moves the last
term into the scale, so L is a plain stable likelihood with no ridge between theta_p and the scale. Each
factor is then given by its reflection coefficients, which may be anything in (-1, 1).

A point is (location, p - s causal reflections, s noncausal ones, alpha, beta, log scale).
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import helper, kernel
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import search_box
from stablefit.laws.autoregression import from_inverse_roots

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
    for m in range(3):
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


@dataclass(frozen=True)
class Factored(Likelihood):
    noncausal: int = 0

    @classmethod
    def of(cls, x: Array, order: int, noncausal: int = 0) -> Self:
        rows = np.ones((order + 2, x.size - order))
        for lag in range(order + 1):
            rows[lag + 1] = x[order - lag : x.size - lag]
        return cls(np.zeros(x.size - order), rows, False, noncausal)

    def on(self, x: Array) -> Self:
        """The same model of another series."""
        other = self.of(x, len(self.design) - 2)
        return replace(self, y=other.y, design=other.design)

    def weights(self, reflections: Array) -> Array:
        out = np.empty(reflections.size + 1)
        _fill_filter(reflections, self.noncausal, out)
        return out

    def residuals(self, theta: Array) -> Array:
        return self.weights(theta[1:ALPHA]) @ self.design[1:] - theta[0]

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = super().derivatives(theta)
        jacobian, curvature = np.zeros((theta.size + 1, theta.size)), np.zeros((theta.size, theta.size))
        _chain(theta[1:ALPHA], self.noncausal, gradient, jacobian, curvature)
        if not math.isfinite(value):
            return value, gradient[1:], curvature
        return value, gradient @ jacobian, jacobian.T @ hessian @ jacobian + curvature

    def box(self, start: Array, *, intercept: bool) -> Array:
        box = search_box(start)
        box[:, 1:ALPHA] = [[-LARGEST_REFLECTION], [LARGEST_REFLECTION], [0.3]]
        if not intercept:
            box[:2, 0] = 0.0
        return box

    def params(self, theta: Array, centre: float, unit: float) -> Array:
        """const, phi, alpha, beta and scale in the paper's form, for the series centre + unit x."""
        weights = self.weights(theta[1:ALPHA])
        lead = weights[0] or 1e-300  # -1 / theta_p
        const = (unit * theta[0] + centre * weights.sum()) / lead
        noise = [
            theta[ALPHA],
            math.copysign(1, lead) * theta[BETA],
            unit * math.exp(theta[LOG_SCALE]) / abs(lead),
        ]
        return np.concatenate([[const], -weights[1:] / lead, noise])


@dataclass(frozen=True)
class Subset(Factored):
    """A causal model without some lags. Its points hold phi itself in place of reflections."""

    dropped: tuple[int, ...] = ()  # lags

    def weights(self, reflections: Array) -> Array:
        return np.append(1.0, -reflections)

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = Likelihood.derivatives(self, theta)
        kept = np.arange(gradient.size) != 1  # x_t's own weight is 1
        return value, gradient[kept], hessian[np.ix_(kept, kept)]

    def box(self, start: Array, *, intercept: bool) -> Array:
        box = super().box(start, intercept=intercept)
        box[:2, 1:ALPHA] = [[-math.inf], [math.inf]]
        box[:2, list(self.dropped)] = 0.0
        return box
