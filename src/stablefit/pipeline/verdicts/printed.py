"""Reading a file of printed numbers, and tying each row to the fields of one of our values."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity, matches
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.config.printed import number_or_text, read_printed
from stablefit.pipeline.verdicts.bands import Printed
from stablefit.pipeline.verdicts.run import NAMES
from stablefit.util.atomic import PathLike


@dataclass(frozen=True)
class Row:
    table: str
    number: int  # its place in the file, which nothing else depends on
    fields: dict[str, Any]  # the file's columns
    reading: Mapping[str, Any]
    selector: dict[str, Any]  # the fields of our value
    printed: Printed
    yardstick: Printed | None = None  # the number that the reading's `ratio_to` leads to


def _selector(row: Mapping[str, str], reading: Mapping[str, Any]) -> dict[str, Any]:
    design = {key: number_or_text(row[column]) for column, key in reading.get("match", {}).items()}
    given = {key: (row[key] or "").strip() for key in NAMES}
    names = {key: reading.get(f"{key}s", {}).get(name, name) for key, name in given.items()}
    return {"source": reading["source"]} | design | names | reading.get("where", {})


def read_rows(table: str, readings: Any, file: PathLike) -> list[Row]:
    """The rows that one of the table's readings covers."""
    rows = []
    for number, row in enumerate(read_printed(file), 1):
        fields = {column: number_or_text(text) for column, text in row.items() if column is not None}
        reading = next((each for each in listed(readings) if matches(fields, each.get("for", {}))), None)
        if reading is None:
            continue
        try:
            replications = row.get("replications") or str(reading.get("replications", ""))
            printed = Printed.parse(row["value"], row.get("scale", ""), replications.strip())
            rows.append(Row(table, number, fields, reading, _selector(row, reading), printed))
        except KeyError as error:
            raise ConfigError(f"{file}: row {number}: there is no column {error}") from None
        except (ArithmeticError, ValueError, TypeError):
            raise ConfigError(f"{file}: row {number}: a number is malformed") from None
    return rows


def linked(rows: Sequence[Row]) -> list[Row]:
    """One table's rows, each with the other printed numbers that its test uses."""
    by_selector = defaultdict(set)
    for row in rows:
        by_selector[identity(row.selector)].add(row.printed[:2])

    def other(row: Row, changes: Mapping[str, Any]) -> Printed | None:
        found = by_selector.get(identity(row.selector | dict(changes)), set())
        return Printed(*next(iter(found))) if len(found) == 1 else None

    def paper_sd(row: Row) -> Printed:
        """A root mean squared error serves where no SD is printed. Rounding may have lowered either."""
        for statistic, power in (("sd", 1), ("rmse", 1), ("mse", 0.5)):
            if (spread := other(row, {"statistic": statistic})) and spread.value >= 0:
                return row.printed._replace(sd=(spread.value + spread.unit / 2) ** power)
        return row.printed

    result = []
    for row in rows:
        if row.selector["statistic"] in ("mean", "bias"):
            row = replace(row, printed=paper_sd(row))
        changes = row.reading.get("ratio_to", {})
        if not matches(row.selector, changes):
            row = replace(row, yardstick=other(row, changes))
        result.append(row)
    return result
