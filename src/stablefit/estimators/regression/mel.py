"""Maximum empirical likelihood for an estimating equation (Kunitomo and Owada 2005, Section 3.2).

For y = const + f(X, b) + u, it imposes E[h (exp(i t u) - cf(t))] = 0 for each instrument h and frequency t.
The constant is the noise family's location. These restrictions oscillate, so the start must be
consistent: it is LAD on the regressors' projections on the instruments (Amemiya 1982), iterated if f is
not linear.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.empirical.fit import family_start, fit_restrictions
from stablefit.estimators.empirical.restrictions import Restrictions
from stablefit.estimators.empirical.setup import choose_frequencies, find_family, is_stable
from stablefit.estimators.estimate import Estimate
from stablefit.laws.levy.family import Family
from stablefit.solvers.lad import solve_lad

Residuals = Callable[[Array], tuple[Array, Array]]

# Each instrument repeats every restriction, and those at high frequencies add only noise to the slopes.
_FEW_FREQUENCIES = (0.3, 1.1)


def _nonlinear(y: Array, X: Array, function: Callable[[Array, Array], Array], start: Array) -> Residuals:
    def residuals(b: Array) -> tuple[Array, Array]:
        steps = np.diag(1e-6 * (np.maximum(np.abs(b), np.abs(start)) + (start == 0)))
        slopes = [(function(X, b - step) - function(X, b + step)) / (2 * step.sum()) for step in steps]
        return y - function(X, b), np.array(slopes)

    if np.shape(values := function(X, start)) != y.shape or not np.isfinite(values).all():
        raise ValueError("function(X, start) must give one finite number for each row")
    return residuals


def _instrument_rows(instruments: Any, X: Array, intercept: bool) -> Array:
    """Orthonormal rows that span the instruments."""
    if isinstance(instruments, str):
        if instruments not in ("constant", "regressors"):
            raise ValueError(f"instruments must be an array, 'regressors' or 'constant', not {instruments!r}")
        instruments, intercept = (
            X[:, : X.shape[1] * (instruments == "regressors")],
            intercept or instruments == "constant",
        )
    columns = np.c_[np.ones((len(X), int(intercept))), instruments - intercept * instruments.mean(axis=0)]
    vectors, sizes, _ = np.linalg.svd(columns / (np.abs(columns).max(axis=0) + 1e-300), full_matrices=False)
    return vectors[:, sizes > 1e-10 * sizes.max(initial=0)].T * np.sqrt(len(X))


def _first_stage(residuals: Residuals, b: Array, h: Array | None, free: Array, steps: int) -> Array:
    b = b.copy()
    for _ in range(steps * free.any()):
        u, slopes = residuals(b)
        rows = -slopes[free]
        if h is not None and len(h) > len(rows):
            rows = rows @ h.T @ h / u.size
        if np.linalg.matrix_rank(
            np.r_[rows / np.abs(rows).max(axis=1, keepdims=True), [np.ones(u.size)]]
        ) > len(rows):
            rows = np.r_[rows, [np.ones(u.size)]]
        move = np.zeros(b.size)
        move[free] = solve_lad(rows, u).coefficients[: free.sum()]
        for _ in range(30 * (steps > 1)):  # a nonlinear step must not ruin the fit
            trial = residuals(b + move)[0]
            if np.median(np.abs(trial - np.median(trial))) < 1.5 * np.median(np.abs(u - np.median(u))):
                break
            move /= 2
        b += move
    return b


def estimate(
    y: Array,
    X: Array,
    *,
    intercept: bool = True,
    instruments: Any = "regressors",
    family: str | Family = "stable",
    fixed: Mapping[str, float] | None = None,
    frequencies: Any = None,
    function: Callable[[Array, Array], Array] | None = None,
    start: Sequence[float] | None = None,
    alpha_max: float = 2.0,
) -> Estimate:
    """`function(X, b)` replaces X b, and needs a `start` for b, whose entries are named theta1, theta2..."""
    chosen, fixed = find_family(family, alpha_max), dict(fixed or {})
    if chosen.location is None and intercept:
        raise ValueError("a regression with an intercept needs a family with a location")
    if (function is None) != (start is None):
        raise ValueError("function and start go together: a nonlinear fit needs both")
    b = np.zeros(X.shape[1]) if start is None else np.array(start, dtype=float, ndmin=1)
    names = [f"{'theta' if function else 'x'}{j + 1}" for j in range(b.size)]
    residuals = _nonlinear(y, X, function, b.copy()) if function else lambda b: (y - X @ b, -X.T)
    h = _instrument_rows(instruments, X, intercept)
    b = np.array([fixed.get(name, value) for name, value in zip(names, b, strict=True)])
    free = np.array([name not in fixed for name in names], dtype=bool)
    given = None if isinstance(instruments, str) else _instrument_rows(instruments, X, True)
    b = _first_stage(residuals, b, given, free, 12 if function else 1)

    u, slopes = residuals(b)
    if function and isinstance(instruments, str) and instruments == "regressors":
        h = _instrument_rows(slopes.T, X, intercept)  # a nonlinear model's regressors are its derivatives
    if frequencies is None and is_stable(chosen) and len(h) > 1:
        frequencies = _FEW_FREQUENCIES
    t, scale = choose_frequencies(frequencies, u, chosen)
    restrictions = Restrictions(chosen, t, h, residuals, b.size)
    theta, places = np.append(b, family_start(restrictions, u)), {name: j for j, name in enumerate(names)}
    for j, name in enumerate(chosen.domain, b.size):
        if name != chosen.location:
            places[f"noise.{name}"] = j
        elif intercept:
            places = {"const": j} | places
        else:
            theta[j] = 0.0
    units = scale / (np.abs(slopes).mean(axis=1) + 1e-300)
    return fit_restrictions(restrictions, theta, units, places, fixed, np.zeros(theta.size))
