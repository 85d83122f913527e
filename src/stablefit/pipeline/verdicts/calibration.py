"""How often the rules raise a false alarm, from runs with two seeds. Run this module with --help."""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

from stablefit.pipeline.config.printed import Printed, PrintedRow, linked
from stablefit.pipeline.verdicts.comparison import Comparison, compare
from stablefit.pipeline.verdicts.reproduction import Reproduction, stored_reproductions
from stablefit.pipeline.verdicts.whole_tables import judge_table


def _as_printed(other: Comparison) -> PrintedRow | None:
    """The other run's simulated value in place of the printed one, to six digits."""
    if other.ours is None or other.ours.value.replications < 2:
        return None
    number, replications = other.ours.value.value, other.ours.value.replications
    if other.row.printed.replications == 1 and other.ours.estimates:
        number, replications = other.ours.estimates.values[0], 1
    return replace(other.row, printed=Printed.parse(f"{number:.5e}", "1", str(replications)), yardstick=None)


def calibrate(paper: Reproduction, other: Reproduction) -> tuple[Counter[str], list[str]]:
    """Counts of rows and tables, and a line for each false alarm and each verdict that changes."""
    counts: Counter[str] = Counter()
    lines = []
    for table in paper.tables:
        real, others = paper.comparisons(table), other.comparisons(table)
        for first, second in zip(real, others, strict=True):
            counts.update({"real": 1, "changed": first.verdict != second.verdict})
            if first.verdict != second.verdict:
                lines.append(
                    f"{paper.name} {table} row {first.row.number}: {first.verdict} -> {second.verdict}"
                )
        rows = [row for each in others if (row := _as_printed(each))]
        judged = [compare(row, paper.run) for row in linked(rows)]
        alarms = [f"row {each.row.number}" for each in judged if each.verdict == "differs"]
        counts.update({"simulated": len(judged), "alarms": len(alarms)})
        for test in judge_table(judged, paper.run)[:1]:
            counts.update({"tables": 1, "table alarms": test["verdict"] == "differs"})
            if test["verdict"] == "differs":
                alarms.append("as a whole")
        lines += [f"{paper.name} {table} {alarm}: the other seed differs" for alarm in alarms]
    return counts, lines


def main() -> None:
    parser = argparse.ArgumentParser(description="Judge one run's numbers as if a paper had printed them.")
    parser.add_argument("results", type=Path, help="such as results/paper")
    parser.add_argument("other", type=Path, help="such as results/paper-seed2")
    arguments = parser.parse_args()
    papers, others = stored_reproductions(arguments.results), stored_reproductions(arguments.other)
    total: Counter[str] = Counter()
    for name in sorted(papers.keys() & others.keys()):
        counts, lines = calibrate(papers[name], others[name])
        total.update(counts)
        for line in lines:
            print(line)
    print(f"Of the other seed's {total['simulated']} simulated numbers, {total['alarms']} differ.")
    print(f"Of its {total['tables']} tables, {total['table alarms']} differ.")
    print(f"Of the {total['real']} real verdicts, {total['changed']} change with the seed.")


if __name__ == "__main__":
    main()
