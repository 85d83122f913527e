"""The moment restrictions (Kunitomo and Owada 2005, equations 2.4 and 3.10):

    E[h (exp(i t u) - cf(t))] = 0   for each instrument h and frequency t,

in real and imaginary parts. u is the residual. A plain sample has u = x and the one instrument 1.
theta holds the regression's coefficients, if any, then the family's parameters.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stablefit.jit.decorators import kernel, lean_kernel
from stablefit.jit.vectors import cos_sin
from stablefit.laws.levy import Family
from stablefit.laws.stable.characteristic import fill_cf, stable_cf
from stablefit.util.arrays import Array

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
    m, second = t.size, np.empty((2 * t.size, 2 * t.size))
    values = family.cf(np.concatenate([t[:, None] + t, t[:, None] - t, t[None]]), *params.tolist())
    total, gap, mean = values[m:-1] + values[:m], values[m:-1] - values[:m], parts(values[-1])
    second[:m, :m], second[:m, m:], second[m:, :m], second[m:, m:] = (
        total.real,
        -gap.imag,
        -gap.imag.T,
        gap.real,
    )
    return second / 2 - mean[:, None] * mean


@lean_kernel
def _fill_neighbours(params: Array, units: Array, bounds: Array, points: Array) -> None:
    """The parameters; then for each in turn, a step up and a step down."""
    for i in range(len(points)):
        for j in range(params.size):
            points[i, j] = params[j]
    for j in range(params.size):
        lower, upper = bounds[0, j], bounds[1, j]
        step = _STEP * (params[j] if lower == 0 and upper == math.inf else units[j])
        points[2 * j + 1, j], points[2 * j + 2, j] = (
            min(params[j] + step, upper),
            max(params[j] - step, lower),
        )


@lean_kernel
def _fill_differences(points: Array, values: Array, out: Array) -> None:
    m = values.shape[1]
    for i in range(m):
        out[i, 0], out[m + i, 0] = values[0, i].real, values[0, i].imag
        for j in range(points.shape[1]):
            rise, width = (
                values[2 * j + 1, i] - values[2 * j + 2, i],
                points[2 * j + 1, j] - points[2 * j + 2, j],
            )
            out[i, j + 1], out[m + i, j + 1] = rise.real / width, rise.imag / width


@lean_kernel
def fill_stable_slopes(
    params: Array, units: Array, bounds: Array, t: Array, points: Array, values: Array, out: Array
) -> None:
    """`cf_with_slopes` of the stable family. `points` and `values` are room to work in."""
    _fill_neighbours(params, units, bounds, points)
    for i in range(len(points)):
        fill_cf(t, points[i, 0], points[i, 1], points[i, 2], points[i, 3], values[i])
    _fill_differences(points, values, out)


def cf_with_slopes(family: Family, params: Array, t: Array, units: Array) -> Array:
    """A column for the parts of the characteristic function, and then `cf_slopes`."""
    size, bounds = params.size, np.array(list(family.domain.values()), dtype=float).T.copy()
    points, values = np.empty((2 * size + 1, size)), np.empty((2 * size + 1, t.size), dtype=complex)
    out = np.empty((2 * t.size, size + 1))
    if family.cf is stable_cf:
        fill_stable_slopes(params, units, bounds, t, points, values, out)
    else:
        _fill_neighbours(params, units, bounds, points)
        values[:] = [family.cf(t, *point) for point in points.tolist()]
        _fill_differences(points, values, out)
    return out


def cf_slopes(family: Family, params: Array, t: Array, units: Array) -> Array:
    """Theorem 2.1's B, by central differences inside the domain: (2 m, parameters)."""
    return cf_with_slopes(family, params, t, units)[:, 1:]


def natural_units(family: Family, params: Array, t: Array) -> Array:
    """For each parameter, a change that moves the characteristic function by roughly 1."""
    units, centre = np.ones(params.size), family.cf(t, *params.tolist())
    for j, (lower, upper) in enumerate(family.domain.values()):
        if math.isfinite(upper - lower) or lower == 0:
            units[j] = min((upper - lower) / 2, 1) if math.isfinite(upper) else params[j]
            continue
        for _ in range(100):
            moved = params.copy()
            moved[j] += _STEP * units[j] * (1 if upper == np.inf else -1)
            change = np.abs(family.cf(t, *moved.tolist()) - centre).max() / _STEP
            if 0.1 < change < 10:
                break
            units[j] *= 1e-3 if math.isnan(change) else 1 / min(max(change, 1e-3), 1e3)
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
    def fixed_waves(self) -> Array:
        """The parts of exp(i t u), if there are no coefficients."""
        return _waves(self.t, self.residuals(np.empty(0))[0])

    @cached_property
    def plain(self) -> bool:
        """Whether the one instrument is 1."""
        return len(self.instruments) == 1 and bool((self.instruments == 1).all())

    @cached_property
    def is_sample(self) -> bool:
        return self.plain and not self.count

    def at(self, theta: Array, units: Array) -> tuple[Array, Callable[[Array], Array]]:
        """g, with a column for each observation, and a function that sums dg / dtheta with given weights."""
        h, m, params = self.instruments, self.t.size, theta[self.count :]
        u, slopes = self.residuals(theta[: self.count])
        waves = _waves(self.t, u) if self.count else self.fixed_waves
        centred = waves - parts(self.family.cf(self.t, *params))[:, None]

        def derivative(weights: Array) -> Array:
            by_params = cf_slopes(self.family, params, self.t, units[self.count :])
            by_params = np.concatenate([-total * by_params for total in h @ weights])
            if self.count:
                # The derivative of (cos, sin) is t (-sin, cos).
                products = waves if self.plain else (h[:, None] * waves).reshape(-1, u.size)
                sums = (products @ (slopes * weights).T).reshape(len(h), 2, m, -1) * self.t[:, None]
                turned = np.concatenate([-sums[:, 1], sums[:, 0]], axis=1)
                by_params = np.hstack([turned.reshape(-1, self.count), by_params])
            return by_params

        return centred if self.plain else (h[:, None] * centred).reshape(-1, u.size), derivative

    def expected_derivative(self, theta: Array, units: Array) -> Array:
        """The sum of dg / dtheta, with the noise integrated out of the part of the regressors that the
        instruments explain. The plain sum's sampling error would pass for information.

        Split du / db into e, its projection on the instruments, and the rest, r. With w = i t exp(i t u),
        the derivative in b is the sum of h w (e + r). We replace it by

            (sum of h e') kron E[w]  +  (mean of h) kron (sum of w r'),   where E[w] = i t cf(t).
        """
        h, m = self.instruments, self.t.size
        if self.is_sample:
            return -h.size * cf_slopes(self.family, theta, self.t, units)
        total = self.at(theta, units)[1](np.ones(h.shape[1]))
        if self.count:
            u, slopes = self.residuals(theta[: self.count])
            span = np.vstack([h, np.ones(u.size)]).T
            explained = (span @ np.linalg.lstsq(span, slopes.T, rcond=1e-10)[0]).T
            mean = parts(1j * self.t * self.family.cf(self.t, *theta[self.count :]))
            sums = _waves(self.t, u) @ (slopes - explained).T
            rest = np.vstack([-sums[m:], sums[:m]]) * np.tile(self.t, 2)[:, None]
            total[:, : self.count] = np.kron(h @ explained.T, mean[:, None]) + np.kron(
                h.mean(axis=1)[:, None], rest
            )
        return total
