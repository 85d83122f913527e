"""Figures of how a study's estimates are distributed: boxplots, histograms, densities, Q-Q and zip plots."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stablefit.display.plots import normal_qq
from stablefit.display.style import GREY, to_matplotlib
from stablefit.errors import ConfigError
from stablefit.estimators.sparsity import bandwidth, kernel_curve
from stablefit.pipeline.config.exhibits import Exhibit
from stablefit.pipeline.exhibits.labels import Labels, level, ordered_levels
from stablefit.pipeline.exhibits.panels import Panel, beyond_axis, facets, remark, starts_row, tint
from stablefit.pipeline.exhibits.selection import REACH, Draws
from stablefit.util.arrays import Array

Window = tuple[float, float]  # the ends of an axis
_SHARING = "A row's panels share their axes, but a grey panel has wider ones of its own."


def _window(values: Array, reach: float) -> Window:
    """From `reach` interquartile ranges below the quartiles to as many above, within the data."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    spread = (upper - lower) or np.ptp(values) or 1.0
    return max(lower - reach * spread, values.min()), min(upper + reach * spread, values.max())


def _spanning(windows: Sequence[Window]) -> Window:
    return min(low for low, _ in windows), max(high for _, high in windows)


def _padded(low: float, high: float) -> Window:
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin


def _shared(peers: list[Panel], windows: list[Window], ratio: float) -> tuple[list[Window], list[Axes]]:
    """Each panel's window, and the panels that share one.

    A window that is over `ratio` times as wide as the narrowest would flatten the others, so it stays apart.
    """
    least = min(high - low for low, high in windows)
    narrow = [window for window in windows if window[1] - window[0] <= ratio * least]
    sharing = [panel.axes for panel, window in zip(peers, windows, strict=True) if window in narrow]
    for panel in peers:
        if panel.axes not in sharing:
            panel.axes.set_facecolor("#F0F0F0")
    return [_spanning(narrow) if window in narrow else window for window in windows], sharing


def _count_outside(axes: Axes, samples: Sequence[Array], window: Window) -> None:
    remark(axes, beyond_axis(sum(int(np.count_nonzero((x < window[0]) | (x > window[1]))) for x in samples)))


def _peers(panels: list[Panel], draws: list[Draws]) -> list[list[Panel]]:
    """The panels that a reader compares: those of one row and one parameter."""
    groups: dict[Any, list[Panel]] = {}
    for panel in panels:
        groups.setdefault((panel.row, draws[panel.members[0]].fields["parameter"]), []).append(panel)
    return list(groups.values())


def _name_y(peers: list[Panel], name: str, sharing: Sequence[Axes] = ()) -> None:
    """Name the axis once in a row. Of neighbours that share it, only the first shows its numbers."""
    for left, panel in zip([None, *peers], peers, strict=False):
        if left is None or starts_row(panel.axes):
            panel.axes.set_ylabel(to_matplotlib(name))
        elif left.axes in sharing and panel.axes in sharing:
            panel.axes.tick_params(labelleft=False)


def _draw_boxes(axes: Axes, boxes: list[Draws], names: list[str]) -> None:
    places = np.arange(1, len(boxes) + 1)
    axes.hlines([box.true for box in boxes], places - 0.5, places + 0.5, color="C1", linewidth=0.9, zorder=1)
    axes.boxplot(
        [box.values for box in boxes],
        tick_labels=names,
        widths=0.55,
        patch_artist=True,
        boxprops={"facecolor": tint(0.28), "linewidth": 0.6},
        medianprops={"color": "black"},
        whiskerprops={"linewidth": 0.6},
        capprops={"linewidth": 0.6},
        flierprops={"marker": ".", "markersize": 1.2, "markeredgecolor": GREY},
    )


def _boxplots(exhibit: Exhibit, panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    order = ordered_levels((each.fields for each in draws), [exhibit.x], exhibit.where)
    for peers in _peers(panels, draws):
        groups = [{level(draws[i].fields, [exhibit.x]): draws[i] for i in panel.members} for panel in peers]
        windows = [
            _padded(
                *_spanning(
                    [each for b in group.values() for each in (_window(b.values, 2), (b.true, b.true))]
                )
            )
            for group in groups
        ]
        windows, sharing = _shared(peers, windows, 1.7)
        for (axes, row, _, _), group, window in zip(peers, groups, windows, strict=True):
            boxes = {x: group[x,] for (x,) in order if (x,) in group}
            _draw_boxes(
                axes, list(boxes.values()), [to_matplotlib(labels(x)).replace(" (", "\n(") for x in boxes]
            )
            axes.set_ylim(window)
            if row == panels[-1].row or exhibit.wrap:
                axes.set_xlabel(to_matplotlib(labels(exhibit.x)))
            _count_outside(axes, [box.values for box in boxes.values()], window)
        _name_y(peers, labels(draws[peers[0].members[0]].fields["parameter"]), sharing)
    return f"The line behind the boxes is the true value. {_SHARING}"


def _normalised(exhibit: Exhibit, draws: Draws, labels: Labels) -> tuple[Array, str]:
    """n^rate (estimate - truth), and its label. A cell without n gives the plain error."""
    fields, errors, name = draws.fields, draws.values - draws.true, labels(draws.fields["parameter"])
    if exhibit.rate == "1/alpha":
        if not {"n", "noise.alpha"} <= set(fields):
            raise ConfigError(
                f"exhibits.{exhibit.name}.rate: 1/alpha needs cells with the keys n and noise.alpha"
            )
        return fields["n"] ** (1 / fields["noise.alpha"]) * errors, rf"$n^{{1/\alpha}}$ (error in {name})"
    if "n" in fields:
        return math.sqrt(fields["n"]) * errors, rf"$\sqrt{{n}}$ (error in {name})"
    return errors, f"Error in {name}"


def _densities(exhibit: Exhibit, panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    """As histograms, or as kernel estimates."""
    binned = exhibit.kind == "histograms"
    for peers in _peers(panels, draws):
        errors = [_normalised(exhibit, draws[panel.members[0]], labels) for panel in peers]
        windows, sharing = _shared(peers, [_padded(*_window(x, 4 if binned else 6)) for x, _ in errors], 3)
        for (axes, *_), (x, name), window in zip(peers, errors, windows, strict=True):
            grid, mean, sd = np.linspace(*window, 200), 0.0 if binned else x.mean(), x.std()
            if binned:
                counts, edges = np.histogram(x, min(max(round(math.sqrt(x.size)), 8), 40), window)
                axes.stairs(counts / (x.size * np.diff(edges)), edges, fill=True, color=tint(0.5))
            else:
                axes.plot(grid, kernel_curve(x, grid, bandwidth(np.sort(x))), "-", color="C0")
            if sd > 0:
                normal = np.exp(-0.5 * ((grid - mean) / sd) ** 2) / (sd * math.sqrt(2 * math.pi))
                axes.plot(grid, normal, "--", color="C1")
            axes.set(xlabel=to_matplotlib(name), xlim=window, ylim=(0, None))
            _count_outside(axes, [x], window)
        top = max(axes.get_ylim()[1] for axes in sharing)
        for axes in sharing:
            axes.set_ylim(0, top)
        _name_y(peers, "Density", sharing)
    if binned:
        return f"Dashed: the normal density with mean 0 and the variance of all estimates. {_SHARING}"
    return f"Solid: a kernel estimate. Dashed: the normal density of the same mean and variance. {_SHARING}"


def _qq(exhibit: Exhibit, panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for axes, _, (member,), _ in panels:
        values = np.sort(draws[member].values)
        normal = np.array([NormalDist().inv_cdf((i + 0.5) / values.size) for i in range(values.size)])
        name = to_matplotlib("Estimate of " + labels(draws[member].fields["parameter"]))
        normal_qq(axes, {"ordered": values, "normal_quantiles": normal}, name)
        axes.set_ylim(window := _padded(*_window(values, 5)))
        _count_outside(axes, [values], window)
    return "The dashed line passes through the quartiles."


def ranked_intervals(draws: Draws) -> tuple[Array, Array, Array]:
    """The ends of the intervals, and whether they cover, in the order of |estimate - truth| / SE.

    One that is not symmetric is ranked by its arm on the side of the truth. A fit without one is left out.
    """
    lower, upper = draws.intervals
    covers = (lower <= draws.true) & (draws.true <= upper)
    arm = np.where(draws.values < draws.true, upper - draws.values, draws.values - lower)
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.lexsort((np.abs((draws.values - draws.true) / arm), ~covers))
    order = order[(lower <= upper)[order]]
    return lower[order], upper[order], covers[order]


def _zip_window(ends: Array, true: list[float]) -> Window:
    """All ends of the intervals, but for the farthest 2% where those would set the scale."""
    ends = np.concatenate([true, ends[np.isfinite(ends)]])
    low, high = np.quantile(ends, [0.01, 0.99])
    reach = (high - low) / 2
    return _padded(min(max(low - reach, ends.min()), *true), max(min(high + reach, ends.max()), *true))


def _zips(exhibit: Exhibit, panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    """The zip plot of Morris, White and Crowther (2019, Statistics in Medicine 38, 2074-2102)."""
    for peers in _peers(panels, draws):
        shown = [draws[panel.members[0]] for panel in peers]
        window = _zip_window(np.hstack([each.intervals for each in shown]), [each.true for each in shown])
        for (axes, *_), own in zip(peers, shown, strict=True):
            lower, upper, covers = ranked_intervals(own)
            axes.axvline(own.true, color="black", linewidth=0.7)
            axes.set(xlim=window, ylim=(0, 100), yticks=[5, 50, 95])
            axes.set_xlabel(to_matplotlib(f"95% interval for {labels(own.fields['parameter'])}"))
            if not (count := covers.size):
                remark(axes, "no intervals")
                continue
            # One path of each colour, broken by NaN, draws far faster than a line for each interval.
            x = np.column_stack([np.clip(lower, *window), np.clip(upper, *window), np.full(count, np.nan)])
            y = np.repeat(100 * (np.arange(count)[:, None] + 0.5) / count, 3, axis=1)
            line: dict[str, Any] = {"linewidth": min(max(100 / count, 0.3), 1.5), "snap": False, "zorder": 1}
            for chosen, colour in ((covers, tint(0.35)), (~covers, "C1")):
                axes.plot(x[chosen].ravel(), y[chosen].ravel(), "-", color=colour, **line)
            coverage, without = float(covers.mean()), own.values.size - count
            reach = REACH * math.sqrt(coverage * (1 - coverage) / count)
            for end in (coverage - reach, coverage + reach):
                axes.axhline(100 * end, color=GREY, linestyle="--", linewidth=0.6)
            remark(axes, f"{coverage:.1%} cover" + (f"; {without:,} have none" if without else ""))
        _name_y(peers, "Centile of |error| / SE", [panel.axes for panel in peers])
    return (
        "The darker intervals miss the true value, the black line. The dashed lines are the 95% Monte Carlo "
        "interval of the coverage. A fit without an interval is left out."
    )


_KINDS = {"boxplots": _boxplots, "histograms": _densities, "densities": _densities, "qq": _qq, "zip": _zips}


def draw_distributions(exhibit: Exhibit, draws: list[Draws], labels: Labels) -> tuple[Figure, str]:
    """The figure, and a note for its caption."""
    figure, panels = facets(exhibit, [each.fields for each in draws], labels)
    for panel in panels:
        members = [draws[i].fields for i in panel.members]
        if len({level(fields, [exhibit.x]) for fields in members}) < len(members):
            keys = [key for key in members[0] if len({fields.get(key) for fields in members}) > 1]
            raise ConfigError(
                f"exhibits.{exhibit.name}: a panel mixes several {', '.join(keys)}; fix them in where"
            )
    note = _KINDS[exhibit.kind](exhibit, panels, draws, labels)
    has_grey = any(panel.axes.get_facecolor() != figure.axes[0].get_facecolor() for panel in panels)
    return figure, note if has_grey else note.replace(_SHARING, "").strip()
