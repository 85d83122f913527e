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
    s1: bool = False  # the noise's form. Use S1 only well below alpha = 1.

    def residuals(self, theta: Array) -> Array:
        return self.y - theta[:ALPHA] @ self.design

    def _standardise(self, theta: Array) -> tuple[Array, Array]:
        """z, and the shift c from z to the fast tier's coordinate with its derivatives."""
        alpha, beta, log_scale = theta[ALPHA:].tolist()
        z = self.residuals(theta) * math.exp(-log_scale)
        sign = (alpha < S1_BELOW) - self.s1
        if not sign:
            return z, np.zeros(5)
        tan = math.tan(math.pi * alpha / 2)
        rate = math.pi / 2 * (1 + tan * tan)
        return z, sign * np.array([beta * tan, beta * rate, tan, beta * math.pi * tan * rate, rate])

    def log_densities(self, theta: Array) -> Array:
        """log f of each standardised residual."""
        z, shift = self._standardise(theta)
        return fast.log_density(z + shift[0], theta[ALPHA], theta[BETA])[0]

    def value(self, theta: Array) -> float:
        return float(self.log_densities(theta).sum() - self.y.size * theta[LOG_SCALE])

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        """The value, the gradient and the Hessian."""
        z, shift = self._standardise(theta)
        terms = fast.log_density(z + shift[0], theta[ALPHA], theta[BETA], derivatives=True)
        gradient, hessian = np.empty(size := len(self.design) + 3), np.empty((size, size))
        total = add_up(terms, z, self.design, math.exp(theta[LOG_SCALE]), shift, gradient, hessian)
        return float(total - z.size * theta[LOG_SCALE]), gradient, hessian
