"""Which columns say when a row was observed. A sheet may have a column of dates for each series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from stablefit.data.dates import (
    as_duration,
    each_distinct,
    from_fields,
    is_sorted,
    looks_like_time,
    month_number,
    parse_dates,
    read_time,
)
from stablefit.data.grids import Cells, Grid, as_text
from stablefit.data.numbers import clean, is_missing
from stablefit.data.request import Account
from stablefit.errors import DataError, Keyword, Message
from stablefit.util.arrays import Array

FILE_ORDER = Keyword("date_column", "none")
_PART_NAMES = {
    "year": "year|yr|yyyy|yy|jahr|année|annee|año|anno|ano",
    "quarter": "quarter|qtr|quartal|trimestre",
    "month": "month|mon|mo|mm|monat|mois|mes|mese|mês",
    "day": "day|dd|dy|tag|jour|día|dia|giorno|day of month",
    "time": "time|zeit|uhrzeit|heure|hora|hhmm|hhmmss",
    "hour": "hour|hr|hh|stunde",
    "minute": "minute|min",
    "second": "second|sec",
}
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
_LARGEST = {"quarter": 4, "month": 12, "day": 31, "hour": 24, "minute": 59, "second": 60}
_EVENT = re.compile(
    r"\b(?:start|begin|end|settle|matur|expir|due|ship|order|deliver|birth|death|report|paid|pay|issue|"
    r"announce|record|release|update|entry|exit|buy|sell|purchase|sale|hire|admi|discharge|origin)"
)


@dataclass(frozen=True)
class Calendar:
    """A column of dates, or of years, and the columns that complete it."""

    place: int
    name: str
    parts: tuple[tuple[str, int], ...] = ()  # a key of _PART_NAMES, and its place

    def places(self) -> list[int]:
        return [self.place, *(place for _, place in self.parts)]

    def read(self, cells: Cells, order: str | None, account: Account) -> Array:
        parts = {part: as_text(cells.columns[place]) for part, place in self.parts}
        if "month" in parts or "quarter" in parts:
            dates = self._from_fields(cells)
            account.notes.append(f"The dates were put together from {self.name!r} and the columns beside it.")
        else:
            dates = parse_dates(cells.columns[self.place], cells.rows, order, account)
        clock = {part: column for part, column in parts.items() if part == "time" or part in _SECONDS}
        known = ~np.isnat(dates)
        if not clock or np.any(dates[known] != dates[known].astype("datetime64[D]")):
            return dates
        written = "time" in clock and looks_like_time(clock["time"][0].as_py())
        if not written and np.unique(dates).size == dates.size:  # mere numbers may be data
            return dates
        if "time" in clock:
            seconds = _seconds_of_times(clock["time"])
        else:
            seconds = np.sum(
                [_SECONDS[part] * each_distinct(clock[part], _whole_number) for part in clock], 0
            )
        if not np.all((seconds[known] >= 0) & (seconds[known] <= 86400)):  # durations, or something else
            return dates
        account.notes.append(f"The dates in {self.name!r} were combined with the times of day.")
        return dates + as_duration(np.where(known, seconds, 0))

    def _from_fields(self, cells: Cells) -> Array:
        columns = {part: as_text(cells.columns[place]) for part, place in [("year", self.place), *self.parts]}
        year, day = each_distinct(columns["year"], _whole_number), np.ones(cells.rows.size)
        if "month" in columns:
            month = each_distinct(columns["month"], lambda text: month_number(text) or _whole_number(text))
        else:
            month = 3 * each_distinct(columns["quarter"], _whole_number) - 2
        if "day" in columns:
            day = each_distinct(columns["day"], _whole_number)
        fields = np.array([year, month, day], dtype=float)
        dates = from_fields(*np.where(np.isnan(fields).any(axis=0), 0, fields).astype(np.int64))
        faults = np.isnat(dates) & ~each_distinct(columns["year"], is_missing)
        if faults.any():
            i = int(faults.argmax())
            written = ", ".join(f"{part} {column[i].as_py()!r}" for part, column in columns.items())
            fault = f"row {cells.rows[i]}: {written} is no date; "
            raise DataError(Message(fault, FILE_ORDER, " ignores the dates"))
        return dates


def _whole_number(text: str) -> float:
    """Also of "Q3" and "M07". NaN for anything else."""
    match = re.fullmatch(r"[qQmM]?([0-9]{1,6})(?:\.0*)?", clean(text))
    return float(match[1]) if match else np.nan


def _seconds_of_times(cells: pa.Array) -> Array:
    """Times as 14:30, or as the digits 1430 or 143000."""
    seconds = each_distinct(cells, read_time)
    digits = each_distinct(cells, _whole_number)
    if np.isnan(digits).all():
        return seconds
    for largest, factor in ((24, 10_000), (2400, 100)):  # hours alone; hours and minutes
        if np.nanmax(digits) <= largest:
            digits = factor * digits
            break
    hours, minutes, rest = digits // 10_000, digits // 100 % 100, digits % 100
    return np.where((minutes < 60) & (rest < 60), 3600 * hours + 60 * minutes + rest, np.nan)


def _part(grid: Grid, place: int) -> str | None:
    """Which part of a date or a time a column holds, if any."""
    cells = grid.examples(place)[:40]
    if cells and all(map(looks_like_time, cells)):
        return "time"
    if not cells or not all(month_number(cell) or _whole_number(cell) >= 0 for cell in cells):
        return None
    for part, names in _PART_NAMES.items():
        if any(re.fullmatch(names, words) for words in grid.headings[place].words()):
            too_large = any(_whole_number(cell) > _LARGEST.get(part, np.inf) for cell in cells)
            return None if too_large else part
    return None


def _calendar(grid: Grid, place: int, beside: Sequence[int], taken: Sequence[int]) -> Calendar:
    """The calendar of the column at `place`, completed by those `beside` it."""
    found: dict[str, int] = {}
    for j in beside:
        if j != place and (part := _part(grid, j)):
            found.setdefault(part, j)
    usable: list[str] = []
    yearly = _part(grid, place) == "year"
    if yearly and "month" in found:
        usable += ["month", "day"]
    elif yearly:
        usable += ["quarter"]
    if not yearly or {"month", "day"} <= set(found):
        if "time" in found and found["time"] not in taken:
            usable += ["time"]
        elif "hour" in found:
            usable += list(_SECONDS)
    name = next((text for text in grid.headings[place].parts if text.lower() == "date"), grid.name(place))
    parts = tuple((part, found[part]) for part in usable if part in found)
    return Calendar(place, name or f"column {place + 1}", parts)


def holds_years(grid: Grid, place: int) -> bool:
    return grid.holds_dates(place) and all(len(clean(cell)) == 4 for cell in grid.examples(place)[:40])


def _date_places(grid: Grid, taken: Sequence[int]) -> list[int]:
    """The columns of dates. A column of years counts only if there is nothing finer."""
    free = [j for j in range(len(grid.headings)) if j not in taken]
    dated = [j for j in free if grid.holds_dates(j)]
    full = [j for j in dated if not holds_years(grid, j)]
    full = [j for j in full if not (_part(grid, j) == "time" and j != dated[0])]
    if full or dated:
        return full or dated
    parts = {_part(grid, j): j for j in free}
    return [parts["year"]] if "year" in parts and "month" in parts else []


def named_calendar(grid: Grid, name: str, taken: Sequence[int]) -> Calendar:
    """`name` is one column, or several with commas, as in "year,month,day"."""
    if grid.matches(name) or "," not in name:
        return _calendar(grid, grid.place(name), range(len(grid.headings)), taken)
    first, *rest = (grid.place(part.strip()) for part in name.split(","))
    parts = ["time"] if len(rest) == 1 and _part(grid, first) != "year" else ["month", "day", *_SECONDS]
    found = tuple((_part(grid, j) or part, j) for part, j in zip(parts, rest, strict=False))
    return Calendar(first, grid.name(first), found)


def _blocks(grid: Grid, dates: list[int]) -> dict[int, range]:
    """Each column of dates that has series of its own, and the places of its part of the sheet."""
    width = max(j + 1 for j in range(len(grid.headings)) if grid.examples(j))
    size = dates[0] + 1
    if size > 1 and dates == list(range(size - 1, width, size)) and dates[-1] == width - 1:
        return {j: range(j + 1 - size, j + 1) for j in dates}  # each series stands before its dates
    starts = [j for j in dates if j - 1 not in dates]
    blocks = {j: range(j, end) for j, end in zip(starts, [*starts[1:], width], strict=True)}
    return {j: block for j, block in blocks.items() if any(map(grid.holds_numbers, block[1:]))}


def have_one_name(grid: Grid, calendars: Sequence[Calendar]) -> bool:
    """Whether the headings differ only by a number, as Date and Date.1 do, or by their series' names."""
    others = set(range(len(grid.headings))) - {calendar.place for calendar in calendars}
    series = {word for j in others for words in grid.headings[j].words() for word in words.split()}
    rests = set()
    for calendar in calendars:
        words = re.findall(r"[^\W\d]+", grid.headings[calendar.place].words()[0])
        rests.add(frozenset(words) - series - {"date", "dates"})
    return len(rests) == 1 or len({calendar.name for calendar in calendars}) == 1


def _runs_in_order(grid: Grid, place: int) -> bool:
    cells = grid.examples(place)
    for order in ("dmy", "mdy"):
        try:
            dates = parse_dates(pa.array(cells), np.arange(len(cells)), order, Account())
        except DataError:
            continue
        if is_sorted(dates) and 10 * np.unique(dates).size >= 9 * dates.size:
            return True
    return False


def find_calendars(grid: Grid, taken: Sequence[int], places: Sequence[int]) -> dict[int, Calendar]:
    """The calendar of the column at each of `places`; none if there are no dates but in `taken` columns.

    Several columns of dates are the series' own calendars if they are named alike, or if each runs in
    order. Dates of events, such as an order's and its delivery's, belong to one row, and the first is used.
    """
    dates = _date_places(grid, taken)
    if not dates:
        return {}
    blocks = _blocks(grid, dates)
    if len(blocks) > 1:
        own = {j: _calendar(grid, j, block, taken) for j, block in blocks.items()}
        events = any(_EVENT.search(grid.headings[j].words()[0]) for j in own)
        in_order = not events and all(_runs_in_order(grid, j) for j in own)
        if in_order or have_one_name(grid, list(own.values())):
            owners = {place: own[j] for j, block in blocks.items() for place in block}
            return {place: owners.get(place, own[min(own)]) for place in places}
    return dict.fromkeys(places, _calendar(grid, dates[0], range(len(grid.headings)), taken))
