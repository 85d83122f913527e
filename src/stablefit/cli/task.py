"""What the flags ask for: the columns to read, the model, and the fits to set side by side."""

import argparse
import re
from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import psutil

import stablefit
from stablefit.cli.fit_flags import READING, domains, flag_of, given_options
from stablefit.data.grids import key
from stablefit.data.request import Request
from stablefit.estimators.catalogue import find_method, methods_of
from stablefit.estimators.law.mle import FAMILIES
from stablefit.estimators.method import Method
from stablefit.estimators.options import Labels
from stablefit.fitting.terms import columns_of, uses_order

_COPIES_OF_LAGS = 4  # that a fit holds at once, at least
_MODEL_OF_FLAG = dict.fromkeys(("gof", "risk", "backtest", "families"), "law")
_MODEL_OF_FLAG |= {"quantiles": "regression", "forecast": "autoregression"}
_NAMES = {"law": "a law", "regression": "a regression", "autoregression": "an autoregression (--ar)"}


def formula_columns(text: str) -> list[str]:
    """Those of the response come first."""
    left, right = columns_of(text)
    if not left:
        raise ValueError(
            '--formula needs a response, a ~ and named terms, as in "y ~ x + C(group)", with a name that has '
            f"spaces in backticks; not {text!r}"
        )
    return list(dict.fromkeys([*left, *right]))


def _is_only_categorical(name: str, text: str) -> bool:
    """Whether the column appears as C(name), and in no other way."""
    rest = re.sub(rf"\bC\(`?{re.escape(name)}`?\)", "", text)
    return not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", rest)


class Candidate(NamedTuple):
    """One of the fits to make of each series."""

    label: str
    method: type[Method[Any]]
    options: dict[str, Any]  # those that hold data are added for each series


class Task:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments, self.model = arguments, "law"
        self.series: list[str] = list(filter(None, arguments.column))
        self.regressors: list[str] = list(dict.fromkeys(arguments.on or []))
        self.labels: list[str] = []  # columns that hold categories, even if they are numbers
        self.ordered = bool(arguments.backtest)
        self.options, self.option_columns = given_options(arguments)
        self.saved = self._load() if arguments.apply else None
        if (formula := (self.saved.source.formula or None) if self.saved else arguments.formula) is not None:
            if self.series:
                raise ValueError("--formula names its own response, so it does not go with --column")
            names = formula_columns(formula)
            self.model, self.series, self.regressors = "regression", names[:1], names[1:]
            self.ordered = uses_order(formula)
            self.labels = [name for name in names if _is_only_categorical(name, formula)]
        elif self.regressors:
            self.model = "regression"
            if not self.series:
                raise ValueError("a regression needs --column, which names the response")
            if both := set(map(key, self.series)) & set(map(key, self.regressors)):
                raise ValueError(f"{min(both)!r} is in both --column and --on")
        elif arguments.ar is not None:
            self.model, self.ordered = "autoregression", True
            if arguments.ar != "auto" and not arguments.ar.isdecimal():
                raise ValueError(f"--ar needs an order, such as 2, or auto; not {arguments.ar!r}")
        for name, model in _MODEL_OF_FLAG.items():
            if getattr(arguments, name) and model != self.model:
                raise ValueError(f"--{name} is for {_NAMES[model]}; it does not go with this {self.model}")
        self.compared = "method" if arguments.method == "all" else None  # what differs between the fits
        if self.options.get("family") == "all":
            self.compared = "family"
        if arguments.quantiles:
            if self.compared or arguments.method not in (None, "lad") or "quantile" in self.options:
                raise ValueError(
                    "--quantiles fits by lad; it does not go with another --method, or --quantile"
                )
            self.compared = "quantile"
        self.method = arguments.method or ("lad" if arguments.quantiles else "mle")
        if self.saved:
            self.method = self.saved.method
        if arguments.backtest and (self.method != "mle" or self.saved):
            raise ValueError("--backtest fits each window by mle; it does not go with --method or --apply")
        if arguments.save and self.compared:
            raise ValueError(f"--save holds one fit, so choose one {self.compared}")
        self.candidates = self._families() if self.compared == "family" else self._methods()

    def _load(self) -> Any:
        """The saved fit names the columns that it needs."""
        arguments = self.arguments
        given = [name for name in ("method", "no_intercept", "quantiles") if getattr(arguments, name)]
        if given := [*given, *self.options, *self.option_columns]:
            raise ValueError(f"--apply keeps the saved model, so it does not go with {flag_of(given[0])}")
        fit = stablefit.load(arguments.apply)
        source, self.model = fit.source, fit.estimator.model
        columns = [] if source.formula or source.regressors is None else list(source.regressors.columns)
        if self.model == "regression":
            self.regressors = columns
            options = {name: each for name, each in source.options.items() if name in ("weights", "scale_on")}
            self.option_columns = {name: list(coding.columns) for name, coding in options.items()}
            if not (self.series or source.formula) and source.response is not None:
                self.series = list(source.response.columns)
        elif self.model == "autoregression":
            self.ordered, self.option_columns = True, {"exog": columns} if columns else {}
        return fit

    def _methods(self) -> list[Candidate]:
        methods = known = list(methods_of(self.model, public_only=True).values())
        if self.compared != "method":
            methods = [find_method(self.model, self.method, public_only=True)]
        for name in [*self.options, *self.option_columns]:
            takers = [method for method in known if name in method.options()]
            if not takers:
                raise ValueError(f"the methods for this {self.model} have no option {flag_of(name)}")
            if set(takers).isdisjoint(methods):
                names = ", ".join(method.name for method in takers)
                raise ValueError(
                    f"--method {methods[0].name} has no option {flag_of(name)}; it is for {names}"
                )
        return [
            Candidate(method.name, method, {k: v for k, v in self.options.items() if k in method.options()})
            for method in methods
        ]

    def _families(self) -> list[Candidate]:
        if self.model != "law":
            raise ValueError(
                f"--family all compares laws of one series; it does not go with this {self.model}"
            )
        if self.method != "mle" or "fixed" in self.options:
            raise ValueError(
                "--family all fits each law freely by mle; it does not go with --method or --fixed"
            )
        ((_, method, options),) = self._methods()
        formless = {name: value for name, value in options.items() if name != "parameterization"}
        return [
            Candidate(family, method, (options if family == "stable" else formless) | {"family": family})
            for family in FAMILIES
        ]

    def request(self) -> Request:
        arguments, where = self.arguments, defaultdict(list)
        for name, value in arguments.where:
            where[name].append(value)
        transforms = dict(arguments.transform)
        common = transforms.pop("", "none")
        beside = [*self.regressors, *(name for names in self.option_columns.values() for name in names)]
        labels, used = list(self.labels), [key(name) for name in [*self.series, *beside]]
        for option, names in self.option_columns.items():
            if domains()[option].metavar == "COLUMN":  # weights and groups are no series
                own = [name for name in names if used.count(key(name)) == 1]
                transforms = dict.fromkeys(own, "none") | transforms
                labels += own if isinstance(domains()[option], Labels) else []
        return Request(
            series=self.series,
            beside=beside,
            labels=labels,
            offers_by=True,
            where=where,
            transform=common,
            transforms=transforms,
            ordered=self.ordered,
            start=arguments.first_date,
            end=arguments.last_date,
            **{name: getattr(arguments, name) for name in READING},
        )

    def check(self, table: pd.DataFrame) -> None:
        """Refuse an order that no method could fit."""
        if self.arguments.ar in (None, "auto"):
            return
        order = int(self.arguments.ar)
        lags = len(self.options.get("lags", [])) or order
        if order + lags >= len(table):
            raise ValueError(f"--ar {order} is too high an order for {len(table):,} values")
        if (size := 8 * _COPIES_OF_LAGS * lags * len(table)) > psutil.virtual_memory().available:
            raise ValueError(f"--ar {order} needs about {size / 2**30:,.0f} GiB; choose a lower order")

    def data_options(self, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """The options that name columns. `table` ends with these, in the order of `request`."""
        options, place = {}, table.shape[1] - sum(map(len, self.option_columns.values()))
        for option, names in self.option_columns.items():
            columns = table.iloc[:, place : place + len(names)]
            options[option] = columns.set_axis(names, axis=1) if self.saved else columns
            place += len(names)
        return options

    def run(self, candidate: Candidate, table: pd.DataFrame, workers: int) -> Any:
        """Call the public function. `table` holds the series, the regressors, and the options' columns."""
        arguments, data_options, series = self.arguments, self.data_options(table), table.iloc[:, 0]
        columns = table.iloc[:, : 1 + len(self.regressors)]
        if self.saved or arguments.formula:  # as the formula, or the saved fit, spells them
            columns = columns.set_axis([(self.series or [""])[0], *self.regressors], axis=1)
        if self.saved and self.model == "regression":
            both = (columns,) if self.saved.source.formula else (series, columns.iloc[:, 1:])
            return self.saved.apply(*both, **data_options)
        if self.saved:
            return self.saved.apply(series, **data_options)
        further = data_options | {"random_state": arguments.seed, "workers": workers}
        further = {name: value for name, value in further.items() if name in candidate.method.options()}
        options: Any = candidate.options | further | {"method": candidate.method.name}
        if self.model == "law":
            return stablefit.fit_law(series, **options)
        options["intercept"] = not arguments.no_intercept
        if self.model == "autoregression":
            order: Any = "auto" if arguments.ar == "auto" else int(arguments.ar)
            return stablefit.fit_ar(series, order, **options)
        fit: Any = stablefit.fit_regression
        if arguments.quantiles:
            fit = partial(stablefit.fit_quantiles, quantiles=arguments.quantiles)
        if arguments.formula is None:
            return fit(series, columns.iloc[:, 1:], **options)
        missing = "drop" if self.ordered else "raise"  # a lag has no first value
        return fit(arguments.formula, columns, missing=missing, **options)
