"""The command's arguments. Nothing heavy is imported until they are parsed, so --help is quick."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from stablefit.cli.method_flags import add_method_flags, column_names, methods_help


def _add_fit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="CSV, TSV, xlsx, Parquet or a bare column; - is standard input")
    add = parser.add_argument_group("data").add_argument
    add("--column", help="the series to fit; not needed if there is only one")
    add("--transform", choices=["none", "log", "diff", "returns", "log-returns"], default="none")
    add("--from", metavar="DATE", help="the first date to use, as 2020-01-31")
    add("--to", metavar="DATE", help="the last one")
    add("--date-column", metavar="NAME", help="the column of dates, or none; by default it is detected")
    add("--dates", choices=["dmy", "mdy", "ymd"], help="the order within ambiguous dates")
    add("--decimal", choices=["point", "comma"], help="the decimal mark of ambiguous numbers")
    add("--encoding", help="such as cp1251; by default it is detected")
    add("--sheet", help="of an xlsx file; by default the first")
    model = parser.add_argument_group("model (by default, a law)")
    kind = model.add_mutually_exclusive_group()
    kind.add_argument(
        "--on", type=column_names, metavar="A,B", default=[], help="a regression on these columns"
    )
    kind.add_argument("--ar", metavar="ORDER", help="an autoregression of this order, or auto")
    add = model.add_argument
    add("--method", default="mle", help=methods_help())
    add("--no-intercept", action="store_true")
    add_method_flags(parser)
    add = parser.add_argument_group("output").add_argument
    add(
        "--gof",
        type=int,
        nargs="?",
        const=199,
        metavar="RESAMPLES",
        help="test a law's fit (Anderson-Darling)",
    )
    add("--seed", type=int, default=0, help="of the bootstraps")
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add("--report", type=Path, metavar="FILE", help="write an HTML page with the diagnostic plots")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="stablefit", description="Statistics with heavy, alpha-stable tails."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    _add_fit(
        commands.add_parser(
            "fit", help="fit a law, a regression or an autoregression to a file", allow_abbrev=False
        )
    )
    add = commands.add_parser(
        "reproduce", help="reproduce the papers", epilog="What follows -- goes to Snakemake."
    ).add_argument
    add("folder", type=Path, help="gets results/, reports/ and an editable config/")
    add("--preset", help="paper (the default) or quick")
    add("--paper", action="append", default=[], help="only this paper, such as wu2018; may be repeated")
    add("--cores", default="all")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words and words[0] == "reproduce" else len(words)
    arguments = _parser().parse_args(words[:split])
    try:
        if arguments.command == "reproduce":
            from stablefit.cli.reproduce import reproduce

            return reproduce(arguments, words[split + 1 :])
        from stablefit.cli.fit import fit_file

        return fit_file(arguments)
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError) as error:
        print(f"stablefit: {error}", file=sys.stderr)
        return 2
