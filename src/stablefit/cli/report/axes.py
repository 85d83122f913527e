"""Axes for heavy-tailed data and for dates."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from stablefit.util.arrays import Array

BAND = "#cfe3f0"  # the colour of what a model allows
_WIDEST_LINEAR = 20  # interquartile ranges
_MOST_POINTS = 4000


class Stretch:
    """A scale that is linear about the median and logarithmic far out, so that outliers hide nothing."""

    def __init__(self, sample: Array) -> None:
        lower, self.centre, upper = np.quantile(sample, [0.25, 0.5, 0.75])
        self.unit = float(upper - lower) or float(np.mean(np.abs(sample - self.centre))) or 1.0
        self.needed = bool(np.ptp(sample) > _WIDEST_LINEAR * self.unit)

    def forward(self, values: Array) -> Array:
        return np.arcsinh((values - self.centre) / self.unit)

    def inverse(self, places: Array) -> Array:
        return self.centre + self.unit * np.sinh(places)

    def spaced(self, lower: float, upper: float, count: int) -> Array:
        first, last = self.forward(np.array([lower, upper]))
        return self.inverse(np.linspace(first, last, count))

    def _ticks(self, lower: float, upper: float) -> list[float]:
        """Round numbers, about evenly spaced on this scale."""
        ends = self.forward(np.array([lower, upper]))
        step = (ends[1] - ends[0]) / 6
        ticks = []
        for value in self.inverse(step * np.arange(math.ceil(ends[0] / step), ends[1] / step)):
            size = max(abs(value - self.centre), self.unit)
            ticks.append(round(float(value), -math.floor(math.log10(size))) + 0.0)
        return [tick for tick in ticks if lower <= tick <= upper]

    def apply(self, axes: Axes, which: str, values: Array) -> None:
        """Set the axis `which`, "x" or "y", to show these values."""
        if self.needed:
            setter = axes.set_xscale if which == "x" else axes.set_yscale
            setter("function", functions=(self.forward, self.inverse))
            ends = self.forward(np.array([values.min(), values.max()]))
            lower, upper = self.inverse(ends + 0.04 * (ends[1] - ends[0]) * np.array([-1, 1]))
            axis = axes.xaxis if which == "x" else axes.yaxis
            axis.set_major_locator(FixedLocator(self._ticks(lower, upper)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "\u2212")))
            axis.set_minor_locator(NullLocator())
        else:
            margin = 0.04 * np.ptp(values) or 1
            lower, upper = values.min() - margin, values.max() + margin
        axes.set(**{f"{which}lim": (lower, upper)})

    @property
    def remark(self) -> str:
        return " The scale is compressed far from the middle." if self.needed else ""


def time_axis(axes: Axes, index: pd.Index | None, size: int) -> Array:
    """Label the horizontal axis, and return each observation's place on it."""
    if not isinstance(index, pd.DatetimeIndex) or index[0] == index[-1]:
        axes.set_xlabel("Observation")
        return np.arange(1, size + 1)
    axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes.set_xlabel("Date")
    return index.to_numpy()


def outline(values: Array) -> Array:
    """The places of the values that shape a long series' line: the least and the largest of each stretch."""
    if values.size <= _MOST_POINTS:
        return np.arange(values.size)
    width = math.ceil(2 * values.size / _MOST_POINTS)
    stretches = np.pad(values, (0, -values.size % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    return np.union1d(starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))


def outer_ranks(size: int, count: int = 600) -> Array:
    """Ranks from 0: all those in the tails, and fewer towards the middle."""
    if size <= count:
        return np.arange(size)
    half = np.geomspace(1, (size + 1) / 2, count // 2).astype(int) - 1
    return np.union1d(np.union1d(half, size - 1 - half), np.linspace(0, size - 1, count // 3).astype(int))


def as_label(text: str, most: int = 40) -> str:
    """A user's name for an axis. Matplotlib would read what stands between dollar signs as a formula."""
    text = " ".join(text.split())
    return (text if len(text) <= most else f"{text[: most - 1]}\u2026").replace("$", r"\$")
