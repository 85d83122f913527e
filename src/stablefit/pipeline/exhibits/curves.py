"""Figures of values as curves over one key of the grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from stablefit.compiled.arrays import Array
from stablefit.errors import ConfigError
from stablefit.inference.style import COLOURS, DASHES, GREY
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.layout import Level, level, ordered_levels
from stablefit.pipeline.exhibits.markup import to_matplotlib
from stablefit.pipeline.exhibits.panels import facets, footnote
from stablefit.pipeline.steps.values import Results, Value

_MARKERS = "os^Dv<>"


def _draw_line(axes: Axes, x: Array, values: list[Value], style: int, joined: bool) -> Any:
    order, style = np.argsort(x), style % len(COLOURS)
    y, se = np.array([(value.value, value.se) for value in values])[order].T
    return axes.errorbar(
        x[order], y, 2 * se if np.isfinite(se).any() else None,
        color=COLOURS[style], linestyle=DASHES[style] if joined else "", elinewidth=0.6,
        marker=_MARKERS[style] if x.size <= 12 or not joined else "", markersize=2.8,
    )  # fmt: skip


def _mark_reference(axes: Axes, reference: float | list[float] | None) -> None:
    if isinstance(reference, list):
        axes.axhspan(reference[0], reference[1], color=GREY, alpha=0.13, linewidth=0)
    elif reference is not None:
        axes.axhline(reference, color=GREY, linestyle=":", linewidth=0.8)


def draw_curves(name: str, spec: Mapping[str, Any], results: Results, labels: Labels) -> Figure:
    """Simulated values get bars of two Monte Carlo standard errors. Names on x get points, not lines."""
    where, keys, key = spec["where"], listed(spec.get("lines", [])), spec["x"]
    values = results.select(where)
    if not values:
        raise ConfigError(f"exhibits.{name}.where: nothing is selected")
    fields = [value.fields for value in values]
    figure, panels = facets(spec, fields, labels)
    lines, places = ordered_levels(fields, keys, where), ordered_levels(fields, [key], where)
    numeric = all(isinstance(place[0], int | float) for place in places)
    # A line that `where` lists keeps its colour, whichever others have values.
    named = [(each,) for each in listed(where.get(keys[0], []))] if len(keys) == 1 else []
    known = list(dict.fromkeys([*named, *lines]))
    handles: dict[Level, Any] = {}
    for axes, row, members in panels:
        for number, line in enumerate(lines):
            points = [i for i in members if level(fields[i], keys) == line]
            x = [fields[i][key] if numeric else places.index(level(fields[i], [key])) for i in points]
            if len(set(x)) < len(x):
                raise ConfigError(
                    f"exhibits.{name}: a curve has several values at one {key}; fix more keys in where"
                )
            if points:
                aside = 0 if numeric else 0.7 * ((number + 0.5) / len(lines) - 0.5)
                shown = [values[i] for i in points]
                handles[line] = _draw_line(axes, np.array(x) + aside, shown, known.index(line), numeric)
        if not numeric:
            axes.set_xticks(range(len(places)), [to_matplotlib(labels(place[0])) for place in places])
            axes.set_xlim(-0.5, len(places) - 0.5)
        elif len(places) <= 6:
            axes.set_xticks([place[0] for place in places], [labels(place[0]) for place in places])
        first = values[members[0]]
        _mark_reference(axes, spec.get("reference", {}).get(first.statistic))
        log, limits = spec.get("log", False), spec.get("limits")
        limits = limits.get(first.statistic) if isinstance(limits, Mapping) else limits
        if log is True or first.statistic in listed(log):
            axes.set_yscale("log")
            wide = axes.get_ylim()[1] > 100 * axes.get_ylim()[0]
            axes.yaxis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5)))
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axes.yaxis.set_minor_formatter(NullFormatter())
        if limits:
            low, high = axes.set_ylim(limits)
            if outside := sum(not low <= values[i].value <= high for i in members):
                axes.text(0.04, 0.03, f"{outside} out", transform=axes.transAxes, fontsize=6, color=GREY)
                footnote(figure, '"k out" counts the points beyond the axis.')
        quantity = spec.get("quantity", labels(first.statistic))
        if first.parameter and "parameter" in listed(spec.get("rows", [])) + listed(spec.get("columns", [])):
            quantity = f"{quantity}, {labels(first.parameter)}"
        last = row == panels[-1].row or "wrap" in spec
        axes.set(xlabel=to_matplotlib(labels(key)) * (numeric and last), ylabel=to_matplotlib(quantity))
    if keys:
        names = [to_matplotlib(labels.levels(keys, line)) for line in lines]
        figure.legend(
            [handles[line] for line in lines], names, loc="outside upper center", ncols=min(len(lines), 7)
        )
    return figure
