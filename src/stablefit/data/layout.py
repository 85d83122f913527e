"""Finding a file's table: its sheet, and its place among titles, headings, notes and footers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stablefit.data.dates import looks_like_date, looks_like_time, suits_dates
from stablefit.data.grids import (
    Cells,
    FrameGrid,
    Grid,
    Heading,
    feather_frame,
    has_repeats,
    join_rows,
    key,
    parquet_frame,
    stata_frame,
)
from stablefit.data.numbers import UNCOMPUTED, is_missing, looks_numeric
from stablefit.data.request import Account, quoted
from stablefit.data.sheets import (
    PREVIEW,
    Row,
    Sheet,
    TextSheet,
    read_content,
    refusing_damage,
    xls_sheets,
    xlsx_sheets,
)
from stablefit.errors import DataError, Keyword, Message
from stablefit.util.atomic import PathLike

_TOTALS = ("total", "totals", "sum", "mean", "average")
_PLAIN_DATE = pa.timestamp("us"), r"^\d[^:]{2}.*(?:\dZ?|[AP]M)$"
_PLAIN_NUMBER = pa.float64(), r"^ *(?:[-+]?\.?\d(?:\S*\d)?|NA|NaN|nan)$"
_NOT_A_LABEL = rf"(?i)^(?:#|\W*(?:{'|'.join(_TOTALS)})\W*$)"
_RULE = re.compile(r"```.*|[ :+]*[-=_]{3}[-=_ :+]*")
_ROWS_ABOVE, _ROWS_BELOW = 8, 3  # of a heading, at most, on each side of its main row
_LONGEST_PREVIEW = 100_000  # rows
_ENOUGH = 20  # rows of data, for a preview
_FEWEST_ROWS = 5  # of numbers, in a sheet that is more than a read-me
_WORKBOOKS = {
    rb"PK\x03\x04": ("xlsx workbook", xlsx_sheets),
    rb"\xd0\xcf\x11\xe0": ("xls workbook; it may need a password, or be another Office file", xls_sheets),
}
_FRAMES = {
    rb"PAR1": ("Parquet file", parquet_frame),
    rb"ARROW1|FEA1": ("Feather file", feather_frame),
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": ("Stata file", stata_frame),
}

Lines = list[list[str]]


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_comment(row: Sequence[str]) -> bool:
    """A spreadsheet's error, such as #DIV/0!, is none."""
    return row[0].startswith("#") and not is_missing(row[0])


def _is_blank(row: Sequence[str]) -> bool:
    """Also a comment, or a line that is drawn with dashes."""
    return not _filled(row) or _is_comment(row) or bool(_RULE.fullmatch("".join(row)))


def _is_data(row: Sequence[str]) -> bool:
    if not row or _is_comment(row):
        return False
    return any(map(looks_numeric, row)) or (looks_like_date(row[0]) and _filled(row[1:]) > 0)


def _starts_with_words(row: Sequence[str]) -> bool:
    cell = row[0]
    return not (looks_numeric(cell) or looks_like_date(cell) or looks_like_time(cell) or is_missing(cell))


def _has_fractions(row: Sequence[str]) -> bool:
    """A note, such as "Decimals,3", has whole numbers only."""
    return any(looks_numeric(cell) and not cell.strip().isdecimal() for cell in row)


def _all_plain(cells: pa.Array, kind: pa.DataType, pattern: str) -> bool:
    """Whether pyarrow can read every cell as this kind, or else all match the pattern, which is slower."""
    try:
        cells.cast(kind)
    except pa.ArrowInvalid:
        return bool(pc.all(pc.match_substring_regex(cells, pattern)).as_py())
    return True


def _preview(sheet: Sheet) -> list[Row]:
    """The first rows; and more, until some hold data."""
    source, rows = sheet.rows(), list[Row]()
    while len(rows) < _LONGEST_PREVIEW and (more := list(islice(source, PREVIEW))):
        rows += more
        if sum(1 for _ in islice(filter(_is_data, (row.cells for row in more)), _ENOUGH)) == _ENOUGH:
            break
    return rows


def _row_of_years(rows: Lines, data: list[int]) -> int | None:
    """A row whose numbers are a run of years is a heading, if the columns below them hold no years."""

    def is_year(cell: str) -> bool:
        return bool(re.fullmatch(r"(?:1[89]|20)\d\d(?:\.0)?", cell.strip()))

    for i in data[:-1]:
        places = [j for j, cell in enumerate(rows[i]) if is_year(cell)]
        if len(places) < 2 or sum(map(looks_numeric, rows[i])) > len(places) or looks_like_date(rows[i][0]):
            continue
        below = [is_year(cell) for k in data if k > i for j, cell in enumerate(rows[k]) if j in places]
        near = all(abs(float(rows[i][j]) - float(rows[i][k])) <= 10 for j, k in pairwise(places))
        first = not any(len(rows[k]) == len(rows[i]) and _filled(rows[k]) > 2 for k in data if k < i)
        return i if near and first and 10 * sum(below) < len(below) else None
    return None


class _Body(NamedTuple):
    """The rows of one table in a preview."""

    after: int  # the last row of data before them
    first: int
    width: int  # how many cells are filled in most of them
    size: int


def _bodies(rows: Lines, data: list[int]) -> list[_Body]:
    """An empty row and then words part two tables. One of a few rows is a preamble if a longer one follows,
    so it comes last."""
    runs = [[data[0]]]
    for before, i in pairwise(data):
        between = range(before + 1, i)
        if any(not _filled(rows[k]) and _filled(rows[k + 1]) for k in between[:-1]):
            runs.append([])
        runs[-1].append(i)
    bodies, after = [], -1
    for run in runs:
        # Details such as "Rows,60" may stand above a table whose own rows begin with a date or a number.
        width = Counter(_filled(rows[i]) for i in run).most_common(1)[0][0]
        labelled = 2 * sum(_starts_with_words(rows[i]) for i in run) > len(run)
        wide = [i for i in run if _filled(rows[i]) >= min(width, 2) or looks_like_date(rows[i][0])]
        first = next((i for i in wide if labelled or not _starts_with_words(rows[i])), run[0])
        bodies.append(_Body(after, first, width, len(run)))
        after = run[-1]
    enough = min(30, max(body.size for body in bodies) / 2)
    return sorted(bodies, key=lambda body: body.size < enough)


def _heading_by_name(rows: Lines, data: list[int], bodies: list[_Body], name: str) -> int | None:
    """The lowest full row that holds the name above a table. A title that is the name alone gives way to it.
    Failing that, a heading with numbers in it may have passed for data."""
    found = [
        i
        for i, row in enumerate(rows[: data[-1]])
        if key(name) in map(key, row) and not (i in data and all(map(looks_numeric, row)))
    ]
    for body in bodies:
        if above := [i for i in found if body.after < i < body.first]:
            full = [i for i in above if _filled(rows[i]) >= body.width and not _is_comment(rows[i])]
            return full[-1] if full else max(reversed(above), key=lambda i: _filled(rows[i]))
    return next(iter(found), None)


def _heading_by_shape(rows: Lines, body: _Body) -> int | None:
    """The last full row of words above the data, unless that gives units or is one of several notes."""
    first, width = body.first, body.width
    above = [
        i for i in range(first) if _filled(rows[i]) >= max(width - 1, 1) and not all(map(is_missing, rows[i]))
    ]
    above = [i for i in above if not _RULE.fullmatch("".join(rows[i]))]
    above = [i for i in above if not (looks_like_date(rows[i][0]) and _filled(rows[i]) == 1)]
    above = [i for i in above if not _is_data(rows[i])] or above
    if len(above) > 1 and width > 1:
        gap = max((i for i in range(above[-1]) if not _filled(rows[i])), default=-1)
        over_dates = [
            i for i in above if i > gap and (is_missing(rows[i][0]) or suits_dates(key(rows[i][0])))
        ]
        is_dated = looks_like_date(rows[first][0], "date")
        if is_dated and over_dates and over_dates[-1] < min(above[-1], first - 2):
            return next(i for i in over_dates if all(k in over_dates for k in range(i, over_dates[-1])))
        last = rows[above[-1]]
        tickers = width > 2 and key(last[0]) == "ticker" and key(rows[above[-2]][0]) == "price"  # yfinance
        units = above[-2] == above[-1] - 1 and _filled(rows[above[-2]]) > _filled(last)
        if tickers or units:
            above.pop()
    return above[-1] if above else None


class SheetGrid(Grid):
    """A table of a text file or a worksheet: the one with the first `wanted` name, or else the first."""

    def __init__(self, sheet: Sheet, wanted: Sequence[str]) -> None:
        self.sheet, self.delimiter, self.typed = sheet, sheet.delimiter, sheet.typed
        self._skipped: Counter[str] = Counter()
        self._doubts: list[str] = []
        preview = _preview(sheet)
        rows = [row.cells for row in preview]
        data = [i for i, row in enumerate(rows) if _is_data(row)]
        if not data:
            raise DataError("it holds no numbers")
        years = _row_of_years(rows, data)
        data = [i for i in data if i != years]
        bodies = _bodies(rows, data)
        top = _heading_by_name(rows, data, bodies, wanted[0]) if wanted else None
        spaced = sheet.delimiter == " " or (not sheet.delimiter and bool(wanted) and top is None)
        if top is None:
            top = _heading_by_shape(rows, bodies[0]) if years is None else years
        if top is None:
            self._start = self._skipped["titles"] = bodies[0].first
            self.sample = [rows[i] for i in data if i >= self._start]
            self.headings = [Heading(str(j + 1)) for j in range(max(map(len, self.sample)))]
            self._heading_row: list[str] = []
        else:
            self.sample = [rows[i] for i in data if i > top]
            self._heading_row = [key(cell) for cell in rows[top]]
            if isinstance(sheet, TextSheet) and spaced:
                self._align(sheet, preview, rows, top, next(i for i in data if i > top))
            self._read_heading(rows, top, years)
            self._skip_notes(rows, top)
            self.sample = [rows[i] for i in data if i >= self._start] or self.sample
            self._name_unheaded_columns()
        self._first_number = preview[self._start].number
        self.remarks = [(self.delimiter or " ").join(row.cells) for row in preview[: self._start]]
        if len(preview) >= PREVIEW:
            self._sample_late_starts(len(preview), wanted)

    def _align(self, sheet: TextSheet, preview: list[Row], rows: Lines, top: int, first: int) -> None:
        """Where spaces part the columns, put each word of the heading in the column that it names."""
        widest = max(
            preview[first : first + _FEWEST_ROWS], key=lambda row: len(row.cells) * _is_data(row.cells)
        )
        for i in range(max(top - _ROWS_ABOVE, 0), min(first, top + 1 + _ROWS_BELOW)):
            if _filled(rows[i]) and not _is_data(rows[i]):
                rows[i] = sheet.names_over(preview[i], widest, lowest=i + 1 == first)
        if len(rows[top]) > (width := max(map(len, self.sample))):
            self._doubts.append(
                f"The heading in row {preview[top].number} has {len(rows[top])} words for {width} columns, "
                "which took the first of them as names. If a name has spaces, put it in quotation marks."
            )

    def _read_heading(self, rows: Lines, top: int, years: int | None) -> None:
        upper = lower = top
        while top - upper < _ROWS_ABOVE and upper > 0 and self._continues_heading_above(rows, upper):
            upper -= 1
        while lower - top < _ROWS_BELOW and (
            lower + 1 == years or self._continues_heading_below(rows[lower + 1], rows[top])
        ):
            lower += 1
        self.headings = join_rows(rows[upper : lower + 1], top - upper)
        self._start, self._skipped["titles"] = lower + 1, upper

    def _skip_notes(self, rows: Lines, top: int) -> None:
        """Where the rows begin with dates or numbers, those above them that begin with words are notes.

        One of them must have words for values; or, above dates, whole numbers, as "Decimals,3" has.
        """
        below = range(top + 1, len(rows))
        first = next((i for i in below if _is_data(rows[i]) and not _starts_with_words(rows[i])), top)
        notes = [i for i in range(top + 1, first) if _filled(rows[i][1:]) and _starts_with_words(rows[i])]
        valued, dated = [i for i in notes if _is_data(rows[i])], looks_like_date(rows[first][0], "date")
        body = self.sample[len(valued) :]
        if not notes or notes[-1] < self._start or 2 * sum(map(_starts_with_words, body)) > len(body):
            return
        if valued and not all(_filled(row) for row in rows[valued[0] : notes[-1]]):  # a table of their own
            return
        whole = not any(_has_fractions(rows[i]) for i in valued)
        if (valued and notes != valued) or (whole and dated):
            self._skipped["notes under the headings"] = notes[-1] + 1 - self._start
            self._start = notes[-1] + 1

    def _sample_late_starts(self, seen: int, wanted: Sequence[str]) -> None:
        """Add to the sample the first rows of the columns that have been empty so far."""
        named = [j for j, each in enumerate(self.headings) if each.name]
        places = self._wanted_places(wanted) if wanted else named
        lacking = {j: _FEWEST_ROWS - len(self.examples(j)) for j in places}
        if not (lacking := {j: count for j, count in lacking.items() if count > 0}):
            return
        missing = cache(is_missing)
        for _, row in islice(self.sheet.rows(), seen, None):
            filled = [j for j in lacking if j < len(row) and not missing(row[j])]
            if filled and _is_data(row):
                self.sample.append(row)
                lacking = {j: count - (j in filled) for j, count in lacking.items() if count > (j in filled)}
                if not lacking:
                    return

    def _continues_heading_above(self, rows: Lines, upper: int) -> bool:
        """The row above tells repeated names apart, or has words over all the columns or over later ones."""
        above, row = rows[upper - 1], rows[upper]
        if not _filled(above[1:]) or has_repeats(row):
            return _filled(above[1:]) > 0
        return not _is_data(above) and (
            not above[0].strip() or _filled(above[1:]) == len(above) - 1 == len(row) - 1
        )

    def _continues_heading_below(self, row: list[str], main: list[str]) -> bool:
        """A row of tickers or of units has words where the table has numbers."""
        if not row or _is_data(row) or _is_blank(row):
            return False
        words = [j for j, cell in enumerate(row) if not is_missing(cell)]
        over_numbers = sum(map(self.holds_numbers, words))
        over_dates = any(looks_like_date(cell) for j in words for cell in self.examples(j)[:1])
        undated = is_missing(row[0]) and looks_like_date(self.sample[0][0])
        if any(looks_like_date(row[j]) for j in words):
            return False
        return over_numbers >= 2 or over_dates or (over_numbers == 1 and (has_repeats(main) or undated))

    def _name_unheaded_columns(self) -> None:
        """R's write.table gives no heading to the rows' names, and a space parts a date from its time."""
        lacking = len(self.sample[0]) - len(self.headings)
        if lacking < 1 or any(len(row) != len(self.sample[0]) or not row[-1].strip() for row in self.sample):
            return
        row = self.sample[0]
        times = [j for j in range(1, len(row)) if looks_like_date(row[j - 1]) and looks_like_time(row[j])]
        if self.delimiter != " ":
            times = []
        if times[:1] != [1] and self._has_row_names():
            self.headings.insert(0, Heading(""))
            lacking -= 1
        for j in times[:lacking]:
            self.headings.insert(j, Heading(""))

    def _has_row_names(self) -> bool:
        names = [row[0] for row in self.sample]
        if len(set(names)) < len(names) or self.typed:
            return False
        if self.sheet.quotes_first_cells:
            return True
        if self.delimiter == ",":  # the surplus cell may come from a comma within a number
            return False
        counted = all(map(str.isdecimal, names)) and names == sorted(names, key=int)
        return counted or (self.delimiter != " " and not any(map(looks_numeric, names)))

    def _wanted_places(self, wanted: Sequence[str]) -> list[int]:
        return [j for text in wanted for name in {text, *text.split(",")} for j in self.matches(name)]

    def count_numbers(self, wanted: Sequence[str]) -> int:
        """How many rows of the sample have a number in the first wanted column, or in any if none is."""
        counts = [sum(map(looks_numeric, self.examples(j))) for j in self._wanted_places(wanted[:1])]
        return max(counts, default=0) if wanted else len(self.sample)

    def read(self, places: Sequence[int], dates: Sequence[int], account: Account) -> Cells:
        account.skipped.update(self._skipped)
        account.warnings += self._doubts
        return self._read_at_once(places, dates) or self._read_by_row(places, dates, account)

    def _read_at_once(self, places: Sequence[int], dates: Sequence[int]) -> Cells | None:
        """The quick way, for a table in which every row is plainly data."""
        if dates:
            lead, plain = dates[0], _PLAIN_DATE
        else:
            lead, plain = next(filter(self.holds_numbers, [0, *places]), 0), _PLAIN_NUMBER
        columns = self.sheet.columns(self._first_number, len(self.headings), sorted({0, lead, *places}))
        if columns is None or not _all_plain(columns[lead], *plain):
            return None
        if lead != 0 and pc.any(pc.match_substring_regex(columns[0], _NOT_A_LABEL)).as_py():
            return None
        rows = self._first_number + np.arange(len(columns[lead]))
        return Cells({place: columns[place] for place in places}, rows)

    def _read_by_row(self, places: Sequence[int], dates: Sequence[int], account: Account) -> Cells:
        width = len(self.headings)
        numbers: list[int] = []
        columns: dict[int, list[str]] = {place: [] for place in places}
        for number, row in self._data_rows(dates, account):
            if len(row) > width and _filled(row[width:]):
                raise DataError(
                    f"row {number} has {len(row)} cells, but there are {width} columns; "
                    "quote numbers with commas"
                )
            numbers.append(number)
            for place, column in columns.items():
                column.append(row[place] if place < len(row) else "")
        arrays = {place: pa.array(column, pa.string()) for place, column in columns.items()}
        return Cells(arrays, np.array(numbers, dtype=np.int64))

    def _is_words(self, row: list[str], date: str | None, after_gap: bool) -> bool:
        """Whether the row is a title, a note or a total. `date` is its cell in the column of dates."""
        if date is not None:
            if looks_like_date(date, "date") or date == UNCOMPUTED:
                return False
            return not (is_missing(date) and (_is_data(row) or all(map(is_missing, row))))
        if key(row[0]).rstrip(":") in _TOTALS:
            return True
        if _is_data(row) or all(map(is_missing, row)):
            return False
        if len(row) == len(self.headings) > 1 and any(cell.strip() and is_missing(cell) for cell in row):
            return False  # a label, and missing values
        return after_gap or " " in next(filter(None, map(str.strip, row)))

    def _is_labels(self, row: list[str], after_gap: bool) -> bool:
        """Whether it has words only in the columns of words, as a row whose numbers are missing has."""
        filled = {j for j, cell in enumerate(row) if cell.strip()}
        return len(self.headings) > 1 and self._worded >= filled and len(filled) > after_gap  # else a title

    @cached_property
    def _worded(self) -> set[int]:
        places = [j for j in range(len(self.headings)) if self.examples(j) and not self.holds_dates(j)]
        return {j for j in places if 2 * sum(map(looks_numeric, self.examples(j))) < len(self.examples(j))}

    def _data_rows(self, dates: Sequence[int], account: Account) -> Iterator[Row]:
        """Rows of words wait in `pending`: they are a footer, unless data follow them."""
        rows = islice(self.sheet.rows(), self._start, None)
        pending: list[Row] = []
        after_gap = started = False
        for row in rows:
            cells, date = row.cells, None
            if dates:
                date = next((cells[j] for j in dates if j < len(cells) and cells[j].strip()), "")
            lead = "".join(cells[:1]) if date is None else date
            plain = lead[-1:].isdigit() and lead[0] in "-0123456789" and ":" not in lead[:3]
            if pending or not plain:
                if _is_blank(cells):
                    account.skipped["empty rows and comments"] += 1
                    self.remarks += [self.delimiter.join(cells)] if _filled(cells) else []
                    after_gap = True
                    continue
                if date and looks_like_time(date) and not started:
                    account.skipped["without a date"] += 1
                    account.notes.append(
                        f"Row {row.number} has the time {date.strip()!r} in place of a date, as a quote of "
                        "the day of the download has. It was skipped."
                    )
                    started = True
                    continue
                repeated = [key(cell) for cell in cells] == self._heading_row
                wide = _filled(cells) >= max(len(self.headings) - 1, 2)
                if pending and (repeated or (after_gap and wide and not _is_data(cells))):
                    account.skipped["in a second table or after it"] = len(pending) + 1 + sum(1 for _ in rows)
                    self.remarks += [self.delimiter.join(each.cells) for each in [*pending, row]]
                    return
                if repeated:
                    account.skipped["repeated headings"] += 1
                    continue
                if self._is_words(cells, date, after_gap):
                    pending.append(row)
                    continue
                if not dates and all(self._is_labels(each.cells, after_gap) for each in pending):
                    yield from pending
                    pending.clear()
                if pending and (started or not dates or any(_has_fractions(each.cells) for each in pending)):
                    text = " ".join(pending[0].cells)[:60]
                    raise DataError(f"row {pending[0].number}: {text!r} is not a row of data")
                account.skipped["titles"] += len(pending)
                self.remarks += [self.delimiter.join(each.cells) for each in pending]
                pending.clear()
            after_gap, started = False, True
            yield row
        account.skipped["in a footer"] = len(pending)
        self.remarks += [(self.delimiter or " ").join(each.cells) for each in pending]


def _sheet_with_data(sheets: list[Sheet], wanted: Sequence[str]) -> SheetGrid:
    """The first sheet that has numbers in the wanted columns. The words of those before it go with it."""
    passed: list[SheetGrid] = []
    words: list[str] = []
    for sheet in sheets:
        try:
            grid = SheetGrid(sheet, wanted)
        except DataError:
            words += [" ".join(row.cells) for row in sheet.rows()]
            continue
        if grid.count_numbers(wanted) >= _FEWEST_ROWS:
            grid.remarks += words
            return grid
        passed.append(grid)
        if len(grid.sample) < _FEWEST_ROWS:
            words += [" ".join(row.cells) for row in sheet.rows()]
    if not passed:
        raise DataError("it holds no numbers")
    return max(passed, key=lambda grid: (grid.count_numbers(wanted), len(grid.sample)))


def _workbook_grid(sheets: list[Sheet], name: str | None, wanted: Sequence[str], account: Account) -> Grid:
    names = [sheet.name for sheet in sheets]
    if name is not None:
        found = [sheet for sheet in sheets if sheet.name == name]
        found += [sheet for sheet in sheets if key(sheet.name) == key(name)]
        if not found:
            raise DataError(f"there is no sheet {name!r}; the sheets are {quoted(names)}")
        return SheetGrid(found[0], wanted)
    grid = _sheet_with_data(sheets, wanted)
    if len(sheets) > 1:
        names.remove(grid.sheet.name)
        others = f" names another: {quoted(names, 8)}."
        account.notes.append(Message(f"Read the sheet {grid.sheet.name!r}; ", Keyword("sheet", ...), others))
    return grid


def open_grid(
    path: PathLike, wanted: Sequence[str], encoding: str | None, sheet: str | None, account: Account
) -> Grid:
    """The file's table. The `wanted` names help to find its sheet and its heading."""
    content = read_content(path, sheet, account)
    for signature, (kind, read_sheets) in _WORKBOOKS.items():
        if re.match(signature, content):
            with refusing_damage(kind):
                sheets = read_sheets(content)
            return _workbook_grid(sheets, sheet, wanted, account)
    for signature, (kind, read_frame) in _FRAMES.items():
        if re.match(signature, content):
            with refusing_damage(kind):
                return FrameGrid(read_frame(content))
    return SheetGrid(TextSheet(content, encoding, account), wanted)
