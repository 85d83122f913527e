"""Starting points for the searches of an autoregression's likelihood."""

import math
from collections.abc import Iterator

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import Factored
from stablefit.estimators.law.mle_search import starting_law
from stablefit.solvers.lad import solve_lad

_MOST_STEPS = 18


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
        noise = np.median(misfits) + 1e-12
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
