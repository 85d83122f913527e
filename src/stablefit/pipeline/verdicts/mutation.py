"""Proof by mutation that a finished run's verdicts can fail. Run this module with --help.

Each mutation spoils the printed numbers or our own values, and lists the ticks that survive it.
"""

import argparse
import math
import random
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.printed import PrintedRow, linked, read_rows
from stablefit.pipeline.steps.values import Value, Values
from stablefit.pipeline.verdicts.comparison import Comparison, compare
from stablefit.pipeline.verdicts.reproduction import Reproduction, stored_reproductions
from stablefit.pipeline.verdicts.run import SPREADS
from stablefit.pipeline.verdicts.whole_tables import judge_table

_TICKS = ("agrees", "explained")


def _place(paper: Reproduction, each: Comparison) -> str:
    return f"{paper.name} {each.row.table} row {each.row.number} is {each.verdict}"


def _with_print(row: PrintedRow, value: float) -> PrintedRow:
    return replace(row, printed=row.printed._replace(value=value))


def _misprinted(paper: Reproduction, change: Callable[[PrintedRow], PrintedRow]) -> Iterator[Comparison]:
    """Each row that `change` alters: with the other rows as printed, then with all altered at once."""
    for rows in paper.tables.values():
        alone, together = map(change, linked(rows)), linked([change(row) for row in rows])
        for before, *after in zip(rows, alone, together, strict=True):
            for row in after:
                if row.printed.value != before.printed.value:
                    yield compare(row, paper.run, paper.config.deviations)


def tripled_spreads(paper: Reproduction) -> Iterator[str]:
    """A printed spread is multiplied by 3, and an MSE by 9. One that lands on our value may agree."""

    def power(row: PrintedRow) -> int:
        return 2 if row.selector["statistic"] == "mse" else 1

    def triple(row: PrintedRow) -> PrintedRow:
        is_spread = row.selector["statistic"] in SPREADS
        return _with_print(row, row.printed.value * 3 ** power(row)) if is_spread else row

    for each in _misprinted(paper, triple):
        if each.ours and each.verdict in _TICKS:
            gap = abs(math.log(each.row.printed.value / each.ours.value.value)) / power(each.row)
            if each.verdict == "explained" or gap >= math.log(1.5):
                yield _place(paper, each)


def absurd_numbers(paper: Reproduction) -> Iterator[str]:
    """A printed number moves up or down by a thousand times its own size and 1."""
    for sign in (1, -1):

        def move(row: PrintedRow, sign: int = sign) -> PrintedRow:
            return _with_print(row, row.printed.value + sign * 1000 * (abs(row.printed.value) + 1))

        yield from (_place(paper, each) for each in _misprinted(paper, move) if each.verdict in _TICKS)


def _with_values(paper: Reproduction, change: Callable[[Value], Value | None]) -> Reproduction:
    sources = {
        name: Values([new for value in results.values if (new := change(value))], missing=results.missing)
        for name, results in paper.run.sources.items()
    }
    return paper._replace(run=paper.run.with_values(sources))


def _comparisons(paper: Reproduction) -> list[Comparison]:
    return [each for table in paper.tables for each in paper.comparisons(table)]


def junk_values(paper: Reproduction) -> Iterator[str]:
    """Each of our values is junk: alone, so that the evidence is still sound, and with all the others."""
    rng, real = random.Random(0), _comparisons(paper)

    def junk(spoilt: set[int], value: Value) -> Value:
        if id(value) not in spoilt:
            return value
        return replace(value, value=rng.uniform(100, 200) * (abs(value.value) + 1))

    compared = {id(each.ours.value) for each in real if each.ours}
    yardsticks = {id(each.yardstick.ours.value) for each in real if each.yardstick}
    everything = {id(value) for results in paper.run.sources.values() for value in results.values}
    for spoilt in (compared - yardsticks, compared, everything):
        mutant = _with_values(paper, partial(junk, spoilt))
        for before, after in zip(real, _comparisons(mutant), strict=True):
            if before.ours and id(before.ours.value) in spoilt and after.verdict in _TICKS:
                yield _place(paper, after)


def failed_fits(paper: Reproduction) -> Iterator[str]:
    """Every fit of the compared estimators fails, while those that serve as evidence still succeed."""
    real = _comparisons(paper)
    failing = {
        (each.ours.value.source, each.ours.value.estimator)
        for each in real
        if each.ours and each.ours.value.source in paper.spec["estimates"]
    }

    def fail(value: Value) -> Value | None:
        if (value.source, value.estimator) not in failing:
            return value
        count = value.replications + value.failed
        return (
            replace(value, value=count, replications=0, failed=count) if value.statistic == "failed" else None
        )

    for each in _comparisons(_with_values(paper, fail)):
        selector = each.row.selector
        if (selector["source"], selector["estimator"]) in failing and each.verdict != "differs":
            yield _place(paper, each)


def shuffled_lines(paper: Reproduction) -> Iterator[str]:
    """The lines of each printed file come in another order."""

    def verdicts(mutant: Reproduction, table: str) -> tuple[list[str], list[str]]:
        comparisons = mutant.comparisons(table)
        rows = sorted(f"{identity(each.row.fields)} {each.verdict}" for each in comparisons)
        return rows, [test["verdict"] for test in judge_table(comparisons, mutant.run)]

    for table, file in paper.spec["files"].items():
        header, *lines = Path(file).read_text(encoding="utf-8-sig").splitlines()
        random.Random(0).shuffle(lines)
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "shuffled.csv")
            copy.write_text("\n".join([header, *lines]), encoding="utf-8")
            rows = read_rows(table, paper.config.printed[table], copy)
        if verdicts(paper._replace(tables={table: rows}), table) != verdicts(paper, table):
            yield f"{paper.name} {table} has other verdicts"


def stand_in(paper: Reproduction, table: str, replaced: str, estimator: str) -> Iterator[str]:
    """Another estimator takes the place of those that match a pattern. The table must pass only before."""

    def verdict(rows: Sequence[PrintedRow]) -> str:
        comparisons = [compare(row, paper.run, paper.config.deviations) for row in rows]
        return judge_table(comparisons, paper.run)[0]["verdict"]

    def swap(row: PrintedRow) -> PrintedRow:
        chosen = fnmatchcase(row.selector["estimator"], replaced)
        return replace(row, selector=row.selector | {"estimator": estimator}) if chosen else row

    rows = linked(paper.tables[table])
    before, after = verdict(rows), verdict([swap(row) for row in rows])
    if before not in _TICKS or after != "differs":
        yield f"{paper.name} {table} is {before}, and {after} with {estimator} in place of {replaced}"


MUTATIONS = (tripled_spreads, absurd_numbers, junk_values, failed_fits, shuffled_lines)


def main() -> None:
    parser = argparse.ArgumentParser(description="Fail if a tick survives a mutation of the numbers.")
    parser.add_argument("results", type=Path, help="such as results/paper; run this where Snakemake ran")
    parser.add_argument(
        "--stand-in",
        nargs=4,
        action="append",
        default=[],
        metavar=("PAPER", "TABLE", "PATTERN", "ESTIMATOR"),
        help="the table must fail with this estimator in place of those that match the pattern",
    )
    arguments = parser.parse_args()
    papers = stored_reproductions(arguments.results)
    if not any(paper.tables for paper in papers.values()):
        raise SystemExit(f"There are no verdicts in {arguments.results}.")
    survivors = {
        mutation.__name__.replace("_", " "): [line for paper in papers.values() for line in mutation(paper)]
        for mutation in MUTATIONS
    }
    for name, table, replaced, estimator in arguments.stand_in:
        if name not in papers or table not in papers[name].tables:
            raise SystemExit(f"There are no verdicts on {name} {table} in {arguments.results}.")
        survivors[f"{estimator} in {name} {table}"] = list(stand_in(papers[name], table, replaced, estimator))
    for mutation, lines in survivors.items():
        print(f"{mutation}: {len(lines)} survived", *lines, sep="\n  ")
    if any(survivors.values()):
        raise SystemExit(1)


if __name__ == "__main__":
    main()
