"""Values: the one form in which studies and applications hand numbers to tables, curves and verdicts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stablefit.errors import DataError
from stablefit.pipeline.config.cells import Cell
from stablefit.pipeline.files import read_json, write_csv, write_json
from stablefit.util.atomic import PathLike

FORMAT = 1
_OWN_FIELDS = ("source", "estimator", "parameter", "statistic")
_RETIRED = ("tails", "design_se")  # older files of this format have them; verdicts now read the estimates
_NEED_ERRORS = ("model_se", "model_se_error", "no_se", "rejection_0.01", "rejection_0.05", "rejection_0.1")
_NEED_INTERVALS = ("coverage", "bias_eliminated_coverage", "length", "no_interval", "size", "power")
_NEED_TRUTH = (
    *("bias", "relative_bias", "mse", "rmse", "median_error", "share_exact", "precision_gain"),
    *("coverage", "size", "power", *_NEED_ERRORS[3:]),
)
_OTHER_CAUSES = {
    "estimate": "that statistic is for a study of one replication; ask for the mean",
    "relative_bias": "the true value is zero",
    "size": "the true value is not zero, so the rate of rejection is its power",
    "power": "the true value is zero, so the rate of rejection is its size",
    "precision_gain": "it or the reference estimator has no variance to compare",
    **dict.fromkeys(
        ("asymptotic_sd", "efficiency", "median_efficiency"),
        "the study does not set cramer_rao, or its design has no such bound",
    ),
}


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
class Values:
    """What one study or application found."""

    values: list[Value]
    notes: list[str] = field(default_factory=list)
    missing: str = ""  # why there are no values: the data could not be had
    failed_fits: list[dict[str, Any]] = field(default_factory=list)  # one for each of the commonest causes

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


def summary_rows(values: Sequence[Value]) -> tuple[list[str], Iterator[list[Any]]]:
    """The headings of a table for people, and its row for each value."""
    keys = list(dict.fromkeys(key for value in values for key in value.cell))
    own = ["estimator", "parameter", "statistic", "value", "se", "replications", "failed"]
    rows = ([value.source, *map(value.cell.get, keys), *map(vars(value).get, own)] for value in values)
    return ["source", *keys, *own], rows


def write_summary(values: Sequence[Value], path: PathLike) -> None:
    write_csv(path, *summary_rows(values))


def write_values(found: Values, path: PathLike) -> None:
    """`path` is <source>/values.json."""
    source = Path(path).parent.name
    records = [vars(value) | {"source": source} for value in found.values]
    write_json(path, {"format": FORMAT} | vars(found) | {"values": records})


def _stored_value(record: dict[str, Any]) -> Value:
    for key in _RETIRED:
        record.pop(key, None)
    return Value(**record)


def read_values(paths: Sequence[PathLike]) -> Values:
    """Several sources' values as one."""
    files = [read_json(path) for path in paths]
    for path, file in zip(paths, files, strict=True):
        if file["format"] > FORMAT:
            raise DataError(
                f"{path} has the format {file['format']}, of a later stablefit; upgrade to read it"
            )
    return Values(
        [_stored_value(record) for file in files for record in file["values"]],
        [note for file in files for note in file["notes"]],
        " ".join(dict.fromkeys(file["missing"] for file in files if file["missing"])),
    )


def why_absent(found: Values, estimator: str, parameter: str, statistic: str) -> str:
    """Why a study has no such value, as a clause about the estimator."""
    own = [value for value in found.values if value.estimator == estimator]
    has = {value.statistic for value in own if value.parameter == parameter}
    if not any(value.parameter for value in own):
        return "all of its fits failed" if any(value.failed for value in own) else "it is not in this source"
    if not has:
        return f"it does not report {parameter}" if parameter else "that statistic belongs to a parameter"
    if "mean" not in has:
        return "it has only one estimate"
    if statistic in _NEED_TRUTH and "bias" not in has:
        return f"the study has no true value of {parameter} for it"
    if statistic in _NEED_ERRORS and "model_se" not in has:
        return "it reports no standard errors" + " or p-values" * statistic.startswith("rejection")
    has_test = statistic in ("size", "power") and "rejection_0.05" in has
    if statistic in _NEED_INTERVALS and "length" not in has and not has_test:
        return "it reports no standard errors or intervals"
    return _OTHER_CAUSES.get(statistic, "its fits do not give it")
