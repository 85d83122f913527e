"""McCulloch's (1986) tables, computed from our own quantiles, and the covariance of what they give."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.standard import quantile
from stablefit.models.names import ALPHA_FLOOR
from stablefit.util.arrays import Array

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


def make_table() -> Array:
    """The statistics of the standard law, by alpha and beta >= 0.

    `mcculloch.npy` holds the result, so that a first fit need not compile the quantile function for it.
    """
    return _statistics(quantile(LEVELS[:, None, None], 1 / _INVERSE_ALPHAS[:, None], _BETAS))


class _Entry(NamedTuple):
    """The standard law's statistics at one alpha and beta."""

    tails: float
    skew: float
    log_spread: float
    median: float
    inverse_alpha: float


@cache
def _columns() -> list[tuple[list[float], list[_Entry]]]:
    """For each beta, `tails` and the entries by alpha. NumPy would be slow on the few that a fit reads."""
    table = np.load(Path(__file__).with_suffix(".npy")).T
    columns = [np.c_[column, _INVERSE_ALPHAS].tolist() for column in table]
    return [([row[0] for row in column], [_Entry(*row) for row in column]) for column in columns]


def _between(first: _Entry, second: _Entry, share: float) -> _Entry:
    return _Entry(*[a + share * (b - a) for a, b in zip(first, second, strict=True)])


def _place(values: list[float], value: float) -> tuple[int, float]:
    """The interval of the increasing `values` that holds `value`, or is nearest, and the share of the way."""
    row = bisect_left(values, value) - 1
    if row < 0:
        return 0, 0.0
    if value >= values[-1]:
        return len(values) - 2, 1.0
    return row, (value - values[row]) / (values[row + 1] - values[row])


def sample_quantiles(x: Array) -> Array:
    """With McCulloch's continuity correction: the i-th smallest value is the (i - 1/2) / n quantile."""
    return np.interp(LEVELS * x.size - 0.5, np.arange(float(x.size)), np.sort(x))


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


def match(quantiles: Array, fixed: Mapping[str, float]) -> Array:
    """alpha, beta, scale and loc from five quantiles. Ratios beyond the tables give the boundary."""
    q05, q25, median, q75, q95 = quantiles.tolist()
    if q25 == q75:
        raise ValueError("the quartiles are equal (half of the data are tied), so quantiles give no scale")
    tails, skew = math.log((q95 - q05) / (q75 - q25)), (_log(q95 - median) - _log(median - q05)) / 2
    columns, betas = _columns(), _BETAS.tolist()
    held_place = _place(_INVERSE_ALPHAS.tolist(), 1 / fixed["alpha"]) if "alpha" in fixed else None

    def matching_beta() -> float:
        """The least at which nu_beta, with alpha matched too, reaches the sample's."""
        highest = -math.inf
        for j, (values, entries) in enumerate(columns):
            row, share = held_place or _place(values, tails)
            own = (1 - share) * entries[row].skew + share * entries[row + 1].skew
            if own > abs(skew):
                return (
                    betas[j] - (betas[j] - betas[j - 1]) * (own - abs(skew)) / (own - highest) if j else 0.0
                )
            highest = max(highest, own)
        return 1.0

    def matching_entry(column: int) -> _Entry:
        values, entries = columns[column]
        row, share = held_place or _place(values, tails)
        return _between(entries[row], entries[row + 1], share)

    beta = fixed["beta"] if "beta" in fixed else math.copysign(matching_beta(), skew)
    column, share = _place(betas, abs(beta))
    standard = _between(matching_entry(column), matching_entry(column + 1), share)
    alpha = fixed.get("alpha", min(max(1 / standard.inverse_alpha, ALPHA_FLOOR), 2.0))
    scale = fixed.get("scale", (q75 - q25) / math.exp(standard.log_spread))
    loc = fixed.get("loc", median - scale * math.copysign(1, beta) * standard.median)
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
