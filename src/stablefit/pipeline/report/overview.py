"""The picture of all verdicts: a row for each printed table, and in it a mark for each number."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from stablefit.display.markup import to_plain
from stablefit.display.style import GREY, WIDTH, to_matplotlib
from stablefit.pipeline.report.chapters import Chapter

# They differ in lightness too, for print and for colour-blind readers.
_COLOURS = {
    "agrees": "#7FCDB5",
    "explained": "#0072B2",
    "inconclusive": "#F0C040",
    "differs": "#B03A00",
    "not_comparable": "#C8C8C8",
    "no_data": "#555555",
}
_ROW = 0.125  # inches
_PAPER_GAP = 0.5  # rows
_MARGINS = {"left": 2.15, "right": 1.0, "top": 0.3, "bottom": 0.05}  # inches
_MOST_MARKS = 250  # in a row; more are too thin to tell apart


def _text(axes: Axes, inches: float, row: float, text: str, **style: Any) -> None:
    """Write in a row, at a distance from the figure's left edge."""
    x = (inches - _MARGINS["left"]) / (WIDTH - _MARGINS["left"] - _MARGINS["right"])
    style.setdefault("va", "center")
    axes.text(x, row, text, transform=axes.get_yaxis_transform(), fontsize=7, **style)


def _draw_row(axes: Axes, row: float, counts: Counter[str], longest: int) -> None:
    start = 0
    for verdict, colour in _COLOURS.items():
        if count := counts[verdict]:
            axes.add_artist(Rectangle((start, row - 0.4), count, 0.8, color=colour, linewidth=0))
            start += count
    if longest <= _MOST_MARKS:
        # Translucent, because a PDF viewer may widen each line to a pixel, which would hide the colours.
        axes.vlines(range(1, start), row - 0.42, row + 0.42, color=(1, 1, 1, 0.6), linewidth=0.35, snap=False)
    axes.annotate(
        f"{start:,}", (start, row), (2, 0), textcoords="offset points", va="center", fontsize=6, color=GREY
    )


def _paper_name(title: str, rows: int) -> str:
    lines = textwrap.wrap(to_plain(title), 21, max_lines=rows, placeholder="...")
    return "\n".join(lines).replace("$", r"\$")


def draw_overview(chapters: Sequence[Chapter]) -> Figure:
    papers = [(chapter.short_title, chapter.verdicts_by_table()) for chapter in chapters if chapter.records]
    longest = max((counts.total() for _, tables in papers for _, counts, _ in tables), default=1)
    rows = sum(max(len(tables), 2) + _PAPER_GAP for _, tables in papers) or 1
    height = rows * _ROW + _MARGINS["top"] + _MARGINS["bottom"]
    figure = Figure(figsize=(WIDTH, height))
    figure.set_layout_engine("none")
    width = WIDTH - _MARGINS["left"] - _MARGINS["right"]
    axes = figure.add_axes(
        (_MARGINS["left"] / WIDTH, _MARGINS["bottom"] / height, width / WIDTH, rows * _ROW / height)
    )
    axes.set(xlim=(0, 1.06 * longest), ylim=(rows - 0.5 - _PAPER_GAP / 2, -0.5 - _PAPER_GAP / 2))
    axes.set_axis_off()

    top, tests_at = 0.0, WIDTH - _MARGINS["right"] + 0.05
    for title, tables in papers:
        own_rows = max(len(tables), 2)
        _text(axes, 0.03, top - 0.4, _paper_name(title, own_rows), va="top")
        rule = top - 0.5 - _PAPER_GAP / 2
        ends = {"xmin": -_MARGINS["left"] / width, "xmax": 1 + _MARGINS["right"] / width}
        axes.axhline(rule, **ends, color="#BBBBBB", linewidth=0.5, clip_on=False)
        for row, (table, counts, whole) in enumerate(tables):
            _text(axes, _MARGINS["left"] - 0.05, top + row, to_matplotlib(table), ha="right")
            _draw_row(axes, top + row, counts, longest)
            _text(axes, tests_at, top + row, whole, fontweight="bold" if whole == "differs" else "normal")
        top += own_rows + _PAPER_GAP
    if any(chapter.table_tests for chapter in chapters):
        _text(axes, tests_at, -1.6, "Table as a whole", color=GREY)

    totals = sum((chapter.counts for chapter in chapters), Counter[str]())
    handles = [
        Patch(color=colour, label=f"{verdict.replace('_', ' ')}: {totals[verdict]:,}")
        for verdict, colour in _COLOURS.items()
        if totals[verdict]
    ]
    figure.legend(
        handles=handles,
        loc="upper left",
        ncols=6,
        handlelength=0.9,
        handletextpad=0.4,
        columnspacing=1.1,
        fontsize=7,
    )
    return figure
