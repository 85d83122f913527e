"""Fitting a table between the PDF's margins. One that runs over pages cannot be scaled, so we estimate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from stablefit.pipeline.exhibits.markup import to_plain
from stablefit.pipeline.exhibits.tables import Row, Table
from stablefit.pipeline.report.numbers import Entry

_LINE = 483.0  # points between the margins
_GAP = 8.0  # points between columns
_DIGIT = {"small": 4.63, "footnotesize": 4.25, "scriptsize": 3.99}  # a digit's width in each size of type
_WRAP = 26.0  # digits; a longer label is set in several lines
_MARK = 2.4  # digits

Printed = Callable[[Table, Row], Sequence[Entry | None]]


class Part(NamedTuple):
    """Some of a table's columns."""

    table: Table
    size: str
    stubs: list[float | None]  # the width in points of each column of labels, where it wraps
    heads: list[list[float | None]]  # likewise for each heading


def _digits(markup: str) -> float:
    """About as wide as so many digits."""
    width = 0.0
    for character in to_plain(markup):
        if character in " .,:;'()il":
            width += 0.65
        elif character.isupper() or character in "mw%&\N{MINUS SIGN}":
            width += 1.6
        elif character in "=<>+±\N{MULTIPLICATION SIGN}" or character > "\u2e7f":
            width += 2.4
        else:
            width += 1.0 if character.isascii() else 1.3
    return width


def _stub_widths(table: Table, rows: list[Row]) -> list[float]:
    return [
        max(map(_digits, labels)) for labels in zip(table.stub, *(row.heads for row in rows), strict=True)
    ]


def _column_widths(table: Table, rows: list[Row], printed: Printed) -> list[float]:
    widths = [0.0] * len(table.columns)
    for row in rows:
        for i, (value, entry) in enumerate(zip(row.values, printed(table, row), strict=True)):
            if value:
                widths[i] = max(widths[i], _digits(table.text(value)))
            if entry:
                widths[i] = max(widths[i], _digits(entry.text) + _MARK)
    for line in reversed(table.header):
        start = 0
        for label, span in line:  # TeX widens the last column under a heading
            lacking = min(_digits(label), _WRAP * span) - sum(widths[start : start + span]) - 1.7 * (span - 1)
            widths[start + span - 1] += max(lacking, 0)
            start += span
    return widths


def _points(widths: Sequence[float], size: str) -> float:
    return sum(width * _DIGIT[size] + _GAP for width in widths)


def _wrapping(width: float, size: str, span: int = 1) -> float | None:
    return round(min(_WRAP * span * _DIGIT[size], _LINE / 2)) if width > _WRAP * span else None


def _pieces(table: Table, widths: list[float], room: float) -> Iterator[slice]:
    """Runs of columns that fit the room. Those under one top heading stay together where they can."""
    start = stop = 0
    for _, group in groupby(table.columns, lambda column: column[:1]):
        span = len(list(group))
        steps = [span] if _points(widths[stop : stop + span], "scriptsize") <= room else [1] * span
        for step in steps:
            if stop > start and _points(widths[start : stop + step], "scriptsize") > room:
                yield slice(start, stop)
                start = stop
            stop += step
    yield slice(start, stop)


def fitted_parts(table: Table, printed: Printed) -> Iterator[Part]:
    """The table in the largest type that fits. If even the smallest is too wide, it is cut into parts."""
    rows = table.body
    stubs, widths = _stub_widths(table, rows), _column_widths(table, rows, printed)
    wrapped = [min(width, _WRAP) for width in stubs]
    size = next((size for size in _DIGIT if _points(wrapped + widths, size) <= _LINE), "scriptsize")
    for piece in _pieces(table, widths, _LINE - _points(wrapped, "scriptsize")):
        part = replace(table, columns=table.columns[piece])
        heads = [[_wrapping(_digits(label), size, span) for label, span in line] for line in part.header]
        yield Part(part, size, [_wrapping(width, size) for width in stubs], heads)
