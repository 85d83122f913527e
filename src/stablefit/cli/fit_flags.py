"""The flags of `stablefit fit`. Those for the methods' options are in `method_flags`."""

import argparse
from collections.abc import Callable
from pathlib import Path

from stablefit.cli.method_flags import add_method_flags, methods_help
from stablefit.data.names import split_names

_TRANSFORMS = ("none", "log", "diff", "returns", "log-returns")


def _whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"needs a whole number of at least {least}, not {text!r}")
        return int(text)

    return parse


def _levels(text: str) -> list[float]:
    mistake = argparse.ArgumentTypeError(f"needs levels between 0 and 1, as in 0.01,0.05; not {text!r}")
    try:
        levels = [float(part) for part in text.split(",")]
    except ValueError:
        raise mistake from None
    if not all(0 < level < 1 for level in levels):
        raise mistake
    return levels


def _transforms(text: str) -> list[tuple[str, str]]:
    """Pairs of a column and its transform. The column is empty for the common transform."""
    pairs = [item.rpartition("=")[::2] for item in split_names(text)]
    for _, transform in pairs:
        if transform.strip() not in _TRANSFORMS:
            raise argparse.ArgumentTypeError(f"{transform!r} is not one of {', '.join(_TRANSFORMS)}")
    return [(name.strip(), transform.strip()) for name, transform in pairs]


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"needs a column and a value, as in ticker=FUND; not {text!r}")
    return name.strip(), value.removeprefix("=").strip()


def _add_data(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("which data").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="NAME",
        help="the series to fit; not needed if there is only one. With several (A,B), each is fitted",
    )
    add("--by", metavar="COLUMN", help="fit the rows of each of this column's values")
    add(
        "--where",
        type=_condition,
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="keep only these rows; may be repeated",
    )
    add("--from", dest="first_date", metavar="DATE", help="the first date to use, as 2020-01-31")
    add("--to", dest="last_date", metavar="DATE", help="the last date to use")
    add(
        "--transform",
        type=_transforms,
        action="extend",
        default=[],
        metavar="[COLUMN=]NAME",
        help=f"one of {', '.join(_TRANSFORMS)}, for the named column or else for all but dummies and "
        "weights; may be repeated",
    )
    add = parser.add_argument_group("how to read the file (by default, all is detected)").add_argument
    add(
        "--na",
        action="append",
        default=[],
        metavar="CODE",
        help="more codes for a missing value, as -99,n.d.",
    )
    add(
        "--missing",
        choices=["drop", "raise"],
        default="drop",
        help="skip a row with a missing value, or stop",
    )
    add("--date-column", metavar="NAME", help="the column of dates, or none to keep the file's order")
    add("--dates", choices=["dmy", "mdy", "ymd"], help="the order within ambiguous dates")
    add("--decimal", choices=["point", "comma"], help="the decimal mark of ambiguous numbers")
    add("--encoding", help="the encoding of a text file, such as cp1251")
    add("--sheet", help="the sheet of a workbook, or the file in a zip archive")


def _add_model(parser: argparse.ArgumentParser) -> None:
    model = parser.add_argument_group("model (by default, a law)")
    add = model.add_mutually_exclusive_group().add_argument
    add("--on", type=split_names, action="extend", metavar="A,B", help="a regression on these columns")
    add("--formula", help='a regression such as "y ~ x + C(group)"; its terms run as Python code')
    add("--ar", metavar="ORDER", help="an autoregression of this order, or auto")
    model.add_argument("--method", default="mle", help=f"the estimator, by default mle: {methods_help()}")
    model.add_argument("--no-intercept", action="store_true", help="leave out the constant")


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "--gof",
        type=int,
        nargs="?",
        const=199,
        metavar="RESAMPLES",
        help="test a law's fit (Anderson-Darling)",
    )
    add(
        "--risk",
        type=_levels,
        action="extend",
        default=[],
        metavar="P,P",
        help="a law's quantiles and expected shortfalls at levels such as 0.01,0.05; 0.99 is an upper tail",
    )
    add("--forecast", type=_whole(1), metavar="STEPS", help="forecast an autoregression")
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add(
        "--report",
        type=Path,
        metavar="FILE",
        help="write the findings, tables and plots to FILE.html or FILE.pdf",
    )
    add("--seed", type=int, default=0, help="the seed of the bootstraps and simulations")
    add("--workers", type=_whole(1), metavar="K", help="the number of threads; by default, one for each core")


def add_fit_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        help="the data: CSV or text, xlsx, xls, Parquet, Feather or Stata, also zipped; - is stdin",
    )
    _add_data(parser)
    _add_model(parser)
    add_method_flags(parser)
    _add_output(parser)
