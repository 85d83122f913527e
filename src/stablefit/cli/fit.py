"""`stablefit fit`: read a file, run the fits, and hand them to `output`."""

import argparse
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stablefit.cli.output import Outcome, as_json, as_text, write_page
from stablefit.data.series import read_series
from stablefit.errors import FitWarning
from stablefit.estimators.catalogue import METHODS, Method, find_method
from stablefit.fitting import fit_ar, fit_law, fit_regression
from stablefit.inference.fit import Fit
from stablefit.inference.goodness import bootstrap_test, tail_quantiles
from stablefit.laws.stable.law import Stable

_PLAIN_OPTIONS = (
    "family",
    "one_step",
    "lags",
    "search",
    "noncausal",
    "m",
    "resamples",
    "trim",
    "trim_residuals",
)


class _CompilingNotice(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print("Compiling the numerical code, which happens once...", file=sys.stderr, flush=True)
        self.setLevel(logging.CRITICAL)


def _progress(label: str, count: int) -> Iterator[int]:
    shown = sys.stderr.isatty()
    for done in range(count):
        if shown:
            print(f"\r{label}: {done + 1} of {count}\x1b[K", end="", file=sys.stderr, flush=True)
        yield done
    if shown:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _numbers(text: str, flag: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError(f"{flag} needs numbers, not {text!r}") from None


def _options(arguments: argparse.Namespace, instruments: pd.DataFrame) -> dict[str, Any]:
    options = {name: value for name in _PLAIN_OPTIONS if (value := getattr(arguments, name)) is not None}
    if arguments.fixed:
        pairs = [item.rpartition("=") for text in arguments.fixed for item in text.split(",")]
        options["fixed"] = {
            name.strip(): _numbers(value, "--fixed NAME=VALUE")[0] for name, _, value in pairs
        }
    if text := arguments.frequencies:
        options["frequencies"] = text if text == "grid" else _numbers(text, "--frequencies")
    if text := arguments.scores:
        options["scores"] = text if text[0].isalpha() else Stable(*_numbers(text, "--scores")[:2], scale=1)
    if arguments.instruments:
        options["instruments"] = instruments
    return options


def _fitter(arguments: argparse.Namespace, table: pd.DataFrame) -> tuple[str, Callable[..., Fit]]:
    y, intercept = table.iloc[:, 0], not arguments.no_intercept
    if arguments.on:
        return "regression", partial(
            fit_regression, y, table.iloc[:, 1 : 1 + len(arguments.on)], intercept=intercept
        )
    if arguments.ar:
        order = int(arguments.ar) if arguments.ar.isdecimal() else arguments.ar
        return "autoregression", partial(fit_ar, y, order, intercept=intercept)
    return "law", partial(fit_law, y)


def _run(
    method: Method, fitter: Callable[..., Fit], options: dict[str, Any], arguments: argparse.Namespace
) -> Outcome:
    if "random_state" in method.options:
        options = options | {"random_state": arguments.seed}
    fit = fitter(method=method.name, **options)
    if method.model != "law":
        return Outcome(fit)
    test = None
    if arguments.gof:
        rounds = _progress("Goodness of fit", arguments.gof)
        test = bootstrap_test(
            fit._sample,
            fit.law,
            lambda x: fit_law(x, method=method.name, **options).law,
            rounds,
            arguments.seed,
        )
    return Outcome(fit, tail_quantiles(fit._sample, fit.law), test)


def fit_file(arguments: argparse.Namespace) -> int:
    if (arguments.on or arguments.instruments) and not arguments.column:
        raise ValueError("a regression needs --column, which names the response")
    if arguments.gof is not None and (arguments.on or arguments.ar or arguments.gof < 1):
        raise ValueError("--gof tests a law, with one resample or more; it does not go with --on or --ar")
    if arguments.report and arguments.report.resolve() == Path(arguments.file).resolve():
        raise ValueError("--report would overwrite the data file")
    logger = logging.getLogger("stablefit")
    logger.setLevel(logging.INFO)
    logger.handlers = [_CompilingNotice()]
    spec = vars(arguments) | {"on": [*arguments.on, *(arguments.instruments or [])]}
    reading = read_series(arguments.file, spec)
    model, fitter = _fitter(arguments, reading.table)
    options, outcomes, account = (
        _options(arguments, reading.table.iloc[:, 1 + len(arguments.on) :]),
        [],
        reading.account,
    )
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", FitWarning)  # the output repeats them
        if arguments.method != "all":
            outcomes.append(
                _run(find_method(model, arguments.method, public_only=True), fitter, options, arguments)
            )
        else:
            methods = [method for method in METHODS if method.model == model and method.public]
            for name in set(options) - {name for method in methods for name in method.options}:
                raise ValueError(f"no method for this {model} has the option {name!r}")
            for method in (methods[i] for i in _progress("Method", len(methods))):
                try:
                    outcomes.append(
                        _run(
                            method,
                            fitter,
                            {k: v for k, v in options.items() if k in method.options},
                            arguments,
                        )
                    )
                except ValueError as error:
                    account.append(f"Method {method.name} failed: {error}.")
            if not outcomes:
                raise ValueError(account[-1])
        if arguments.ar == "auto":
            account.append(f"The Gaussian AIC chose order {vars(outcomes[0].fit)['order']}.")
        if arguments.report:
            write_page(arguments.report, Path(arguments.file).name, account, outcomes)
        print(as_json(account, outcomes, arguments.method) if arguments.json else as_text(account, outcomes))
    return 0
