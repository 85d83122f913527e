"""A figure's grid of panels."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from string import ascii_lowercase
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stablefit.display.style import GREY, WIDTH
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.layout import Level, level, ordered_levels
from stablefit.pipeline.exhibits.markup import to_matplotlib


class Panel(NamedTuple):
    axes: Axes
    row: Level
    members: list[int]  # the items that it shows, by their place in the list
    zoom: Axes | None  # where a part of it is magnified


def _figure(down: int, across: int) -> Figure:
    height = min(0.72 * WIDTH / across + 0.2, 2.7, 8.4 / down)
    return Figure(figsize=(WIDTH if across > 1 else 0.7 * WIDTH, down * height + 0.3))


def grid_of(count: int, across: int) -> tuple[Figure, list[Axes]]:
    across = min(across, count)
    down = math.ceil(count / across)
    figure = _figure(down, across)
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def _zoomed_grid(count: int, across: int) -> tuple[Figure, list[Axes], list[Axes]]:
    """Each panel has its zoom below it, or beside it in a single column."""
    across = min(across, count)
    if across == 1:
        figure, grid = grid_of(2 * count, 2)
        return figure, grid[::2], grid[1::2]
    down = 2 * math.ceil(count / across)
    figure = _figure(down, across)
    slots = figure.add_gridspec(down, across)
    places = [divmod(place, across) for place in range(count)]
    whole = [figure.add_subplot(slots[2 * row, column]) for row, column in places]
    return figure, whole, [figure.add_subplot(slots[2 * row + 1, column]) for row, column in places]


def set_title(axes: Axes, title: str, place: int | None = None) -> None:
    """With the panel's `place` in the figure, its letter comes first."""
    if place is not None:
        title = f"({ascii_lowercase[place % 26] * (place // 26 + 1)}) {title}"
    axes.set_title(to_matplotlib(title), loc="left")


def facets(
    spec: Mapping[str, Any], items: Sequence[Mapping[str, Any]], labels: Labels
) -> tuple[Figure, list[Panel]]:
    """A panel for each level of `rows` and `columns`. With `wrap`, the panels flow in rows of that length."""
    row_keys, column_keys = listed(spec.get("rows", [])), listed(spec.get("columns", []))
    rows, columns = (ordered_levels(items, keys, spec["where"]) for keys in (row_keys, column_keys))
    count, across = len(rows) * len(columns), spec.get("wrap", len(columns))
    zooms: Sequence[Axes | None] = [None] * count
    if "zoom" in spec:
        figure, grid, zooms = _zoomed_grid(count, across)
    else:
        figure, grid = grid_of(count, across)

    on_axis = {"parameter"}  # keys that an axis names, so that the title need not
    if spec["kind"] == "curves" and "quantity" not in spec:
        on_axis.add("statistic")
    titles_differ_by_row = "wrap" in spec or not on_axis.issuperset(row_keys)
    places = [(level(fields, row_keys), level(fields, column_keys)) for fields in items]
    panels: list[Panel] = []
    for axes, zoom, (row, column) in zip(grid, zooms, product(rows, columns), strict=True):
        title = ""
        if titles_differ_by_row or row == rows[0]:
            levels = zip(row_keys + column_keys, row + column, strict=True)
            shown = {key: value for key, value in levels if key not in on_axis}
            title = labels.levels(list(shown), list(shown.values()))
        members = [i for i, place in enumerate(places) if place == (row, column)]
        set_title(axes, title, len(panels) if members and spec.get("letters") else None)
        if members:
            panels.append(Panel(axes, row, members, zoom))
        else:
            axes.set_axis_off()
            if zoom:
                zoom.set_axis_off()
    return figure, panels


def footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(text, fontsize=7, color=GREY, wrap=True)


def remark(axes: Axes, text: str) -> None:
    """Small words beside a panel's right edge, where they cover neither the data nor the title."""
    if text:
        axes.text(1.02, 1, text, transform=axes.transAxes, rotation=270, va="top", fontsize=6, color=GREY)


def beyond_axis(count: int) -> str:
    return f"{count:,} off the axis" if count else ""
