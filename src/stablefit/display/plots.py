"""Panels that show one series against its fitted law. Each draws the arrays of `diagnostics.diagnose`."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stablefit.display.style import BLUE, GREEN, GREY, VERMILION, WIDTH, house_style
from stablefit.util.arrays import Array

Arrays = Mapping[str, Array]


def _series(axes: Axes, arrays: Arrays, name: str) -> None:
    values = arrays["series"]
    if "dates" in arrays:
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
    axes.plot(arrays.get("dates", np.arange(1, values.size + 1)), values, linewidth=0.6)
    axes.set(xlabel="Date" if "dates" in arrays else "Observation", ylabel=name)


def normal_qq(axes: Axes, arrays: Arrays, name: str) -> None:
    normal, ordered = arrays["normal_quantiles"], arrays["ordered"]
    axes.plot(normal, ordered, ".", markersize=2.5, rasterized=ordered.size > 2000)
    quartiles = [(z, float(np.interp(z, normal, ordered))) for z in (-0.6745, 0.6745)]
    axes.axline(*quartiles, color=VERMILION, linestyle="--")
    axes.set(xlabel="Standard normal quantile", ylabel=name)


def _law_qq(axes: Axes, arrays: Arrays, name: str) -> None:
    quantiles = arrays["law_quantiles"]
    axes.plot(quantiles, arrays["ordered"], ".", markersize=2.5)
    axes.axline((float(np.median(quantiles)),) * 2, slope=1, color=VERMILION, linestyle="--")
    axes.set(xlabel="Quantile of the fitted law", ylabel=name)


def _density(axes: Axes, arrays: Arrays, name: str) -> None:
    for key, label in (("kernel_density", "Kernel"), ("law_density", "Fitted"), ("normal_density", "Normal")):
        axes.plot(arrays["grid"], arrays[key], label=label)
    outside = np.count_nonzero(
        (arrays["series"] < arrays["grid"][0]) | (arrays["series"] > arrays["grid"][-1])
    )
    if outside:
        name += f" ({outside} off the axis)"
    axes.set(xlabel=name, ylabel="Density", ylim=(0, None))
    axes.legend(handlelength=1.6)


def _straightened(bound: Array) -> Array:
    """The least-squares line through simulated bounds. They narrow slowly with the lag; the rest is noise."""
    if bound.size < 3:
        return bound
    lags = np.arange(bound.size)
    return np.polyval(np.polyfit(lags, bound, 1), lags)


def _correlogram(kind: str, label: str, axes: Axes, arrays: Arrays, name: str) -> None:
    values = arrays[kind]
    lower, upper = map(_straightened, arrays[f"{kind}_bounds"])
    lags = np.arange(1, values.size + 1)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.vlines(lags, 0, values, color=BLUE, linewidth=1.6)
    axes.plot(lags, upper, "--", color=VERMILION, label="95%, simulated")
    axes.plot(lags, lower, "--", color=VERMILION)
    if f"{kind}_limit" in arrays:
        limit = arrays[f"{kind}_limit"]
        axes.hlines([-limit, limit], 1, lags[-1], color=GREEN, linestyle=":", label="95%, limit law")
    axes.set(xlabel="Lag", ylabel=label, xticks=[1, *range(5, values.size + 1, 5)])
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top + 0.14 * (top - bottom))
    axes.legend(loc="upper right", ncols=2, borderaxespad=0, columnspacing=1, handlelength=1.6)


PANELS: dict[str, Callable[[Axes, Arrays, str], None]] = {
    "series": _series,
    "normal_qq": normal_qq,
    "law_qq": _law_qq,
    "density": _density,
    "acf": partial(_correlogram, "acf", "Autocorrelation"),
    "pacf": partial(_correlogram, "pacf", "Partial autocorrelation"),
    "absolute_acf": partial(_correlogram, "absolute_acf", "ACF of absolute values"),
    "squared_acf": partial(_correlogram, "squared_acf", "ACF of squares"),
}


def diagnostics_figure(arrays: Arrays, name: str) -> Figure:
    """Six panels, in a pyplot figure so that `plt.show()` and notebooks display it."""
    import matplotlib.pyplot as plt

    with house_style():
        figure, grid = plt.subplots(2, 3, figsize=(1.3 * WIDTH, 5.2))
        kinds = ("series", "density", "law_qq", "acf", "absolute_acf", "squared_acf")
        for axes, kind in zip(grid.flat, kinds, strict=True):
            PANELS[kind](axes, arrays, name)
    return figure


# The fan chart of a forecast.


LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
_TINTS = ("#DEEDF5", "#B3D5E8", "#80B8D8")  # of BLUE, for the bands, the widest first


def _times(past: pd.Index | None, future: pd.Index, count: int) -> Array:
    """Of the last `count` values, and of the steps ahead."""
    if isinstance(past, pd.PeriodIndex):
        return past[-count:].append(future).to_timestamp().to_numpy()
    if isinstance(future, pd.DatetimeIndex) and isinstance(past, pd.DatetimeIndex):
        return past[-count:].append(future).tz_localize(None).to_numpy()
    return future[0] + getattr(future, "step", 1) * np.arange(-count, future.size)


def fan_figure(
    history: Array, past: pd.Index | None, future: pd.Index, quantiles: Array, paths: Array
) -> Figure:
    """`quantiles` are at `LEVELS`. They and `paths` have a row for each step."""
    import matplotlib.pyplot as plt

    times = _times(past, future, history.size)
    ahead = times[history.size - 1 :]
    fan, lines = (np.insert(each, 0, history[-1], axis=0) for each in (quantiles, paths))
    with house_style():
        figure, axes = plt.subplots(figsize=(WIDTH, 3.2))
        axes.plot(times[: history.size], history, "-", color="black", linewidth=0.8, label="Observed")
        axes.plot(ahead, fan[:, LEVELS.size // 2], "-", color=BLUE, linewidth=1.5, label="Median", zorder=3)
        for band, tint in enumerate(_TINTS):
            label = f"{1 - 2 * LEVELS[band]:.0%} interval"
            axes.fill_between(ahead, fan[:, band], fan[:, -1 - band], color=tint, lw=0, label=label)
        axes.set_ylim(axes.get_ylim())  # one wild path must not flatten the fan
        drawn = axes.plot(ahead, lines, "-", color=GREY, linewidth=0.4, alpha=0.7)
        drawn[0].set_label("Simulated paths")
        if times.dtype.kind == "M":
            axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
            axes.set_xlabel("Date")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.set_xlabel("Observation")
        axes.set_ylabel("Value")
        figure.legend(loc="outside upper center", ncols=6)
    return figure
