"""A document of paragraphs, tables and plots, as one web page or on A4 pages.

Matplotlib sets the PDF's text too, so nothing else need be installed.
"""

import base64
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from html import escape
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from stablefit.display.style import GREY
from stablefit.display.table import Row, Table

_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; overflow-wrap: anywhere;
  max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.8rem; line-height: 1.2; margin-bottom: 0.2rem; }
h2 { font-size: 1.25rem; margin: 2rem 0 0.5rem; padding-top: 0.6rem; border-top: 1px solid #bbb; }
h3, caption { font-size: 1rem; margin: 1.4rem 0 0.3rem; text-align: left; }
p, li { max-width: 48rem; margin: 0.5rem 0; }
.note { color: #555; font-size: 0.875rem; margin: 0.2rem 0; }
.doubts, .failure { background: #fff4dc; border-left: 4px solid #d55e00; padding: 0.4rem 0.7rem; }
.doubts { padding-left: 1.9rem; }
.failure { font-size: 0.875rem; }
.stablefit { overflow-x: auto; }
table { border-collapse: collapse; border-block: 2px solid; font-size: 0.9rem; min-width: 20rem;
  font-variant-numeric: tabular-nums; }
tbody { border-top: 1px solid #888; }
th, td { padding: 0.2rem 0.6rem; text-align: right; vertical-align: top; overflow-wrap: normal; }
th.text { text-align: left; position: sticky; left: 0; background: #fff; }
tbody th { font-weight: normal; }
.plots { display: grid; grid-template-columns: 1fr 1fr; gap: 0.4rem 2rem; }
figure { margin: 0; min-width: 0; break-inside: avoid; }
.wide { grid-column: 1 / -1; }
img { width: 100%; display: block; }
h2, h3 { break-after: avoid; }
@media (max-width: 40rem) { .plots { grid-template-columns: 1fr; } th, td { padding: 0.2rem 0.35rem; } }
"""
# The PDF's lengths are in points, from the page's top left corner.
_PAGE_WIDTH, _PAGE_HEIGHT, _MARGIN = 595, 842, 54
_WIDTH = _PAGE_WIDTH - 2 * _MARGIN
_GAP = 16  # between columns
_PLOT_HEIGHT, _WIDE_PLOT_HEIGHT = 160, 130
_WIDEST_LABEL = 170


@dataclass(frozen=True)
class Plot:
    title: str
    draw: Callable[[Axes], None]
    caption: str  # how to read it
    failure: str = ""  # a sentence, if it shows the model failing
    wide: bool = False


@dataclass
class Section:
    heading: str
    paragraphs: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: list[Section]


def _image(plot: Plot, inches: tuple[float, float]) -> str:
    figure = Figure(figsize=inches)
    plot.draw(figure.add_subplot())
    figure.savefig(picture := io.BytesIO(), format="png", dpi=200)
    return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"


def _element(tag: str, text: str, kind: str = "") -> str:
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>" if text else ""


def _html_figure(plot: Plot) -> str:
    picture = (
        f'<img alt="{escape(plot.title)}" src="{_image(plot, (7.4, 2.1) if plot.wide else (3.6, 2.6))}">'
    )
    if plot.wide:
        narrow = f'<source media="(max-width: 40rem)" srcset="{_image(plot, (3.6, 2.2))}">'
        picture = f"<picture>{narrow}{picture}</picture>"
    caption = _element("p", plot.caption, "note") + _element("p", plot.failure, "failure")
    opening = '<figure class="wide">' if plot.wide else "<figure>"
    return f"{opening}{_element('h3', plot.title)}{picture}<figcaption>{caption}</figcaption></figure>"


def as_html(document: Document) -> bytes:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n<link rel="icon" href="data:,">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"{_element('title', document.title)}\n<style>{_CSS}</style>\n</head>\n<body>",
        _element("h1", document.title) + _element("p", document.subtitle, "note"),
    ]
    for section in document.sections:
        lines += [_element("h2", section.heading), *(_element("p", text) for text in section.paragraphs)]
        if section.doubts:
            lines += ['<ul class="doubts">', *(_element("li", text) for text in section.doubts), "</ul>"]
        lines += [table.as_html(styled=False) for table in section.tables]
        if section.plots:
            lines += ['<div class="plots">', *map(_html_figure, section.plots), "</div>"]
    return "\n".join([*lines, "</body>\n</html>\n"]).encode(errors="replace")


class _Style(NamedTuple):
    size: float
    weight: str = "normal"
    colour: str = "#1b1b1b"

    @property
    def leading(self) -> float:
        return 1.45 * self.size


_TITLE, _HEADING, _STRONG = _Style(17, "bold"), _Style(12.5, "bold"), _Style(8.5, "bold")
_BODY, _CELL, _NOTE = _Style(9.5), _Style(8.5), _Style(7.5, colour=GREY)
_DOUBT, _FAILURE = _Style(9.5, colour="#8a3c00"), _Style(7.5, "bold", "#8a3c00")
_RULER = RendererAgg(1, 1, 720)


@cache
def _width(text: str, style: _Style) -> float:
    font = FontProperties(size=style.size, weight=style.weight)
    return _RULER.get_text_width_height_descent(text, font, ismath=False)[0] / 10


def _wrap(text: str, style: _Style, width: float) -> list[str]:
    lines = [""]
    for word in text.split():
        if _width(joined := f"{lines[-1]} {word}".lstrip(), style) <= width:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for letter in word:  # a word that is wider than the line is cut
            if lines[-1] and _width(lines[-1] + letter, style) > width:
                lines.append("")
            lines[-1] += letter
    return lines


def _narrow_parts(table: Table) -> Iterator[tuple[Table, list[float]]]:
    """The table in parts that fit the page, each with the first column, and their columns' widths."""
    rows = [row for block in table.blocks for row in block]
    widths = [
        min(max(_width(str(heading), _STRONG), *(_width(str(row[j]), _CELL) for row in rows)), _WIDEST_LABEL)
        + _GAP
        for j, heading in enumerate(table.header)
    ]
    groups = [[0]]
    for j in range(1, len(widths)):
        if sum(widths[k] for k in groups[-1]) + widths[j] > _WIDTH:
            groups.append([0])
        groups[-1].append(j)
    for group in groups:
        blocks = [[[row[j] for j in group] for row in block] for block in table.blocks]
        yield (
            replace(table, header=[table.header[j] for j in group], blocks=blocks),
            [widths[j] for j in group],
        )


class _Pages:
    """Text, tables and plots flow down the pages."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self._new_page()

    def _new_page(self) -> None:
        self.figures.append(Figure(figsize=(_PAGE_WIDTH / 72, _PAGE_HEIGHT / 72), constrained_layout=False))
        self._put(str(len(self.figures)), _NOTE, _PAGE_WIDTH / 2, _PAGE_HEIGHT - _MARGIN / 2, ha="center")
        self._top: float = _MARGIN

    def _reserve(self, height: float) -> bool:
        """Turn the page if so much does not fit on it, and say whether it was turned."""
        full = self._top > _MARGIN and self._top + height > _PAGE_HEIGHT - _MARGIN
        if full:
            self._new_page()
        return full

    def _put(self, text: str, style: _Style, x: float, baseline: float, **keywords: Any) -> None:
        font: dict[str, Any] = {"size": style.size, "weight": style.weight, "color": style.colour}
        self.figures[-1].text(
            x / _PAGE_WIDTH, 1 - baseline / _PAGE_HEIGHT, text, parse_math=False, **font, **keywords
        )

    def _rule(self, width: float, thickness: float) -> None:
        ends, y = [_MARGIN / _PAGE_WIDTH, (_MARGIN + width) / _PAGE_WIDTH], 1 - (self._top + 2) / _PAGE_HEIGHT
        self.figures[-1].add_artist(Line2D(ends, [y, y], color="black", linewidth=thickness))
        self._top += 4

    def text(
        self, text: str, style: _Style, *, left: float = _MARGIN, width: float = _WIDTH, after: float = 5
    ) -> None:
        for line in _wrap(text, style, width):
            self._reserve(style.leading)
            self._put(line, style, left, self._top + style.size)
            self._top += style.leading
        self._top += after

    def _row(self, cells: Row, widths: Sequence[float], style: _Style) -> None:
        columns = [
            _wrap(str(cell), style, width - _GAP + 1) for cell, width in zip(cells, widths, strict=True)
        ]
        for j, lines in enumerate(columns):
            x, side = (_MARGIN, "left") if j == 0 else (_MARGIN + sum(widths[: j + 1]), "right")
            for i, line in enumerate(lines):
                self._put(line, style, x, self._top + style.size + i * style.leading, ha=side)
        self._top += style.leading * max(map(len, columns))

    def _header(self, table: Table, widths: Sequence[float]) -> None:
        self._rule(sum(widths), 0.9)
        self._row(table.header, widths, _STRONG)
        self._rule(sum(widths), 0.4)

    def table(self, table: Table) -> None:
        self._reserve(min(sum(map(len, table.blocks)) + 5, 14) * _CELL.leading)
        self.text(table.title, _STRONG, after=0)
        if table.facts:
            self.text("; ".join(table.facts), _NOTE, after=0)
        for part, widths in _narrow_parts(table):
            self._reserve(4 * _CELL.leading)
            self._header(part, widths)
            for block in part.blocks:
                for row in block:
                    if self._reserve(2 * _CELL.leading):
                        self._header(part, widths)
                    self._row(row, widths, _CELL)
                self._rule(sum(widths), 0.9 if block is part.blocks[-1] else 0.3)
            self._top += 3
        self.text(" ".join(map(str, table.notes)), _NOTE, after=10)

    def plots(self, plots: Sequence[Plot]) -> None:
        """One wide plot, or up to two side by side."""
        wide = plots[0].wide
        width, height = (_WIDTH, _WIDE_PLOT_HEIGHT) if wide else ((_WIDTH - _GAP) / 2, _PLOT_HEIGHT)
        lines = max(
            len(_wrap(p.caption, _NOTE, width)) + len(_wrap(p.failure, _FAILURE, width)) for p in plots
        )
        self._reserve(_STRONG.leading + height + (lines + 1) * _NOTE.leading)
        start, bottoms = self._top, []
        for j, plot in enumerate(plots):
            left, self._top = _MARGIN + j * (width + _GAP), start
            self.text(plot.title, _STRONG, left=left, width=width, after=0)
            box = (left + 44, _PAGE_HEIGHT - self._top - height + 30, width - 48, height - 38)
            scales = (_PAGE_WIDTH, _PAGE_HEIGHT) * 2
            x, y, across, up = (length / scale for length, scale in zip(box, scales, strict=True))
            plot.draw(self.figures[-1].add_axes((x, y, across, up)))
            self._top += height
            self.text(plot.caption, _NOTE, left=left, width=width, after=0)
            if plot.failure:
                self.text(plot.failure, _FAILURE, left=left, width=width, after=0)
            bottoms.append(self._top)
        self._top = max(bottoms) + 12

    def section(self, section: Section) -> None:
        self._top += 8
        self._reserve(_PLOT_HEIGHT + 90 if section.plots or section.tables else 60)
        self.text(section.heading, _HEADING)
        for paragraph in section.paragraphs:
            self.text(paragraph, _BODY)
        for doubt in section.doubts:
            self._reserve(_DOUBT.leading)
            self._put("\u2022", _DOUBT, _MARGIN, self._top + _DOUBT.size)
            self.text(doubt, _DOUBT, left=_MARGIN + 12, width=_WIDTH - 12)
        for table in section.tables:
            self.table(table)
        waiting = list(section.plots)
        while waiting:
            count = 1 if any(plot.wide for plot in waiting[:2]) else 2
            self.plots(waiting[:count])
            del waiting[:count]


def as_pdf(document: Document) -> bytes:
    pages = _Pages()
    pages.text(document.title, _TITLE, after=0)
    pages.text(document.subtitle, _Style(9.5, colour=GREY))
    for section in document.sections:
        pages.section(section)
    with PdfPages(content := io.BytesIO(), metadata={"Title": document.title, "CreationDate": None}) as file:
        for figure in pages.figures:
            file.savefig(figure, dpi=200)
    return content.getvalue()
