"""The outer problem: maximise the empirical likelihood (2.7) over theta.

Its gradient follows from the envelope theorem, and its Hessian is taken as -G' S^-1 G. A first stage of
GMM brings theta to where zero lies inside the convex hull. Restrictions that the others all but repeat
are dropped, by an eigendecomposition of their covariance. The covariance is Theorem 2.1's
(B' A^-1 B)^-1 / n, and the tests are Theorem 2.3's W1 and W2. For a fixed number of
frequencies W2 is chi-squared, which we use in place of the normal limit (2.19).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.empirical.restrictions import Restrictions, moment_covariance, natural_units
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.solvers.empirical_likelihood import solve_dual
from stablefit.solvers.newton import Maximum, make_box, maximise

_REDUNDANT = 1e-10  # a restriction's variance, relative to the largest
_LOG_RANGE = 12.0  # a positive parameter stays within this of its start's logarithm


class Problem:
    """It searches in z: the logarithms of positive parameters, and the others in their natural units."""

    def __init__(self, restrictions: Restrictions, start: Array, coefficient_units: Array) -> None:
        self.restrictions, self.start, count = restrictions, start, restrictions.count
        self.bounds = np.array([(-math.inf, math.inf)] * count + list(restrictions.family.domain.values())).T
        self.positive = (self.bounds[0] == 0) & (self.bounds[1] == math.inf)
        g = restrictions.at(start, start)[0]
        if not np.isfinite(g).all() or (start < self.bounds[0]).any() or (start > self.bounds[1]).any():
            raise ValueError("the start, with the fixed parameters, lies outside the family's domain")
        self.units = np.append(
            coefficient_units, natural_units(restrictions.family, start[count:], restrictions.t)
        )
        g -= g.sum(axis=1, keepdims=True) / g.shape[1]
        variances, directions = np.linalg.eigh(g @ g.T / (g.shape[1] - 1))
        kept = variances > _REDUNDANT * variances[-1]
        self.basis = (directions[:, kept] / np.sqrt(variances[kept])).T

    def theta(self, z: Array) -> Array:
        moved = np.where(self.positive, self.start * np.exp(z * self.positive), self.start + self.units * z)
        return np.minimum(np.maximum(moved, self.bounds[0]), self.bounds[1])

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

    def _maximise(self, z: Array, box: Array, *, empirical: bool) -> Maximum:
        last_multipliers = None

        def objective(z: Array) -> tuple[float, Array, Array]:
            nonlocal last_multipliers
            theta = self.theta(z)
            g, derivative = self.restrictions.at(theta, self.units)
            n, total = g.shape[1], self.basis @ g.sum(axis=1)
            if not math.isfinite(total.sum()):
                return -math.inf, z, np.eye(z.size)
            if empirical:
                value, multipliers, weights, information = solve_dual(self.basis @ g, last_multipliers)
                if value == -math.inf:
                    return value, z, np.eye(z.size)
                last_multipliers = multipliers
            else:
                multipliers, weights, information = total / n, np.ones(n), n * np.eye(total.size)
                value = -total @ multipliers / 2
            slopes = self.basis @ derivative(weights) * np.where(self.positive, theta, self.units)
            return value, -multipliers @ slopes, -slopes.T @ np.linalg.solve(information, slopes)

        return maximise(objective, z, box, noise=1e-7, tolerance=1e-8 if empirical else 0.3, steps=100)

    def solve(self, z: Array, held: Array) -> Maximum:
        """The highest log likelihood ratio, with the mask `held` kept at z."""
        box = self.box(z, held)
        return self._maximise(self._maximise(z, box, empirical=False).point, box, empirical=True)

    def covariance(self, theta: Array, known: Array) -> Array:
        """(B' A^-1 B)^-1. With several instruments h, A is (sum of h h') kron the noise's own A."""
        model, h = self.restrictions, self.restrictions.instruments
        slopes = self.basis @ model.expected_derivative(theta, self.units) * self.units
        spread = (
            self.basis
            @ np.kron(h @ h.T, moment_covariance(model.family, theta[model.count :], model.t))
            @ self.basis.T
        )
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
        if (
            not np.isfinite(z).all()
            or (theta < self.problem.bounds[0]).any()
            or (theta > self.problem.bounds[1]).any()
        ):
            return math.inf
        return max(2 * (self.best.value - self.problem.solve(z, held).value), 0.0)
