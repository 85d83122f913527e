"""Starting points for an autoregression's likelihood, and the paper's search from random ones."""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from stablefit.estimators.autoregression.likelihood import LARGEST_REFLECTION, Factored
from stablefit.estimators.law.mle_search import starting_law
from stablefit.estimators.maximum_likelihood import highest
from stablefit.estimators.sparsity import median
from stablefit.models.design import typical_size
from stablefit.models.names import ALPHA_FLOOR
from stablefit.solvers.lad import solve_lad
from stablefit.solvers.newton import Maximum
from stablefit.util.arrays import Array

_MOST_STEPS = 18
_POINTS, _KEPT = 1200, 8


def completed(model: Factored, coordinates: Array, intercept: bool) -> Array:
    """The point with these coordinates of phi, LAD's slopes of w, and McCulloch's law of the residuals."""
    residuals, slopes = model.weights(coordinates) @ model.series, np.empty(0)
    if model.exog.size:
        rows = np.vstack([model.exog, model.design[:1]]) if intercept else model.exog
        slopes = solve_lad(rows, residuals).coefficients[: len(model.exog)]
        residuals -= slopes @ model.exog
    alpha, beta, scale, loc = starting_law(residuals, {})
    return np.concatenate([[loc if intercept else 0.0], coordinates, slopes, [alpha, beta, math.log(scale)]])


def reweighted_lad(rows: Array, y: Array, sizes: Array) -> Array:
    """Coefficients that fit the rows after huge shocks almost exactly, as the likelihood's highest peak does.

    Each row is divided by its likely misfit: the noise's size, plus its last residual, plus its size times
    the coefficients' error. That error starts at 1, so that no shock outvotes the others, and falls in steps.
    """
    coefficients = solve_lad(rows, y, weights=1 / (1 + sizes)).coefficients
    for error in 0.03 * 0.15 ** np.arange(_MOST_STEPS):
        misfits = np.abs(y - coefficients @ rows)
        noise = median(misfits) + 1e-12
        if error * sizes.max() < 0.03 * noise:
            break
        weights = 1 / (noise + misfits + error * sizes)
        coefficients = solve_lad(rows, y, weights=weights, start=coefficients).coefficients
    return coefficients


def heavy_tailed_phis(model: Factored, orders: range, intercept: bool) -> Iterator[Array]:
    """Estimates of phi for small alpha, which need no flips.

    Between shocks the series follows phi(B) x_t = 0 on both sides of each, so a robust regression of any
    x_(t-s) on its neighbours finds the roots themselves. It does so best at the true order of noncausality.
    """
    sizes = np.abs(model.series).max(axis=0)
    for s in orders:
        rows = np.delete(model.design, s + 1, axis=0)[0 if intercept else 1 :]
        try:
            coefficients = reweighted_lad(rows, model.series[s], sizes)
        except ValueError:  # beside a huge shock the rows are collinear, but for rounding
            continue
        weights = np.insert(-coefficients[intercept : intercept + model.order], s, 1.0)
        if weights[0]:
            yield -weights[1:] / weights[0]


def _random_point(model: Factored, intercept: bool, rng: np.random.Generator) -> Array:
    """The paper does not say how it draws them. Our reflections, alpha and beta are uniform on their ranges.

    With M the median and D the median absolute deviation of the residuals that follow, the location is
    uniform on M +- D, and the scale log-uniform between D / 3 and 3 D.
    """
    reflections = LARGEST_REFLECTION * rng.uniform(-1, 1, model.order)
    residuals, slopes = model.weights(reflections) @ model.series, np.empty(0)
    if model.exog.size:  # the paper has no regressors
        slopes = completed(model, reflections, intercept)[model.slopes]
        residuals -= slopes @ model.exog
    centre = np.partition(residuals, residuals.size // 2)[residuals.size // 2] if intercept else 0.0
    spread, (shift, beta, stretch) = typical_size(residuals - centre), rng.uniform(-1, 1, 3)
    noise = [rng.uniform(ALPHA_FLOOR, 2), beta, math.log(spread * 3**stretch)]
    return np.concatenate([[centre + shift * spread if intercept else 0.0], reflections, slopes, noise])


def random_maximum(model: Factored, intercept: bool, rng: np.random.Generator) -> Maximum:
    """The paper's own search (Section 4.1), kept as a yardstick: Nelder-Mead from the best of many points.

    We search in the coordinates of `Factored`, which lack the ridges of the paper's own, and so favour it.
    """
    points, found = [_random_point(model, intercept, rng) for _ in range(_POINTS)], []
    for start in sorted(points, key=model.value)[-_KEPT:]:
        lower, upper, _ = model.box(start, intercept=intercept)
        result = scipy.optimize.minimize(
            lambda point: -model.value(point),
            start,
            method="Nelder-Mead",
            bounds=scipy.optimize.Bounds(lower, upper),
        )
        found.append(Maximum(result.x, -result.fun, np.empty(0), bool(result.success)))
    return highest(*found)
