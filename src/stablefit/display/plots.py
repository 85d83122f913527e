"""The plots of a fit. A panel draws on the axes that it is given, so the library's figures, the command's
report and the pipeline's exhibits all share it."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from stablefit.display.style import GREY, WIDTH, house_style
from stablefit.util.arrays import Array

Arrays = Mapping[str, Array]  # as `inference.diagnostics.diagnose` names them

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])  # of a forecast's fan
_WIDEST_LINEAR = 20  # interquartile ranges
_MOST_POINTS = 4000


def _colour(place: int, tint: float = 1) -> tuple[float, ...]:
    """The current style's colour at this place, mixed with white. The data have 0, and the model 1."""
    return tuple(1 - tint * (1 - part) for part in to_rgba(f"C{place}")[:3])


def as_label(text: str, most: int = 40) -> str:
    """A user's name for an axis. Matplotlib would read what stands between dollar signs as a formula."""
    text = " ".join(text.split())
    return (text if len(text) <= most else f"{text[: most - 1]}\u2026").replace("$", r"\$")


class Stretch:
    """A scale that is linear about the median and logarithmic far out, so that outliers hide nothing."""

    def __init__(self, values: Array) -> None:
        self._values = values = values[np.isfinite(values)]
        lower, self._centre, upper = np.quantile(values, [0.25, 0.5, 0.75])
        self._unit = float(upper - lower) or float(np.mean(np.abs(values - self._centre))) or 1.0
        self.needed = bool(np.ptp(values) > _WIDEST_LINEAR * self._unit)

    def _forward(self, values: Array) -> Array:
        return np.arcsinh((values - self._centre) / self._unit)

    def _inverse(self, places: Array) -> Array:
        return self._centre + self._unit * np.sinh(places)

    def spaced(self, count: int) -> Array:
        """From the least value to the largest."""
        ends = np.array([self._values.min(), self._values.max()])
        first, last = self._forward(ends)
        return np.r_[ends[0], self._inverse(np.linspace(first, last, count))[1:-1], ends[1]]

    def apply(self, axes: Axes, which: str) -> None:
        """Set the axis `which`, "x" or "y", to show the values."""
        ends = self.spaced(2)
        if not self.needed:
            axes.set(**{f"{which}lim": ends + (0.04 * np.ptp(ends) or 1) * np.array([-1, 1])})
            return
        first, last = self._forward(ends) + 0.04 * np.ptp(self._forward(ends)) * np.array([-1, 1])
        step, ticks = (last - first) / 6, []
        for value in self._inverse(step * np.arange(math.ceil(first / step), last / step)):
            size = max(abs(value - self._centre), self._unit)
            ticks.append(round(float(value), -math.floor(math.log10(size))) + 0.0)
        getattr(axes, f"set_{which}scale")("function", functions=(self._forward, self._inverse))
        axes.set(**{f"{which}lim": self._inverse(np.array([first, last]))})
        axis = axes.xaxis if which == "x" else axes.yaxis
        axis.set_major_locator(FixedLocator(ticks))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "\u2212")))
        axis.set_minor_locator(NullLocator())


def _time_axis(axes: Axes, times: Array) -> None:
    if times.dtype.kind == "M":
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axes.set_xlabel("Date" if times.dtype.kind == "M" else "Observation")


def _outline(values: Array) -> Array:
    """The places of the values that shape a long series' line: the least and the largest of each stretch."""
    width = math.ceil(2 * values.size / _MOST_POINTS)
    stretches = np.pad(values, (0, -values.size % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    return np.union1d(starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1))


def series(axes: Axes, arrays: Arrays, name: str) -> None:
    values, shown = arrays["series"], _outline(arrays["series"])
    times = arrays.get("dates", np.arange(1, values.size + 1))
    axes.plot(times[shown], values[shown], linewidth=0.6)
    _time_axis(axes, times)
    axes.set_ylabel(name)


def normal_qq(axes: Axes, arrays: Arrays, name: str) -> None:
    normal, ordered = arrays["normal_quantiles"], arrays["ordered"]
    axes.plot(normal, ordered, ".", markersize=2.5, rasterized=ordered.size > 2000)
    quartiles = [(z, float(np.interp(z, normal, ordered))) for z in (-0.6745, 0.6745)]
    axes.axline(*quartiles, color=_colour(1), linestyle="--")
    axes.set(xlabel="Standard normal quantile", ylabel=name)


def law_qq(axes: Axes, arrays: Arrays, name: str) -> None:
    """With a `band`, the points outside it are marked, and the axes are stretched."""
    quantiles, ordered = arrays["law_quantiles"], arrays["ordered"]
    axes.plot(quantiles, ordered, ".", markersize=2.5)
    axes.plot(quantiles, quantiles, "--", color=_colour(1))
    axes.set(xlabel="Quantile of the fitted law", ylabel=name)
    if "band" in arrays:
        lower, upper = arrays["band"]
        outside = (ordered < lower) | (ordered > upper)
        axes.fill_between(quantiles, lower, upper, color=_colour(0, 0.2), linewidth=0)
        axes.plot(quantiles[outside], ordered[outside], "x", markersize=3, color="black", mew=0.6)
        for which in "xy":
            Stretch(np.r_[ordered, quantiles]).apply(axes, which)


def density(axes: Axes, arrays: Arrays, name: str) -> None:
    grid, values = arrays["grid"], arrays["series"]
    for key, label in (("kernel_density", "Kernel"), ("law_density", "Fitted"), ("normal_density", "Normal")):
        axes.plot(grid, arrays[key], label=label)
    if outside := np.count_nonzero((values < grid[0]) | (values > grid[-1])):
        name += f" ({outside} off the axis)"
    axes.set(xlabel=name, ylabel="Density", ylim=(0, None))
    axes.legend(handlelength=1.6)


def histogram(axes: Axes, sample: Array, law: Any, edges: Array, name: str) -> None:
    """On a logarithmic scale, which shows the tails, with the law's density and the normal one."""
    stretch, spread = Stretch(sample), sample.std()
    heights, grid = np.histogram(sample, edges, density=True)[0], stretch.spaced(300)
    normal = np.exp(-0.5 * ((grid - sample.mean()) / spread) ** 2) / (spread * math.sqrt(2 * math.pi))
    fitted, floor = law.pdf(grid), heights[heights > 0].min() / 5
    bars = np.maximum(heights, floor)
    axes.stairs(bars, edges, baseline=floor, fill=True, color=_colour(0, 0.2), label="Data")
    axes.plot(grid, fitted, "-", color=_colour(1), label="Fitted law")
    axes.plot(grid, normal, ":", color=GREY, label="Normal")
    top = max(heights.max(), np.nanmax(fitted))
    axes.set(xlabel=name, ylabel="Density", yscale="log", ylim=(floor, top * (top / floor) ** 0.2))
    stretch.apply(axes, "x")
    axes.legend(loc="upper center", ncols=3, borderaxespad=0, columnspacing=1, handlelength=1.6)


def tail(axes: Axes, sample: Array, laws: Mapping[str, Any], side: int) -> None:
    """The outer quarter of the sample: the lower if `side` is -1, and else the upper."""
    centre = float(np.median(sample))
    distances = np.sort(side * (sample - centre))[::-1][: sample.size // 4]
    distances = distances[distances > 0]
    ranks = np.unique(np.geomspace(1, distances.size, 300).astype(int)) - 1
    grid = np.geomspace(distances[-1], 1.5 * distances[0], 100)
    axes.plot(distances[ranks], (ranks + 0.5) / sample.size, ".", markersize=3, label="Data")
    for place, ((label, law), dashes) in enumerate(
        zip(laws.items(), ["-", "--", "-.", ":"] * 2, strict=False)
    ):
        below = law.cdf(centre + side * grid)
        beyond = below if side < 0 else 1 - below
        axes.plot(grid, np.where(beyond > 0, beyond, np.nan), dashes, color=_colour(place + 1), label=label)
    axes.set(xscale="log", yscale="log", ylim=(0.1 / sample.size, 0.5), ylabel="Share of values further out")
    axes.set_xlabel(f"Distance {'below' if side < 0 else 'above'} the median")
    if grid[-1] < 300 * grid[0]:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="lower left", handlelength=2.2)


def against_fitted(
    axes: Axes, fitted: Array, values: Array, line: Callable[[Array], Array], name: str
) -> None:
    """`line` gives the values that the model expects at fitted ones."""
    axes.plot(fitted, values, ".", markersize=3 if values.size < 2000 else 1.2, alpha=0.7, rasterized=True)
    grid = Stretch(fitted).spaced(100)
    axes.plot(grid, line(grid), "-", color=_colour(1))
    axes.set(xlabel="Fitted value", ylabel=name)
    Stretch(fitted).apply(axes, "x")
    Stretch(values).apply(axes, "y")


def _straightened(bound: Array) -> Array:
    """The least-squares line through simulated bounds. They narrow slowly with the lag; the rest is noise."""
    lags = np.arange(bound.size)
    return np.polyval(np.polyfit(lags, bound, 1), lags) if bound.size > 2 else bound


def _correlogram(kind: str, label: str, axes: Axes, arrays: Arrays, name: str) -> None:
    values = arrays[kind]
    lower, upper = map(_straightened, arrays[f"{kind}_bounds"])
    lags = np.arange(1, values.size + 1)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.vlines(lags, 0, values, color=_colour(0), linewidth=1.6)
    axes.plot(lags, upper, "--", color=_colour(1), label="95%" if kind == "rank_acf" else "95%, simulated")
    axes.plot(lags, lower, "--", color=_colour(1))
    if f"{kind}_limit" in arrays:
        limit = arrays[f"{kind}_limit"]
        axes.hlines([-limit, limit], 1, lags[-1], color=_colour(2), linestyle=":", label="95%, limit law")
    axes.set(xlabel="Lag", ylabel=label, xticks=[1, *range(5, values.size + 1, 5)])
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top + 0.14 * (top - bottom))
    axes.legend(loc="upper right", ncols=2, borderaxespad=0, columnspacing=1, handlelength=1.6)


PANELS: dict[str, Callable[[Axes, Arrays, str], None]] = {
    "series": series,
    "normal_qq": normal_qq,
    "law_qq": law_qq,
    "density": density,
    "acf": partial(_correlogram, "acf", "Autocorrelation"),
    "pacf": partial(_correlogram, "pacf", "Partial autocorrelation"),
    "absolute_acf": partial(_correlogram, "absolute_acf", "ACF of absolute values"),
    "squared_acf": partial(_correlogram, "squared_acf", "ACF of squares"),
    "rank_acf": partial(_correlogram, "rank_acf", "Autocorrelation of the ranks"),
}


def fan(axes: Axes, history: Array, past: Any, future: Any, quantiles: Array, name: str) -> Array:
    """The last values and a forecast. `quantiles` has a row for each step, with the median in its middle
    and the bands of `LEVELS` from the outside in. `past` and `future` are pandas indexes.

    It returns the times of the last value and of the steps.
    """
    if hasattr(future, "to_timestamp"):
        times = past[-history.size :].append(future).to_timestamp().to_numpy()
    elif future.dtype.kind == "M":
        times = past[-history.size :].append(future).tz_localize(None).to_numpy()
    else:
        times = future[0] + getattr(future, "step", 1) * np.arange(-history.size, future.size)
    ahead, lines = times[history.size - 1 :], np.insert(quantiles, 0, history[-1], axis=0).T
    axes.plot(times[: history.size], history, "-", color="black", linewidth=0.8, label="Observed")
    axes.plot(ahead, lines[len(lines) // 2], "-", color=_colour(0), linewidth=1.5, label="Median", zorder=3)
    for band in range(len(lines) // 2):
        colour, label = _colour(0, 0.15 + 0.17 * band), f"{1 - 2 * LEVELS[band]:.0%} interval"
        axes.fill_between(ahead, lines[band], lines[-1 - band], color=colour, linewidth=0, label=label)
    _time_axis(axes, times)
    axes.set_ylabel(name)
    return ahead


def _figure(width: float, height: float) -> Figure:
    """One of pyplot's, so that `plt.show()` and notebooks display it."""
    return pyplot.figure(figsize=(width * WIDTH, height))


def diagnostics_figure(arrays: Arrays, name: str) -> Figure:
    with house_style():
        figure = _figure(1.3, 5.2)
        kinds = ("series", "density", "law_qq", "acf", "absolute_acf", "squared_acf")
        for place, kind in enumerate(kinds, 1):
            PANELS[kind](figure.add_subplot(2, 3, place), arrays, name)
    return figure


def fan_figure(history: Array, past: Any, future: Any, quantiles: Array, paths: Array) -> Figure:
    """`quantiles` are at `LEVELS`. They and `paths` have a row for each step."""
    with house_style():
        figure = _figure(1, 3.2)
        ahead = fan(axes := figure.add_subplot(), history, past, future, quantiles, "Value")
        axes.set_ylim(axes.get_ylim())  # one wild path must not flatten the fan
        lines = axes.plot(ahead, np.insert(paths, 0, history[-1], axis=0), "-", color=GREY, lw=0.4, alpha=0.7)
        lines[0].set_label("Simulated paths")
        figure.legend(loc="outside upper center", ncols=6)
    return figure


def _estimates(
    axes: Axes, estimates: Any, lower: Any, upper: Any, labels: tuple[str, str], marker: str
) -> None:
    """A Series against its index, in the band of its intervals."""
    axes.fill_between(estimates.index, lower, upper, color=_colour(0, 0.2), linewidth=0, label=labels[1])
    axes.plot(estimates, f"{marker}-", color=_colour(0), markersize=3, label=labels[0])


def hill_figure(path: Any, k: int, estimate: float, tail_words: str) -> Figure:
    """`path` is a frame with the columns estimate, lower and upper, and a row for each k."""
    with house_style():
        figure = _figure(0.75, 3)
        axes = figure.add_subplot(xscale="log", xmargin=0, ylim=(0, max(2 * estimate, 2.5)))
        _estimates(
            axes, path["estimate"], path["lower"], path["upper"], ("Hill's estimate", "95% interval"), ""
        )
        axes.plot(k, estimate, "o", color=_colour(1), label=f"{estimate:.2f} at k = {k}")
        axes.axhline(2, color=GREY, linestyle=":", label="2: the variance is finite above it")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.set(xlabel="Number of extreme observations used, k", ylabel="Tail index")
        axes.set_title(f"Hill plot of {tail_words}")
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def coefficient(axes: Axes, estimates: Any, lower: Any, upper: Any) -> None:
    """One coefficient of several quantile regressions. The three Series are indexed by the quantile."""
    estimates, lower, upper = (each.sort_index() for each in (estimates, lower, upper))
    _estimates(axes, estimates, lower, upper, ("Estimate", "Confidence interval"), "o")
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel="Quantile", ylabel=as_label(str(estimates.name), 30))


def quantile_figure(estimates: Any, lower: Any, upper: Any) -> Figure:
    """The three frames have a row for each quantile, and a column for each coefficient."""
    across = min(estimates.shape[1], 3)
    down = math.ceil(estimates.shape[1] / across)
    with house_style():
        figure = _figure(min(0.45 * across, 1), 2.2 * down + 0.3)
        for place, name in enumerate(estimates, 1):
            coefficient(figure.add_subplot(down, across, place), estimates[name], lower[name], upper[name])
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
