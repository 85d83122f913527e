"""A figure's grid of panels."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stablefit.inference.style import GREY, WIDTH
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.layout import Level, level, ordered_levels
from stablefit.pipeline.exhibits.markup import to_matplotlib


class Panel(NamedTuple):
    axes: Axes
    row: Level
    members: list[int]  # the items that it shows, by their place in the list


def grid_of(count: int, across: int) -> tuple[Figure, list[Axes]]:
    across = min(across, count)
    down = math.ceil(count / across)
    height = min(0.72 * WIDTH / across + 0.2, 2.7, 8.4 / down)
    figure = Figure(figsize=(WIDTH if across > 1 else 0.7 * WIDTH, down * height + 0.3))
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def facets(
    spec: Mapping[str, Any], items: Sequence[Mapping[str, Any]], labels: Labels
) -> tuple[Figure, list[Panel]]:
    """A panel for each level of `rows` and `columns`. With `wrap`, the panels flow in rows of that length."""
    row_keys, column_keys = listed(spec.get("rows", [])), listed(spec.get("columns", []))
    rows, columns = (ordered_levels(items, keys, spec["where"]) for keys in (row_keys, column_keys))
    figure, grid = grid_of(len(rows) * len(columns), spec.get("wrap", len(columns)))
    places = [(level(fields, row_keys), level(fields, column_keys)) for fields in items]
    on_axis = {"parameter", *["statistic"] * (spec["kind"] == "curves" and "quantity" not in spec)}

    def panels() -> Iterator[Panel]:
        for axes, (row, column) in zip(grid, ((r, c) for r in rows for c in columns), strict=True):
            shown = [
                (k, v) for k, v in zip(row_keys + column_keys, row + column, strict=True) if k not in on_axis
            ]
            if shown and ("wrap" in spec or row == rows[0] or not on_axis.issuperset(row_keys)):
                axes.set_title(to_matplotlib(labels.levels(*zip(*shown, strict=True))))
            if members := [i for i, place in enumerate(places) if place == (row, column)]:
                yield Panel(axes, row, members)
            else:
                axes.set_axis_off()

    return figure, list(panels())


def footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(text, fontsize=7, color=GREY, wrap=True)


def mark_clipped(axes: Axes, count: int) -> None:
    if count:
        axes.set_title(f"{count} out", loc="right", fontsize=6, color=GREY, pad=2)
