"""Finding the table among a sheet's titles, headings, empty rows and footers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from stablefit.data.dates import looks_like_date
from stablefit.data.numbers import clean, is_missing, looks_numeric
from stablefit.data.sheets import PREVIEW, Sheet
from stablefit.errors import DataError

_TOTALS = ("total", "totals", "sum", "mean", "average")


@dataclass
class Columns:
    """The chosen columns as text. The dates, if there are any, come last."""

    names: list[str]
    dated: bool
    cells: list[list[str]]
    others: list[str]  # some cells of the other columns
    rows: list[int] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)


def _key(name: str) -> str:
    return " ".join(clean(name).lstrip("#").split()).casefold()


def _is_data(row: Sequence[str]) -> bool:
    if not row or row[0].startswith("#"):
        return False
    numbers = sum(map(looks_numeric, row))
    return numbers > 0 or (looks_like_date(row[0]) and len(row) > 1 and any(map(str.strip, row[1:])))


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _find_heading(rows: list[list[str]], wanted: Sequence[str]) -> tuple[int, int]:
    """The heading's place (-1 if there is none), and that of the first row of data."""
    data = [i for i, row in enumerate(rows) if _is_data(row)]
    if not data:
        raise DataError("it holds no numbers")
    if wanted:
        for i, row in enumerate(rows[: data[-1]]):
            if _key(wanted[0]) in map(_key, row) and (i not in data or not all(map(looks_numeric, row))):
                return i, next(j for j in data if j > i)
    width = Counter(_filled(rows[i]) for i in data).most_common(1)[0][0]
    first = next(i for i in data if _filled(rows[i]) >= min(width, 2) or looks_like_date(rows[i][0]))
    above = [
        i for i in range(first) if _filled(rows[i]) >= max(width - 1, 1) and not all(map(is_missing, rows[i]))
    ]
    if width > 2 and len(above) > 1 and _key(rows[above[-1]][0]) == "ticker":  # yfinance's second heading
        above.pop()
    return above[-1] if above else -1, first


def _place(name: str, headings: Sequence[str]) -> int:
    found = [j for j, h in enumerate(headings) if h == name] or [
        j for j, h in enumerate(headings) if _key(h) == _key(name)
    ]
    if len(found) != 1:
        problem = f"{len(found)} columns are named" if found else "there is no column"
        raise DataError(f"{problem} {name!r}; the columns are {', '.join(repr(h) for h in headings if h)}")
    return found[0]


def _date_place(headings: Sequence[str], sample: list[list[str]], taken: Sequence[int]) -> int | None:
    for j, heading in enumerate(headings):
        cells = [row[j] for row in sample if j < len(row) and row[j].strip()]
        if (
            j not in taken
            and cells
            and 2 * sum(looks_like_date(cell, heading) for cell in cells) > len(cells)
        ):
            return j
    return None


def read_columns(sheet: Sheet, wanted: Sequence[str], date: str | None) -> Columns:
    """With nothing `wanted`, the one column of numbers. `date` names the dates' column, or is "none"."""
    preview = list(islice(sheet.rows, PREVIEW))
    rows = [row for _, row in preview]
    top, first = _find_heading(rows, wanted)
    sample = [row for row in rows[first:] if _is_data(row)]
    headings = (
        [clean(cell) for cell in rows[top]]
        if top >= 0
        else [str(j + 1) for j in range(max(map(len, sample)))]
    )
    places = [_place(name, headings) for name in wanted]
    when = (
        None if date == "none" else _place(date, headings) if date else _date_place(headings, sample, places)
    )
    if not places:
        places = [
            j
            for j in range(len(headings))
            if j != when
            and (headings[j] or len(headings) == 1)
            and any(looks_numeric(row[j]) for row in sample if j < len(row))
        ]
        if len(places) != 1:
            raise DataError(
                f"choose a column with --column; the columns are {', '.join(repr(h) for h in headings if h)}"
            )
    others = [cell for row in sample for j, cell in enumerate(row) if j not in (*places, when)]
    table = Columns([headings[j] for j in places], when is not None, [], others)
    places += [] if when is None else [when]
    table.cells = [[] for _ in places]
    start = top + 1 if top >= 0 else first
    table.skipped["titles"] = max(top, 0) if top >= 0 else first
    _collect(table, chain(preview[start:], sheet.rows), places, headings)
    return table


def _is_blank(row: Sequence[str]) -> bool:
    """Empty, or a comment. A spreadsheet's error, such as #DIV/0!, is neither."""
    return not _filled(row) or (
        row[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?", row[0].strip())
    )


def _is_words(row: Sequence[str], cells: Sequence[str], dated: bool, after_gap: bool) -> bool:
    """Whether the row is a title, a note or a total. `cells` are its chosen ones."""
    if dated:
        return not looks_like_date(cells[-1], "date") and (bool(cells[-1].strip()) or not _is_data(row))
    if _key(row[0]).rstrip(":") in _TOTALS:
        return True
    return not _is_data(row) and not all(map(is_missing, row)) and (after_gap or " " in row[0].strip())


def _collect(
    table: Columns, rows: Iterator[tuple[int, list[str]]], places: list[int], headings: list[str]
) -> None:
    """Rows of words wait in `pending`: they are a footer, unless data follow them."""
    pending: list[tuple[int, list[str]]] = []
    gap, width, keys = False, len(headings), [*map(_key, headings)]
    for number, row in rows:
        cells = [row[j] if j < len(row) else "" for j in places]
        lead = cells[-1] if table.dated or not row else row[0]
        if pending or not (lead[-1:].isdigit() and lead[0] in "-0123456789"):  # else it is plainly data
            if _is_blank(row):
                table.skipped["empty rows and comments"] += 1
                gap = True
                continue
            repeated = [*map(_key, row)] == keys
            if pending and (repeated or (gap and _filled(row) >= max(width - 1, 2) and not _is_data(row))):
                table.skipped["in a second table or after it"] = len(pending) + 1 + sum(1 for _ in rows)
                return
            if repeated:
                table.skipped["repeated headings"] += 1
                continue
            if _is_words(row, cells, table.dated, gap):
                pending.append((number, row))
                continue
            if pending and (table.rows or not table.dated or any(_is_data(each) for _, each in pending)):
                raise DataError(f"row {pending[0][0]}: {' '.join(pending[0][1])[:60]!r} is not a row of data")
            table.skipped["titles"] += len(pending)
            pending.clear()
        if len(row) > width and _filled(row[width:]):
            raise DataError(
                f"row {number} has {len(row)} cells, but there are {width} columns; quote numbers with commas"
            )
        gap = False
        table.rows.append(number)
        for column, cell in zip(table.cells, cells, strict=True):
            column.append(cell)
    table.skipped["in a footer"] = len(pending)
