"""Check a run's verdicts against the committed ones. Run this module with --help."""

import argparse
from pathlib import Path

from stablefit.pipeline.files import read_csv, write_csv

_KEY = ("paper", "table", "row")
_RANKS = {
    "agrees": 4,
    "explained": 3,
    "inconclusive": 2,
    "not_comparable": 1,
    "differs": 1,
    "no_data": 0,
    "absent": -1,
}


def worse_verdicts(comparison: Path, baseline: Path) -> list[str]:
    """A line for each verdict that is worse than in the baseline, or is not recorded there."""
    now, before = (
        {tuple(row[key] for key in _KEY): row["verdict"] for row in read_csv(f)}
        for f in (comparison, baseline)
    )
    lines = [f"{' '.join(key)}: not in the baseline" for key in now if key not in before]
    for key, old in before.items():
        new = now.get(key, "absent")
        if new != old and _RANKS[new] <= _RANKS[old]:
            lines.append(f"{' '.join(key)}: {old} -> {new}")
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description="Fail if a verdict is worse than in the baseline.")
    parser.add_argument("comparison", type=Path)
    parser.add_argument("baseline", type=Path)
    parser.add_argument("--update", action="store_true", help="make this run the baseline")
    arguments = parser.parse_args()
    if arguments.update:
        columns = (*_KEY, "verdict")
        write_csv(
            arguments.baseline, columns, ([row[c] for c in columns] for row in read_csv(arguments.comparison))
        )
    elif lines := worse_verdicts(arguments.comparison, arguments.baseline):
        raise SystemExit("\n".join(["Verdicts that are worse than the baseline:", *lines]))


if __name__ == "__main__":
    main()
