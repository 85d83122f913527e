"""The names that readers see for keys and their values, and the order in which they come."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import lazy_loader

from stablefit.display.markup import literal
from stablefit.pipeline.config.cells import listed, part

catalogue = lazy_loader.load("stablefit.laws.catalogue", suppress_warning=True)  # it loads numba

Fields = Mapping[str, Any]
Level = tuple[Any, ...]  # an item's values of some keys
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def level(fields: Fields, keys: Sequence[str]) -> Level:
    """A key such as `noise` stands for all keys under it, and its value is their pairs of name and value."""
    if "statistic" not in keys and fields.get("parameter") == "":  # a timing stands under its statistic
        fields = {**fields, "parameter": fields.get("statistic")}
    return tuple(
        fields[key] if key in fields else tuple(sorted(part(fields, key).items())) or None for key in keys
    )


def ordered_levels(items: Iterable[Fields], keys: Sequence[str], where: Fields) -> list[Level]:
    """The distinct levels: each key's values in the order that `where` lists them, or else as they come."""
    levels = list(dict.fromkeys(level(fields, keys) for fields in items))
    ranks: dict[Level, tuple[int, int]] = {}
    for each in levels:
        for depth, key in enumerate(keys):
            wanted = listed(where.get(key, []))
            place = wanted.index(each[depth]) if each[depth] in wanted else len(wanted)
            ranks.setdefault(each[: depth + 1], (place, len(ranks)))
    return sorted(levels, key=lambda each: [ranks[each[: depth + 1]] for depth in range(len(keys))])


def telling_pairs(pairs: Iterable[tuple[str, Any]]) -> tuple[str, dict[str, Any]]:
    """The law among these keys, if there is one, and the other keys that are not at its defaults."""
    others = dict(pairs)
    law = str(others.pop("law", ""))
    defaults = catalogue.NOISES[law].defaults() if law and law in catalogue.NOISES else {}
    return law, {name: value for name, value in others.items() if defaults.get(name) != value}


def _capitalised(name: str) -> str:
    return literal(name[:1].upper() + name[1:].replace("_", " "))


class Labels:
    """Gives markup for keys and values. `asked` notes each label that was looked up, found or not."""

    def __init__(self, labels: Mapping[str, str]) -> None:
        self._labels, self._evened = labels, set[str]()
        self.asked: dict[str, str | None] = {}

    def get(self, name: str) -> str | None:
        self.asked[name] = self._labels.get(name)
        return self.asked[name]

    def even_out(self, cells: Iterable[Fields]) -> None:
        """Where some values of a key have labels, the others get a capital too."""
        names: dict[str, set[str]] = {}
        for key, value in {pair for cell in cells for pair in cell.items() if isinstance(pair[1], str)}:
            names.setdefault(key, set()).add(value)
        for each in names.values():
            if any(self.get(name) for name in sorted(each)):
                self._evened |= each

    def __call__(self, name: Any) -> str:
        if name is None:
            return ""
        if isinstance(name, int | float):
            return f"{name:g}".replace("-", "\N{MINUS SIGN}") if abs(name) < 1e6 else str(name)
        if isinstance(name, tuple):
            law, others = telling_pairs(name)
            words = ", ".join(f"{self._symbol(key)} = {self(value)}" for key, value in others.items())
            title = law and (self.get(law) or _capitalised(law))
            return f"{title} ({words})" if title and words else title or words
        if (label := self.get(name)) is not None:
            return label
        if dotted := re.fullmatch(r"([a-z_]+)\.([A-Za-z]\w*)", name):
            whose, what = (
                dotted[1],
                re.sub("^[A-Z](?=[a-z])", lambda first: first[0].lower(), self(dotted[2])),
            )
            return f"True {what}" if whose == "truth" else f"{self.get(whose) or _capitalised(whose)}: {what}"
        return _capitalised(name) if name in self._evened else literal(name)

    def _symbol(self, name: str) -> str:
        label = self.get(name) or ""
        return label if label.startswith("$") else literal(name)

    def table(self, name: str) -> str:
        """The name of a file of printed numbers."""
        return self.get(name) or heading(name)

    def level(self, key: str, value: Any) -> str:
        """A value on its own, so a number needs its key: "n = 300"."""
        return f"{self(key)} = {self(value)}" if isinstance(value, int | float) else self(value)

    def levels(self, keys: Iterable[str], values: Iterable[Any]) -> str:
        return ", ".join(filter(None, map(self.level, keys, values)))


def heading(name: str) -> str:
    """For an exhibit without a title, such as table2."""
    numbered = re.fullmatch(r"(table|figure)(\d+)", name)
    return f"{numbered[1].capitalize()} {numbered[2]}" if numbered else name.replace("_", " ").capitalize()


def format_number(value: float, decimals: int) -> str:
    """Fixed decimals, or a power of ten where those would hide the number or run long."""
    if not math.isfinite(value):
        return {"inf": "∞", "-inf": "\N{MINUS SIGN}∞", "nan": ""}[str(value)]
    if abs(value) >= 1e5 or 0 < abs(value) < 1e-12:
        mantissa, exponent = f"{value:.2e}".split("e")
        text = f"{mantissa}\N{MULTIPLICATION SIGN}10{str(int(exponent)).translate(_RAISED)}"
    else:
        text = f"{value:.{min(decimals, 1) if abs(value) >= 1000 else decimals}f}"
    return text.replace("-", "\N{MINUS SIGN}")


def sentence(text: str) -> str:
    """With a full stop, unless it has an end already."""
    return text if text.rstrip()[-1:] in ("", ".", "?", "!") else f"{text}."


def enumeration(parts: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = parts
    return f"{', '.join(others)} and {last}" if others else last
