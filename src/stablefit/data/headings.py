"""The names of a table's columns, which may be spread over several rows."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from stablefit.data.numbers import clean


def key(name: str) -> str:
    """What two spellings of one name have in common."""
    if not name.isascii():  # in an ASCII locale, the bytes of a flag's value arrive undecoded
        name = name.encode(errors="surrogateescape").decode(errors="replace")
    return " ".join(clean(name).lstrip("#").split()).casefold()


class Heading(NamedTuple):
    name: str
    parts: tuple[str, ...] = ()  # the column's cell in each of the heading's rows

    def answers_to(self, name: str) -> bool:
        """Whether `name` is one of the parts, or several of them in any order."""
        spellings = {
            key(joint.join(parts))
            for count in (1, 2, 3)
            for parts in permutations(self.parts, count)
            for joint in " _."
        }
        return key(name) in spellings

    def words(self) -> list[str]:
        """The name and its parts in small letters, without punctuation: <DATE> is date."""
        return [" ".join(re.findall(r"[^\W_]+", key(text))) for text in (self.name, *self.parts)]


def has_repeats(row: Sequence[str]) -> bool:
    names = [key(cell) for cell in row if cell.strip()]
    return len(set(names)) < len(names)


def _spread(row: list[str]) -> list[str]:
    """A merged cell is stored in the first of its columns."""
    spread = list(row)
    for j in range(1, len(row)):
        spread[j] = row[j] or spread[j - 1]
    return spread


def join_rows(rows: list[list[str]], main: int) -> list[Heading]:
    """Each column is named by row `main`, and by all the rows if that name is not its own."""
    width = max(map(len, rows[main:]))
    rows = [[clean(cell) for cell in row[:width]] + [""] * (width - len(row)) for row in rows]
    for i in range(len(rows) - 1):
        if has_repeats(rows[i + 1]) and not has_repeats(rows[i]):
            rows[i] = _spread(rows[i])
    counts = Counter(map(key, rows[main]))
    headings = []
    for column in zip(*rows, strict=True):
        name, parts = column[main], tuple(filter(None, column))
        if name and counts[key(name)] > 1:
            name = " ".join(parts)
        headings.append(Heading(name, parts))
    return headings
