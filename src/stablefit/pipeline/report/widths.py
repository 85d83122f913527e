"""Fitting a table between the PDF's margins. One that runs over pages cannot be scaled, so we estimate."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import NamedTuple

from stablefit.pipeline.exhibits.markup import literal, to_plain
from stablefit.pipeline.exhibits.tables import Row, Table
from stablefit.pipeline.report.numbers import Entry

_LINE = 483.0  # points between the margins
_GAP = 8.0  # points between columns
_DIGIT = {"small": 4.63, "footnotesize": 4.25, "scriptsize": 3.99}  # a digit's width in each size of type
# The layouts to try: a size of type, and the digits beyond which a label is set in several lines.
_LAYOUTS = (("small", 26), ("footnotesize", 26), ("footnotesize", 14), ("scriptsize", 14), ("scriptsize", 9))
_MARK = 2.4  # digits

Printed = Callable[[Table, Row], Sequence[Entry | None]]


class Part(NamedTuple):
    """Some of a table's columns."""

    table: Table
    size: str
    stubs: list[float | None]  # the width in points of each column of labels, where it wraps
    heads: list[list[float | None]]  # likewise for each heading


@cache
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


def _wrapped(label: str, limit: float) -> float:
    """A label's width if it is broken at its spaces beyond the limit."""
    words = to_plain(label).split() or [""]
    return min(_digits(label), max(limit, *(_digits(literal(word)) for word in words)))


def _stub_widths(table: Table, rows: list[Row], limit: float) -> list[float]:
    columns = zip(table.stub, *(row.heads for row in rows), strict=True)
    return [max(_wrapped(label, limit) for label in labels) for labels in columns]


def _number_widths(table: Table, rows: list[Row], printed: Printed) -> list[float]:
    widths = [0.0] * len(table.columns)
    for row in rows:
        for i, (value, entry) in enumerate(zip(row.values, printed(table, row), strict=True)):
            if value:
                widths[i] = max(widths[i], _digits(table.text(value)))
            if entry:
                widths[i] = max(widths[i], _digits(entry.text) + _MARK)
    return widths


def _column_widths(table: Table, numbers: list[float], limit: float) -> list[float]:
    """Wide enough for the numbers and for the headings. TeX widens the last column under a heading."""
    widths = list(numbers)
    for line in reversed(table.header):
        start = 0
        for label, span in line:
            lacking = _wrapped(label, limit * span) - sum(widths[start : start + span]) - 1.7 * (span - 1)
            widths[start + span - 1] += max(lacking, 0)
            start += span
    return widths


def _points(widths: Sequence[float], size: str) -> float:
    return sum(width * _DIGIT[size] + _GAP for width in widths)


def _box(width: float, natural: float, size: str) -> float | None:
    """The width in points at which to wrap, if the text needs it."""
    return math.ceil(min(width * _DIGIT[size], _LINE / 2)) if width < natural else None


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
    numbers = _number_widths(table, rows, printed)
    for size, limit in _LAYOUTS:
        stubs, widths = _stub_widths(table, rows, limit), _column_widths(table, numbers, limit)
        if _points(stubs + widths, size) <= _LINE:
            break
    natural = _stub_widths(table, rows, math.inf)
    boxes = [_box(width, whole, size) for width, whole in zip(stubs, natural, strict=True)]
    for piece in _pieces(table, widths, _LINE - _points(stubs, "scriptsize")):
        part = replace(table, columns=table.columns[piece])
        heads = [
            [_box(_wrapped(label, limit * span), _digits(label), size) for label, span in line]
            for line in part.header
        ]
        yield Part(part, size, boxes, heads)
