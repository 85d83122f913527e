"""Checking a CSV file of printed numbers against the paper's file, before anything is simulated."""

import csv
import math
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from stablefit.pipeline.config.cells import matches
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.config.reading import mistake, not_among
from stablefit.pipeline.config.statistics import statistics_of
from stablefit.pipeline.files import read_csv

_COLUMNS = ("estimator", "parameter", "statistic", "value")


def _typed(text: str | None) -> Any:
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
        number = _typed(row.get(column))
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
    try:
        rows = read_csv(file)
    except (UnicodeError, csv.Error):
        raise mistake(file, "", "this is not a CSV file in UTF-8; save it as one") from None
    for column in [*_COLUMNS, *(name for reading in listed(readings) for name in reading.get("for", {}))]:
        if rows and column not in rows[0]:
            found = ", ".join(map(repr, filter(None, rows[0])))
            raise mistake(file, "first line", f"there is no column {column!r}; the columns are {found}")
    for number, row in enumerate(rows, 1):
        fields = {column: _typed(text) for column, text in row.items() if column is not None}
        reading = next((each for each in listed(readings) if matches(fields, each.get("for", {}))), None)
        if reading and (problem := _problem(row, reading, paper)):
            raise mistake(file, f"row {number}", problem)
