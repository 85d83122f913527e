"""Figures of values as curves over one key of the grid."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from stablefit.display.style import COLOURS, DASHES, GREY, SKY
from stablefit.errors import ConfigError
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.layout import Level, all_failed, level, ordered_levels
from stablefit.pipeline.exhibits.markup import to_matplotlib
from stablefit.pipeline.exhibits.panels import beyond_axis, facets, footnote, remark
from stablefit.pipeline.steps.values import Results, Value
from stablefit.util.arrays import Array

_MARKERS = "os^Dv<>"
_ZOOM_SHADE = SKY + "22"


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

    def __init__(self, key: str, values: list[Value], where: Mapping[str, Any]) -> None:
        self.key = key
        self.levels = [each for (each,) in ordered_levels((v.fields for v in values), [key], where)]
        self.numeric = all(isinstance(each, int | float) for each in self.levels)

    def place(self, value: Value) -> float:
        (own,) = level(value.fields, [self.key])
        return own if self.numeric else self.levels.index(own)

    def set_ticks(self, axes: Axes, labels: Labels, low: float = -np.inf, high: float = np.inf) -> None:
        if not self.numeric:
            axes.set_xticks(range(len(self.levels)), [to_matplotlib(labels(each)) for each in self.levels])
            axes.set_xlim(-0.5, len(self.levels) - 0.5)
            return
        shown = [each for each in self.levels if low <= each <= high]
        if len(shown) <= 6:
            axes.set_xticks(shown, [labels(each) for each in shown])
        elif all(isinstance(each, int) for each in shown):
            axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def _curves(
    name: str, spec: Mapping[str, Any], values: list[Value], lines: list[Level], abscissa: _Abscissa
) -> list[Curve]:
    """One panel's curves. `lines` are those of the whole figure."""
    keys = listed(spec.get("lines", []))
    # A line that `where` lists keeps its colour, whichever others have values.
    named = [(each,) for each in listed(spec["where"].get(keys[0], []))] if len(keys) == 1 else []
    styles = list(dict.fromkeys([*named, *lines]))
    curves = []
    for number, line in enumerate(lines):
        points = sorted((abscissa.place(v), v.value, v.se) for v in values if level(v.fields, keys) == line)
        if not points:
            continue
        x, y, se = np.array(points, dtype=float).T
        if np.unique(x).size < x.size:
            raise ConfigError(
                f"exhibits.{name}: a curve has several values at one {abscissa.key}; fix more keys in where"
            )
        if not abscissa.numeric:
            x += 0.7 * ((number + 0.5) / len(lines) - 0.5)  # side by side
        curves.append(Curve(line, x, y, se, styles.index(line) % len(COLOURS)))
    return curves


def _draw_curve(axes: Axes, curve: Curve, *, joined: bool, marked: bool) -> Any:
    return axes.errorbar(
        curve.x,
        curve.y,
        2 * curve.se if np.isfinite(curve.se).any() else None,
        color=COLOURS[curve.style],
        linestyle=DASHES[curve.style] if joined else "",
        elinewidth=0.6,
        marker=_MARKERS[curve.style] if marked else "",
        markersize=2.8,
    )


def _mark_reference(axes: Axes, reference: float | list[float] | None) -> None:
    if isinstance(reference, list):
        axes.axhspan(reference[0], reference[1], color=GREY, alpha=0.13, linewidth=0)
    elif reference is not None:
        axes.axhline(reference, color=GREY, linestyle=":", linewidth=0.8)


def _log_tick(value: float, _position: int) -> str:
    if 1e-3 <= value <= 1e4:
        return f"{value:g}"
    mantissa, exponent = f"{value:.0e}".split("e")
    return f"{mantissa}e{int(exponent)}".replace("-", "\N{MINUS SIGN}")


def _scale_y(axes: Axes, spec: Mapping[str, Any], statistic: str, curves: list[Curve]) -> None:
    """Apply `log` and `limits`, and count the points that the limits cut off."""
    log, limits = spec.get("log", False), spec.get("limits")
    if isinstance(limits, Mapping):
        limits = limits.get(statistic)
    logarithmic = log is True or statistic in listed(log)
    if logarithmic:
        axes.set_yscale("log")
    if limits:
        low, high = axes.set_ylim(limits)
        remark(axes, beyond_axis(sum(int(np.count_nonzero((c.y < low) | (c.y > high))) for c in curves)))
    if logarithmic:
        low, high = axes.get_ylim()
        if high > 300 * low:
            axes.yaxis.set_major_locator(LogLocator(numticks=6))
        else:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
        axes.yaxis.set_major_formatter(FuncFormatter(_log_tick))
        axes.yaxis.set_minor_locator(NullLocator())


def _quantity(spec: Mapping[str, Any], value: Value, labels: Labels) -> str:
    quantity = spec.get("quantity", labels(value.statistic))
    if value.parameter and "parameter" in listed(spec.get("rows", [])) + listed(spec.get("columns", [])):
        quantity = f"{quantity}, {labels(value.parameter)}"
    return to_matplotlib(quantity)


def draw_curves(name: str, spec: Mapping[str, Any], results: Results, labels: Labels) -> Figure | None:
    """Simulated values get bars of two Monte Carlo standard errors. Names on x get points, not lines.

    None if all the selected fits failed.
    """
    values, keys = results.select(spec["where"]), listed(spec.get("lines", []))
    if not values and all_failed(results, spec["where"]):
        return None
    if not values:
        raise ConfigError(f"exhibits.{name}.where: nothing is selected")
    abscissa = _Abscissa(spec["x"], values, spec["where"])
    if "zoom" in spec:
        low, high = spec["zoom"]
        if not abscissa.numeric or not any(low <= each <= high for each in abscissa.levels):
            raise ConfigError(f"exhibits.{name}.zoom: no value of {abscissa.key} lies from {low} to {high}")
    fields = [value.fields for value in values]
    figure, panels = facets(spec, fields, labels)
    lines = ordered_levels(fields, keys, spec["where"])
    handles: dict[Level, Any] = {}
    for axes, row, members, zoom in panels:
        first = values[members[0]]
        curves = _curves(name, spec, [values[i] for i in members], lines, abscissa)
        for curve in curves:
            marked = curve.x.size <= 12 or not abscissa.numeric
            handles[curve.line] = _draw_curve(axes, curve, joined=abscissa.numeric, marked=marked)
        abscissa.set_ticks(axes, labels)
        if zoom:
            axes.axvspan(low, high, color=_ZOOM_SHADE, linewidth=0)
            zoom.set_facecolor(_ZOOM_SHADE)
            for curve in curves:
                part = curve.between(low, high)
                _draw_curve(zoom, part, joined=True, marked=part.x.size <= 6)
            abscissa.set_ticks(zoom, labels, low, high)
        for each in filter(None, (axes, zoom)):
            _mark_reference(each, spec.get("reference", {}).get(first.statistic))
            each.set_ylabel(_quantity(spec, first, labels))
            if abscissa.numeric and (row == panels[-1].row or "wrap" in spec):
                each.set_xlabel(to_matplotlib(labels(abscissa.key)))
        _scale_y(axes, spec, first.statistic, curves)
    if "zoom" in spec:
        footnote(figure, "Each shaded panel magnifies the shaded part of its neighbour, on a linear axis.")
    if keys:
        names = [to_matplotlib(labels.levels(keys, line)) for line in lines]
        figure.legend(
            [handles[line] for line in lines], names, loc="outside upper center", ncols=min(len(lines), 7)
        )
    return figure
