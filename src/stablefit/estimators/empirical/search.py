"""The outer problem: maximise the empirical likelihood (2.7) over theta.

Its gradient follows from the envelope theorem, and its Hessian is taken as -G' S^-1 G. A first stage of
GMM brings theta to where zero lies inside the convex hull. Restrictions that the others all but repeat
are dropped, by an eigendecomposition of their covariance. The covariance is Theorem 2.1's
(B' A^-1 B)^-1 / n, and the tests are Theorem 2.3's W1 and W2. For a fixed number of
frequencies W2 is chi-squared, which we use in place of the normal limit (2.19).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from stablefit.estimators.empirical.restrictions import (
    Restrictions,
    cf_with_slopes,
    fill_stable_slopes,
    moment_covariance,
    natural_units,
)
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.jit.decorators import lean_kernel
from stablefit.laws.stable.characteristic import stable_cf
from stablefit.solvers.empirical_likelihood import solve_dual
from stablefit.solvers.newton import Maximum, maximise
from stablefit.util.arrays import Array

_REDUNDANT = 1e-10  # a restriction's variance, relative to the largest
_LOG_RANGE = 12.0  # a positive parameter stays within this of its start's logarithm
_LONGEST_STEP = 0.5  # in z
_NOISE = 1e-7  # in an objective's value
_STEP = 1e-3  # standard errors

Moments = Callable[[Array], tuple[Array, Callable[[Array], Array]]]


@lean_kernel
def _fill_theta(z: Array, start: Array, units: Array, bounds: Array, theta: Array, rates: Array) -> None:
    """theta at z, and d theta / dz."""
    for j in range(z.size):
        positive = bounds[0, j] == 0 and bounds[1, j] == math.inf
        moved = start[j] * math.exp(z[j]) if positive else start[j] + units[j] * z[j]
        theta[j] = min(max(moved, bounds[0, j]), bounds[1, j])
        rates[j] = theta[j] if positive else units[j]


@lean_kernel
def _fill_box(z: Array, held: Array, start: Array, units: Array, bounds: Array, box: Array) -> None:
    for j in range(z.size):
        box[0, j], box[1, j] = (bounds[0, j] - start[j]) / units[j], (bounds[1, j] - start[j]) / units[j]
        if held[j]:
            box[0, j] = box[1, j] = z[j]
        elif bounds[0, j] == 0 and bounds[1, j] == math.inf:
            box[0, j], box[1, j] = -_LOG_RANGE, _LOG_RANGE
        box[2, j] = _LONGEST_STEP


@lean_kernel
def _fill_sample(basis: Array, waves: Array, cf: Array, rates: Array, g: Array, slopes: Array) -> None:
    """g, and the sum of dg / dz, from `cf_with_slopes`."""
    for row in range(len(basis)):
        for column in range(cf.shape[1]):
            total = 0.0
            for m in range(len(cf)):
                total += basis[row, m] * cf[m, column]
            if column:
                slopes[row, column - 1] = -g.shape[1] * rates[column - 1] * total
            else:
                for i in range(g.shape[1]):
                    g[row, i] = waves[row, i] - total


class Problem:
    """It searches in z: the logarithms of positive parameters, and the others in their natural units."""

    def __init__(self, restrictions: Restrictions, start: Array, coefficient_units: Array) -> None:
        self.restrictions, self.start, count = restrictions, start, restrictions.count
        ranges = [(-math.inf, math.inf)] * count + list(restrictions.family.domain.values())
        self.bounds = np.array(ranges, dtype=float).T.copy()
        self.positive = (self.bounds[0] == 0) & (self.bounds[1] == math.inf)
        g = restrictions.fixed_waves if restrictions.is_sample else restrictions.at(start, start)[0]
        means, cf = g.sum(axis=1, keepdims=True) / g.shape[1], restrictions.family.cf
        is_law = cf is stable_cf or np.isfinite(cf(restrictions.t, *start[count:])).all()
        if not (is_law and math.isfinite(means.sum()) and self.contains(start)):
            raise ValueError("the start, with the fixed parameters, lies outside the family's domain")
        self.units = np.concatenate(
            [coefficient_units, natural_units(restrictions.family, start[count:], restrictions.t)]
        )
        g = g - means
        variances, directions = np.linalg.eigh(g.dot(g.T) / (g.shape[1] - 1))
        kept = variances > _REDUNDANT * variances[-1]
        self.basis = directions.T[kept] / np.sqrt(variances[kept, None])

    def contains(self, theta: Array) -> bool:
        return all(
            lower <= at <= upper
            for lower, upper, at in zip(*self.bounds.tolist(), theta.tolist(), strict=True)
        )

    def theta(self, z: Array) -> Array:
        _fill_theta(z, self.start, self.units, self.bounds, theta := np.empty(z.size), np.empty(z.size))
        return theta

    def coordinates(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.where(self.positive, np.log(theta / self.start), (theta - self.start) / self.units)

    def box(self, z: Array, held: Array) -> Array:
        _fill_box(z, held, self.start, self.units, self.bounds, box := np.empty((3, z.size)))
        return box

    def _moments(self) -> Moments:
        """`Restrictions.at` in z, for the combinations of the restrictions that `basis` keeps."""
        model, basis, size = self.restrictions, self.basis, self.start.size
        theta, rates = np.empty(size), np.empty(size)
        if not model.is_sample:

            def at(z: Array) -> tuple[Array, Callable[[Array], Array]]:
                _fill_theta(z, self.start, self.units, self.bounds, theta, rates)
                g, derivative = model.at(theta, self.units)
                return basis @ g, lambda weights: basis @ derivative(weights) * rates

            return at
        # In a plain sample only the characteristic function moves; and the weights add up to n.
        waves, points = basis.dot(model.fixed_waves), np.empty((2 * size + 1, size))
        values, cf = np.empty((2 * size + 1, model.t.size), complex), np.empty((2 * model.t.size, size + 1))
        g, slopes = np.empty(waves.shape), np.empty((len(basis), size))

        def of_sample(z: Array) -> tuple[Array, Callable[[Array], Array]]:
            _fill_theta(z, self.start, self.units, self.bounds, theta, rates)
            if model.family.cf is stable_cf:
                fill_stable_slopes(theta, self.units, self.bounds, model.t, points, values, cf)
            else:
                cf[:] = cf_with_slopes(model.family, theta, model.t, self.units)
            _fill_sample(basis, waves, cf, rates, g, slopes)
            return g, lambda weights: slopes

        return of_sample

    def solve(self, z: Array, held: Array) -> Maximum:
        """The highest log likelihood ratio, with the mask `held` kept at z."""
        box, at, multipliers = self.box(z, held), self._moments(), None
        ones = np.ones(n := self.restrictions.instruments.shape[1])

        def gmm(z: Array) -> tuple[float, Array, Array]:
            """-n / 2 times the squared length of the mean of g, with its derivatives."""
            g, derivative = at(z)
            mean = g.dot(ones) / n
            if not math.isfinite(value := -n / 2 * float(mean.dot(mean))):
                return -math.inf, z, np.eye(z.size)
            slopes = derivative(ones)
            return value, -mean.dot(slopes), slopes.T.dot(slopes) / -n

        def log_ratio(z: Array) -> tuple[float, Array, Array]:
            nonlocal multipliers
            g, derivative = at(z)
            dual = solve_dual(g, multipliers)
            if dual.log_ratio == -math.inf:
                return -math.inf, z, np.eye(z.size)
            multipliers, slopes = dual.multipliers, derivative(dual.weights)
            whitened = dual.whitening.dot(slopes)
            return dual.log_ratio, -multipliers.dot(slopes), -whitened.T.dot(whitened)

        near = maximise(gmm, z, box, noise=_NOISE, tolerance=0.3, steps=100).point
        return maximise(log_ratio, near, box, noise=_NOISE, tolerance=1e-8, steps=100)

    def covariance(self, theta: Array, known: Array) -> Array:
        """(B' A^-1 B)^-1. With several instruments h, A is (sum of h h') kron the noise's own A."""
        model, h = self.restrictions, self.restrictions.instruments
        slopes = self.basis @ model.expected_derivative(theta, self.units) * self.units
        own = moment_covariance(model.family, theta[model.count :], model.t)
        spread = self.basis @ (h.size * own if model.plain else np.kron(h @ h.T, own)) @ self.basis.T
        with np.errstate(over="ignore"):
            inverse = inverse_information(slopes.T.dot(np.linalg.solve(spread, slopes)), known)
            return inverse * self.units * self.units[:, None]


@dataclass(frozen=True)
class Profile:
    """W1: twice the fall in the log likelihood ratio when the named parameters are held at given values."""

    problem: Problem
    best: Maximum
    held: Array
    places: dict[str, int]  # of the estimate's names in theta
    offsets: Array  # from theta to the estimate

    def __call__(self, values: Mapping[str, float]) -> float:
        theta, held = self.problem.theta(self.best.point), self.held.copy()
        for name, value in values.items():
            theta[self.places[name]], held[self.places[name]] = value - self.offsets[self.places[name]], True
        z = self.problem.coordinates(theta)
        if not np.isfinite(z).all() or not self.problem.contains(theta):
            return math.inf
        # The free parameters start where the quadratic approximation at the maximum puts them.
        hessian, move = self.best.hessian, (z - self.best.point)[held]
        if not held.all() and math.isfinite(self.best.value):
            z[~held] -= np.linalg.lstsq(hessian[np.ix_(~held, ~held)], hessian[np.ix_(~held, held)] @ move)[0]
        return max(2 * (self.best.value - self.problem.solve(z, held).value), 0.0)

    def influence(self, cov: Array) -> Array:
        """Each observation's share of the error of the estimates, whose plain covariance is `cov`.

        theta and the multipliers together are a saddle point of the sum of log(1 + lambda'g_i). So the shares
        are that sum's scores times its inverse Hessian, which holds even if the restrictions do not.
        """
        problem, known = self.problem, ~np.isnan(cov.diagonal())
        theta, errors = problem.theta(self.best.point), np.sqrt(cov.diagonal()[known])
        values, vectors = np.linalg.eigh(cov[np.ix_(known, known)] / np.outer(errors, errors))
        places = np.array(list(self.places.values()))
        axes = np.zeros((errors.size, theta.size))  # moves of one standard error, with uncorrelated effects
        axes[:, places[known]] = (vectors * np.sqrt(np.abs(values))).T * errors
        g = problem.basis @ problem.restrictions.at(theta, problem.units)[0]
        dual = solve_dual(g)
        combination = dual.multipliers @ problem.basis

        def terms(at: Array) -> Array:
            """Each observation's term; then the sum's derivatives along the axes and in lambda."""
            g, derivative = problem.restrictions.at(at, problem.units)
            weights = 1 / (1 + combination @ g)
            return np.r_[
                -np.log(weights), axes @ (combination @ derivative(weights)), problem.basis @ (g @ weights)
            ]

        slopes = (np.array([terms(theta + _STEP * axis) for axis in axes]) - terms(theta)) / _STEP
        scores, own, mixed = np.hsplit(slopes, [g.shape[1], g.shape[1] + len(axes)])
        response = mixed @ dual.whitening.T @ dual.whitening  # of lambda to theta
        moves = np.linalg.solve(own + response @ mixed.T, -scores - response @ (g * dual.weights))
        return moves.T @ axes[:, places]
