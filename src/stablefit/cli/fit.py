"""`stablefit fit`: read a file, run the fits, and hand them to `output`."""

import argparse
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stablefit.cli.method_flags import given_options
from stablefit.cli.output import Outcome, as_json, as_text, write_page
from stablefit.data.series import read_series
from stablefit.errors import FitWarning
from stablefit.estimators.catalogue import find_method, methods_of
from stablefit.estimators.method import Method
from stablefit.fitting.autoregression import fit_ar
from stablefit.fitting.law import fit_law
from stablefit.fitting.regression import fit_regression
from stablefit.inference.goodness import bootstrap_test, tail_quantiles
from stablefit.inference.results.fit import Fit


def _progress(label: str, count: int) -> Iterator[int]:
    shown = sys.stderr.isatty()
    for done in range(count):
        if shown:
            print(f"\r{label}: {done + 1} of {count}\x1b[K", end="", file=sys.stderr, flush=True)
        yield done
    if shown:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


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
    method: type[Method[Any]],
    fitter: Callable[..., Fit],
    options: dict[str, Any],
    arguments: argparse.Namespace,
) -> Outcome:
    if "random_state" in method.options():
        options = options | {"random_state": arguments.seed}
    fit = fitter(method=method.name, **options)
    if method.model != "law":
        return Outcome(fit)
    test = None
    if arguments.gof:
        rounds = _progress("Goodness of fit", arguments.gof)
        test = bootstrap_test(
            fit.noise_sample,
            fit.law,
            lambda x: fit_law(x, method=method.name, **options).law,
            rounds,
            arguments.seed,
        )
    return Outcome(fit, tail_quantiles(fit.noise_sample, fit.law), test)


def fit_file(arguments: argparse.Namespace) -> int:
    if (arguments.on or arguments.instruments) and not arguments.column:
        raise ValueError("a regression needs --column, which names the response")
    if arguments.gof is not None and (arguments.on or arguments.ar or arguments.gof < 1):
        raise ValueError("--gof tests a law, with one resample or more; it does not go with --on or --ar")
    if arguments.report and arguments.report.resolve() == Path(arguments.file).resolve():
        raise ValueError("--report would overwrite the data file")
    options, columns = given_options(arguments)
    further = [name for names in columns.values() for name in names]
    reading = read_series(arguments.file, vars(arguments) | {"on": [*arguments.on, *further]})
    model, fitter = _fitter(arguments, reading.table)
    place, outcomes, account = 1 + len(arguments.on), [], reading.account
    for option, names in columns.items():
        options[option], place = reading.table.iloc[:, place : place + len(names)], place + len(names)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", FitWarning)  # the output repeats them
        if arguments.method != "all":
            outcomes.append(
                _run(find_method(model, arguments.method, public_only=True), fitter, options, arguments)
            )
        else:
            methods = list(methods_of(model, public_only=True).values())
            for name in set(options) - {name for method in methods for name in method.options()}:
                raise ValueError(f"no method for this {model} has the option {name!r}")
            for method in (methods[i] for i in _progress("Method", len(methods))):
                try:
                    outcomes.append(
                        _run(
                            method,
                            fitter,
                            {k: v for k, v in options.items() if k in method.options()},
                            arguments,
                        )
                    )
                except ValueError as error:
                    account.append(f"Method {method.name} failed: {error}.")
            if not outcomes:
                raise ValueError(account[-1])
        if arguments.ar == "auto":
            account.append(f"The Gaussian AIC chose order {vars(outcomes[0].fit.model)['order']}.")
        if arguments.report:
            write_page(arguments.report, Path(arguments.file).name, account, outcomes)
        print(as_json(account, outcomes, arguments.method) if arguments.json else as_text(account, outcomes))
    return 0
