"""McCulloch's (1986) tables, computed from our own quantiles, and the covariance of what they give."""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import remembered
from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.quantiles import quantile
from stablefit.models.names import ALPHA_FLOOR

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_INVERSE_ALPHAS = 1 / np.geomspace(2, ALPHA_FLOOR, 80)  # the statistics are nearly linear in 1 / alpha
_INVERSE_ALPHAS[[0, -1]] = 1 / 2, 1 / ALPHA_FLOOR
_BETAS = np.sin(np.linspace(0, math.pi / 2, 33))


def _statistics(quantiles: Array) -> Array:
    """log nu_alpha, atanh nu_beta, the log of the interquartile range, and the median."""
    q05, q25, q50, q75, q95 = quantiles
    with np.errstate(divide="ignore"):
        return np.array(
            [np.log((q95 - q05) / (q75 - q25)), np.log((q95 - q50) / (q50 - q05)) / 2, np.log(q75 - q25), q50]
        )


@cache
@remembered
def _table() -> Array:
    """The statistics of the standard law, by alpha and beta >= 0, flattened."""
    return _statistics(quantile(LEVELS[:, None, None], 1 / _INVERSE_ALPHAS[:, None], _BETAS)).ravel()


def sample_quantiles(x: Array) -> Array:
    """With McCulloch's continuity correction: the i-th smallest value is the (i - 1/2) / n quantile."""
    return np.interp(LEVELS * x.size - 0.5, np.arange(x.size), np.sort(x))


def match(quantiles: Array, fixed: Mapping[str, float]) -> Array:
    """alpha, beta, scale and loc from five quantiles. Ratios beyond the tables give the boundary."""
    if quantiles[1] == quantiles[3]:
        raise ValueError("the quartiles are equal (half of the data are tied), so quantiles give no scale")
    tails, skew, log_spread, median = _statistics(quantiles)
    table, columns = _table().reshape(4, -1, _BETAS.size), np.arange(_BETAS.size)

    # For each beta of the table, the place between its rows at which nu_alpha matches.
    if "alpha" in fixed:
        places = np.full(
            columns.size, np.interp(1 / fixed["alpha"], _INVERSE_ALPHAS, np.arange(_INVERSE_ALPHAS.size))
        )
        row = np.minimum(places.astype(int), _INVERSE_ALPHAS.size - 2)
        share = places - row
    else:
        row = (table[0, 1:-1] < tails).sum(axis=0)
        share = np.clip(
            (tails - table[0, row, columns]) / (table[0, row + 1, columns] - table[0, row, columns]), 0, 1
        )
    _, skews, log_spreads, medians = (1 - share) * table[:, row, columns] + share * table[:, row + 1, columns]
    inverses = (1 - share) * _INVERSE_ALPHAS[row] + share * _INVERSE_ALPHAS[row + 1]

    beta = fixed.get("beta", math.copysign(np.interp(abs(skew), np.maximum.accumulate(skews), _BETAS), skew))
    inverse, standard_spread, standard_median = (
        np.interp(abs(beta), _BETAS, v) for v in (inverses, log_spreads, medians)
    )
    alpha = fixed.get("alpha", 1 / inverse)
    scale = fixed.get("scale", math.exp(log_spread - standard_spread))
    loc = fixed.get("loc", median - scale * math.copysign(1, beta) * standard_median)
    return np.array([alpha, fixed.get("beta", beta if alpha < 2 else 0.0), scale, loc])


def covariance(params: Array, known: Array, n: int) -> Array:
    """The delta method on the sample quantiles' limit, p (1 - q) / (n f(x_p) f(x_q)) for p <= q."""
    alpha, beta, scale, _ = params
    step = 1e-5
    alphas = np.minimum(alpha + step * np.array([0, 1, -1, 0, 0]), 2)
    betas = np.clip(beta + step * np.array([0, 0, 0, 1, -1]), -1, 1)
    quantiles = quantile(LEVELS[:, None], alphas, betas)
    q05, q25, q50, q75, q95 = centre = quantiles[:, 0]
    by_parameter = np.c_[
        (quantiles[:, 1] - quantiles[:, 2]) / (alphas[1] - alphas[2]),
        (quantiles[:, 3] - quantiles[:, 4]) / (betas[3] - betas[4]),
        centre,
        np.ones(5),
    ]
    e05, e25, e50, e75, e95 = np.eye(5)
    spread = (e75 - e25) / (q75 - q25)
    by_quantile = np.array(
        [
            (e95 - e05) / (q95 - q05) - spread,
            (e95 - e50) / (q95 - q50) - (e50 - e05) / (q50 - q05),
            spread,
            e50,
        ]
    )[known]
    influence = np.linalg.solve(by_quantile @ by_parameter[:, known], by_quantile)
    influence *= np.array([1, 1, scale, scale])[known, None] / np.exp(log_law(centre, alpha, beta)[0])
    bridge = np.minimum.outer(LEVELS, LEVELS) - np.outer(LEVELS, LEVELS)
    cov = np.full((4, 4), np.nan)
    cov[np.ix_(known, known)] = influence @ bridge @ influence.T / n
    return cov
