"""A CSV file of printed numbers: reading it, and tying each row to the fields of one of our values."""

import codecs
import csv
import io
import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.pipeline.config.cells import identity, matches
from stablefit.pipeline.config.findings import NAMES, Reading, Where
from stablefit.pipeline.config.mistakes import mistake, not_among
from stablefit.util.atomic import PathLike

_COLUMNS = (*NAMES, "value")
_OPTIONAL = ("scale", "replications", "note")


class Printed(NamedTuple):
    value: float
    unit: float  # of its last digit
    replications: float = math.nan  # of the paper's study: NaN if not given, infinite for theory
    sd: float = math.nan  # of the paper's estimates, if it prints that too

    @classmethod
    def parse(cls, digits: str, scale: str = "1", replications: str = "") -> "Printed":
        """0 replications mark a number from theory."""
        number, factor = Decimal(digits), Decimal(scale or 1)
        count = float(replications or math.nan)
        if not math.isfinite(number * factor) or not factor or count < 0:
            raise ValueError("its scale is zero or too large, or its replications are negative")
        unit = Decimal(1).scaleb(int(number.as_tuple().exponent))
        return cls(float(number * factor), float(unit * abs(factor)), count or math.inf)

    def nearest(self, target: float) -> float:
        """Of the numbers that round to this one, the nearest to the target."""
        return min(max(target, self.value - self.unit / 2), self.value + self.unit / 2)


@dataclass(frozen=True)
class PrintedRow:
    table: str
    number: int  # its place in the file, which nothing else depends on
    fields: dict[str, Any]  # the file's columns
    reading: Reading
    selector: dict[str, Any]  # the fields of our value
    printed: Printed
    yardstick: Printed | None = None  # the number that the reading's `ratio_to` leads to


def read_printed(file: PathLike) -> list[dict[str, str]]:
    """The rows, from a file as people type it or spreadsheets save it. Fields stay text, as digits count."""
    content, name = Path(file).read_bytes(), str(file)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig").lstrip("\r\n")
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True))
    except (UnicodeError, csv.Error):
        raise mistake(name, "encoding", "this is not a CSV file in UTF-8; save it as one") from None
    header, *rows = [[field.strip() for field in line] for line in lines if "".join(line).strip()] or [[]]
    ours = {*_COLUMNS, *_OPTIONAL} - set(header)
    header = [column.lower() if column.lower() in ours else column for column in header]
    for column in _COLUMNS:
        if column not in header:
            found = ", ".join(map(repr, header)) or "none"
            raise mistake(name, "first line", f"there is no column {column!r}; the columns are {found}")
    for number, row in enumerate(rows, 1):
        if any(row[len(header) :]) and header[-1] != "note":
            raise mistake(name, f"row {number}", "it has more fields than the first line; is a comma astray?")
    return [dict(zip(header, [*row, *[""] * len(header)], strict=False)) for row in rows]


def _number_or_text(text: str | None) -> Any:
    try:
        return float(text or "")
    except ValueError:
        return (text or "").strip() or None


def _selector(line: Mapping[str, str], reading: Reading) -> dict[str, Any]:
    for column in reading.match:
        if column not in line:
            raise ValueError(f"there is no column {column!r}, which the paper's `match` names")
    design = {key: _number_or_text(line[column]) for column, key in reading.match.items()}
    names = {key: reading.names[key].get(line[key], line[key]) for key in NAMES}
    return {"source": reading.source, **design, **names, **reading.where}


def _printed(line: Mapping[str, str], reading: Reading) -> Printed:
    for column in ("value", "scale", "replications"):
        number = _number_or_text(line.get(column))
        if not (isinstance(number, float) and math.isfinite(number)) and (number or column == "value"):
            raise ValueError(f"its {column}, {line[column]!r}, is not a number")
    default = "" if reading.replications is None else str(reading.replications)
    return Printed.parse(line["value"], line.get("scale", ""), line.get("replications") or default)


def read_rows(table: str, readings: Sequence[Reading], file: PathLike) -> list[PrintedRow]:
    """The rows that one of the table's readings covers."""
    lines, rows = read_printed(file), []
    for column in [name for reading in readings for name in reading.rows]:
        if lines and column not in lines[0]:
            problem = f"there is no column {column!r}, which the paper's `for` names"
            raise mistake(str(file), "first line", problem)
    for number, line in enumerate(lines, 1):
        fields = {column: _number_or_text(text) for column, text in line.items()}
        if reading := next((each for each in readings if matches(fields, each.rows)), None):
            try:
                selector, printed = _selector(line, reading), _printed(line, reading)
            except ValueError as error:
                raise mistake(str(file), f"row {number}", str(error)) from None
            rows.append(PrintedRow(table, number, fields, reading, selector, printed))
    return rows


def check_printed(
    file: Path,
    readings: Sequence[Reading],
    estimators: Mapping[str, Collection[str]],
    statistics: Mapping[str, Collection[str]],
) -> None:
    """That the file can be read, and that it names each source's `estimators` and `statistics` rightly.

    A paper may print a statistic that we do not compute, so only a near miss of ours is a mistake.
    """
    for row in read_rows(file.stem, readings, file):
        source, estimator, statistic = (row.selector[key] for key in ("source", "estimator", "statistic"))
        if (known := estimators.get(source)) and estimator not in known:
            raise mistake(file, f"row {row.number}", not_among(estimator, filter(None, known), "estimator"))
        known = statistics.get(source) or ()
        if statistic not in known and get_close_matches(str(statistic).lower(), list(known), cutoff=0.75):
            raise mistake(file, f"row {row.number}", not_among(statistic, known, "statistic"))


def linked(rows: Sequence[PrintedRow]) -> list[PrintedRow]:
    """One table's rows, each with the other printed numbers that its test uses."""
    by_selector = defaultdict(set)
    for row in rows:
        by_selector[identity(row.selector)].add(row.printed[:2])

    def other(row: PrintedRow, changes: Where) -> Printed | None:
        found = by_selector.get(identity(row.selector | dict(changes)), set())
        return Printed(*next(iter(found))) if len(found) == 1 else None

    def paper_sd(row: PrintedRow) -> Printed:
        """A root mean squared error serves where no SD is printed. Rounding may have lowered either."""
        for statistic, power in (("sd", 1), ("rmse", 1), ("mse", 0.5)):
            if (spread := other(row, {"statistic": statistic})) and spread.value >= 0:
                return row.printed._replace(sd=(spread.value + spread.unit / 2) ** power)
        return row.printed

    result = []
    for row in rows:
        if row.selector["statistic"] in ("mean", "bias"):
            row = replace(row, printed=paper_sd(row))
        changes = row.reading.ratio_to
        if not matches(row.selector, changes):
            row = replace(row, yardstick=other(row, changes))
        result.append(row)
    return result
