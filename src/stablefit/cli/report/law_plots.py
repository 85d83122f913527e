"""Plots of a sample against its fitted law. Each tests what it shows, and says so if the law fails."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy.special import bdtr, bdtrc, betaincinv

from stablefit.cli.report.axes import BAND, Stretch, as_label, outer_ranks
from stablefit.cli.report.document import Plot
from stablefit.display.style import BLUE, COLOURS, GREY, VERMILION
from stablefit.util.arrays import Array

_TAIL_LEVELS = (0.05, 0.01, 0.001, 0.0001)
_FALSE_ALARMS = 0.005  # of each plot's test


def _count_pvalue(count: Any, size: int, chance: Any) -> Any:
    """Two-sided, of a binomial count."""
    return 2 * np.minimum(bdtr(count, size, chance), bdtrc(count - 1, size, chance))


def _expected(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def density(sample: Array, law: Any, name: str) -> Plot:
    stretch = Stretch(sample)
    edges = stretch.spaced(sample.min(), sample.max(), int(np.clip(2 * sample.size ** (1 / 3), 8, 60)) + 1)
    edges[[0, -1]] = sample.min(), sample.max()
    counts = np.histogram(sample, edges)[0]
    heights = counts / (sample.size * np.diff(edges))
    chances = np.clip(np.diff(law.cdf(edges)), 1e-300, 1)
    pvalues = _count_pvalue(counts, sample.size, chances)
    worst, failure = int(np.argmin(pvalues)), ""
    if pvalues[worst] * counts.size < _FALSE_ALARMS:
        failure = (
            f"The law misses the data's shape: {counts[worst]:,} values lie between {edges[worst]:.3g} and "
            f"{edges[worst + 1]:.3g}, where it expects {_expected(sample.size * chances[worst])}."
        )

    def draw(axes: Axes) -> None:
        grid, spread = stretch.spaced(edges[0], edges[-1], 300), sample.std()
        normal = np.exp(-0.5 * ((grid - sample.mean()) / spread) ** 2) / (spread * math.sqrt(2 * math.pi))
        fitted, floor = law.pdf(grid), heights[counts > 0].min() / 5
        axes.stairs(np.maximum(heights, floor), edges, baseline=floor, fill=True, color=BAND, label="Data")
        axes.plot(grid, fitted, "-", color=VERMILION, label="Fitted law")
        axes.plot(grid, normal, ":", color=GREY, label="Normal")
        axes.set(xlabel=as_label(name), ylabel="Density", yscale="log")
        top = max(heights.max(), np.nanmax(fitted))
        axes.set_ylim(floor, top * (top / floor) ** 0.2)
        stretch.apply(axes, "x", sample)
        axes.legend(loc="upper center", ncols=3, borderaxespad=0, columnspacing=1, handlelength=1.6)

    caption = "The logarithmic scale shows the tails. The fitted line should follow the tops of the bars."
    return Plot("Density", draw, caption + stretch.remark, failure)


def _local_level(size: int) -> float:
    """The level of each point's interval at which all the points lie within theirs in about 95% of samples.

    This is the asymptotic form of the band of equal local levels, with a correction for finite samples.
    """
    log = math.log(max(size, 30))
    return -math.log(0.95) / (2 * log * math.log(log)) * (1 - 1.3 * math.log(math.log(log)) / math.log(log))


def quantile_band(law: Any, ranks: Array, size: int) -> tuple[Array, Array]:
    """The i-th of n uniform values has the law Beta(i, n + 1 - i)."""
    level = _local_level(size)
    lower, upper = (law.ppf(betaincinv(ranks + 1, size - ranks, p)) for p in (level / 2, 1 - level / 2))
    return lower, upper


def _band_failure(levels: Array, below: Array, above: Array) -> str:
    low, high = levels < 0.05, levels > 0.95
    places = {
        "the lowest values are more extreme than the law allows": below & low,
        "the lowest values are milder than the law expects": above & low,
        "the highest values are more extreme than the law allows": above & high,
        "the highest values are milder than the law expects": below & high,
        "the body of the data has another shape": (below | above) & ~low & ~high,
    }
    seen = [text for text, outside in places.items() if outside.any()]
    return f"Points leave the band: {'; '.join(seen)}." if seen else ""


def quantiles(sample: Array, law: Any, name: str) -> Plot:
    stretch, ranks = Stretch(sample), outer_ranks(sample.size)
    ordered, levels = np.sort(sample)[ranks], (ranks + 0.5) / sample.size
    fitted, (lower, upper) = law.ppf(levels), quantile_band(law, ranks, sample.size)
    outside = (ordered < lower) | (ordered > upper)
    stretch.needed = stretch.needed or Stretch(np.r_[sample, fitted[np.isfinite(fitted)][[0, -1]]]).needed

    def draw(axes: Axes) -> None:
        axes.fill_between(fitted, lower, upper, color=BAND, linewidth=0)
        axes.plot(fitted, fitted, "-", color=GREY, linewidth=0.6)
        for points, colour in ((~outside, BLUE), (outside, VERMILION)):
            axes.plot(fitted[points], ordered[points], ".", markersize=3, color=colour)
        axes.set(xlabel="Quantile of the fitted law", ylabel=as_label(name))
        stretch.apply(axes, "x", fitted[np.isfinite(fitted)])
        stretch.apply(axes, "y", np.r_[ordered, fitted[np.isfinite(fitted)]])

    caption = (
        "The sorted values against the law's quantiles. If the law is right, all the points lie within the "
        "band in about 95% of samples."
    )
    failure = _band_failure(levels, ordered < lower, ordered > upper)
    return Plot("Q-Q plot", draw, caption + stretch.remark, failure)


def _tail_failure(sample: Array, law: Any, side: int) -> str:
    levels = np.array(_TAIL_LEVELS)
    ends = law.ppf(levels if side < 0 else 1 - levels)
    counts = np.array([np.count_nonzero(side * sample > side * end) for end in ends])
    pvalues = _count_pvalue(counts, sample.size, levels)
    i = int(np.argmin(pvalues))
    if not pvalues[i] * levels.size < 4 * _FALSE_ALARMS:
        return ""
    verb = "overstates" if counts[i] < sample.size * levels[i] else "understates"
    return (
        f"The fitted law {verb} this tail: it expects {_expected(sample.size * levels[i])} values "
        f"{'below' if side < 0 else 'above'} {ends[i]:.3g}, and the data have {counts[i]:,}."
    )


def tail(sample: Array, laws: Mapping[str, Any], side: int) -> Plot | None:
    """The lower tail if `side` is -1, and else the upper. The first of the `laws` is the fitted one."""
    law = next(iter(laws.values()))
    centre = float(np.median(sample))
    distances = np.sort(side * (sample - centre))[::-1][: sample.size // 4]
    distances = distances[distances > 0]
    if distances.size < 2:
        return None
    ranks = np.unique(np.geomspace(1, distances.size, 300).astype(int)) - 1

    def draw(axes: Axes) -> None:
        grid = np.geomspace(distances[-1], 1.5 * distances[0], 100)
        axes.plot(distances[ranks], (ranks + 0.5) / sample.size, ".", markersize=3, color=BLUE, label="Data")
        for (label, each), colour, dashes in zip(
            laws.items(), [VERMILION, *COLOURS[2:]], ["-", "--", "-.", ":", (0, (7, 2))], strict=False
        ):
            below = each.cdf(centre + side * grid)
            beyond = below if side < 0 else 1 - below
            axes.plot(grid, np.where(beyond > 0, beyond, np.nan), linestyle=dashes, color=colour, label=label)
        word = "below" if side < 0 else "above"
        axes.set(xscale="log", yscale="log", ylim=(0.1 / sample.size, 0.5))
        axes.set(xlabel=f"Distance {word} the median", ylabel="Share of values further out")
        if grid[-1] < 300 * grid[0]:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.legend(loc="lower left", handlelength=2.2)

    caption = (
        "Both axes are logarithmic, so a tail that falls as a power, as a stable law's does, is straight."
    )
    return Plot("Lower tail" if side < 0 else "Upper tail", draw, caption, _tail_failure(sample, law, side))
