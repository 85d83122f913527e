"""All papers' verdicts, tests of tables and claims, as three CSV files."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from stablefit.pipeline.files import read_json, write_csv
from stablefit.util.atomic import PathLike

_COMPARISON = (
    *("paper", "table", "row", "estimator", "parameter", "statistic", "printed", "ours", "se", "z"),
    *("verdict", "reason", "lower", "upper", "reproduced"),
)
_FINDINGS = {
    "tables": ("paper", "table", "reading", "cells", "statistic", "expected", "pvalue", "verdict", "reason"),
    "claims": ("paper", "claim", "verdict", "evidence", "value", "se", "lower", "upper", "cases", "text"),
}


def _write(path: PathLike, columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> None:
    write_csv(path, columns, ([record.get(column) for column in columns] for record in records))


def write_comparison(verdict_files: Sequence[PathLike], path: PathLike) -> None:
    _write(path, _COMPARISON, (record for file in verdict_files for record in read_json(file)))


def write_part(finding_files: Sequence[PathLike], part: str, path: PathLike) -> None:
    """`part` is "tables" or "claims"."""
    _write(path, _FINDINGS[part], (record for file in finding_files for record in read_json(file)[part]))
