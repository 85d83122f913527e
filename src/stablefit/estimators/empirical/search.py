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
from functools import cached_property

import numpy as np

from stablefit.estimators.empirical.restrictions import (
    Restrictions,
    cf_with_slopes,
    moment_covariance,
    natural_units,
)
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.jit.decorators import lean_kernel
from stablefit.solvers.empirical_likelihood import solve_dual
from stablefit.solvers.newton import Maximum, make_box, maximise
from stablefit.util.arrays import Array

_REDUNDANT = 1e-10  # a restriction's variance, relative to the largest
_LOG_RANGE = 12.0  # a positive parameter stays within this of its start's logarithm
_NOISE = 1e-7  # in an objective's value
_STEP = 1e-3  # standard errors


@lean_kernel
def _fill_theta(z: Array, start: Array, units: Array, bounds: Array, theta: Array, rates: Array) -> None:
    """theta at z, and d theta / dz."""
    for j in range(z.size):
        positive = bounds[0, j] == 0 and bounds[1, j] == math.inf
        moved = start[j] * math.exp(z[j]) if positive else start[j] + units[j] * z[j]
        theta[j] = min(max(moved, bounds[0, j]), bounds[1, j])
        rates[j] = theta[j] if positive else units[j]


class Problem:
    """It searches in z: the logarithms of positive parameters, and the others in their natural units."""

    def __init__(self, restrictions: Restrictions, start: Array, coefficient_units: Array) -> None:
        self.restrictions, self.start, count = restrictions, start, restrictions.count
        ranges = [(-math.inf, math.inf)] * count + list(restrictions.family.domain.values())
        self.bounds = np.array(ranges, dtype=float).T.copy()
        self.positive = (self.bounds[0] == 0) & (self.bounds[1] == math.inf)
        g = restrictions.at(start, start)[0]
        means = g.sum(axis=1, keepdims=True) / g.shape[1]
        if not math.isfinite(means.sum()) or not self.contains(start):
            raise ValueError("the start, with the fixed parameters, lies outside the family's domain")
        self.units = np.append(
            coefficient_units, natural_units(restrictions.family, start[count:], restrictions.t)
        )
        g -= means
        variances, directions = np.linalg.eigh(g @ g.T / (g.shape[1] - 1))
        kept = variances > _REDUNDANT * variances[-1]
        self.basis = (directions[:, kept] / np.sqrt(variances[kept])).T

    def contains(self, theta: Array) -> bool:
        return bool(((self.bounds[0] <= theta) & (theta <= self.bounds[1])).all())

    def _theta_with_rates(self, z: Array) -> tuple[Array, Array]:
        theta, rates = np.empty(z.size), np.empty(z.size)
        _fill_theta(z, self.start, self.units, self.bounds, theta, rates)
        return theta, rates

    def theta(self, z: Array) -> Array:
        return self._theta_with_rates(z)[0]

    def coordinates(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.where(self.positive, np.log(theta / self.start), (theta - self.start) / self.units)

    def box(self, z: Array, held: Array) -> Array:
        box = make_box(z.size)
        box[:2] = np.where(
            self.positive, [[-_LOG_RANGE], [_LOG_RANGE]], (self.bounds - self.start) / self.units
        )
        box[:2, held], box[2] = z[held], 0.5
        return box

    @cached_property
    def _waves(self) -> Array:
        return self.basis @ self.restrictions.fixed_waves

    def _moving(self, z: Array) -> tuple[Array, Array]:
        """In a plain sample only the characteristic function moves: its parts, and the sum of dg / dz."""
        model, (theta, rates) = self.restrictions, self._theta_with_rates(z)
        moving = self.basis @ cf_with_slopes(model.family, theta, model.t, self.units)
        return moving[:, :1], moving[:, 1:] * (-model.instruments.size * rates)

    def _at(self, z: Array) -> tuple[Array, Callable[[Array], Array]]:
        """`Restrictions.at` in z, for the combinations of the restrictions that `basis` keeps."""
        if self.restrictions.is_sample:
            centre, slopes = self._moving(z)
            return self._waves - centre, lambda weights: slopes  # as the weights add up to n
        theta, rates = self._theta_with_rates(z)
        g, derivative = self.restrictions.at(theta, self.units)
        return self.basis @ g, lambda weights: self.basis @ derivative(weights) * rates

    def _gmm(self, z: Array) -> tuple[float, Array, Array]:
        """-n / 2 times the squared length of the mean of g, with its derivatives."""
        ones = np.ones(n := self.restrictions.instruments.shape[1])
        g, derivative = self._at(z)
        mean = g @ ones / n
        if not math.isfinite(value := -n / 2 * (mean @ mean)):
            return -math.inf, z, np.eye(z.size)
        slopes = derivative(ones)
        return value, -mean @ slopes, slopes.T @ slopes / -n

    def _maximise_ratio(self, z: Array, box: Array) -> Maximum:
        last_multipliers = None

        def objective(z: Array) -> tuple[float, Array, Array]:
            nonlocal last_multipliers
            g, derivative = self._at(z)
            dual = solve_dual(g, last_multipliers)
            if dual.log_ratio == -math.inf:
                return -math.inf, z, np.eye(z.size)
            last_multipliers, slopes = dual.multipliers, derivative(dual.weights)
            whitened = dual.whitening @ slopes
            return dual.log_ratio, -dual.multipliers @ slopes, -whitened.T @ whitened

        return maximise(objective, z, box, noise=_NOISE, tolerance=1e-8, steps=100)

    def solve(self, z: Array, held: Array) -> Maximum:
        """The highest log likelihood ratio, with the mask `held` kept at z."""
        box = self.box(z, held)
        return self._maximise_ratio(
            maximise(self._gmm, z, box, noise=_NOISE, tolerance=0.3, steps=100).point, box
        )

    def covariance(self, theta: Array, known: Array) -> Array:
        """(B' A^-1 B)^-1. With several instruments h, A is (sum of h h') kron the noise's own A."""
        model, h = self.restrictions, self.restrictions.instruments
        slopes = self.basis @ model.expected_derivative(theta, self.units) * self.units
        own = moment_covariance(model.family, theta[model.count :], model.t)
        spread = self.basis @ (h.size * own if model.plain else np.kron(h @ h.T, own)) @ self.basis.T
        with np.errstate(over="ignore"):
            return (
                inverse_information(slopes.T @ np.linalg.solve(spread, slopes), known)
                * self.units
                * self.units[:, None]
            )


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
