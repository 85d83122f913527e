"""Signs, in one sample, that a method's normal limit is a poor guide to its intervals.

Each marks a region where the guide's 95% intervals cover less than 92% or more than 98% of the time;
see docs/choosing.md.
"""

import numpy as np

from stablefit.estimators.flags import Flag, Flags, flag_if
from stablefit.estimators.sparsity import sorted_quantile
from stablefit.solvers.least_squares import inverse_gram
from stablefit.util.arrays import Array

_NEAR = 3.0  # standard errors
_SHARP_BELOW, _ENOUGH_ROWS = 0.7, 3000  # an alpha, and the n from which even its intervals hold
_LEVERAGE, _TIMES_AVERAGE = 0.1, 12.0
_NORMAL_REACH = 4.5  # standard deviations
_ROWS_A_RESTRICTION, _ROWS_A_COEFFICIENT = 40, 10


def near_boundary(alpha: float, beta: float, variances: Array) -> Flags:
    """`variances` are alpha's and beta's. NaN stands for one that is fixed, or on its boundary."""
    of_alpha, of_beta = variances.tolist()
    near = (2 - alpha) ** 2 < _NEAR**2 * of_alpha or (1 - abs(beta)) ** 2 < _NEAR**2 * of_beta
    return flag_if(near, Flag.NEAR_BOUNDARY)


def sharp_peak(alpha: float, n: int) -> Flags:
    return flag_if(alpha < _SHARP_BELOW and n < _ENOUGH_ROWS, Flag.SHARP_PEAK)


def very_heavy_tails(ordered: Array, ratio: float) -> list[Flags]:
    """Whether McCulloch's nu_alpha of each sorted row exceeds `ratio`: 5.2 at alpha = 1.1, and 16 at 0.7."""
    q05, q25, q75, q95 = (sorted_quantile(ordered, level) for level in (0.05, 0.25, 0.75, 0.95))
    return [flag_if(heavy, Flag.VERY_HEAVY_TAILS) for heavy in (q95 - q05 > ratio * (q75 - q25)).tolist()]


def light_tails(residuals: Array) -> list[Flags]:
    """Whether each row stays within the reach of a normal sample."""
    squares = residuals * residuals
    within = squares.max(axis=1) * squares.shape[1] < _NORMAL_REACH**2 * squares.sum(axis=1)
    return [flag_if(light, Flag.LIGHT_TAILS) for light in within.tolist()]


def leverages(rows: Array, *, orthonormal: bool = False) -> Array:
    """The diagonal of the hat matrix."""
    return np.einsum("ji,ji->i", rows, rows if orthonormal else inverse_gram(rows) @ rows)


def leverage_limit(k: int, n: int) -> float:
    """A leverage is high if it is large both in itself and beside the average, k / n."""
    return min(max(_LEVERAGE, _TIMES_AVERAGE * k / n), max(0.5, 4 * k / n))


def high_leverage(rows: Array, *, orthonormal: bool = False) -> Flags:
    if not rows.size:
        return ()
    return flag_if(
        leverages(rows, orthonormal=orthonormal).max() > leverage_limit(*rows.shape), Flag.HIGH_LEVERAGE
    )


def few_rows(coefficients: int, n: int) -> Flags:
    return flag_if(n < _ROWS_A_COEFFICIENT * coefficients, Flag.FEW_ROWS)


def many_restrictions(restrictions: int, n: int) -> Flags:
    return flag_if(n < _ROWS_A_RESTRICTION * restrictions, Flag.MANY_RESTRICTIONS)
