"""The names that readers see for keys and their values."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from stablefit.pipeline.exhibits.markup import literal


class Labels:
    def __init__(self, labels: Mapping[str, str]) -> None:
        self._labels = labels

    def __call__(self, name: Any) -> str:
        """Markup for a key or a value: its label in the config, or else the name itself."""
        if name is None:
            return ""
        if isinstance(name, int | float):
            return f"{name:g}".replace("-", "\N{MINUS SIGN}") if abs(name) < 1e6 else str(name)
        return self._labels.get(name, literal(name))

    def has(self, name: str) -> bool:
        return name in self._labels

    def name_or_markup(self, text: str) -> str:
        """The label of a name. Other text is markup already."""
        return self._labels.get(text, text)

    def table(self, name: str) -> str:
        """The name of a file of printed numbers."""
        return self._labels.get(name, heading(name, {}))

    def level(self, key: str, value: Any) -> str:
        """A value on its own, so a number needs its key: "n = 300"."""
        return f"{self(key)} = {self(value)}" if isinstance(value, int | float) else self(value)

    def levels(self, keys: Sequence[str], values: Sequence[Any]) -> str:
        return ", ".join(filter(None, map(self.level, keys, values)))


def heading(name: str, exhibit: Mapping[str, Any]) -> str:
    """The exhibit's title. One that is named as in its paper, such as table2, needs none."""
    if "title" in exhibit:
        return exhibit["title"]
    numbered = re.fullmatch(r"(table|figure)(\d+)", name)
    return f"{numbered[1].capitalize()} {numbered[2]}" if numbered else name.replace("_", " ").capitalize()


def format_number(value: float, decimals: int) -> str:
    """Fixed decimals, or a power of ten where those would hide the number or run long."""
    if not math.isfinite(value):
        return {"inf": r"$\infty$", "-inf": r"$-\infty$", "nan": ""}[str(value)]
    if abs(value) >= 1e5 or 0 < abs(value) < 1e-12:
        mantissa, exponent = f"{value:.2e}".split("e")
        return rf"${mantissa}\times10^{{{int(exponent)}}}$"
    return f"{value:.{min(decimals, 1) if abs(value) >= 1000 else decimals}f}".replace("-", "\N{MINUS SIGN}")


def sentence(text: str) -> str:
    """With a full stop, unless it has an end already."""
    return text if text.rstrip()[-1:] in ("", ".", "?", "!") else f"{text}."


def enumeration(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = parts
    return f"{', '.join(others)} and {last}" if others else last
