"""The parts of a report, apart from how they are laid out."""

from collections.abc import Callable
from dataclasses import dataclass, field

from matplotlib.axes import Axes

from stablefit.display.table import Table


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
