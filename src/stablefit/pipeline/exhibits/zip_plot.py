"""The zip plot of Morris, White and Crowther (2019, Statistics in Medicine 38, 2074-2102).

Each replication's 95% interval is a horizontal line. The lines are stacked by |estimate - truth| / SE, so
those that miss the truth lie at the top, and the colour changes at the coverage.
"""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from stablefit.display.style import GREY, SKY, VERMILION
from stablefit.pipeline.exhibits.draws import Draws
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.markup import to_matplotlib
from stablefit.pipeline.exhibits.panels import Panel, remark
from stablefit.util.arrays import Array

_Z = NormalDist().inv_cdf(0.975)


class Zip(NamedTuple):
    """Intervals from the lowest line to the highest. A fit without one has NaN, and comes last."""

    lower: Array
    upper: Array
    covers: Array


def ranked_intervals(draws: Draws) -> Zip:
    """An interval that is not symmetric is ranked by its arm on the side of the truth."""
    if draws.intervals:
        lower, upper = draws.intervals
    else:
        errors = np.nan if draws.errors is None else draws.errors
        lower, upper = draws.values - _Z * errors, draws.values + _Z * errors
    covers = (lower <= draws.true) & (draws.true <= upper)
    arm = np.where(draws.values < draws.true, upper - draws.values, draws.values - lower)
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.abs((draws.values - draws.true) / arm)
    order = np.lexsort((distance, ~covers))
    return Zip(lower[order], upper[order], covers[order])


def _window(zips: list[Zip], true: list[float]) -> tuple[float, float]:
    """All ends of the intervals, but for the farthest 2% where those would set the scale."""
    ends = np.concatenate([true, *(each.lower for each in zips), *(each.upper for each in zips)])
    ends = ends[np.isfinite(ends)]
    low, high = np.quantile(ends, [0.01, 0.99])
    reach = (high - low) / 2
    low, high = min(max(low - reach, ends.min()), *true), max(min(high + reach, ends.max()), *true)
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin


def draw_zips(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    zips = [ranked_intervals(each) for each in draws]
    for panel in panels:
        axes, own = panel.axes, draws[panel.members[0]]
        lower, upper, covers = zips[panel.members[0]]
        count, parameter = covers.size, own.fields["parameter"]
        peers = [
            p.members[0]
            for p in panels
            if p.row == panel.row and draws[p.members[0]].fields["parameter"] == parameter
        ]
        window = _window([zips[i] for i in peers], [draws[i].true for i in peers])
        # One path of each colour, broken by NaN, draws far faster than a line for each interval.
        x = np.column_stack([np.clip(lower, *window), np.clip(upper, *window), np.full(count, np.nan)])
        y = np.repeat(100 * (np.arange(count)[:, None] + 0.5) / count, 3, axis=1)
        width = min(max(100 / count, 0.3), 1.5)
        for chosen, colour in ((covers, SKY), (~covers, VERMILION)):
            axes.plot(x[chosen].ravel(), y[chosen].ravel(), "-", color=colour, linewidth=width, snap=False)
        coverage = float(covers.mean())
        reach = _Z * math.sqrt(coverage * (1 - coverage) / count)
        axes.axvline(own.true, color="black", linewidth=0.7)
        for end in (coverage - reach, coverage + reach):
            axes.axhline(100 * end, color=GREY, linestyle="--", linewidth=0.6)
        axes.set(xlim=window, ylim=(0, 100), yticks=[5, 50, 95], ylabel="Centile of |error| / SE")
        axes.set_xlabel(to_matplotlib(f"95% interval for {labels(parameter)}"))
        words = f"{coverage:.1%} cover"
        if without := int(np.isnan(lower + upper).sum()):
            words += f"; {without:,} have none"
        remark(axes, words)
    return (
        "Orange intervals miss the true value, the black line. The dashed lines are the 95% Monte Carlo "
        "interval of the coverage. A fit without an interval is a miss, and is left blank at the top."
    )
