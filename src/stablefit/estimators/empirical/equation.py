"""What empirical likelihood needs of a regression: its residuals, its instruments and a start.

The estimating functions are sines and cosines of the residuals, so the likelihood has many peaks. The start
must lie near the true one: it is LAD on the regressors' projections on the instruments (Amemiya 1982),
iterated if the function is not linear.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.solvers.lad import solve_lad

_STEP = 1e-6  # relative, for a nonlinear function's derivatives
_NONLINEAR_STEPS, _HALVINGS = 12, 30


@dataclass(frozen=True)
class Equation:
    """Called with b, it gives u = y - f(X, b) and du / db. Without a `function`, f is X b."""

    y: Array
    X: Array
    start: Array
    function: Callable[[Array, Array], Array] | None = None

    def __post_init__(self) -> None:
        if self.function:
            values = self.function(self.X, self.start)
            if np.shape(values) != self.y.shape or not np.isfinite(values).all():
                raise ValueError("function(X, start) must give one finite number for each row")

    def __call__(self, b: Array) -> tuple[Array, Array]:
        f, X = self.function, self.X
        if f is None:
            return self.y - X @ b, -X.T
        steps = np.diag(_STEP * (np.maximum(np.abs(b), np.abs(self.start)) + (self.start == 0)))
        slopes = [(f(X, b - step) - f(X, b + step)) / (2 * step.sum()) for step in steps]
        return self.y - f(X, b), np.array(slopes)


@dataclass(frozen=True)
class WithConstant:
    """The same, with the constant as a last coefficient.

    Then u stays near zero whatever the regressors' origin, and exp(i t u) does not spin as b moves.
    """

    equation: Equation

    def __call__(self, coefficients: Array) -> tuple[Array, Array]:
        u, slopes = self.equation(coefficients[:-1])
        return u - coefficients[-1], np.vstack([slopes, np.full(u.size, -1.0)])


def instrument_rows(columns: Array, constant: bool) -> Array:
    """Orthogonal rows of mean square 1 that span these instruments, and the constant if it is one."""
    if constant:
        columns = np.c_[np.ones(len(columns)), columns - columns.mean(axis=0)]
    vectors, sizes, _ = np.linalg.svd(columns / (np.abs(columns).max(axis=0) + 1e-300), full_matrices=False)
    return vectors[:, sizes > 1e-10 * sizes.max(initial=0)].T * np.sqrt(len(columns))


def _spread(u: Array) -> float:
    return float(np.median(np.abs(u - np.median(u))))


def first_stage(equation: Equation, b: Array, h: Array | None, free: Array) -> Array:
    """A consistent start for the `free` entries of b. `h` holds the instruments, if any were given."""
    if not free.any():
        return b
    for _ in range(_NONLINEAR_STEPS if equation.function else 1):
        u, slopes = equation(b)
        rows, ones = -slopes[free], [np.ones(u.size)]
        if h is not None and len(h) > len(rows):
            rows = rows @ h.T @ h / u.size
        if np.linalg.matrix_rank(np.r_[rows / np.abs(rows).max(axis=1, keepdims=True), ones]) > len(rows):
            rows = np.r_[rows, ones]
        move = np.zeros(b.size)
        move[free] = solve_lad(rows, u).coefficients[: free.sum()]
        if equation.function:  # a nonlinear step must not ruin the fit
            for _ in range(_HALVINGS):
                if _spread(equation(b + move)[0]) < 1.5 * _spread(u):
                    break
                move /= 2
        b = b + move
    return b
