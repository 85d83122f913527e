"""The moment restrictions (Kunitomo and Owada 2005, equations 2.4 and 3.10):

    E[h (exp(i t u) - cf(t))] = 0   for each instrument h and frequency t,

in real and imaginary parts. u is the residual. A plain sample has u = x and the one instrument 1.
theta holds the regression's coefficients, if any, then the family's parameters.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import kernel
from stablefit.compiled.simd import cos_sin
from stablefit.laws.levy.family import Family

_STEP = 1e-5  # in a parameter's own unit


def parts(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])


@kernel
def _fill_waves(t: Array, u: Array, cosines: Array, sines: Array) -> None:
    for j in range(t.size):
        frequency = t[j]
        for i in range(u.size):
            cosines[j, i], sines[j, i] = cos_sin(frequency * u[i])


def _waves(t: Array, u: Array) -> Array:
    """The parts of exp(i t u): (2 m, n)."""
    waves = np.empty((2 * t.size, u.size))
    _fill_waves(t, np.ascontiguousarray(u, dtype=float), waves[: t.size], waves[t.size :])
    return waves


def moment_covariance(family: Family, params: Array, t: Array) -> Array:
    """Theorem 2.1's A: the covariance of cos(t X) and sin(t X)."""
    plus, minus = family.cf(t[:, None] + t, *params), family.cf(t[:, None] - t, *params)
    mean, mixed = parts(family.cf(t, *params)), (plus - minus).imag
    second = np.vstack([np.hstack([(plus + minus).real, mixed]), np.hstack([mixed.T, (minus - plus).real])])
    return second / 2 - mean[:, None] * mean


def cf_slopes(family: Family, params: Array, t: Array, units: Array) -> Array:
    """Theorem 2.1's B, by central differences inside the domain: (2 m, parameters)."""
    columns, point = [], params.tolist()
    for j, (lower, upper) in enumerate(family.domain.values()):
        above, below = point.copy(), point.copy()
        step = _STEP * (point[j] if (lower, upper) == (0, np.inf) else float(units[j]))
        above[j], below[j] = min(point[j] + step, upper), max(point[j] - step, lower)
        columns.append((family.cf(t, *above) - family.cf(t, *below)) / (above[j] - below[j]))
    return parts(np.array(columns).T)


def natural_units(family: Family, params: Array, t: Array) -> Array:
    """For each parameter, a change that moves the characteristic function by roughly 1."""
    units, centre = np.ones(params.size), family.cf(t, *params)
    for j, (lower, upper) in enumerate(family.domain.values()):
        if np.isfinite(upper - lower) or lower == 0:
            units[j] = min((upper - lower) / 2, 1) if np.isfinite(upper) else params[j]
            continue
        for _ in range(100):
            moved = params.copy()
            moved[j] += _STEP * units[j] * (1 if upper == np.inf else -1)
            change = np.abs(family.cf(t, *moved) - centre).max() / _STEP
            if 0.1 < change < 10:
                break
            units[j] *= 1e-3 if np.isnan(change) else 1 / min(max(change, 1e-3), 1e3)
    return units


@dataclass(frozen=True)
class Sample:
    """The residuals of a plain sample, which has no coefficients."""

    x: Array

    def __call__(self, coefficients: Array) -> tuple[Array, Array]:
        return self.x, np.empty((0, self.x.size))


@dataclass(frozen=True)
class Restrictions:
    family: Family
    t: Array
    instruments: Array  # a row each
    residuals: Callable[[Array], tuple[Array, Array]]  # from coefficients to u and du / dcoefficients
    count: int  # of coefficients

    def place(self, name: str) -> int:
        """Of one of the family's parameters in theta."""
        return self.count + list(self.family.domain).index(name)

    @cached_property
    def _fixed_waves(self) -> Array:
        return _waves(self.t, self.residuals(np.empty(0))[0])

    @cached_property
    def _plain(self) -> bool:
        return len(self.instruments) == 1 and bool((self.instruments == 1).all())

    def at(self, theta: Array, units: Array) -> tuple[Array, Callable[[Array], Array]]:
        """g, with a column for each observation, and a function that sums dg / dtheta with given weights."""
        h, m, params = self.instruments, self.t.size, theta[self.count :]
        u, slopes = self.residuals(theta[: self.count])
        waves = _waves(self.t, u) if self.count else self._fixed_waves
        centred = waves - parts(self.family.cf(self.t, *params))[:, None]

        def derivative(weights: Array) -> Array:
            weighted = h * weights
            by_params = cf_slopes(self.family, params, self.t, units[self.count :])
            by_params = np.concatenate([-total * by_params for total in weighted.sum(axis=1)])
            if self.count:
                # The derivative of (cos, sin) is t (-sin, cos).
                sums = (weighted[:, None] * slopes) @ waves.T
                turned = np.concatenate([-sums[..., m:] * self.t, sums[..., :m] * self.t], axis=-1)
                by_params = np.hstack([turned.transpose(0, 2, 1).reshape(-1, self.count), by_params])
            return by_params

        return centred if self._plain else (h[:, None] * centred).reshape(-1, u.size), derivative

    def expected_derivative(self, theta: Array, units: Array) -> Array:
        """The sum of dg / dtheta, with the noise integrated out of the part of the regressors that the
        instruments explain. The plain sum's sampling error would pass for information.

        Split du / db into e, its projection on the instruments, and the rest, r. With w = i t exp(i t u),
        the derivative in b is the sum of h w (e + r). We replace it by

            (sum of h e') kron E[w]  +  (mean of h) kron (sum of w r'),   where E[w] = i t cf(t).
        """
        h, m = self.instruments, self.t.size
        total = self.at(theta, units)[1](np.ones(h.shape[1]))
        if self.count:
            u, slopes = self.residuals(theta[: self.count])
            span = np.r_[h, [np.ones(u.size)]].T
            explained = (span @ np.linalg.lstsq(span, slopes.T, rcond=1e-10)[0]).T
            mean = parts(1j * self.t * self.family.cf(self.t, *theta[self.count :]))
            waves = _waves(self.t, u)
            rest = np.r_[-waves[m:], waves[:m]] * np.tile(self.t, 2)[:, None] @ (slopes - explained).T
            total[:, : self.count] = np.kron(h @ explained.T, mean[:, None]) + np.kron(
                h.mean(axis=1)[:, None], rest
            )
        return total
