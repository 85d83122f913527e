"""Plots of a fit's values in their order, of a regression's residuals, and of a forecast."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stablefit.cli.report.axes import BAND, Stretch, as_label, outline, time_axis
from stablefit.cli.report.document import Plot
from stablefit.display.style import BLUE, GREY, VERMILION
from stablefit.inference.checks import is_dependent, looks_like_random_walk, sizes, standard_ranks
from stablefit.util.arrays import Array

_LAGS = 20


def has_order(sample: Array) -> bool:
    """A sorted list has lost its order, and a short one shows none."""
    steps = np.diff(sample)
    return sample.size >= 12 and not (np.all(steps >= 0) or np.all(steps <= 0))


def in_time(values: Array, index: pd.Index | None, name: str, title: str, *, judged: bool = True) -> Plot:
    """If it is `judged`, the model holds these values to be independent."""
    failure = ""
    if judged and has_order(values):
        if looks_like_random_walk(values):
            failure = "The values wander like a price or a random walk. Fit their changes instead."
        elif is_dependent(sizes(values)):
            failure = "Calm and wild spells alternate, whereas the model has one scale for all times."

    def draw(axes: Axes) -> None:
        shown = outline(values)
        axes.plot(time_axis(axes, index, values.size)[shown], values[shown], color=BLUE, linewidth=0.6)
        axes.set_ylabel(as_label(name, 28))

    caption = (
        "Under the model, large values fall at random times." if judged else "The series as it was fitted."
    )
    return Plot(title, draw, caption, failure, wide=True)


def _correlogram(values: Array, title: str, caption: str, failure: str) -> Plot:
    """Of ranks, whose bounds are the same under every law."""

    def draw(axes: Axes) -> None:
        ranks, lags = standard_ranks(values), np.arange(1, min(_LAGS, values.size // 4) + 1)
        bound = 1.96 / math.sqrt(values.size)
        axes.axhspan(-bound, bound, color=BAND, linewidth=0)
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.vlines(lags, 0, [ranks[lag:] @ ranks[:-lag] for lag in lags], color=BLUE, linewidth=2)
        axes.set(xlabel="Lag", ylabel="Autocorrelation of the ranks", xticks=[1, *range(5, lags.size + 1, 5)])
        axes.use_sticky_edges = False

    return Plot(title, draw, caption, failure if is_dependent(values) else "")


def correlograms(sample: Array, what: str) -> list[Plot]:
    if not has_order(sample):
        return []
    return [
        _correlogram(
            sample,
            f"Dependence of the {what}",
            f"If the {what} are independent, about 19 bars in 20 end within the band.",
            f"The {what} are correlated with earlier ones, which the model does not allow for.",
        ),
        _correlogram(
            sizes(sample),
            "Dependence of their sizes",
            "The same for the distances from the median. Bars above the band mean that volatility clusters.",
            "The sizes are dependent: large values come together, which the model does not allow for.",
        ),
    ]


def _scatter(axes: Axes, x: Array, y: Array) -> None:
    axes.plot(x, y, ".", markersize=3 if x.size < 2000 else 1.2, color=BLUE, alpha=0.7, rasterized=True)
    Stretch(x).apply(axes, "x", x)
    Stretch(y).apply(axes, "y", y)


def against_fitted(fitted: Array, response: Array, name: str) -> Plot:
    def draw(axes: Axes) -> None:
        _scatter(axes, fitted, response)
        line = Stretch(fitted).spaced(fitted.min(), fitted.max(), 100)
        axes.plot(line, line, "-", color=VERMILION)
        axes.set(xlabel="Fitted value", ylabel=as_label(name))

    caption = "The closer the points lie to the line, the more the regressors explain."
    return Plot("Observed and fitted", draw, caption + (Stretch(response).remark or Stretch(fitted).remark))


def _varies(values: Array, positions: Array) -> bool:
    """Whether the values' ranks rise or fall with the positions, or with their distance from the middle."""
    ranks = standard_ranks(values)
    largest = max(abs(ranks @ standard_ranks(each)) for each in (positions, sizes(positions)))
    return bool(largest * math.sqrt(values.size - 1) > 3.1)  # a false alarm in about 1 sample of 250


def residuals_against_fitted(fitted: Array, residuals: Array) -> Plot:
    failure = ""
    if _varies(sizes(residuals), fitted):
        failure = "The residuals' spread changes with the fitted value, whereas the model has one scale."
    if abs(standard_ranks(residuals) @ standard_ranks(sizes(fitted))) * math.sqrt(fitted.size - 1) > 3.1:
        failure = "The residuals bend with the fitted value, so the relation may not be linear."

    def draw(axes: Axes) -> None:
        _scatter(axes, fitted, residuals)
        axes.axhline(float(np.median(residuals)), color=VERMILION)
        axes.set(xlabel="Fitted value", ylabel="Residual")

    caption = "Under the model, the points form a level band of even width."
    return Plot("Residuals and fitted values", draw, caption + Stretch(residuals).remark, failure)


def forecast(series: pd.Series, future: pd.DataFrame) -> Plot:
    recent = series.iloc[-max(60, 3 * len(future)) :]

    def draw(axes: Axes) -> None:
        if isinstance(future.index, pd.DatetimeIndex):
            places = time_axis(axes, recent.index.append(future.index), 0)
        else:
            places = np.arange(1 - len(recent), len(future) + 1)
            axes.set_xlabel("Steps after the last observation")
        ahead = places[len(recent) - 1 :]
        lower, middle, upper = (
            np.r_[recent.iloc[-1], future[name]] for name in ("lower", "forecast", "upper")
        )
        axes.plot(places[: len(recent)], recent.to_numpy(), color=BLUE, linewidth=0.9)
        axes.fill_between(ahead, lower, upper, color=BAND, linewidth=0)
        axes.plot(ahead, middle, "-", color=VERMILION)
        axes.set_ylabel(as_label(str(series.name), 28))

    return Plot(
        "Forecast", draw, "The last values, and the median forecast with its 95% interval.", wide=True
    )
