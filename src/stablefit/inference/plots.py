"""Panels that show one series against its fitted law. Each draws the arrays of `diagnostics.diagnose`."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stablefit.compiled.arrays import Array
from stablefit.inference.style import BLUE, GREEN, GREY, VERMILION, WIDTH, house_style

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
