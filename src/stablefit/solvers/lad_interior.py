"""A near minimum of a wide regression quantile, by the Frisch-Newton method (Portnoy and Koenker 1997).

The dual problem is to maximise y'a over a in [0, 1]^n, subject to X'a = (1 - quantile) X'1. Write s = 1 - a,
and split each residual as y - Xb = w - z with w, z > 0. The method follows the path a z = s w = mu towards
mu = 0, by Mehrotra's predictor and corrector. It takes about a dozen steps, whatever the number of
regressors, where a descent along edges takes several for each regressor.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from stablefit.util.arrays import Array, Integers

WIDE = 24  # regressors
_CONCENTRATED = 0.15  # the share of a regressor's sum of squares that lies in one row
_STEPS = 30
_CLOSE = 1e-4  # mu times n, in typical residuals, at which the rows of the basis stand out
_SHORT_OF_BOUND = 0.9995
_WORST_CONDITION = 1e8
_SPARSE, _LEAST_FOR_SPARSE = 0.05, 10**7  # a share of entries that are not zero; k^2 n


class NearMinimum(NamedTuple):
    coefficients: Array
    basis: Integers | None  # the rows that the minimum seems to interpolate, if they are independent


class _Point(NamedTuple):
    """A point of the path, or a move from one."""

    b: Array
    a: Array
    s: Array
    z: Array
    w: Array

    def mu(self) -> float:
        return float(self.a @ self.z + self.s @ self.w) / (2 * self.a.size)

    def moved(self, move: "_Point") -> "_Point":
        """As far along the move as keeps a and s positive, and as keeps z and w positive."""
        dual = 1 / max(1, -min((move.a / self.a).min(), (move.s / self.s).min()) / _SHORT_OF_BOUND)
        primal = 1 / max(1, -min((move.z / self.z).min(), (move.w / self.w).min()) / _SHORT_OF_BOUND)
        lengths = (primal, dual, dual, primal, primal)
        return _Point(*(here + length * step for here, length, step in zip(self, lengths, move, strict=True)))


def _typical(residuals: Array) -> float:
    sizes = np.abs(residuals)
    return float(np.partition(sizes, sizes.size // 2)[sizes.size // 2] or sizes.mean())


def _products(design: Array) -> tuple[Any, Callable[[Array], Array]]:
    """The design, as a sparse matrix if it is mostly dummies, and the function from weights W to X'W X."""
    if design.size * len(design) > _LEAST_FOR_SPARSE and np.count_nonzero(design) < _SPARSE * design.size:
        sparse = scipy.sparse.csr_array(design)
        return sparse, lambda weights: ((sparse * weights) @ sparse.T).toarray()
    work = np.empty(design.shape)
    return design, lambda weights: np.multiply(design, np.sqrt(weights), out=work) @ work.T


def _rough_fit(design: Any, y: Array, gram: Array) -> Array:
    """Least squares on clipped residuals, a few times over, so that outliers do not spoil the start."""
    inverse, b = np.linalg.inv(gram), np.zeros(len(gram))
    for _ in range(4):
        residuals = y - b @ design
        limit = 3 * _typical(residuals)
        b = b + inverse @ (design @ np.clip(residuals, -limit, limit))
    return b


def _on_path(b: Array, residuals: Array, mu: float) -> _Point:
    """The point with these residuals and a z = s w = mu. It need not meet the dual's constraint."""
    larger = (np.abs(residuals) + np.hypot(residuals, 2 * mu)) / 2
    smaller = mu * mu / larger
    z, w = mu + np.where(residuals < 0, larger, smaller), mu + np.where(residuals < 0, smaller, larger)
    return _Point(b, mu / z, mu / w, z, w)


def _step(design: Any, target: Array, point: _Point, gram_with: Callable[[Array], Array]) -> _Point:
    _, a, s, z, w = point
    z_rate, w_rate = z / a, w / s
    weights = 1 / (z_rate + w_rate)
    gram = gram_with(weights)

    def newton(z_goal: Array, w_goal: Array) -> _Point:
        """The move on which z + z_rate da and w + w_rate ds change by these amounts."""
        free_da = weights * (z_goal - w_goal)  # the move of a if b stood still
        db = np.linalg.solve(gram, design @ (free_da + a) - target)
        da = free_da - weights * (db @ design)
        return _Point(db, da, -da, z_goal - z_rate * da, w_goal + w_rate * da)

    predictor, mu = newton(-z, -w), point.mu()
    mu *= (point.moved(predictor).mu() / mu) ** 3
    corrector = newton((mu - predictor.a * predictor.z) / a - z, (mu - predictor.s * predictor.w) / s - w)
    return point.moved(corrector)


def _independent(rows: Array) -> bool:
    rows = rows / np.abs(rows).max(axis=1, keepdims=True)
    return bool(np.linalg.cond(rows / np.abs(rows).max(axis=0), 1) < _WORST_CONDITION)


def _basis(design: Array, point: _Point) -> Integers | None:
    """Independent rows that lie nearest to the fit.

    Where the minimum is not unique, as with a category of even size, the k nearest are not independent.
    Elimination with pivoting then passes over each row that repeats nearer ones. It prefers rows above the
    fit: the nearer side is the sparser one, and would make the noise's density look too low.
    """
    k, weights = len(design), 1 / (point.z / point.a + point.w / point.s)
    basis = np.sort(np.argpartition(-weights, k - 1)[:k])
    if not _independent(design[:, basis]):
        weights *= np.where(point.w > point.z, 1.0, 1e-6)
        places = scipy.linalg.lu((design * np.sqrt(weights)).T, p_indices=True, check_finite=False)[0]
        basis = np.flatnonzero(places < k)
        if not _independent(design[:, basis]):
            return None
    return basis


def is_quicker(design: Array) -> bool:
    """Than a descent along edges. Heavy-tailed regressors slow this method down, and speed that one up."""
    k, n = design.shape
    if not WIDE <= k < n:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        largest = np.maximum(design.max(axis=1), -design.min(axis=1))
        return bool(np.median(largest**2 / np.einsum("ji,ji->j", design, design)) < _CONCENTRATED)


def approach(design: Array, y: Array, quantile: float) -> NearMinimum | None:
    """None if the method breaks down. `design` is k x n."""
    n, target, (matrix, gram_with) = y.size, (1 - quantile) * design.sum(axis=1), _products(design)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            b = _rough_fit(matrix, y, gram_with(np.ones(n)))
            residuals = y - b @ matrix
            point = _on_path(b, residuals, _typical(residuals) / 2)
            for _ in range(_STEPS):
                point = _step(matrix, target, point, gram_with)
                if point.mu() * n < _CLOSE * _typical(point.w + point.z):
                    break
    except (FloatingPointError, np.linalg.LinAlgError):
        return None
    with np.errstate(all="ignore"):
        return NearMinimum(point.b, _basis(design, point))
