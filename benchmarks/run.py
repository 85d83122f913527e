"""Time stablefit, and print the tables of docs/performance.md. The part `peers` also redraws its figure."""

import argparse
import os
import sys
import warnings
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

_PARTS = ("peers", "compare", "threads", "scaling", "vectors", "commands", "pipeline")


def peers() -> Iterator[str]:
    import fits
    import laws
    from timing import HEADER, markdown

    yield HEADER
    allowed = os.sched_getaffinity(0) if sys.platform == "linux" else set()
    if allowed:  # some peers start threads whatever they are told
        os.sched_setaffinity(0, {min(allowed)})
    for case in (laws.values, *fits.CASES):
        yield from map(markdown, case())
    if allowed:
        os.sched_setaffinity(0, allowed)
    laws.plot_accuracy(laws.ROOT / "docs" / "accuracy.png")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"{', '.join(_PARTS)}; all by default")
    parser.add_argument(
        "--against", type=Path, metavar="FOLDER", help="another checkout, for compare, commands and pipeline"
    )
    parser.add_argument("--only", default="", metavar="PATTERN", help="the rows of compare whose names match")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(_PARTS):
        parser.error(f"unknown part {min(unknown)!r}; the parts are {', '.join(_PARTS)}")
    if given.against and not (given.against / "src" / "stablefit").is_dir():
        parser.error(f"{given.against} is no checkout of stablefit")
    if "compare" in given.parts and not given.against:
        parser.error("compare needs --against")
    given.parts = given.parts or [part for part in _PARTS if given.against or part != "compare"]
    return given


def main() -> None:
    given = _arguments()
    os.environ |= dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    import stablefit as sf  # after the line above, which NumPy reads as it loads

    root = Path(__file__).resolve().parents[1]
    checkouts = [root, given.against.resolve()] if given.against else [root]
    parts = {
        "peers": peers,
        "compare": lambda: import_module("compare").compare(*checkouts, given.only),
        "commands": lambda: import_module("pipeline").commands(checkouts),
        "pipeline": lambda: import_module("pipeline").pipeline(checkouts),
    }
    warnings.filterwarnings("ignore", module="pinball")
    warnings.filterwarnings("ignore", category=sf.FitWarning)
    for name in given.parts:
        print()
        for line in (parts.get(name) or getattr(import_module(name), name))():
            print(line, flush=True)


if __name__ == "__main__":
    main()
