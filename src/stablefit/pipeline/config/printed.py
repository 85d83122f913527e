"""Reading a CSV file of printed numbers, and checking it before anything is simulated."""

import codecs
import csv
import io
import math
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from stablefit.pipeline.config.cells import matches
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.config.reading import mistake, not_among
from stablefit.pipeline.config.statistics import statistics_of
from stablefit.util.atomic import PathLike

_COLUMNS = ("estimator", "parameter", "statistic", "value")
_OPTIONAL = ("scale", "replications", "note")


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


def number_or_text(text: str | None) -> Any:
    try:
        return float(text or "")
    except ValueError:
        return (text or "").strip() or None


def _estimators(paper: Mapping[str, Any], source: str) -> list[str] | None:
    """None if they are known only once the source has run."""
    if source in paper["studies"]:
        return [*paper["studies"][source]["estimators"], "truth"]
    if source in paper["applications"]:
        return [
            "",
            *(name for fit in paper["applications"][source]["fits"].values() for name in fit["estimators"]),
        ]
    return None


def _problem(row: Mapping[str, Any], reading: Mapping[str, Any], paper: Mapping[str, Any]) -> str:
    def ours(key: str) -> str:
        given = (row[key] or "").strip()
        return reading.get("where", {}).get(key, reading.get(f"{key}s", {}).get(given, given))

    for column in reading.get("match", {}):
        if column not in row:
            return f"there is no column {column!r}, which the paper's `match` names"
    for column in ("value", "scale", "replications"):
        number = number_or_text(row.get(column))
        if not (isinstance(number, float) and math.isfinite(number)) and (number or column == "value"):
            return f"its {column}, {row[column]!r}, is not a number"
    estimators, statistics = _estimators(paper, reading["source"]), statistics_of(paper, reading["source"])
    if estimators and ours("estimator") not in estimators:
        return not_among(ours("estimator"), filter(None, estimators), "estimator")
    # A paper may print a statistic that we do not compute; its verdict will say so.
    name = ours("statistic")
    if (
        statistics
        and name not in statistics
        and get_close_matches(str(name).lower(), statistics, cutoff=0.75)
    ):
        return not_among(name, statistics, "statistic")
    return ""


def check_printed(file: Path, readings: Any, paper: Mapping[str, Any]) -> None:
    rows = read_printed(file)
    for column in [name for reading in listed(readings) for name in reading.get("for", {})]:
        if rows and column not in rows[0]:
            raise mistake(file, "first line", f"there is no column {column!r}, which the paper's `for` names")
    for number, row in enumerate(rows, 1):
        fields = {column: number_or_text(text) for column, text in row.items()}
        reading = next((each for each in listed(readings) if matches(fields, each.get("for", {}))), None)
        if reading and (problem := _problem(row, reading, paper)):
            raise mistake(file, f"row {number}", problem)
