"""The stable log-likelihood of a linear model, with its gradient and Hessian from the fast tier.

    l(theta) = sum of log f((y_i - x_i'b) / scale; alpha, beta) - n log(scale),

where theta = (b, alpha, beta, log scale). A sample from one law is the model with x_i = 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from stablefit.jit.decorators import lean_kernel
from stablefit.jit.vectors import dot
from stablefit.laws.stable import fast
from stablefit.laws.stable.cells import S1_BELOW
from stablefit.util.arrays import Array

ALPHA, BETA, LOG_SCALE = -3, -2, -1  # their places in theta
_STEP, _REACH = 0.04, 16.0  # of the trapezoid rule, which leaves out a share exp(-reach) of each tail


@lean_kernel
def _standardise(y: Array, design: Array, theta: Array, s1: bool, z: Array, u: Array, shift: Array) -> None:
    """Fill z, the fast tier's coordinate u = z + c, and c with its derivatives."""
    alpha, beta, per_scale = theta[ALPHA], theta[BETA], math.exp(-theta[LOG_SCALE])
    sign = (1.0 if alpha < S1_BELOW else 0.0) - (1.0 if s1 else 0.0)
    tan = math.tan(math.pi * alpha / 2)
    rate = sign * math.pi / 2 * (1 + tan * tan)
    shift[0], shift[1], shift[2] = sign * beta * tan, beta * rate, sign * tan
    shift[3], shift[4] = beta * math.pi * tan * rate, rate
    for i in range(y.size):
        z[i] = 0.0
    for j in range(len(design)):
        coefficient = theta[j]
        for i in range(y.size):
            z[i] += coefficient * design[j, i]
    for i in range(y.size):
        z[i] = (y[i] - z[i]) * per_scale
        u[i] = z[i] + sign * beta * tan


@lean_kernel
def add_up(
    terms: Array, z: Array, design: Array, scale: float, shift: Array, gradient: Array, hessian: Array
) -> float:
    """The chain rule for u = z + c(alpha, beta); `shift` holds c and its derivatives a, b, aa, ab.

    It reuses rows of `terms`: 0 to 3 for what multiplies the design, and 5 as scratch.
    """
    k, n = design.shape
    ca, cb, caa, cab = shift[1], shift[2], shift[3], shift[4]
    total = ga = gb = gs = haa = hab = hbb = has = hbs = hss = 0.0
    for i in range(n):
        u, uu, ua, ub = terms[fast.U, i], terms[fast.UU, i], terms[fast.UA, i], terms[fast.UB, i]
        total += terms[fast.VALUE, i]
        ga += terms[fast.A, i] + u * ca
        gb += terms[fast.B, i] + u * cb
        haa += terms[fast.AA, i] + (2 * ua + uu * ca) * ca + u * caa
        hab += terms[fast.AB, i] + ua * cb + (ub + uu * cb) * ca + u * cab
        hbb += terms[fast.BB, i] + (2 * ub + uu * cb) * cb
        ua, ub, us = ua + uu * ca, ub + uu * cb, -(uu * z[i] + u)
        gs -= u * z[i] + 1.0
        has -= ua * z[i]
        hbs -= ub * z[i]
        hss -= us * z[i]
        terms[0, i], terms[1, i], terms[2, i], terms[3, i] = u, ua, ub, us
    for j in range(k):
        gradient[j] = -dot(terms[0], design[j]) / scale
        for m in range(3):
            hessian[k + m, j] = -dot(terms[m + 1], design[j]) / scale
        for i in range(n):
            terms[5, i] = terms[fast.UU, i] * (design[j, i] / scale)
        for m in range(j + 1):
            hessian[j, m] = dot(terms[5], design[m]) / scale
    gradient[k], gradient[k + 1], gradient[k + 2] = ga, gb, gs
    hessian[k, k], hessian[k + 1, k], hessian[k + 1, k + 1] = haa, hab, hbb
    hessian[k + 2, k], hessian[k + 2, k + 1], hessian[k + 2, k + 2] = has, hbs, hss
    for j in range(k + 3):
        for m in range(j):
            hessian[m, j] = hessian[j, m]
    return total


@dataclass(frozen=True)
class Likelihood:
    y: Array
    design: Array  # k x n: a row for each regressor
    s1: bool = False  # the noise's form. In S1 a search must keep to one side of alpha = 1.

    def linear(self, theta: Array) -> Array:
        """The linear model's theta, for a subclass with coordinates of its own."""
        return theta

    def residuals(self, theta: Array) -> Array:
        return self.y - self.linear(theta)[:ALPHA] @ self.design

    def terms(self, theta: Array, derivatives: bool) -> tuple[Array, Array, Array]:
        """The fast tier's rows, z, and the shift."""
        z, u, shift = np.empty(self.y.size), np.empty(self.y.size), np.empty(5)
        _standardise(self.y, self.design, self.linear(theta), self.s1, z, u, shift)
        return fast.log_density(u, theta.item(ALPHA), theta.item(BETA), derivatives=derivatives), z, shift

    def log_densities(self, theta: Array) -> Array:
        """log f of each standardised residual."""
        return self.terms(theta, False)[0][0]

    def value(self, theta: Array) -> float:
        return float(self.log_densities(theta).sum()) - self.y.size * theta.item(LOG_SCALE)

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        """The value, and the gradient and the Hessian in the linear model's theta."""
        (terms, z, shift), log_scale = self.terms(theta, True), theta.item(LOG_SCALE)
        gradient, hessian = np.empty(size := len(self.design) + 3), np.empty((size, size))
        total = add_up(terms, z, self.design, math.exp(log_scale), shift, gradient, hessian)
        return total - z.size * log_scale, gradient, hessian


def expected_products(alpha: float, beta: float) -> Array:
    """E[g g'] under the standard law, for g the scores of alpha, beta, log scale and location, and f'' / f.

    The first four rows and columns are the Fisher information. The sum is the trapezoid rule in asinh(z),
    which is good to four digits for alpha from 0.7 to 1.95 and |beta| up to 0.9.
    """
    t = _STEP * np.arange(-(count := int(_REACH / alpha / _STEP)), count + 1)
    terms = fast.log_density(z := np.sinh(t), float(alpha), float(beta), derivatives=True)
    slope = terms[fast.U]
    g = np.array([terms[fast.A], terms[fast.B], -1 - z * slope, -slope, terms[fast.UU] + slope * slope])
    return (g * (_STEP * np.cosh(t) * np.exp(terms[fast.VALUE]))) @ g.T
