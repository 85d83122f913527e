"""Tests of what the plots of a fit show. Each gives a sentence on how the model fails, or nothing."""

import math
from typing import Any

import numpy as np
import scipy

from stablefit.inference.checks import is_dependent, looks_like_random_walk, sizes, standard_ranks
from stablefit.util.arrays import Array

_TAIL_LEVELS = np.array([0.05, 0.01, 0.001, 0.0001])
_FALSE_ALARMS = 0.005  # of each test
_QQ_POINTS = 600


def count_pvalue(count: Array, size: int, chance: Array | float) -> Array:
    """Two-sided, of a binomial count."""
    return 2 * np.minimum(
        scipy.special.bdtr(count, size, chance), scipy.special.bdtrc(count - 1, size, chance)
    )


def _expected(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def in_bins(sample: Array, law: Any, edges: Array) -> str:
    counts, chances = np.histogram(sample, edges)[0], np.clip(np.diff(law.cdf(edges)), 1e-300, 1)
    pvalues = count_pvalue(counts, sample.size, chances)
    i = int(np.argmin(pvalues))
    if not pvalues[i] * counts.size < _FALSE_ALARMS:
        return ""
    return (
        f"The law misses the data's shape: {counts[i]:,} values lie between {edges[i]:.3g} and "
        f"{edges[i + 1]:.3g}, where it expects {_expected(sample.size * chances[i])}."
    )


def in_tail(sample: Array, law: Any, side: int) -> str:
    """The lower tail if `side` is -1, and else the upper."""
    ends = law.ppf(_TAIL_LEVELS if side < 0 else 1 - _TAIL_LEVELS)
    counts = np.array([np.count_nonzero(side * sample > side * end) for end in ends])
    pvalues, expected = count_pvalue(counts, sample.size, _TAIL_LEVELS), sample.size * _TAIL_LEVELS
    i = int(np.argmin(pvalues))
    if not pvalues[i] < _FALSE_ALARMS:
        return ""
    return (
        f"The fitted law {'overstates' if counts[i] < expected[i] else 'understates'} this tail: it expects "
        f"{_expected(expected[i])} values {'below' if side < 0 else 'above'} {ends[i]:.3g}, and the data "
        f"have {counts[i]:,}."
    )


def quantile_band(law: Any, ranks: Array, size: int) -> Array:
    """Bounds that hold all the order statistics in about 95% of samples; `ranks` count from 0.

    The i-th of n uniform values has the law Beta(i, n + 1 - i). Each point's level is the asymptotic one of
    the band of equal local levels, with a correction for finite samples.
    """
    log = math.log(max(size, 30))
    level = -math.log(0.95) / (2 * log * math.log(log)) * (1 - 1.3 * math.log(math.log(log)) / math.log(log))
    return np.array(
        [law.ppf(scipy.special.betaincinv(ranks + 1, size - ranks, p)) for p in (level / 2, 1 - level / 2)]
    )


def in_quantiles(sample: Array, law: Any) -> tuple[dict[str, Array], str]:
    """Also the arrays of a Q-Q plot with its band, which thin the middle of a long sample."""
    size, ranks = sample.size, np.arange(sample.size)
    if size > _QQ_POINTS:
        half = np.geomspace(1, (size + 1) / 2, _QQ_POINTS // 2).astype(int) - 1
        ranks = np.unique(np.r_[half, size - 1 - half, np.linspace(0, size - 1, _QQ_POINTS // 3).astype(int)])
    ordered, levels, band = np.sort(sample)[ranks], (ranks + 0.5) / size, quantile_band(law, ranks, size)
    below, above, low, high = ordered < band[0], ordered > band[1], levels < 0.05, levels > 0.95
    places = {
        "the lowest values are more extreme than the law allows": below & low,
        "the lowest values are milder than the law expects": above & low,
        "the highest values are more extreme than the law allows": above & high,
        "the highest values are milder than the law expects": below & high,
        "the body of the data has another shape": (below | above) & ~low & ~high,
    }
    seen = "; ".join(text for text, outside in places.items() if outside.any())
    arrays = {"ordered": ordered, "law_quantiles": law.ppf(levels), "band": band}
    return arrays, f"Points leave the band: {seen}." if seen else ""


def has_order(sample: Array) -> bool:
    """A sorted list has lost its order, and a short one shows none."""
    steps = np.diff(sample)
    return sample.size >= 12 and not (np.all(steps >= 0) or np.all(steps <= 0))


def in_time(sample: Array) -> str:
    if has_order(sample) and looks_like_random_walk(sample):
        return "The values wander like a price or a random walk. Fit their changes instead."
    if has_order(sample) and is_dependent(sizes(sample)):
        return "Calm and wild spells alternate, whereas the model has one scale for all times."
    return ""


def rank_correlogram(values: Array) -> dict[str, Array]:
    """The arrays of a correlogram of ranks, whose 95% bounds are the same under every law."""
    ranks, lags = standard_ranks(values), range(1, min(20, values.size // 4) + 1)
    bounds = np.outer([-1.96, 1.96], np.ones(len(lags))) / math.sqrt(values.size)
    return {"rank_acf": np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]), "rank_acf_bounds": bounds}


def in_residuals(residuals: Array, fitted: Array) -> str:
    def related(first: Array, second: Array) -> bool:
        """A false alarm in about 1 sample of 500."""
        return bool(abs(standard_ranks(first) @ standard_ranks(second)) * math.sqrt(first.size - 1) > 3.1)

    if related(residuals, sizes(fitted)):
        return "The residuals bend with the fitted value, so the relation may not be linear."
    if related(sizes(residuals), fitted) or related(sizes(residuals), sizes(fitted)):
        return "The residuals' spread changes with the fitted value, whereas the model has one scale."
    return ""
