"""What the flags ask for: the columns to read, the model, and the fits to set side by side."""

import argparse
import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from stablefit.cli.method_flags import domains, flag_of, given_options
from stablefit.data.headings import key
from stablefit.data.request import Request
from stablefit.estimators.catalogue import find_method, methods_of
from stablefit.estimators.law.mle import FAMILIES
from stablefit.estimators.method import Method
from stablefit.estimators.options import Labels
from stablefit.fitting.autoregression import fit_ar
from stablefit.fitting.law import fit_law
from stablefit.fitting.regression import fit_regression
from stablefit.fitting.results.fit import Fit

_MOST_STEPS = 2000  # of a forecast, which holds many simulated paths in memory
_COPIES_OF_LAGS = 4  # that a fit holds at once, at least


class Candidate(NamedTuple):
    """One of the fits to make of each series."""

    label: str
    method: type[Method[Any]]
    options: dict[str, Any]  # those that hold data are added for each series


class Task(ABC):
    model: ClassVar[str]
    extras: ClassVar[tuple[str, ...]] = ()  # which of --gof, --risk and --forecast it takes

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.series: list[str] = list(filter(None, arguments.column))
        self.regressors: list[str] = []
        self.labels: list[str] = []  # columns that hold categories, even if they are numbers
        self.ordered = False
        self.options, self.option_columns = given_options(arguments)
        for name, needs in (("gof", "a law"), ("risk", "a law"), ("forecast", "an autoregression (--ar)")):
            if getattr(arguments, name) not in (None, []) and name not in self.extras:
                raise ValueError(f"--{name} is for {needs}; it does not go with this {self.model}")

    @abstractmethod
    def fit(self, table: pd.DataFrame, method: str, options: dict[str, Any]) -> Fit:
        """The table holds the series, and then the regressors."""

    def check(self, table: pd.DataFrame) -> None:  # noqa: B027
        """Refuse a series that no method could fit."""

    def request(self) -> Request:
        arguments, where = self.arguments, defaultdict(list)
        for name, value in arguments.where:
            where[name].append(value)
        transforms = dict(arguments.transform)
        common = transforms.pop("", "none")
        beside = [*self.regressors, *(name for names in self.option_columns.values() for name in names)]
        labels, used = list(self.labels), [key(name) for name in [*self.series, *beside]]
        for option, names in self.option_columns.items():
            if domains()[option].metavar == "COLUMN" and used.count(key(names[0])) == 1:
                transforms = {names[0]: "none"} | transforms  # weights and groups are no series
                if isinstance(domains()[option], Labels):
                    labels += names
        reading = ("by", "na", "date_column", "dates", "decimal", "encoding", "sheet")
        return Request(
            series=self.series,
            beside=beside,
            labels=labels,
            where=where,
            transform=common,
            transforms=transforms,
            ordered=self.ordered,
            start=arguments.first_date,
            end=arguments.last_date,
            **{name: getattr(arguments, name) for name in reading},
        )

    def run(self, candidate: Candidate, table: pd.DataFrame, workers: int) -> Fit:
        """`table` has the columns of `request`, in its order."""
        options, declared = dict(candidate.options), candidate.method.options()
        place = own = 1 + len(self.regressors)
        for option, names in self.option_columns.items():
            if option in declared:
                options[option] = table.iloc[:, place : place + len(names)]
            place += len(names)
        general = {"random_state": self.arguments.seed, "workers": workers}
        options |= {name: value for name, value in general.items() if name in declared}
        return self.fit(table.iloc[:, :own], candidate.method.name, options)

    def compared(self) -> str | None:
        """What differs between the candidates, if there are several."""
        if self.options.get("family") == "all":
            return "family"
        return "method" if self.arguments.method == "all" else None

    def candidates(self) -> list[Candidate]:
        if self.compared() == "family":
            return self._families()
        if self.compared() == "method":
            methods = list(methods_of(self.model, public_only=True).values())
        else:
            methods = [find_method(self.model, self.arguments.method, public_only=True)]
        self._refuse_unused_options(methods)
        return [
            Candidate(method.name, method, {k: v for k, v in self.options.items() if k in method.options()})
            for method in methods
        ]

    def _families(self) -> list[Candidate]:
        raise ValueError(f"--family all compares laws of one series; it does not go with this {self.model}")

    def _refuse_unused_options(self, methods: Sequence[type[Method[Any]]]) -> None:
        for name in [*self.options, *self.option_columns]:
            if any(name in method.options() for method in methods):
                continue
            known = methods_of(self.model, public_only=True).values()
            if takers := [method.name for method in known if name in method.options()]:
                raise ValueError(
                    f"--method {methods[0].name} has no option {flag_of(name)}; it is for {', '.join(takers)}"
                )
            raise ValueError(f"the methods for this {self.model} have no option {flag_of(name)}")


class LawTask(Task):
    model = "law"
    extras = ("gof", "risk")

    def fit(self, table: pd.DataFrame, method: str, options: dict[str, Any]) -> Fit:
        return fit_law(table.iloc[:, 0], method=method, **options)

    def _families(self) -> list[Candidate]:
        if self.arguments.method != "mle" or "fixed" in self.options:
            raise ValueError(
                "--family all fits each law freely by mle; it does not go with --method or --fixed"
            )
        method = find_method(self.model, "mle")
        self._refuse_unused_options([method])
        candidates = [Candidate(family, method, self.options | {"family": family}) for family in FAMILIES]
        for candidate in candidates:
            if candidate.label != "stable":
                candidate.options.pop("parameterization", None)
        return candidates


class RegressionTask(Task):
    model = "regression"

    def __init__(self, arguments: argparse.Namespace) -> None:
        super().__init__(arguments)
        if not self.series:
            raise ValueError("a regression needs --column, which names the response")
        if both := {key(name) for name in self.series} & {key(name) for name in arguments.on}:
            raise ValueError(f"{min(both)!r} is in both --column and --on")
        self.regressors = list(dict.fromkeys(arguments.on))

    def fit(self, table: pd.DataFrame, method: str, options: dict[str, Any]) -> Fit:
        intercept = not self.arguments.no_intercept
        return fit_regression(
            table.iloc[:, 0], table.iloc[:, 1:], method=method, intercept=intercept, **options
        )


class FormulaTask(Task):
    model = "regression"

    def __init__(self, arguments: argparse.Namespace) -> None:
        from stablefit.cli.formulas import formula_columns, is_only_categorical  # formulaic loads slowly

        super().__init__(arguments)
        if self.series:
            raise ValueError("--formula names its own response, so it does not go with --column")
        names = formula_columns(arguments.formula)
        self.series, self.regressors = names[:1], names[1:]
        self.ordered = bool(re.search(r"\b(?:lag|shift|diff)\(", arguments.formula))
        self.labels = [name for name in names if is_only_categorical(name, arguments.formula)]

    def fit(self, table: pd.DataFrame, method: str, options: dict[str, Any]) -> Fit:
        return fit_regression(
            self.arguments.formula,
            table.set_axis([*self.series, *self.regressors], axis=1),  # as the formula spells them
            method=method,
            intercept=not self.arguments.no_intercept,
            missing="drop" if self.ordered else "raise",  # a lag has no first value
            **options,
        )


class AutoregressionTask(Task):
    model = "autoregression"
    extras = ("forecast",)

    def __init__(self, arguments: argparse.Namespace) -> None:
        super().__init__(arguments)
        if arguments.ar != "auto" and not arguments.ar.isdecimal():
            raise ValueError(f"--ar needs an order, such as 2, or auto; not {arguments.ar!r}")
        if arguments.forecast and "exog" in self.option_columns:
            raise ValueError(
                "--forecast would need the future values of --exog; in Python, pass them to forecast"
            )
        if arguments.forecast and arguments.forecast > _MOST_STEPS:
            raise ValueError(f"--forecast takes at most {_MOST_STEPS:,} steps")
        self.order: Any = "auto" if arguments.ar == "auto" else int(arguments.ar)
        self.ordered = True

    def check(self, table: pd.DataFrame) -> None:
        if self.order == "auto":
            return
        lags = len(self.options.get("lags", [])) or self.order
        if self.order + lags >= len(table):
            raise ValueError(f"--ar {self.order} is too high an order for {len(table):,} values")
        size = 8 * _COPIES_OF_LAGS * lags * len(table)
        if size > 2**30:
            import psutil  # type: ignore[import-untyped, unused-ignore]

            if size > psutil.virtual_memory().available:
                raise ValueError(
                    f"--ar {self.order} needs about {size / 2**30:,.0f} GiB; choose a lower order"
                )

    def fit(self, table: pd.DataFrame, method: str, options: dict[str, Any]) -> Fit:
        intercept = not self.arguments.no_intercept
        return fit_ar(table.iloc[:, 0], self.order, method=method, intercept=intercept, **options)


def task_of(arguments: argparse.Namespace) -> Task:
    if arguments.formula is not None:
        return FormulaTask(arguments)
    if arguments.on:
        return RegressionTask(arguments)
    if arguments.ar is not None:
        return AutoregressionTask(arguments)
    return LawTask(arguments)
