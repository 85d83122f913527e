"""The quantiles and shortfalls of a law, and those of a sample, side by side.

A level below 1/2 stands for the lower tail, and any other for the upper tail.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stablefit.laws.base import Law
from stablefit.util.arrays import Array


class TailRisk(NamedTuple):
    level: float
    quantile: float
    shortfall: float  # the mean beyond the quantile


def law_risk(law: Law, level: float) -> TailRisk:
    if level < 0.5:
        return TailRisk(level, float(law.ppf(level)), float(law.expected_shortfall(level)))
    return TailRisk(level, float(law.ppf(level)), float(law.expected_shortfall(1 - level, "upper")))


def sample_risk(x: Array, level: float) -> TailRisk:
    """NaN if less than one observation is expected in the tail. One that straddles its end counts in part."""
    count = min(level, 1 - level) * x.size
    if count < 1 - 1e-9:
        return TailRisk(level, math.nan, math.nan)
    worst_first = np.sort(x) if level < 0.5 else np.sort(x)[::-1]
    shortfall = np.clip(count - np.arange(x.size), 0, 1) @ worst_first / count
    return TailRisk(level, float(np.quantile(x, level)), float(shortfall))


def risk_columns(risks: Sequence[TailRisk]) -> dict[str, float]:
    columns = {}
    for level, quantile, shortfall in risks:
        columns[f"quantile_{level:.15g}"] = quantile
        columns[f"shortfall_{level:.15g}"] = shortfall
    return columns
