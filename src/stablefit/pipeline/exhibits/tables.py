"""Tables: a selection of values, pivoted into rows and columns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby, product
from typing import Any, NamedTuple

from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.exhibits.labels import Labels, format_number
from stablefit.pipeline.exhibits.layout import Level, all_failed, level, ordered_levels
from stablefit.pipeline.files import read_csv, write_csv
from stablefit.pipeline.steps.values import Results, Value
from stablefit.util.atomic import PathLike


class Row(NamedTuple):
    heads: list[str]  # a label that repeats the one above is left empty
    values: list[Value | None]
    opens_block: bool


@dataclass(frozen=True)
class Table:
    spec: Mapping[str, Any]
    labels: Labels
    rows: list[Level]
    columns: list[Level]
    cells: dict[tuple[Level, Level], Value]
    missing: str
    divisors: dict[str, Value]  # with `relative_to`, what each value was divided by

    def factor(self, value: Value) -> float:
        return self.spec.get("multiply", {}).get(value.statistic, 1)

    def with_errors(self, errors: Mapping[str, float]) -> "Table":
        """`errors` gives the ratios' Monte Carlo errors, by the identity of their fields."""
        cells = {}
        for place, value in self.cells.items():
            key = identity(value.fields)
            is_own_divisor = self.divisors[key].fields == value.fields
            cells[place] = replace(value, se=0.0 if is_own_divisor else errors.get(key, math.nan))
        return replace(self, cells=cells)

    def _digits(self, value: Value) -> int:
        if value.statistic == "failed":
            return 0
        digits = self.spec.get("digits", 3)
        if isinstance(digits, Mapping):
            return digits.get(value.parameter, digits.get(value.statistic, digits.get("default", 3)))
        return digits

    def text(self, value: Value) -> str:
        digits, factor = self._digits(value), self.factor(value)
        text = format_number(value.value * factor, digits)
        if self.divisors and value.se > 0:
            text += f" \N{PLUS-MINUS SIGN} {format_number(value.se * factor, digits)}"
        return f"({text})" if value.statistic in self.spec.get("parentheses", []) else text

    def error(self, value: Value) -> str:
        """The value's Monte Carlo standard error in the table's units, if it has one."""
        return f"{value.se * self.factor(value):.2g}" if value.se > 0 else ""

    def _label(self, key: str, name: Any, *, keyed: bool) -> str:
        text = self.labels.level(key, name) if keyed else self.labels(name)
        factor = self.spec.get("multiply", {}).get(name) if key == "statistic" else None
        return rf"{text} $\times {factor:g}$" if factor else text

    @property
    def stub(self) -> list[str]:
        """The headings of the row labels."""
        return [self.labels(key) for key in listed(self.spec["rows"])]

    @property
    def header(self) -> list[list[tuple[str, int]]]:
        """For each line of column headings, the labels and how many columns each spans."""
        return [
            [
                (self._label(key, prefix[-1], keyed=True), len(list(group)))
                for prefix, group in groupby(column[: depth + 1] for column in self.columns)
            ]
            for depth, key in enumerate(listed(self.spec["columns"]))
        ]

    @property
    def body(self) -> list[Row]:
        keys, lines = listed(self.spec["rows"]), []
        for above, row in zip([(), *self.rows], self.rows, strict=False):
            heads = [
                "" if row[: i + 1] == above[: i + 1] else self._label(key, row[i], keyed=False)
                for i, key in enumerate(keys)
            ]
            opens = bool(above) and len(keys) > 1 and row[0] != above[0]
            lines.append(Row(heads, [self.cells.get((row, column)) for column in self.columns], opens))
        return lines

    @property
    def note(self) -> str:
        fits = [v for v in _fits(list(self.cells.values())) if "fit" not in v.cell]
        if not fits:
            return ""
        sizes = " or ".join(f"{size:,}" for size in sorted({v.replications + v.failed for v in fits}))
        failures = "; ".join(
            f"{self.labels(name)} {count:,}"
            for name in dict.fromkeys(v.estimator for v in fits)
            if (count := sum(v.failed for v in fits if v.estimator == name))
        )
        note = f"Replications: {sizes}. "
        note += f"Failed fits, left out: {failures}." if failures else "Failed fits: 0."
        if self.divisors and any(value.se > 0 for value in self.cells.values()):
            note += " After \N{PLUS-MINUS SIGN}: the Monte Carlo error."
        return note


def _fits(values: list[Value]) -> list[Value]:
    """One value for each simulated cell and estimator."""
    return list(
        {(v.source, identity(v.cell), v.estimator): v for v in values if v.replications + v.failed}.values()
    )


def _selected(name: str, where: Mapping[str, Any], results: Results) -> list[Value]:
    values = results.select(where)
    # An estimator that always failed has no summaries, but must still show.
    wanted = list(product(listed(where.get("parameter", "")), listed(where.get("statistic", ""))))
    shown = {identity(value.fields) for value in values}
    for count in all_failed(results, where):
        blanks = [replace(count, parameter=p, statistic=s, value=math.nan) for p, s in wanted]
        values += [blank for blank in blanks if identity(blank.fields) not in shown]
    if not values and not results.missing:
        parameters, statistics = (
            ", ".join(dict.fromkeys(getattr(value, key) or '""' for value in results.values))
            for key in ("parameter", "statistic")
        )
        raise ConfigError(
            f"exhibits.{name}.where: nothing is selected. Parameters: {parameters}. Statistics: {statistics}."
        )
    return values


def _divisor(name: str, value: Value, changes: Mapping[str, Any], results: Results) -> Value:
    where = value.fields | dict(changes)
    found = results.select(where)
    if not found and (math.isnan(value.value) or all_failed(results, where)):
        return replace(value, **{key: where[key] for key in ("source", "estimator")}, value=math.nan)
    if len(found) != 1:
        raise ConfigError(f"exhibits.{name}.relative_to: it selects {len(found)} values, not one")
    return found[0]


def build_table(name: str, spec: Mapping[str, Any], results: Results, labels: Labels) -> Table:
    """Ratios come without their errors; see `Table.with_errors`."""
    row_keys, column_keys = listed(spec["rows"]), listed(spec["columns"])
    values = _selected(name, spec["where"], results)
    cells: dict[tuple[Level, Level], Value] = {}
    divisors = {}
    for value in values:
        fields, shown = value.fields, value
        if "relative_to" in spec:
            divisor = divisors[identity(fields)] = _divisor(name, value, spec["relative_to"], results)
            shown = replace(value, value=value.value / (divisor.value or math.nan), se=math.nan)
        other = cells.setdefault((level(fields, row_keys), level(fields, column_keys)), shown)
        if clash := [key for key in fields | other.fields if fields.get(key) != other.fields.get(key)]:
            raise ConfigError(
                f"exhibits.{name}: values that differ in {', '.join(clash)} fall on one place; "
                "add such a key to rows or columns, or fix it in where"
            )
    rows, columns = (
        ordered_levels((value.fields for value in values), keys, spec["where"])
        for keys in (row_keys, column_keys)
    )
    return Table(spec, labels, rows, columns, cells, results.missing, divisors)


def _column_names(table: Table) -> list[str]:
    names = []
    for column in table.columns:
        levels = zip(listed(table.spec["columns"]), column, strict=True)
        words = [
            f"{key}={v}" if isinstance(v, int | float) else v for key, v in levels if v not in (None, "")
        ]
        names.append(" ".join(words))
    return names


def write_table_csv(table: Table, path: PathLike) -> None:
    """The same layout with plain numbers (never multiplied), each row's failed fits, and ratios' errors."""
    if not table.cells:
        write_csv(path, ["missing"], [[table.missing]])
        return
    names = _column_names(table)
    header, lines = [*listed(table.spec["rows"]), *names, "failed"], []
    if table.divisors:
        header += [f"{name} se" for name in names]
    for row, (_, values, _) in zip(table.rows, table.body, strict=True):
        failed = sum(value.failed for value in _fits([value for value in values if value]))
        line = [*row, *(float(value.value) if value else None for value in values), failed]
        if table.divisors:
            line += [float(value.se) if value else None for value in values]
        lines.append(line)
    write_csv(path, header, lines)


def read_errors(table: Table, path: PathLike) -> dict[str, float]:
    """The errors that `write_table_csv` stored for this table, as `Table.with_errors` takes them."""
    errors = {}
    for row, line in zip(table.body, read_csv(path), strict=False):
        for value, name in zip(row.values, _column_names(table), strict=True):
            if value and line.get(f"{name} se"):
                errors[identity(value.fields)] = float(line[f"{name} se"])
    return errors
