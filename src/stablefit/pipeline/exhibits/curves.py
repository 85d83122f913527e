"""Figures of a source's values: curves over one key of the grid, and lollipop plots."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from stablefit.display.style import GREY, to_matplotlib
from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import listed
from stablefit.pipeline.config.exhibits import BEST, Exhibit
from stablefit.pipeline.exhibits.labels import Labels, Level, level, ordered_levels
from stablefit.pipeline.exhibits.panels import (
    beyond_axis,
    facets,
    legend,
    line_style,
    remark,
    starts_row,
    tint,
)
from stablefit.pipeline.exhibits.selection import REACH
from stablefit.pipeline.steps.values import Value, Values
from stablefit.util.arrays import Array

_USUAL_MEASURES = ("bias", "sd", "rmse", "coverage")


class Curve(NamedTuple):
    line: Level
    x: Array
    y: Array
    se: Array
    style: int

    def between(self, low: float, high: float) -> "Curve":
        kept = (low <= self.x) & (self.x <= high)
        return self._replace(x=self.x[kept], y=self.y[kept], se=self.se[kept])


class _Abscissa:
    """The key on the x axis. Numbers stand at their values, and names at 0, 1, 2..."""

    def __init__(self, exhibit: Exhibit, values: Sequence[Value]) -> None:
        self.key = exhibit.x
        self.levels = [
            each for (each,) in ordered_levels((v.fields for v in values), [self.key], exhibit.where)
        ]
        self.numeric = all(isinstance(each, int | float) for each in self.levels)

    def place(self, value: Value) -> float:
        (own,) = level(value.fields, [self.key])
        return own if self.numeric else self.levels.index(own)

    def set_ticks(self, axes: Axes, labels: Labels, low: float = -np.inf, high: float = np.inf) -> None:
        if not self.numeric:
            names = [to_matplotlib(labels(each)).replace(" (", "\n(") for each in self.levels]
            axes.set_xticks(range(len(names)), names)
            axes.set_xlim(-0.5, len(names) - 0.5)
            return
        shown = [each for each in self.levels if low <= each <= high]
        if len(shown) <= 6:
            axes.set_xticks(sorted(shown), [labels(each) for each in sorted(shown)])
        elif all(isinstance(each, int) for each in shown):
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def _styles(exhibit: Exhibit, lines: list[Level]) -> list[Level]:
    """A line that `where` lists keeps its style, whichever others have values."""
    named = listed(exhibit.where.get(exhibit.lines[0], [])) if len(exhibit.lines) == 1 else []
    return list(dict.fromkeys([*((each,) for each in named), *lines]))


def _curves(exhibit: Exhibit, values: list[Value], lines: list[Level], abscissa: _Abscissa) -> list[Curve]:
    """One panel's curves. `lines` are those of the whole figure."""
    curves = []
    for number, line in enumerate(lines):
        own = [value for value in values if level(value.fields, exhibit.lines) == line]
        if not own:
            continue
        x, y, se = np.array(sorted((abscissa.place(v), v.value, v.se) for v in own), dtype=float).T
        if np.unique(x).size < x.size:
            raise ConfigError(
                f"exhibits.{exhibit.name}: a curve has several values at one {exhibit.x}; "
                "fix more keys in where"
            )
        if not abscissa.numeric:
            x += 0.7 * ((number + 0.5) / len(lines) - 0.5)  # side by side
        curves.append(Curve(line, x, y, se, _styles(exhibit, lines).index(line)))
    return curves


def _draw_curve(axes: Axes, curve: Curve, exhibit: Exhibit, *, joined: bool) -> Any:
    style: dict[str, Any] = line_style(curve.style) | {"markersize": 3.5 if exhibit.style.greyscale else 2.8}
    if not joined:
        style["linestyle"] = ""
    elif curve.x.size > 12:  # so many markers would hide the line
        style |= {"markevery": math.ceil(curve.x.size / 8)} if exhibit.style.greyscale else {"marker": ""}
    bars = 2 * curve.se if np.isfinite(curve.se).any() else None
    return axes.errorbar(curve.x, curve.y, bars, elinewidth=0.6, **style)


def _mark_reference(line: Any, band: Any, reference: float | list[float] | None) -> None:
    if isinstance(reference, list):
        band(*reference, color=GREY, alpha=0.13, linewidth=0)
    elif reference is not None:
        line(reference, color=GREY, linestyle=":", linewidth=0.8)


def _log_tick(value: float, _position: int) -> str:
    if 1e-3 <= value <= 1e4:
        return f"{value:g}"
    mantissa, exponent = f"{value:.0e}".split("e")
    return f"{mantissa}e{int(exponent)}".replace("-", "\N{MINUS SIGN}")


def _limits(axes: Axes, exhibit: Exhibit, values: Sequence[Value]) -> list[float] | None:
    """The ends of the values' axis, if the config gives them. The points that they cut off are counted."""
    if limits := exhibit.limits.get(values[0].statistic, exhibit.limits.get("default")):
        remark(axes, beyond_axis(sum(not min(limits) <= value.value <= max(limits) for value in values)))
    return limits


def _scale_y(axes: Axes, exhibit: Exhibit, values: Sequence[Value]) -> None:
    logarithmic = exhibit.log is True or values[0].statistic in (exhibit.log or ())
    if logarithmic:
        axes.set_yscale("log")
    if limits := _limits(axes, exhibit, values):
        axes.set_ylim(*limits)
    if logarithmic:
        low, high = axes.get_ylim()
        locator = LogLocator(numticks=6) if high > 300 * low else LogLocator(subs=(1, 2, 5), numticks=12)
        axes.yaxis.set(
            major_locator=locator, major_formatter=FuncFormatter(_log_tick), minor_locator=NullLocator()
        )


def _quantity(exhibit: Exhibit, value: Value, labels: Labels) -> str:
    quantity = labels(value.statistic) if exhibit.quantity is None else exhibit.quantity
    if value.parameter and "parameter" in exhibit.rows + exhibit.columns:
        quantity = f"{quantity}, {labels(value.parameter)}"
    return to_matplotlib(quantity)


def draw_curves(exhibit: Exhibit, values: list[Value], labels: Labels) -> tuple[Figure, str]:
    """The figure, and a note for its caption. Names on x get points, not lines."""
    abscissa = _Abscissa(exhibit, values)
    low, high = exhibit.zoom or (0, 0)
    if exhibit.zoom and not (abscissa.numeric and any(low <= each <= high for each in abscissa.levels)):
        raise ConfigError(f"exhibits.{exhibit.name}.zoom: no value of {exhibit.x} lies from {low} to {high}")
    fields = [value.fields for value in values]
    figure, panels = facets(exhibit, fields, labels)
    lines = ordered_levels(fields, exhibit.lines, exhibit.where)
    handles: dict[Level, Any] = {}
    for axes, row, members, zoom in panels:
        own = [values[i] for i in members]
        curves = _curves(exhibit, own, lines, abscissa)
        for curve in curves:
            handles[curve.line] = _draw_curve(axes, curve, exhibit, joined=abscissa.numeric)
        abscissa.set_ticks(axes, labels)
        if zoom:
            axes.axvspan(low, high, color=tint(0.08), linewidth=0)
            zoom.set_facecolor(tint(0.08))
            for curve in curves:
                _draw_curve(zoom, curve.between(low, high), exhibit, joined=True)
            abscissa.set_ticks(zoom, labels, low, high)
        first_in_row = values[next(panel for panel in panels if panel.row == row).members[0]]
        quantity = _quantity(exhibit, own[0], labels)
        for each in filter(None, (axes, zoom)):
            _mark_reference(each.axhline, each.axhspan, exhibit.reference.get(own[0].statistic))
            if (
                starts_row(each)
                or own[0] is first_in_row
                or quantity != _quantity(exhibit, first_in_row, labels)
            ):
                each.set_ylabel(quantity)
            if abscissa.numeric and (row == panels[-1].row or exhibit.wrap):
                each.set_xlabel(to_matplotlib(labels(exhibit.x)))
        _scale_y(axes, exhibit, own)
    if exhibit.lines:
        names = [to_matplotlib(labels.levels(exhibit.lines, line)) for line in lines]
        legend(figure, [handles[line] for line in lines], names)
    notes = (
        ["Bars reach two Monte Carlo standard errors to each side."] if any(v.se > 0 for v in values) else []
    )
    if exhibit.zoom:
        notes.append("Each shaded panel magnifies the shaded part of its neighbour, on a linear axis.")
    return figure, " ".join(notes)


def with_usual_measures(exhibit: Exhibit, values: Values) -> Exhibit:
    """Unless `where` says otherwise, a lollipop plot shows these, for the parameters that have a truth."""
    usual = values.select({"statistic": list(_USUAL_MEASURES), **exhibit.where})
    where = {"statistic": [name for name in _USUAL_MEASURES if any(v.statistic == name for v in usual)]}
    where["statistic"] = where["statistic"] or list(_USUAL_MEASURES)
    if true := [value.parameter for value in values.select({**exhibit.where, "statistic": "bias"})]:
        where["parameter"] = list(dict.fromkeys(true))
    return replace(exhibit, where={**where, **exhibit.where})


def _with_all_keys_placed(exhibit: Exhibit, values: Sequence[Value]) -> Exhibit:
    """The measures run down and the cells across, unless that is too wide or the config says otherwise."""
    lines, fields = exhibit.lines or ("estimator",), [value.fields for value in values]
    placed = lines + exhibit.rows + exhibit.columns
    keys = [key for key in dict.fromkeys(key for each in fields for key in each) if key not in placed]
    # A list of laws is named as a whole, not by each of their parameters.
    heads = {key.removesuffix(".law") for key in keys if len({each.get(key) for each in fields}) > 1}
    keys = [head if (head := key.partition(".")[0]) in (*heads, *placed) else key for key in keys]
    free = [
        key for key in dict.fromkeys(keys) if key not in placed and len({level(f, [key]) for f in fields}) > 1
    ]
    down: tuple[str, ...] = tuple(key for key in ("parameter", "statistic") if key in free)
    across = tuple(key for key in free if key not in down)
    counts = [len(ordered_levels(fields, each, {})) for each in (down, across)]
    if {"parameter", "statistic"} & set(exhibit.columns) or (
        not exhibit.rows and counts[1] > max(counts[0], 4)
    ):
        down, across = across, down
    return replace(exhibit, lines=lines, rows=exhibit.rows + down, columns=exhibit.columns + across)


def draw_lollipops(exhibit: Exhibit, values: list[Value], labels: Labels) -> tuple[Figure, str]:
    """The lollipop plot of Morris, White and Crowther (2019, Statistics in Medicine 38, 2074-2102)."""
    exhibit, fields = _with_all_keys_placed(exhibit, values), [value.fields for value in values]
    figure, panels = facets(exhibit, fields, labels)
    lines = ordered_levels(fields, exhibit.lines, exhibit.where)
    names = [to_matplotlib(labels.levels(exhibit.lines, line)) for line in lines]
    measures: dict[Level, list[Axes]] = {}
    for axes, row, members, _ in panels:
        own = [values[i] for i in members]
        best, reference = BEST.get(own[0].statistic), exhibit.reference.get(own[0].statistic)
        root = reference if isinstance(reference, int | float) else best if isinstance(best, float) else 0
        _mark_reference(axes.axvline, axes.axvspan, root if reference is None else reference)
        for value in own:
            line = level(value.fields, exhibit.lines)
            place, style = lines.index(line), line_style(_styles(exhibit, lines).index(line))
            style["linestyle"] = ""
            axes.plot([root, value.value], [place, place], "-", color=GREY, linewidth=0.5)
            reach = REACH * value.se if math.isfinite(value.se) else None
            axes.errorbar(value.value, place, xerr=reach, capsize=2.5, markersize=3.5, **style)
        named = starts_row(axes) or axes is next(panel.axes for panel in panels if panel.row == row)
        axes.set_yticks(range(len(lines)), names if named else [""] * len(lines))
        axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel=_quantity(exhibit, own[0], labels))
        axes.locator_params(axis="x", nbins=3)
        if limits := _limits(axes, exhibit, own):
            axes.set_xlim(*limits)
        measures.setdefault((own[0].parameter, own[0].statistic), []).append(axes)
    for peers in measures.values():  # they share an axis, but for those whose own is far wider
        ends = [axes.get_xlim() for axes in peers]
        least = min(high - low for low, high in ends)
        if all(high - low <= 10 * least for low, high in ends):
            for axes in peers:
                axes.set_xlim(min(low for low, _ in ends), max(high for _, high in ends))
    if not exhibit.style.height:
        down = len({axes.get_position().y0 for axes in figure.axes})
        figure.set_figheight(down * (0.17 * len(lines) + 0.6) + 0.2)
    return (
        figure,
        "Each stem runs from the dotted line to the value. The bar is its 95% Monte Carlo interval.",
    )
