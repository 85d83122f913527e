"""Tables: a selection of values, pivoted into rows and columns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby, product
from typing import Any, NamedTuple

from stablefit.compiled.atomic import PathLike
from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.exhibits.labels import Labels, format_number
from stablefit.pipeline.exhibits.layout import Level, level, ordered_levels
from stablefit.pipeline.files import write_csv
from stablefit.pipeline.steps.values import Results, Value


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

    def text(self, value: Value) -> str:
        digits = self.spec.get("digits", 3)
        if isinstance(digits, Mapping):
            digits = digits.get(value.parameter, digits.get(value.statistic, digits.get("default", 3)))
        text = format_number(value.value * self.factor(value), 0 if value.statistic == "failed" else digits)
        if self.divisors and value.se > 0:
            text += f" \N{PLUS-MINUS SIGN} {format_number(value.se * self.factor(value), digits)}"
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
        return f"Replications: {sizes}. Failed fits" + (f", left out: {failures}." if failures else ": 0.")


def _fits(values: list[Value]) -> list[Value]:
    """One value for each simulated cell and estimator."""
    return list(
        {(v.source, identity(v.cell), v.estimator): v for v in values if v.replications + v.failed}.values()
    )


def build_table(name: str, spec: Mapping[str, Any], results: Results, labels: Labels) -> Table:
    where, row_keys, column_keys = spec["where"], listed(spec["rows"]), listed(spec["columns"])
    values = results.select(where)
    # An estimator that always failed has no summaries, but must still show.
    for count in results.select(where | {"parameter": "", "statistic": "failed"}):
        if not count.replications:
            wanted = [listed(where.get(key, "")) for key in ("parameter", "statistic")]
            values += [replace(count, parameter=p, statistic=s, value=math.nan) for p, s in product(*wanted)]
    if not values and not results.missing:
        have = [
            ", ".join(dict.fromkeys(getattr(v, key) or '""' for v in results.values))
            for key in ("parameter", "statistic")
        ]
        raise ConfigError(
            f"exhibits.{name}.where: nothing is selected. Parameters: {have[0]}. Statistics: {have[1]}."
        )
    divisors = {}
    for i, value in enumerate(values if "relative_to" in spec else []):
        found = results.select(value.fields | spec["relative_to"])
        if len(found) != 1:
            raise ConfigError(f"exhibits.{name}.relative_to: it selects {len(found)} values, not one")
        divisors[identity(value.fields)] = found[0]
        values[i] = replace(value, value=value.value / (found[0].value or math.nan), se=math.nan)
    cells: dict[tuple[Level, Level], Value] = {}
    for value in values:
        fields = value.fields
        other = cells.setdefault((level(fields, row_keys), level(fields, column_keys)), value)
        if clash := [key for key in fields | other.fields if fields.get(key) != other.fields.get(key)]:
            raise ConfigError(
                f"exhibits.{name}: values that differ in {', '.join(clash)} fall on one place; "
                "add such a key to rows or columns, or fix it in where"
            )
    rows, columns = (
        ordered_levels((v.fields for v in values), keys, where) for keys in (row_keys, column_keys)
    )
    return Table(spec, labels, rows, columns, cells, results.missing, divisors)


def write_table_csv(table: Table, path: PathLike) -> None:
    """The same layout with plain numbers (never multiplied), and each row's count of failed fits."""
    if not table.cells:
        return write_csv(path, ["missing"], [[table.missing]])
    keys = listed(table.spec["columns"])
    names = [
        " ".join(
            f"{key}={v}" if isinstance(v, int | float) else v
            for key, v in zip(keys, column, strict=True)
            if v not in (None, "")
        )
        for column in table.columns
    ]
    lines = [
        [
            *row,
            *(v and float(v.value) for v in line.values),
            sum(v.failed for v in _fits([v for v in line.values if v])),
        ]
        for row, line in zip(table.rows, table.body, strict=True)
    ]
    return write_csv(path, [*listed(table.spec["rows"]), *names, "failed"], lines)
