"""Stationary autoregressions, causal or not (Andrews, Calder and Davis 2009, equations 2.1 and 2.2).

phi(z) = 1 - phi1 z - ... - phip z^p is a causal factor, with its roots outside the unit circle, times a
noncausal one, with its roots inside. The first is inverted forwards in time, the second backwards.
"""

import math
from typing import NamedTuple

import numpy as np

from stablefit.jit.decorators import kernel
from stablefit.util.arrays import Array

_FORGOTTEN = 1e-30  # what the burn-in leaves of the start: little even beside a huge shock
_LONGEST_BURN_IN = 10**6


def inverse_roots(phi: Array) -> Array:
    """The reciprocals of phi(z)'s roots. They are inside the unit circle where the model is causal."""
    companion = np.eye(phi.size, k=-1)
    companion[:1] = phi
    return np.linalg.eigvals(companion)


def noncausal_order(phi: Array) -> int:
    """s, the number of phi(z)'s roots inside the unit circle."""
    return int(np.count_nonzero(np.abs(inverse_roots(phi)) > 1))


def from_inverse_roots(inverses: Array) -> Array:
    return -np.atleast_1d(np.poly(inverses))[1:].real


@kernel
def _recurse(theta: Array, values: Array) -> None:
    for t in range(values.size):
        for j in range(min(t, theta.size)):
            values[t] += theta[j] * values[t - 1 - j]


class Factors(NamedTuple):
    """Each factor is 1 - theta1 z - ..., given by its thetas."""

    causal: Array
    noncausal: Array
    decay: float  # the slowest rate at which a shock dies out, in either direction

    @classmethod
    def of(cls, phi: Array) -> "Factors":
        inverses = inverse_roots(phi)
        sizes = np.abs(inverses)
        decay = float(np.minimum(sizes, 1 / np.maximum(sizes, 1)).max(initial=0))
        return cls(from_inverse_roots(inverses[sizes <= 1]), from_inverse_roots(inverses[sizes > 1]), decay)

    @property
    def burn_in(self) -> int:
        if not self.decay < _FORGOTTEN ** (1 / _LONGEST_BURN_IN):
            raise ValueError("the autoregression has a root on or too near the unit circle to be stationary")
        return self.causal.size + self.noncausal.size + math.ceil(math.log(_FORGOTTEN, max(self.decay, 0.01)))

    def invert(self, noise: Array) -> Array:
        """The x with phi(B) x = noise, where the noise is zero beyond both ends."""
        values = noise.astype(float)
        if order := self.noncausal.size:
            last = self.noncausal[-1]
            backwards = np.zeros(noise.size)
            backwards[order:] = values[: order - 1 : -1] / -last
            _recurse(np.append(-self.noncausal[-2::-1], 1.0) / last, backwards)
            values = backwards[::-1].copy()
        _recurse(np.ascontiguousarray(self.causal), values)
        return values
