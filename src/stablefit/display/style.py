"""The one style of every figure."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.font_manager import fontManager
from matplotlib.mathtext import MathTextParser

from stablefit.display.markup import FORMULAS, pieces

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, _, _, SKY, _ = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
)
GREY = "#555555"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (1, 3)))
WIDTH = 7.0  # inches: a journal's full text width
# DejaVu Sans comes with Matplotlib, and has Greek and Cyrillic. These have Chinese, Japanese and Korean.
_FALLBACK_FONTS = (
    "WenQuanYi Micro Hei",
    "Droid Sans Fallback",
    "Noto Sans CJK JP",
    "Arial Unicode MS",
    "Microsoft YaHei",
)

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,  # else each drawing searches for the title's place
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.use_mathtext": False,
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
}


def house_style() -> AbstractContextManager[None]:
    installed = {font.name for font in fontManager.ttflist}
    fallbacks = [name for name in _FALLBACK_FONTS if name in installed]
    return mpl.rc_context(_SETTINGS | {"font.family": ["DejaVu Sans", *fallbacks[:1]]})


@contextmanager
def fixed_layout(figure: Any) -> Iterator[None]:
    """Lay a figure out once, for all saves within the block. Else each save measures all its text again."""
    FigureCanvasAgg(figure)  # one renderer then measures each text once, for the layout and for a PNG
    figure.set_dpi(_SETTINGS["savefig.dpi"])
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            axis.get_tightbbox()  # moves its label to its last place
            place = axis.label.get_transform().transform(axis.label.get_position())
            axis.set_label_coords(*axes.transAxes.inverted().transform(place))
    with mpl.rc_context({"figure.constrained_layout.use": False}):  # a save would restore it from there
        figure.set_layout_engine(None)
        yield


def _drawable(formula: str) -> bool:
    try:
        MathTextParser("path").parse(f"${formula}$")
    except ValueError:
        return False
    return True


@cache
def to_matplotlib(markup: str) -> str:
    """Matplotlib knows only part of TeX. A formula that it cannot draw is shown as it was typed."""
    return "".join(
        f"${piece}$" if kind in FORMULAS and _drawable(piece) else piece.replace("$", r"\$")
        for kind, piece in pieces(markup)
    )
