"""Values: the one form in which studies and applications hand numbers to tables, curves and verdicts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from stablefit.pipeline.config.cells import Cell
from stablefit.pipeline.files import read_json, write_csv, write_json
from stablefit.util.atomic import PathLike

FORMAT = 1
_OWN_FIELDS = ("source", "estimator", "parameter", "statistic")
_RETIRED = ("tails", "design_se")  # older files of this format have them; verdicts now read the estimates


@dataclass(frozen=True)
class Value:
    cell: Cell
    estimator: str
    parameter: str
    statistic: str
    value: float
    se: float = math.nan  # the Monte Carlo standard error
    replications: int = 0  # the fits behind it: 0 if it is deterministic, 1 if it is a single random draw
    failed: int = 0  # further fits, which failed
    source: str = ""

    @property
    def fields(self) -> dict[str, Any]:
        """All that a `where` can select on."""
        return self.cell | {name: getattr(self, name) for name in _OWN_FIELDS}


@dataclass(frozen=True)
class Results:
    """What one study or application found."""

    values: list[Value]
    notes: list[str] = field(default_factory=list)
    missing: str = ""  # why there are no values: the data could not be had

    def select(self, where: Mapping[str, Any]) -> list[Value]:
        """As `cells.matches` would on the values' fields, but a key at a time, which is far quicker."""
        chosen = list(self.values)
        for key, want in where.items():
            wanted = want if isinstance(want, list) else [want]
            if key in _OWN_FIELDS:
                chosen = [value for value in chosen if getattr(value, key) in wanted]
            else:
                chosen = [value for value in chosen if value.cell.get(key) in wanted]
        return chosen


def write_summary(values: Sequence[Value], path: PathLike) -> None:
    """A CSV file for people, with a row for each value."""
    keys = list(dict.fromkeys(key for value in values for key in value.cell))
    own = ["estimator", "parameter", "statistic", "value", "se", "replications", "failed"]
    rows = ([value.source, *map(value.cell.get, keys), *map(vars(value).get, own)] for value in values)
    write_csv(path, ["source", *keys, *own], rows)


def write_results(source: str, results: Results, path: PathLike) -> None:
    records = [vars(value) | {"source": source} for value in results.values]
    write_json(
        path, {"format": FORMAT, "missing": results.missing, "notes": results.notes, "values": records}
    )


def _stored_value(record: dict[str, Any]) -> Value:
    for key in _RETIRED:
        record.pop(key, None)
    return Value(**record)


def read_results(paths: Sequence[PathLike]) -> Results:
    """Several sources' results as one."""
    files = [read_json(path) for path in paths]
    return Results(
        [_stored_value(record) for file in files for record in file["values"]],
        [note for file in files for note in file["notes"]],
        " ".join(dict.fromkeys(file["missing"] for file in files if file["missing"])),
    )
