"""Tables: a selection of values, pivoted into rows and columns."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.display.booktabs import tabular
from stablefit.display.latex import escape_latex
from stablefit.display.markup import literal
from stablefit.display.table import Cell, Row, Table
from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.exhibits import Exhibit
from stablefit.pipeline.exhibits.comparisons import best_values, ratios
from stablefit.pipeline.exhibits.labels import (
    Labels,
    Level,
    enumeration,
    format_number,
    level,
    ordered_levels,
    telling_pairs,
)
from stablefit.pipeline.exhibits.selection import Sources, fit_of, select
from stablefit.pipeline.files import write_csv
from stablefit.pipeline.steps.values import Value
from stablefit.util.atomic import write_text

_PREAMBLE = "% Needs \\usepackage{booktabs}, and graphicx if even the smallest type is too wide.\n"
_SCRIPTS = r"""% Under XeTeX or LuaTeX your font must have the scripts below. pdfTeX shows stand-ins.
\providecommand{\scripttext}[3]{\ifdefined\Umathchar#2\else#3\fi}%
"""


class Entry(NamedTuple):
    """One place of a table, with what the report needs to set a printed number beneath it."""

    text: str = ""
    bold: bool = False
    error: str = ""  # its Monte Carlo error
    value: str = ""  # the identity of its fields
    divisor: str = ""  # and of its divisor's
    factor: float = 1
    digits: int = 3


class Layout(NamedTuple):
    """A finished table, in markup. It can be stored as JSON."""

    stub: list[str]  # the headings of the rows' labels
    headings: list[list[str]]  # lines of one for each column
    blocks: list[list[tuple[list[str], list[Entry]]]]  # of rows, each with its labels and its entries
    note: str

    def table(self, rows_for: Callable[[list[Cell], list[Entry]], list[Row]] | None = None) -> Table:
        """`rows_for` can make something else of each row's labels and entries."""
        blocks: list[list[Row]] = [[] for _ in self.blocks]
        for rows, block in zip(blocks, self.blocks, strict=True):
            for labels, stored in block:
                stub, entries = list(map(Cell, labels)), [Entry(*each) for each in stored]
                rows += (
                    rows_for(stub, entries) if rows_for else [stub + [Cell(e.text, e.bold) for e in entries]]
                )
        *groups, header = (list(map(Cell, self.stub + line)) for line in self.headings)
        notes = [Cell(self.note)] if self.note else []
        return Table("", (), header, blocks, notes, stubs=len(self.stub), groups=groups)


def _error_text(error: float, digits: int) -> str:
    """With the value's decimals, or with up to three more where those show only zeros."""
    return format_number(
        error, next((each for each in range(digits, digits + 4) if round(error, each)), digits)
    )


class Pivot:
    """A table's values in their places."""

    def __init__(self, exhibit: Exhibit, sources: Sources, labels: Labels) -> None:
        self.exhibit, self.labels = exhibit, labels
        values, self.counts, self.left_out, self.notes = select(
            exhibit, sources.values(*exhibit.sources), labels
        )
        pairs = [] if exhibit.relative_to is None else ratios(exhibit, values, sources)
        self.divisors = {identity(ratio.fields): identity(divisor.fields) for ratio, divisor in pairs}
        shown = [ratio for ratio, _ in pairs] or values
        self.cells: dict[tuple[Level, Level], Value] = {}
        for value in shown:
            fields = value.fields
            other = self.cells.setdefault(
                (level(fields, exhibit.rows), level(fields, exhibit.columns)), value
            ).fields
            if clash := [key for key in fields | other if fields.get(key) != other.get(key)]:
                raise ConfigError(
                    f"exhibits.{exhibit.name}: values that differ in {', '.join(clash)} fall on one place; "
                    "add such a key to rows or columns, or fix it in where"
                )
        self.rows, self.columns = (
            ordered_levels((value.fields for value in shown), keys, exhibit.where)
            for keys in (exhibit.rows, exhibit.columns)
        )
        # A study has no statistic `se`, so there `parentheses: [se]` asks for the Monte Carlo errors.
        asked = "se" in exhibit.parentheses and not any(value.statistic == "se" for value in shown)
        self.form = exhibit.mc_error or ("parentheses" if asked else "ratio" if pairs else "")
        self.best = best_values(exhibit, self._rivals(values, shown), sources) if exhibit.bold else set()

    def _rivals(self, values: Sequence[Value], shown: Sequence[Value]) -> list[list[Value]]:
        """The values that differ only in their estimator. With one estimator, those of a row."""
        exhibit, several = self.exhibit, len({value.estimator for value in shown} - {"truth"}) > 1
        keys = [key for key in exhibit.rows + exhibit.columns if key not in ("estimator", "source")]
        groups: dict[Level, list[tuple[Value, Value]]] = {}
        for value, ratio in zip(values, shown, strict=True):
            place = level(value.fields, [*(keys if several else exhibit.rows), "parameter", "statistic"])
            groups.setdefault(place, []).append((value, ratio))
        rivals = []
        for (
            group
        ) in groups.values():  # a divisor that all share changes no comparison, and nor does its error
            shared = len({self.divisors.get(identity(value.fields)) for value, _ in group}) == 1
            rivals.append([value if shared else ratio for value, ratio in group])
        return rivals

    def _entry(self, value: Value | None) -> Entry:
        if value is None:
            return Entry()
        exhibit, name = self.exhibit, identity(value.fields)
        given = [
            exhibit.digits[key]
            for key in (value.parameter, value.statistic, "default")
            if key in exhibit.digits
        ]
        digits = 0 if value.statistic == "failed" else [*given, 3][0]
        factor = exhibit.multiply.get(value.statistic, 1)
        text, error = format_number(value.value * factor, digits), ""
        if value.statistic == "pvalue" and digits and text == format_number(0, digits):
            text = f"<{format_number(10**-digits, digits)}"
        if text and value.se >= 0 and (value.se or not self.divisors):
            error = _error_text(value.se * factor, digits)
        if error and self.form == "ratio":
            text += f" \N{PLUS-MINUS SIGN} {error}"
        if text and value.statistic in exhibit.parentheses:
            text = f"({text})"
        if error and self.form == "parentheses":
            text += f" ({error})"
        if name in self.left_out:
            text += f" [{self.left_out[name]:,}]"
        return Entry(
            text or "\N{EN DASH}", name in self.best, error, name, self.divisors.get(name, ""), factor, digits
        )

    def _label(self, key: str, name: Any, *, keyed: bool) -> str:
        text = self.labels.level(key, name) if keyed else self.labels(name)
        factor = self.exhibit.multiply.get(name) if key == "statistic" else None
        return rf"{text} $\times {factor:g}$" if factor else text

    def _note(self, entries: Mapping[tuple[Level, Level], Entry]) -> Iterator[str]:
        if counts := [count for count in self.counts.values() if "fit" not in count.cell]:
            sizes = sorted({count.replications + count.failed for count in counts})
            yield f"Replications: {' or '.join(f'{size:,}' for size in sizes)}."
            if not any(count.failed for count in counts):
                yield "Failed fits: 0."
        yield from self.notes
        errors = [(value, entries[place]) for place, value in self.cells.items() if entries[place].error]
        if self.divisors and any(math.isnan(v.se) and math.isfinite(v.value) for v in self.cells.values()):
            yield "A ratio has no Monte Carlo error where the estimates' tails look too heavy for one."
        elif not errors and self.form not in ("", "ratio"):
            yield "None of these values has a Monte Carlo error."
        if errors and self.form == "note":
            ranked = sorted(errors, key=lambda pair: pair[0].se)
            largest = dict.fromkeys(value.statistic for value, _ in errors) | {
                v.statistic: e.error for v, e in ranked
            }
            parts = [
                f"{error} for {self._label('statistic', name, keyed=False)}"
                for name, error in largest.items()
            ]
            words = enumeration(parts) if len(parts) > 1 else ranked[-1][1].error
            yield f"The largest Monte Carlo standard error is {words}."
        elif errors and self.form:
            where = {"ratio": "After \N{PLUS-MINUS SIGN}", "parentheses": "In parentheses", "column": "MCSE"}
            yield f"{where[self.form]}: the Monte Carlo standard error."
        if self.best:
            yield "Bold: the best value, and any that a paired test at 5% cannot tell from it."
        elif self.exhibit.bold:
            yield "No value is bold, as none has a rival."

    def layout(self) -> Layout:
        exhibit = self.exhibit
        entries = {(r, c): self._entry(self.cells.get((r, c))) for r in self.rows for c in self.columns}
        headings, places = [], []
        for column in self.columns:
            headings.append(
                [self._label(*pair, keyed=True) for pair in zip(exhibit.columns, column, strict=True)]
            )
            places.append((column, False))
            if self.form == "column" and any(entries[row, column].error for row in self.rows):
                headings.append([*headings[-1][:-1], "MCSE"])
                places.append((column, True))
        blocks: list[list[tuple[list[str], list[Entry]]]] = []
        for above, row in zip([(), *self.rows], self.rows, strict=False):
            if not blocks or (len(row) > 1 and row[0] != above[0]):
                blocks.append([])
            labels = [  # one that repeats the label above is left empty
                "" if row[: i + 1] == above[: i + 1] else self._label(key, row[i], keyed=False)
                for i, key in enumerate(exhibit.rows)
            ]
            line = [Entry(entries[row, c].error) if is_error else entries[row, c] for c, is_error in places]
            blocks[-1].append((labels, line))
        lines = list(map(list, zip(*headings, strict=True)))
        return Layout(list(map(self.labels, exhibit.rows)), lines, blocks, " ".join(self._note(entries)))

    def write_csv(self, path: Path) -> None:
        """The same rows and columns in plain numbers (never multiplied), the failed fits and the errors."""

        def plain(name: Any) -> Any:
            if not isinstance(name, tuple):
                return name
            law, others = telling_pairs(name)
            return " ".join(filter(None, [law, *(f"{key}={each}" for key, each in others.items())]))

        names = []
        for column in self.columns:
            pairs = [
                pair for pair in zip(self.exhibit.columns, column, strict=True) if pair[1] not in (None, "")
            ]
            names.append(
                " ".join(f"{key}={v}" if isinstance(v, int | float) else plain(v) for key, v in pairs)
            )
        header, lines = [*self.exhibit.rows, *names, "failed"], []
        header += [f"{name} se" for name in names if self.form]
        header += [f"{name} no_interval" for name in names if self.left_out]
        for row in self.rows:
            values = [self.cells.get((row, column)) for column in self.columns]
            failed = sum({fit_of(value): value.failed for value in values if value}.values())
            line = [*map(plain, row), *(value and float(value.value) for value in values), failed]
            line += [value and float(value.se) for value in values if self.form]
            line += [v and self.left_out.get(identity(v.fields), 0) for v in values if self.left_out]
            lines.append(line)
        write_csv(path, header, lines)


def make_table(exhibit: Exhibit, sources: Sources, labels: Labels) -> dict[str, Any]:
    """Write it as CSV and as LaTeX, and return what the report needs to show it."""
    csv, tex = (sources.folder / f"{exhibit.name}.{suffix}" for suffix in exhibit.suffixes)
    pivot, missing = Pivot(exhibit, sources, labels), sources.values(*exhibit.sources).missing
    if not pivot.cells:
        write_csv(csv, ["missing"], [[missing]])
        write_text(tex, f"{escape_latex(missing)}\n")
        return {"missing": literal(missing)}
    pivot.write_csv(csv)
    layout, width = pivot.layout(), exhibit.style.width
    box = tabular(layout.table(), width and 72.27 * width)
    write_text(tex, _PREAMBLE + (_SCRIPTS if r"\scripttext" in box else "") + box)
    return {"layout": layout, "missing": literal(missing)}
