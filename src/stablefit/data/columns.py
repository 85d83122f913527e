"""The columns that a request names: finding them in a file, and reading them as numbers or categories."""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stablefit.data.calendars import Calendar, find_calendars, holds_years, named_calendar
from stablefit.data.grids import Cells, as_text, key
from stablefit.data.layout import SheetGrid, open_grid
from stablefit.data.numbers import (
    FLAGGED,
    UNCOMPUTED,
    announced_codes,
    clean,
    decimal_mark,
    equals_code,
    is_missing,
    looks_numeric,
    parse_number,
)
from stablefit.data.request import Account, Request, quoted, split_names
from stablefit.errors import DataError, Keyword, Message
from stablefit.util.arrays import Array, Integers
from stablefit.util.atomic import PathLike

_MARKS = {"point": ".", "comma": ","}
_TRUTH = {"true": 1.0, "false": 0.0, "wahr": 1.0, "falsch": 0.0, "vrai": 1.0, "faux": 0.0}
_ALSO_LABELS = ("none", "nd", "missing")  # no treatment; North Dakota
_PLAIN = {".": r"^-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?$", ",": r"^-?\d+(?:,\d*)?(?:[eE][-+]?\d+)?$"}


def distinct(cells: pa.Array) -> tuple[list[str], Integers]:
    """The distinct texts, and each cell's place among them."""
    texts = pc.unique(cells)
    return texts.to_pylist(), np.asarray(pc.index_in(cells, texts), dtype=np.int64)


def _plain_numbers(cells: pa.Array, mark: str) -> Array:
    """What pyarrow can read. The other cells are NaN."""
    if mark == ".":
        try:
            return np.asarray(cells.cast(pa.float64())).copy()
        except pa.ArrowInvalid:
            pass
    cells = pc.ascii_trim_whitespace(cells)
    plain = pc.if_else(pc.match_substring_regex(cells, _PLAIN[mark]), cells, "nan")
    return np.asarray(pc.replace_substring(plain, ",", ".").cast(pa.float64())).copy()


def holds_words(cells: pa.Array) -> bool:
    """Whether most of the cells are words. A stray word among numbers is a mistake, not a category."""
    if not pa.types.is_string(cells.type):
        return False
    texts = [cells[i].as_py() for i in range(0, len(cells), 1 + len(cells) // 500)]
    texts = [text for text in texts if not is_missing(text)]
    return 2 * sum(map(looks_numeric, texts)) < len(texts)


@dataclass(frozen=True)
class Column:
    name: str
    cells: pa.Array
    rows: Integers

    def not_a_number(self, i: int) -> DataError:
        text = str(self.cells[int(i)].as_py()).strip()[:60]
        message = f"row {self.rows[i]}: {text!r} in column {self.name!r} is not a finite number"
        if holds_words(self.cells):
            return DataError(f"{message}, nor are most of the others")
        return DataError(
            Message(f"{message}. If it stands for a missing value, name it with ", Keyword("na", ...))
        )

    def numbers(self, mark: str, na: Sequence[str], announced: Sequence[float], account: Account) -> Array:
        """NaN for a missing value. `na` are the user's codes for one, and `announced` the file's."""
        words, codes = _split_codes(na, mark)
        if pa.types.is_string(self.cells.type):
            values = _plain_numbers(self.cells, mark)
            others = np.flatnonzero(~np.isfinite(values))
            if others.size:
                values[others] = self._written_numbers(others, mark, words, account)
        elif pa.types.is_timestamp(self.cells.type):
            raise DataError(f"column {self.name!r} holds dates, not numbers")
        else:
            values = np.asarray(self.cells.cast(pa.float64(), safe=False)).copy()
        for code in dict.fromkeys([*codes, *announced]):
            if count := int(np.sum(coded := equals_code(values, code))):
                values[coded] = np.nan
                source = Message(Keyword("na"), " says") if code in codes else "the file announces"
                taken = f"In {self.name!r}, {code:.10g} was taken as missing ({_times(count)}), as "
                account.notes.append(Message(taken, source, "."))
        if np.isinf(values).any():
            raise self.not_a_number(int(np.isinf(values).argmax()))
        return values

    def _written_numbers(self, places: Integers, mark: str, words: set[str], account: Account) -> Array:
        """The cells that need more than pyarrow: 1,234.5, 12%, true, #N/A."""
        texts, which = distinct(self.cells.take(places))
        values, counts = np.full(len(texts), np.nan), np.bincount(which)
        missing: Counter[str] = Counter()
        for i, text in enumerate(texts):
            if is_missing(text) or (words and key(text) in words):
                missing[clean(text)] += counts[i]
                continue
            value = parse_number(text, mark)
            if value is None:
                value = _TRUTH.get(key(text))
            if value is None or math.isinf(value):
                raise self.not_a_number(places[np.argmax(which == i)])
            values[i] = value
        if codes := [text for text in missing if text]:
            count = sum(missing[text] for text in codes)
            account.notes.append(f"In {self.name!r}, taken as missing ({_times(count)}): {quoted(codes, 6)}.")
        if any(text.rstrip().endswith("%") for text in texts):
            account.notes.append(f"Percentages in {self.name!r} were divided by 100.")
        if flagged := next(filter(FLAGGED.fullmatch, map(clean, texts)), None):
            account.notes.append(f"Letters after numbers in {self.name!r}, as in {flagged!r}, were ignored.")
        return values[which]

    def holds_truth(self) -> bool:
        texts = [text for text in pc.unique(as_text(self.cells)).to_pylist() if not is_missing(text)]
        return all(key(text) in _TRUTH for text in texts)

    def labels(self, account: Account) -> tuple[list[str], Integers]:
        """The distinct labels, and each cell's place among them. Two encodings of a letter are one label."""
        texts, which = distinct(as_text(self.cells))
        spellings: dict[str, str] = {}
        for text in sorted(texts, key=len):
            spellings.setdefault(unicodedata.normalize("NFKC", text).strip(), text.strip())
        texts = [spellings[unicodedata.normalize("NFKC", text).strip()] for text in texts]
        labels = list(dict.fromkeys(texts))
        alike = defaultdict(list)
        for label in labels:
            alike[key(label).rstrip(".")].append(label)
        if twins := next((group for text, group in alike.items() if len(group) > 1 and len(text) > 1), None):
            account.warnings.append(
                f"In {self.name!r}, {quoted(twins, 4)} count as different labels. "
                "If they are one, spell them alike."
            )
        places = {label: i for i, label in enumerate(labels)}
        return labels, np.array([places[text] for text in texts], dtype=np.int64)[which]

    def categories(self, na: Sequence[str], account: Account) -> pd.Categorical:
        """The levels are sorted, by their value if all are numbers."""
        labels, which = self.labels(account)
        words = {key(part) for text in na for part in [text, *text.split(",")]}
        absent = {label for label in labels if is_missing(label) and key(label) not in _ALSO_LABELS}
        levels = sorted(label for label in labels if label not in absent and key(label) not in words)
        if all(parse_number(level, ".") is not None for level in levels):
            levels.sort(key=lambda level: parse_number(level, ".") or 0)
        return pd.Categorical.from_codes(pd.Index(levels).get_indexer(labels)[which], levels)

    def equals(self, wanted: Sequence[str], account: Account) -> Array:
        """Which cells hold one of these values: as spelled, else in any case, else as the same number."""
        labels, which = self.labels(account)
        chosen = []
        for value in wanted:
            found = [i for i, label in enumerate(labels) if label == value]
            if not found:
                found = [i for i, label in enumerate(labels) if key(label) == key(value)]
            if not found and (number := parse_number(value, ".")) is not None:
                found = [i for i, label in enumerate(labels) if parse_number(label, ".") == number]
            if not found:
                raise DataError(
                    f"no row has {value!r} in column {self.name!r}, which holds {quoted(labels, 12)}"
                )
            chosen += found
        return np.isin(which, chosen)


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"


def _split_codes(na: Sequence[str], mark: str) -> tuple[set[str], list[float]]:
    """The user's codes that are words, and those that are numbers. Commas part several codes."""
    words, numbers = set(), []
    for text in na:
        parts = [text] if mark == "," and parse_number(text, ",") is not None else text.split(",")
        words.add(key(text))
        for part in parts:
            number = parse_number(part, ".") if "," not in part else parse_number(part, ",")
            if number is not None:
                numbers.append(number)
            words.add(key(part))
    return words, numbers


class ChosenColumns:
    """A column is known by its place in the table, from 0.

    `found` gives each chosen column the calendar that was detected for it, and `calendars` the one in use.
    They differ only if the user names a column of dates.
    """

    def __init__(self, path: PathLike, request: Request, account: Account) -> None:
        self.request = request
        wanted = [*request.series, *request.beside]
        self.grid = grid = open_grid(path, wanted, request.encoding, request.sheet, account)
        self.series = [
            self._choose(name, account) for text in request.series for name in self._names_in(text)
        ]
        self.beside = [self._choose(name, account) for name in request.beside]
        self.by = grid.place(request.by) if request.by else None
        self._labels = [grid.place(name) for name in request.labels]
        where = {grid.place(name): values for name, values in request.where.items()}
        filters = [place for place in [*where, self.by] if place is not None]
        taken = [j for j in [*self.series, *self.beside] if j not in self._labels]  # not as dates
        if request.whole and not self.beside:
            years = [j for j in range(len(grid.headings)) if grid.name(j) and holds_years(grid, j)]
            self.beside = sorted({*self._all_columns(), *years})
        if not request.whole and not self.series:
            self.series = [self._only_numbers(filters)]
        chosen = [*self.series, *self.beside]
        self.transforms = self._own_transforms(chosen)
        self.found = find_calendars(grid, taken, chosen)
        self.calendars = self._calendars_to_use(chosen)
        self._leads = list(dict.fromkeys(calendar.place for calendar in self.calendars.values()))
        timing = [j for each in [*self.calendars.values(), *self.found.values()] for j in each.places()]
        self.cells = grid.read(sorted({*chosen, *filters, *timing}), self._leads, account)
        if not self.cells.rows.size:
            raise DataError(f"no rows are left (skipped: {account.reasons()})")
        for place, cells in self.cells.columns.items():
            if grid.typed and pa.types.is_string(cells.type) and (i := cells.index(UNCOMPUTED).as_py()) >= 0:
                raise DataError(
                    f"row {self.cells.rows[i]}: column {grid.name(place)!r} holds a formula with no stored "
                    "value; open the workbook in a spreadsheet program and save it, which computes the values"
                )
        self._codes = announced_codes(grid.remarks)
        for place, values in where.items():
            kept = self.column(place, self.cells).equals(values, account)
            account.skipped[f"with another {grid.name(place)!r}"] += int(np.count_nonzero(~kept))
            self.cells = self.cells.take(np.flatnonzero(kept))

    def _choose(self, name: str, account: Account) -> int:
        """The column's place. If the name is less than its heading, the account says which one it chose."""
        place, headings = self.grid.place(name), self.grid.headings
        heading, others = headings[place], headings if len(headings[place].lines) > 1 else []
        passed = [each.whole for each in others if each.has_parts(name) and each.whole != heading.whole]
        described = heading.mentions(name) and not heading.has_parts(name)
        partial = others and key(name) not in (key(heading.whole), "" if passed else key(heading.parts[0]))
        if described or partial:
            rest = f", and not for {quoted(passed, 4)}" if passed else ""
            account.notes.append(f"{name!r} was taken for the column {heading.whole[:300]!r}{rest}.")
        if isinstance(self.grid, SheetGrid) and heading.has_only_midway(name):
            account.warnings.append(
                f"{name!r} stands only in the middle of the heading {heading.whole[:300]!r}. Check that this "
                "column is meant, and then name it by its whole heading."
            )
        lines = set(map(key, heading.lines))
        is_other_line = key(name) != key(heading.name) and {key(name), key(heading.name)} <= lines
        if described or is_other_line or not heading.name:
            headings[place] = heading._replace(name=name)
        return place

    def _names_in(self, text: str) -> list[str]:
        """Commas part several names, unless a column's own name has them."""
        if self.grid.matches(text) or "," not in text:
            return [text]
        return split_names(text)

    def _named_date_column(self) -> str | None:
        """A name that several columns of dates share leaves the choice to the detection."""
        name = self.request.date_column
        if not name or name == "none":
            return None
        places = self.grid.matches(name)
        if len(places) > 1 and all(map(self.grid.holds_dates, places)):
            return None
        return name

    def _all_columns(self) -> list[int]:
        """Those that have a name and hold something other than the rows' dates."""
        grid, places = self.grid, range(len(self.grid.headings))
        calendars: Sequence[Calendar] = []
        if name := self._named_date_column():
            calendars = [named_calendar(grid, name, [])]
        elif self.request.date_column != "none":
            calendars = list(find_calendars(grid, [], places).values())
        timing = {j for calendar in calendars for j in calendar.places()}
        return [
            j for j in places if (grid.name(j) or len(places) == 1) and grid.examples(j) and j not in timing
        ]

    def _only_numbers(self, filters: Sequence[int]) -> int:
        places = [j for j in self._all_columns() if j not in filters and self.grid.holds_numbers(j)]
        if len(places) != 1:
            names = f"; the columns are {self.grid.names()}"
            raise DataError(Message("choose a column with ", Keyword("columns", ...), names))
        return places[0]

    def _own_transforms(self, chosen: list[int]) -> dict[int, str]:
        own = {}
        for name, transform in self.request.transforms.items():
            if (place := self.grid.place(name)) not in chosen:
                unused = f" names {name!r}, which is not among the columns in use"
                raise DataError(Message(Keyword("transform"), unused))
            own[place] = transform
        return own

    def _calendars_to_use(self, chosen: list[int]) -> dict[int, Calendar]:
        if self.request.date_column == "none":
            return {}
        if name := self._named_date_column():
            return dict.fromkeys(chosen, named_calendar(self.grid, name, chosen))
        return self.found

    def column(self, place: int, cells: Cells) -> Column:
        return Column(self.grid.name(place), cells.columns[place], cells.rows)

    def _decimal_mark(self, place: int) -> str:
        cells = self.cells.columns[place]
        if self.request.decimal:
            return _MARKS[self.request.decimal]
        if not pa.types.is_string(cells.type):
            return "."
        if self.grid.typed and not pc.any(pc.match_substring(cells, ",")).as_py():
            return "."
        others = (cell for row in self.grid.sample for j, cell in enumerate(row) if j not in self._leads)
        return decimal_mark(self.grid.name(place), cells, others, self.grid.delimiter)

    def values(self, place: int, cells: Cells, account: Account) -> Array | pd.Categorical:
        """Numbers, or categories if the column stands beside a series and holds a few words."""
        column, na, whole = self.column(place, cells), self.request.na, self.request.whole
        if place in self._labels or (whole and pa.types.is_timestamp(column.cells.type)):
            return column.categories(na, account)
        if place not in self.series and holds_words(column.cells):
            if column.holds_truth():
                account.notes.append(f"In {column.name!r}, true is 1 and false is 0.")
            elif whole or 2 * len(pc.unique(column.cells)) <= max(len(column.cells), 8):
                return column.categories(na, account)
        return column.numbers(self._decimal_mark(place), na, self._codes, account)

    def separating_label(self, first: int, second: int) -> tuple[str, str] | None:
        """A column of labels that tells two rows of the file apart: its name, and its value in the first."""
        grid = self.grid
        places = [
            j for j in range(len(grid.headings)) if grid.name(j) and j not in (*self._leads, *self.series)
        ]
        cells = grid.read([*places, *self._leads], self._leads, Account())
        both = np.searchsorted(cells.rows, [first, second])
        for j in sorted(places, key=grid.holds_numbers):
            texts = as_text(cells.columns[j])
            one, other = texts.take(both).to_pylist()
            if one != other and 3 * len(pc.unique(texts)) <= len(texts):
                return grid.name(j), one.strip()
        return None
