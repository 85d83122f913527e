"""A figure's style, and its grid of panels."""

import logging
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise, product
from logging.handlers import BufferingHandler
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from stablefit.display.style import DASHES, GREY, WIDTH, house_style, to_matplotlib
from stablefit.errors import ConfigError
from stablefit.pipeline.config.exhibits import Exhibit
from stablefit.pipeline.exhibits.labels import Fields, Labels, Level, level, ordered_levels

_MOST_LAYOUTS = 7
MARKERS = "os^Dv<>P"
_GREYS = ("#000000", "#505050", "#787878", "#000000", "#505050", "#787878", "#000000")
_TEXTS = ("axes.titlesize", "axes.labelsize", "xtick.labelsize", "ytick.labelsize", "legend.fontsize")
_GENERIC = {"serif": "dejavuserif", "sans-serif": "dejavusans", "monospace": "dejavusans"}
_COLOURED = {
    Line2D: ("markerfacecolor", "markeredgecolor", "color"),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
    Text: ("color",),
}


class Panel(NamedTuple):
    axes: Axes
    row: Level
    members: list[int]  # the items that it shows, by their place in the list
    zoom: Axes | None  # where a part of it is magnified


def _style_file(path: Path) -> dict[Any, Any]:
    """Matplotlib only logs a line that it cannot read. Here that is a mistake."""
    complaints, logger = BufferingHandler(1000), logging.getLogger("matplotlib")
    logger.addHandler(complaints)
    try:
        settings = dict(mpl.rc_params_from_file(path, use_default_template=False))
    except UnicodeDecodeError:
        raise ConfigError(f"{path}: this is not UTF-8 text") from None
    finally:
        logger.removeHandler(complaints)
    if complaints.buffer:
        raise ConfigError(complaints.buffer[0].getMessage().strip().splitlines()[0])
    return {key: value for key, value in settings.items() if key not in ("backend", "interactive")}


def _font_settings(family: str, key: str) -> dict[Any, Any]:
    """Formulas follow the text's font. Signs that it lacks come from others."""
    settings: dict[Any, Any] = {"font.family": [family, *mpl.rcParams["font.family"]]}
    if family in _GENERIC:
        return settings | {"mathtext.fontset": _GENERIC[family]}
    installed = {font.name.lower(): font.name for font in font_manager.fontManager.ttflist}
    if family.lower() not in installed:
        names = ", ".join(sorted(installed.values())[:60])
        raise ConfigError(f"{key}: Matplotlib knows no font {family!r}. It has serif, sans-serif and {names}")
    pattern = re.sub(r"[-:,\\]", r"\\\g<0>", family)
    shapes = {"rm": "", "sf": "", "cal": ":italic", "it": ":italic", "bf": ":bold", "bfit": ":italic:bold"}
    settings |= {f"mathtext.{name}": pattern + shape for name, shape in shapes.items()}
    return settings | {"mathtext.fontset": "custom", "mathtext.fallback": "stix"}


@contextmanager
def styled(exhibit: Exhibit) -> Iterator[tuple[float | None, float | None]]:
    """Our style, then the style file, then the style's keys. Gives the size that these ask for, in inches."""
    style = exhibit.style
    settings: Any = mpl.rcParams
    given = _style_file(style.mplstyle) if style.mplstyle else {}
    with mpl.rc_context():
        mpl.rcdefaults()  # or a file in the user's home would change the figure unnoticed
        with house_style():
            if "font.size" in given:
                settings.update(dict.fromkeys(_TEXTS, "medium"))
            if style.width or style.height:
                settings["savefig.dpi"] = 300
            settings.update(given)
            if style.font_size:
                settings.update(dict.fromkeys(("font.size", *_TEXTS), style.font_size))
            if style.font_family:
                settings.update(
                    _font_settings(style.font_family, f"exhibits.{exhibit.name}: style.font_family")
                )
            if style.greyscale:
                cycle = cycler(color=_GREYS) + cycler(linestyle=DASHES)
                settings["axes.prop_cycle"] = cycle + cycler(marker=MARKERS[:7]) if exhibit.file else cycle
                settings.update({"image.cmap": "gray", "lines.markersize": 3.5})
            settings.update({"pdf.fonttype": 42, "pdf.use14corefonts": False})  # which embeds each font
            width, height = given.get("figure.figsize", (None, None))
            if width or style.width or style.height:
                settings["savefig.bbox"] = "standard"  # cropping would change the size
            yield style.width or width, style.height or height


def to_greys(figure: Figure) -> None:
    """Replace each colour by its brightness."""
    for artist in figure.findobj():
        if isinstance(artist, ScalarMappable) and artist.get_array() is not None:
            artist.set_cmap("gray")
            continue
        for name in next((names for kind, names in _COLOURED.items() if isinstance(artist, kind)), ()):
            colours = to_rgba_array(getattr(artist, f"get_{name}")())
            if np.ptp(colours[:, :3], axis=1).any():
                colours[:, :3] = colours[:, :3] @ [[0.299], [0.587], [0.114]]
                artist.set(**{name: colours if isinstance(artist, Collection) else tuple(colours[0])})


def tint(strength: float) -> tuple[float, float, float]:
    """The style's first colour, mixed with white."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgba("C0")[:3])
    return red, green, blue


def line_style(place: int) -> dict[str, Any]:
    """Lines differ in colour, dashes and marker, so that any one of these tells them apart."""
    cycle = list(mpl.rcParams["axes.prop_cycle"])
    own = {
        "color": "black",
        "linestyle": DASHES[place % len(DASHES)],
        "marker": MARKERS[place % len(MARKERS)],
    }
    return own | cycle[place % len(cycle)]


def _figure(exhibit: Exhibit, down: int, across: int) -> Figure:
    width = exhibit.style.width or (WIDTH if across > 1 else 0.7 * WIDTH)
    least = 0.16 * mpl.rcParams["font.size"]  # a panel's words need room, however narrow it is
    height = max(min(0.72 * (exhibit.style.width or WIDTH) / across + 0.2, 2.7, 8.4 / down), least)
    figure = Figure(figsize=(width, exhibit.style.height or down * height + 0.3), layout="constrained")
    FigureCanvasAgg(figure)  # which measures its words
    return figure


def grid_of(exhibit: Exhibit, count: int, across: int) -> tuple[Figure, list[Axes], Sequence[Axes | None]]:
    """The panels and their zooms. A zoom stands below its panel, or beside it in a single column."""
    across = min(across, count)
    places = [divmod(place, across) for place in range(count)]
    zooms = []
    if exhibit.zoom and across == 1:
        zooms = [(row, 1) for row, _ in places]
    elif exhibit.zoom:
        places, zooms = ([(2 * row + below, column) for row, column in places] for below in (0, 1))
    down, across = (1 + max(each) for each in zip(*places, *zooms, strict=True))
    figure = _figure(exhibit, down, across)
    slots = figure.add_gridspec(down, across)
    panels = [figure.add_subplot(slots[place]) for place in (*places, *zooms)]
    return figure, panels[:count], panels[count:] or [None] * count


def set_title(axes: Axes, title: str, place: int | None = None) -> None:
    """With the panel's `place` in the figure, its letter comes first."""
    if place is not None:
        title = f"({ascii_lowercase[place % 26] * (place // 26 + 1)}) {title}"
    text = axes.set_title(to_matplotlib(title), loc="left")
    if title:  # a title that is far wider than its panel would leave no room for the layout
        _wrapped(text, (2.2 if starts_row(axes) else 1.6) * axes.bbox.width)


def facets(exhibit: Exhibit, items: Sequence[Fields], labels: Labels) -> tuple[Figure, list[Panel]]:
    """A panel for each level of `rows` and `columns`. With `wrap`, the panels flow in rows of that length."""
    rows, columns = (ordered_levels(items, keys, exhibit.where) for keys in (exhibit.rows, exhibit.columns))
    figure, grid, zooms = grid_of(exhibit, len(rows) * len(columns), exhibit.wrap or len(columns))
    on_axis = {"parameter"}  # keys that an axis names, so that the title need not
    if exhibit.kind in ("curves", "lollipop") and exhibit.quantity is None:
        on_axis.add("statistic")
    titles_differ_by_row = exhibit.wrap or not on_axis.issuperset(exhibit.rows)
    places = [(level(fields, exhibit.rows), level(fields, exhibit.columns)) for fields in items]
    panels: list[Panel] = []
    for axes, zoom, (row, column) in zip(grid, zooms, product(rows, columns), strict=True):
        members = [i for i, place in enumerate(places) if place == (row, column)]
        pairs = zip(exhibit.rows + exhibit.columns, row + column, strict=True)
        shown = {key: value for key, value in pairs if key not in on_axis}
        title = labels.levels(shown, shown.values()) if titles_differ_by_row or row == rows[0] else ""
        if (
            not (title and exhibit.columns and on_axis.issuperset(exhibit.columns))
            or exhibit.letters
            or starts_row(axes)
        ):
            set_title(
                axes, title, len(panels) if members and exhibit.letters else None
            )  # else its row's stands
        if members:
            panels.append(Panel(axes, row, members, zoom))
        else:
            for each in filter(None, (axes, zoom)):
                each.set_axis_off()
    return figure, panels


def starts_row(axes: Axes) -> bool:
    slot = axes.get_subplotspec()
    return slot is None or slot.is_first_col()


def _wrapped(text: Text, room: float) -> bool:
    """Break it at spaces outside formulas, until it fits so many pixels. Says whether it did."""
    words = re.findall(r"(?:(?<!\\)\$.*?\$| = |\S)+", whole := text.get_text())
    sizes = [len(re.sub(r"\\[A-Za-z]+", "x", re.sub("[${}_^]", "", word))) + 1 for word in words]
    most = float(sum(sizes))  # characters in a line
    while len(words) > 1 and most >= min(sizes):
        box = text.get_window_extent()
        if (length := box.height if text.get_rotation() % 180 == 90 else box.width) <= room:
            break
        lines, used, most = [""], 0, most * min(max(room / length, 0.7), 0.9)
        for word, size in zip(words, sizes, strict=True):
            if used and used + size > most:
                lines, used = [*lines, ""], 0
            lines[-1], used = f"{lines[-1]} {word}".strip(), used + size
        text.set_text("\n".join(lines))
    return text.get_text() != whole


def footnote(figure: Figure, markup: str) -> None:
    FigureCanvasAgg(figure)
    note = figure.supxlabel(to_matplotlib(markup), fontsize=mpl.rcParams["xtick.labelsize"], color=GREY)
    _wrapped(note, 0.93 * figure.bbox.width)


def legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    """On top, in as few lines as the figure's width allows."""
    for lines in range(1, len(names) + 1):
        across = math.ceil(len(names) / lines)
        box = figure.legend(handles, names, loc="outside upper center", ncols=across, columnspacing=1.3)
        if across == 1 or box.get_window_extent().width < 0.98 * figure.bbox.width:
            return
        box.remove()


def _fit_words(figure: Figure) -> bool:
    """After a layout, mend the words that run into their neighbours. Says whether it must be made again."""
    changed, titled = False, [axes.bbox for axes in figure.axes if axes.get_title("left")]
    for axes in figure.axes:
        box, title = axes.bbox, axes.get_title("left")
        end = min(
            [each.x0 - 10 for each in titled if each.y0 == box.y0 and each.x0 > box.x0] + [figure.bbox.x1]
        )
        for text in axes.get_children():
            if isinstance(text, Text) and text.get_text() == title:
                changed |= _wrapped(text, end - box.x0)
        changed |= _wrapped(axes.xaxis.label, 1.2 * box.width) | _wrapped(axes.yaxis.label, 1.2 * box.height)
        for text in axes.texts:
            changed |= text.get_rotation() == 270 and _wrapped(text, 1.3 * box.height)  # a remark
        names = [text for text in axes.get_xticklabels() if text.get_text()]
        if any(left.x1 + 2 > right.x0 for left, right in pairwise(map(Text.get_window_extent, names))):
            if isinstance(locator := axes.xaxis.get_major_locator(), MaxNLocator):
                locator.set_params(nbins=max(len(names) // 2, 2))
            else:
                for name in names:
                    changed |= not name.get_rotation()
                    name.set(rotation=40, ha="right", rotation_mode="anchor")
    return changed


def _arranged(figure: Figure) -> bool:
    """Run its layout engine, if it has one. Says whether the words left any room for the panels."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            if engine := figure.get_layout_engine():
                engine.execute(figure)
        except UserWarning:
            return False
    return True


def lay_out(figure: Figure, exhibit: Exhibit) -> bool:
    """Once, as each save would else measure all the text again. Says whether the words fit.

    Unless its style fixes its height, one of our figures grows until its panels can be read.
    """
    FigureCanvasAgg(figure)  # one renderer then measures each text once, for the layout and for the PNG
    if isinstance(dpi := mpl.rcParams["savefig.dpi"], float):
        figure.set_dpi(dpi)
    ours, least = (
        bool(figure.axes) and not exhibit.file,
        0.3 if exhibit.kind == "lollipop" else 0.75,
    )  # inches
    for _ in range(_MOST_LAYOUTS):
        if not (has_room := _arranged(figure)) and (exhibit.style.height or not ours):
            break
        lacking = least - min(axes.bbox.height for axes in figure.axes) / figure.dpi if ours else 0
        if not has_room or (lacking > 0 and not exhibit.style.height):
            rows = len({axes.bbox.y0 for axes in figure.axes})
            figure.set_figheight(figure.get_figheight() + rows * (lacking + 0.1 if has_room else least))
        elif not (ours and _fit_words(figure)):
            break
    mpl.rcParams["figure.constrained_layout.use"] = mpl.rcParams["figure.autolayout"] = False
    figure.set_layout_engine(None)
    for axes in figure.axes if ours else ():  # a label in a fixed place is not measured again
        for axis in (axes.xaxis, axes.yaxis):
            if axis.label.get_text():
                axis.get_tightbbox()  # moves it to its last place
            place = axis.label.get_transform().transform(axis.label.get_position())
            axis.set_label_coords(*axes.transAxes.inverted().transform(place))
    return has_room


def remark(axes: Axes, text: str) -> None:
    """Small words beside a panel's right edge, where they cover neither the data nor the title."""
    if text:
        size = mpl.rcParams["ytick.labelsize"]
        axes.text(1.02, 1, text, transform=axes.transAxes, rotation=270, va="top", fontsize=size, color=GREY)


def beyond_axis(count: int) -> str:
    return f"{count:,} off the axis" if count else ""
