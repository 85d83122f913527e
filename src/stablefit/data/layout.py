"""Finding the table among a sheet's titles, headings, empty rows and footers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stablefit.data.account import Account
from stablefit.data.dates import looks_like_date, looks_like_time
from stablefit.data.grids import Cells, Grid
from stablefit.data.headings import Heading, has_repeats, join_rows, key
from stablefit.data.numbers import is_missing, looks_numeric
from stablefit.data.rows import PREVIEW, Row, Sheet
from stablefit.errors import DataError

_TOTALS = ("total", "totals", "sum", "mean", "average")
_PLAIN_DATE = pa.timestamp("us"), r"^\d[^:]{2}.*(?:\dZ?|[AP]M)$"
_PLAIN_NUMBER = pa.float64(), r"^ *(?:[-+]?\.?\d(?:\S*\d)?|NA|NaN|nan)$"
_NOT_A_LABEL = rf"(?i)^(?:#|\W*(?:{'|'.join(_TOTALS)})\W*$)"
_HEADING_ROWS = 3  # at most, on either side of the main one


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_comment(row: Sequence[str]) -> bool:
    """A spreadsheet's error, such as #DIV/0!, is none."""
    return row[0].startswith("#") and not is_missing(row[0])


def _is_blank(row: Sequence[str]) -> bool:
    return not _filled(row) or _is_comment(row) or row[0].startswith("```")


def _is_data(row: Sequence[str]) -> bool:
    if not row or _is_comment(row):
        return False
    return any(map(looks_numeric, row)) or (looks_like_date(row[0]) and _filled(row[1:]) > 0)


def _starts_with_words(row: Sequence[str]) -> bool:
    cell = row[0]
    return not (looks_numeric(cell) or looks_like_date(cell) or looks_like_time(cell) or is_missing(cell))


def _all_plain(cells: pa.Array, kind: pa.DataType, pattern: str) -> bool:
    """Whether pyarrow can read every cell as this kind, or else all match the pattern, which is slower."""
    try:
        cells.cast(kind)
    except pa.ArrowInvalid:
        return bool(pc.all(pc.match_substring_regex(cells, pattern)).as_py())
    return True


def _heading_by_name(rows: list[list[str]], data: list[int], name: str) -> int | None:
    """The first row that holds the name. A title that is the name alone gives way to a full heading."""
    found = [
        i
        for i, row in enumerate(rows[: data[-1]])
        if key(name) in map(key, row) and not all(map(looks_numeric, row))
    ]
    if not found:
        return None
    width = Counter(_filled(rows[i]) for i in data).most_common(1)[0][0]
    full = [i for i in found if _filled(rows[i]) >= width and i not in data and i < data[len(data) // 2]]
    if full and (_filled(rows[found[0]]) == 1 or _filled(rows[found[0]]) < width - 1):
        return full[0]
    return found[0]


def _first_data_row(rows: list[list[str]], data: list[int], width: int) -> int:
    """Details such as "Rows,60" may stand above a table whose own rows begin with a date or a number."""
    labelled = 2 * sum(_starts_with_words(rows[i]) for i in data) > len(data)
    for i in data:
        wide = _filled(rows[i]) >= min(width, 2) or looks_like_date(rows[i][0])
        if wide and (labelled or not _starts_with_words(rows[i])):
            return i
    return data[0]


def _heading_by_shape(rows: list[list[str]], first: int, width: int) -> int | None:
    """The last full row of words above the data."""
    above = [
        i for i in range(first) if _filled(rows[i]) >= max(width - 1, 1) and not all(map(is_missing, rows[i]))
    ]
    above = [i for i in above if not _is_data(rows[i])] or above
    if len(above) > 1 and width > 1:
        last = rows[above[-1]]
        tickers = width > 2 and key(last[0]) == "ticker" and key(rows[above[-2]][0]) == "price"  # yfinance
        units = above[-2] == above[-1] - 1 and _filled(rows[above[-2]]) > _filled(last)
        if tickers or units:
            above.pop()
    return above[-1] if above else None


class SheetGrid(Grid):
    """The first table of a text file or a worksheet."""

    def __init__(self, sheet: Sheet, wanted: Sequence[str]) -> None:
        self.sheet, self.delimiter, self.typed = sheet, sheet.delimiter, sheet.typed
        preview = list(islice(sheet.rows(), PREVIEW))
        rows = [row.cells for row in preview]
        data = [i for i, row in enumerate(rows) if _is_data(row)]
        if not data:
            raise DataError("it holds no numbers")
        top = _heading_by_name(rows, data, wanted[0]) if wanted else None
        if top is None:
            width = Counter(_filled(rows[i]) for i in data).most_common(1)[0][0]
            first = _first_data_row(rows, data, width)
            top = _heading_by_shape(rows, first, width)
        if top is None:
            self.sample = [rows[i] for i in data if i >= first]
            self.headings = [Heading(str(j + 1)) for j in range(max(map(len, self.sample)))]
            self._start, self._titles = first, first
            self._heading_row: list[str] = []
        else:
            self.sample = [rows[i] for i in data if i > top]
            self._read_heading(rows, top)
        self._first_number = preview[self._start].number
        self.remarks = [(self.delimiter or " ").join(row) for row in rows[: self._start]]

    def _read_heading(self, rows: list[list[str]], top: int) -> None:
        upper = lower = top
        while top - upper < _HEADING_ROWS and upper > 0 and self._continues_heading_above(rows, upper):
            upper -= 1
        while lower - top < _HEADING_ROWS and self._continues_heading_below(rows[lower + 1], rows[top]):
            lower += 1
        self.headings = join_rows(rows[upper : lower + 1], top - upper)
        self._start, self._titles, self._heading_row = lower + 1, upper, [key(cell) for cell in rows[top]]
        self._name_unheaded_columns()

    @staticmethod
    def _continues_heading_above(rows: list[list[str]], upper: int) -> bool:
        """The row above tells repeated names apart, or has a word over every column."""
        above, row = rows[upper - 1], rows[upper]
        if has_repeats(row):
            return _filled(above[1:]) > 0
        return len(above) == len(row) and _filled(above[1:]) == len(row) - 1 > 0 and not _is_data(above)

    def _continues_heading_below(self, row: list[str], main: list[str]) -> bool:
        """A row of tickers or of units has words where the table has numbers."""
        if not row or _is_data(row) or _is_blank(row):
            return False
        words = [j for j, cell in enumerate(row) if not is_missing(cell)]
        over_numbers = sum(map(self.holds_numbers, words))
        over_dates = any(looks_like_date(cell) for j in words for cell in self.examples(j)[:1])
        if any(looks_like_date(row[j]) for j in words):
            return False
        return over_numbers >= 2 or over_dates or (over_numbers == 1 and has_repeats(main))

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

    def count_numbers(self, wanted: Sequence[str]) -> int:
        """How many rows of the sample have a number in the first wanted column, or in any if none is."""
        if not wanted:
            return len(self.sample)
        names = [wanted[0], *wanted[0].split(",")]
        places = [j for name in names for j in self.matches(name)]
        return max((sum(map(looks_numeric, self.examples(j))) for j in places), default=0)

    def read(self, places: Sequence[int], dates: Sequence[int], account: Account) -> Cells:
        account.skipped["titles"] += self._titles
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
            if looks_like_date(date, "date"):
                return False
            return not (is_missing(date) and (_is_data(row) or all(map(is_missing, row))))
        if key(row[0]).rstrip(":") in _TOTALS:
            return True
        if _is_data(row) or all(map(is_missing, row)):
            return False
        if len(row) == len(self.headings) > 1 and any(cell.strip() and is_missing(cell) for cell in row):
            return False  # a label, and missing values
        return after_gap or " " in row[0].strip()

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
                    account.notes.append(_undated_quote(row, date))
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
                if pending and (started or not dates or any(_is_data(each.cells) for each in pending)):
                    text = " ".join(pending[0].cells)[:60]
                    raise DataError(f"row {pending[0].number}: {text!r} is not a row of data")
                account.skipped["titles"] += len(pending)
                self.remarks += [self.delimiter.join(each.cells) for each in pending]
                pending.clear()
            after_gap, started = False, True
            yield row
        account.skipped["in a footer"] = len(pending)
        self.remarks += [(self.delimiter or " ").join(each.cells) for each in pending]


def _undated_quote(row: Row, time: str) -> str:
    return (
        f"Row {row.number} has the time {time.strip()!r} in place of a date, as a quote of the day of the "
        "download has. It was skipped."
    )
