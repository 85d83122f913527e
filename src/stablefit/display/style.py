"""The one style of every figure."""

from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.mathtext import MathTextParser

from stablefit.display.markup import FORMULAS, pieces
from stablefit.util.atomic import atomic

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
BLUE, VERMILION = COLOURS[:2]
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


def save_figure(figure: Figure, path: Path) -> None:
    """As PNG and as PDF, whatever the path's suffix. The same figure gives the same bytes."""
    # A figure that has no layout engine would get one from these settings.
    with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        with atomic(path.with_suffix(".png")) as scratch:
            figure.savefig(scratch, format="png")
        with atomic(path.with_suffix(".pdf")) as scratch:
            figure.savefig(scratch, format="pdf", dpi=300, metadata={"CreationDate": None})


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
