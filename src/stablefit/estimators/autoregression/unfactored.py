"""`mle.log_likelihood` in the paper's own coordinates, in which any parameter can be held.

A point is (location, phi, slopes of w, alpha, beta, log scale). A noncausal model adds the term
(n - p) log|theta_p|, where theta_p is the last coefficient of phi(z)'s noncausal factor.
"""

import math
from dataclasses import dataclass

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import Factored
from stablefit.estimators.likelihood import Likelihood
from stablefit.estimators.maximum_likelihood import search_box
from stablefit.laws.autoregression import Factors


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
    """A noncausal model has no likelihood at a phi of another order of noncausality.

    A causal one is a regression on the lags, whatever its roots.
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
