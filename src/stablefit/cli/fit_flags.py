"""The flags of `stablefit fit`. Those for the methods' options come from the methods' own declarations."""

import argparse
import shlex
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from stablefit.data.request import split_names
from stablefit.errors import Keyword, spelled
from stablefit.estimators.catalogue import METHODS, methods_of
from stablefit.estimators.options import (
    MODEL_OPTIONS,
    Choice,
    Columns,
    Domain,
    Labels,
    NamedValues,
    Option,
    Switch,
)

_TRANSFORMS = ("none", "log", "diff", "returns", "log-returns")
_OWN_FLAGS = (*MODEL_OPTIONS, "workers")
READING = ("by", "na", "date_column", "dates", "decimal", "encoding", "sheet")  # as the reader names them
# What stands for a name of the Python interface, where that is not the flag of the same name.
_SPELLINGS = {
    "order": "--ar",
    "random_state": "--seed",
    "steps": "--forecast",
    "intercept": "--no-intercept",
    "compare_laws": "--family all",
    "goodness_of_fit": "--gof",
    "fit_ar": "--ar",
    "forecast": "--forecast",
    "levels": "--risk",
    "window": "--backtest",
    "predict_interval": "Python's predict_interval",
    "conf_int": "the table",
    "x": "the series",
    "y": "the series",
    "X": "the table of regressors",
}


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
    meaning = "the series to fit; not needed if there is only one. With several (A,B), each is fitted"
    add("--column", action="append", default=[], metavar="NAME", help=meaning)
    add("--by", metavar="COLUMN", help="fit the rows of each of this column's values")
    meaning = "keep only these rows; may be repeated"
    add("--where", type=_condition, action="append", default=[], metavar="COLUMN=VALUE", help=meaning)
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
    meaning = "more codes for a missing value, as -99,n.d."
    add("--na", action="append", default=[], metavar="CODE", help=meaning)
    meaning = "skip a row with a missing value, or stop"
    add("--missing", choices=["drop", "raise"], default="drop", help=meaning)
    add("--date-column", metavar="NAME", help="the column of dates, or none to keep the file's order")
    add("--dates", choices=["dmy", "mdy", "ymd"], help="the order within ambiguous dates")
    add("--decimal", choices=["point", "comma"], help="the decimal mark of ambiguous numbers")
    add("--encoding", help="the encoding of a text file, such as cp1251")
    add("--sheet", help="the sheet of a workbook, or the file in a zip archive")


def _add_model(parser: argparse.ArgumentParser) -> None:
    models = dict.fromkeys(method.model for method in METHODS)
    methods = "; ".join(f"{each}: {', '.join(methods_of(each, public_only=True))}" for each in models)
    model = parser.add_argument_group("model (by default, a law)")
    add = model.add_mutually_exclusive_group().add_argument
    add("--on", type=split_names, action="extend", metavar="A,B", help="a regression on these columns")
    add("--formula", help='a regression such as "y ~ x + C(group)"; its terms run as Python code')
    add("--ar", metavar="ORDER", help="an autoregression of this order, or auto")
    add("--apply", type=Path, metavar="FIT", help="keep the model and the estimates that --save wrote to FIT")
    add = model.add_argument
    add("--method", help=f"the estimator, by default mle: all; {methods}")
    add("--no-intercept", action="store_true", help="leave out the constant")
    meaning = "fit these regression quantiles, and test equal slopes"
    add("--quantiles", type=_levels, metavar="P,P", help=meaning)


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    meaning = "test a law's fit (Anderson-Darling)"
    add("--gof", type=_whole(1), nargs="?", const=199, metavar="RESAMPLES", help=meaning)
    meaning = "a law's quantiles and expected shortfalls at levels such as 0.01,0.05; 0.99 is an upper tail"
    add("--risk", type=_levels, action="extend", default=[], metavar="P,P", help=meaning)
    meaning = "forecast each value's --risk (by default 0.01) from the WINDOW values before it, and test that"
    add("--backtest", type=_whole(1), metavar="WINDOW", help=meaning)
    meaning = "also rank these laws by AIC: stable, student, nig, normal, or any of SciPy's, such as lognorm"
    add("--families", type=split_names, action="extend", metavar="A,B", help=meaning)
    meaning = "forecast an autoregression; the future values of --exog stand in the rows after the series"
    add("--forecast", type=_whole(1), metavar="STEPS", help=meaning)
    add("--save", type=Path, metavar="FIT", help="write the fit to a JSON file, for --apply or Python's load")
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    meaning = "write the findings, tables and plots to FILE.html or FILE.pdf"
    add("--report", type=Path, metavar="FILE", help=meaning)
    add("--seed", type=_whole(0), default=0, help="the seed of the bootstraps and simulations")
    add("--workers", type=_whole(1), metavar="K", help="the number of threads; by default, one for each core")


def add_fit_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", help="the data: CSV or text, xlsx, xls, Parquet, Feather or Stata, also zipped; - is stdin"
    )
    _add_data(parser)
    _add_model(parser)
    add = parser.add_argument_group("options of some methods").add_argument
    for name, users in _declared().items():
        add(flag_of(name), **_keywords(name, users))
    _add_output(parser)


@cache
def _declared() -> dict[str, list[tuple[str, Option]]]:
    """For each option that has a flag, the methods that take it, each with its declaration."""
    found = defaultdict(list)
    for method in METHODS:
        for name, option in method.options().items():
            if method.public and option.domain.metavar is not None and name not in _OWN_FLAGS:
                found[name].append((f"{method.model} {method.name}", option))
    return found


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def domains() -> dict[str, Domain]:
    """The options that have a flag."""
    return {name: users[-1][1].domain for name, users in _declared().items()}


def _parse(name: str, domain: Domain, text: str) -> Any:
    if isinstance(domain, Choice):
        text = next((word for word in domain.words if word.lower() == text.lower()), text)
    try:
        return domain.parse(text)
    except ValueError:
        needed = "NAME=VALUE, as in beta=0" if isinstance(domain, NamedValues) else domain.describe()
        raise ValueError(f"{flag_of(name)} needs {needed}, not {text!r}") from None


def _users(methods: list[str]) -> str:
    """Such as "law: mle, mel; regression: mel". A model stands alone if all its methods are meant."""
    parts = []
    for model in dict.fromkeys(method.split()[0] for method in methods):
        names = [method.split()[1] for method in methods if method.split()[0] == model]
        every = len(names) == len(methods_of(model, public_only=True))
        parts.append(model if every else f"{model}: {', '.join(names)}")
    return "; ".join(parts)


def _metavar(name: str, users: list[tuple[str, Option]]) -> str | None:
    """Methods may offer different choices for one option."""
    if not all(isinstance(option.domain, Choice) for _, option in users):
        return users[-1][1].domain.metavar
    words = [word for _, option in users for word in str(option.domain.metavar).strip("{}").split(",")]
    if name == "family":
        words.append("all")
    return "{" + ",".join(dict.fromkeys(words)) + "}"


def _keywords(name: str, users: list[tuple[str, Option]]) -> dict[str, Any]:
    """Those of argparse, for the flag of a method's option."""
    by_help, domain = defaultdict(list), users[-1][1].domain
    for method, option in users:
        by_help[option.help].append(method)
    meaning = "; ".join(f"{text} ({_users(methods)})" for text, methods in by_help.items()).replace("%", "%%")
    if isinstance(domain, Switch):
        return {"action": "store_const", "const": True, "help": meaning}
    keywords: dict[str, Any] = {"metavar": _metavar(name, users), "help": meaning}
    if isinstance(domain, Columns):
        return keywords | {"action": "extend", "type": split_names}
    return keywords | {"action": "append" if isinstance(domain, NamedValues) else "store"}


def given_options(arguments: argparse.Namespace) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """The options that were given: those that are values, and those that name columns of the file."""
    values, columns = {}, {}
    for name, domain in domains().items():
        value = getattr(arguments, name)
        if value is None:
            continue
        if isinstance(domain, Columns):
            if not value or (domain.metavar == "COLUMN" and len(value) > 1 + isinstance(domain, Labels)):
                raise ValueError(f"{flag_of(name)} needs {domain.metavar}, named as in the file's heading")
            columns[name] = value
        elif isinstance(domain, NamedValues):
            values[name] = _parse(name, domain, ",".join(value))
        elif isinstance(domain, Switch):
            values[name] = value
        else:
            values[name] = _parse(name, domain, value)
    return values, columns


def in_flags(message: str | Exception, **spellings: str) -> str:
    """A message of the library, with flags in place of its keywords.

    >>> from stablefit.errors import Message
    >>> in_flags(Message("pass ", Keyword("cov_type", "HC"), " or ", Keyword("fixed", {"beta": 0})))
    'pass --cov-type HC or --fixed beta=0'
    """
    alike = (*_declared(), *READING, "method", "missing", "where", "transform", "quantiles", "families")
    flags = {name: flag_of(name) for name in alike} | _SPELLINGS | spellings

    def spell(keyword: Keyword) -> str:
        flag, value = flags.get(keyword.name), keyword.value
        if flag is None or not keyword.has_value or isinstance(value, bool):
            return flag or str(keyword)
        if isinstance(value, Mapping):
            value = [f"{name}={each}" for name, each in value.items()]
        if isinstance(value, list | tuple):
            value = ",".join(map(str, value))
        return f"{flag} {shlex.quote(str(value))}"

    return spelled(message, spell)
