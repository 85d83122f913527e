"""The fan chart of a forecast."""

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stablefit.compiled.arrays import Array
from stablefit.inference.style import BLUE, GREY, WIDTH, house_style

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
