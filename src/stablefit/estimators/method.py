"""How a method is declared. Its keywords, flags, config checks, rule and reference all come from this."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib import import_module
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from stablefit.errors import Keyword, Message, OutsideSupportError, marked
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.options import MODEL_OPTIONS, Choice, Columns, Labels, Option, OptionError, option
from stablefit.models.model import Model
from stablefit.util.arrays import Array, Integers

ItsModel = TypeVar("ItsModel", bound="Model")

_GENERAL_OPTIONS = (*MODEL_OPTIONS, "cov_type", "groups")

# The centres of the noise that a constant can stand for.
LOCATION, MEDIAN, MEAN, TRIMMED_MEAN = "location (S0, if it is stable)", "median", "mean", "trimmed mean"


@dataclass(frozen=True, kw_only=True)
class Theory:
    """What a method's theory gives."""

    standard_errors: str  # where they come from, or that there are none
    centre: str = ""  # which centre of the noise the constant is
    caveat: str = ""  # what the theory does not give
    equivariant: tuple[str, ...] = ("scale", "shift", "sign")  # the changes of the data that estimates follow
    inherits_tails: bool = False  # its estimates have the noise's tail index
    uses_order: bool = False  # it rests on ranks or quantiles, which ties disturb
    no_robust_covariance: str = ""  # why it refuses a `cov_type`, if it does
    largest_cluster: float = 1.0  # the share of the rows in one cluster up to which its intervals hold
    spare_observations: int = 6  # with fewer, one of them makes the likelihood unbounded at alpha = 0.2


@dataclass(frozen=True, kw_only=True)
class Method(ABC, Generic[ItsModel]):
    """A subclass declares a method, and its fields are the options. An instance has values for them."""

    model: ClassVar[str]
    name: ClassVar[str]
    title: ClassVar[str]
    reference: ClassVar[str]
    theory: ClassVar[Theory]
    milliseconds: ClassVar[float] = 1.0  # roughly, for a fit at n = 1000; it sets a job's time limit
    public: ClassVar[bool] = True  # else it is for studies only
    # What the checks advise, if the noise is dependent, and if the fitted law does not fit it.
    dependence_remedy: ClassVar[str] = marked(
        "pass `cov_type='HAC'`, or `cov_type='cluster'` if the rows come in groups"
    )
    misfit_remedy: ClassVar[str] = marked(
        "for the slopes' intervals pass `cov_type='HC'`, or `method='rank'`"
    )

    cov_type: str = option(
        "nonrobust",
        Choice("nonrobust", "HC", "HAC", "cluster"),
        "standard errors that allow for unequal spread (HC), also for dependence (HAC), or for clusters",
    )
    groups: Any = option(None, Labels(), "each observation's cluster, or its two, for the cov_type cluster")

    def __post_init__(self) -> None:
        if self.cov_type != "nonrobust" and (reason := self.theory.no_robust_covariance):
            raise OptionError(
                Message(f"method {self.name!r} has no ", Keyword("cov_type", self.cov_type), ": ", reason)
            )
        if (self.cov_type == "cluster") != (self.groups is not None):
            raise OptionError(marked("`cov_type='cluster'` and `groups` go together: give both or neither"))

    @abstractmethod
    def model_of(self, *data: Array) -> ItsModel:
        """The model of (x) or (y, X)."""

    @abstractmethod
    def estimate(self, model: ItsModel) -> Estimate:
        """Fit the model, whose data are taken as checked."""

    def estimate_batch(self, models: Sequence[ItsModel]) -> list[Estimate]:
        """`estimate` of each of these models, which differ only in their data's values.

        A method may share work between them, but must give the same bits. If one fit fails, all do.
        """
        return [self.estimate(model) for model in models]

    @property
    def shares_work(self) -> bool:
        """Whether a batch is quicker than single fits."""
        return type(self).estimate_batch is not Method.estimate_batch

    def check(self, model: ItsModel) -> None:
        """Refuse data, or options, that this method cannot fit the model with."""
        model.check(self.theory.spare_observations)

    @property
    def centre(self) -> str:
        """Which centre of the noise the constant is, with these options."""
        return self.theory.centre

    def notes(self) -> list[str]:
        """What a summary says of these options."""
        return []

    def exogenous(self, model: ItsModel) -> dict[str, Array]:
        """The variables, by name, of which the method takes the noise to be independent."""
        return {}

    def influence(self, model: ItsModel, estimate: Any) -> Array | None:
        """Each observation's share of the estimates' error, as n rows. None leaves it to a bootstrap.

        An MLE's is its score times the inverse of the information.
        """
        if math.isnan(estimate.llf):
            return None
        known = ~np.isnan(estimate.cov.diagonal())
        scores = model.scores(estimate.by_name, estimate.law(model))
        return scores[:, known] @ np.nan_to_num(estimate.cov[known])

    def take(self, observations: Integers) -> Self:
        """The method for `Model.take`: its options that hold data keep these rows."""
        columns = [name for name, each in self.options().items() if isinstance(each.domain, Columns)]
        data = {name: getattr(self, name) for name in columns if name != "groups"}
        taken = {name: rows[observations] for name, rows in data.items() if not isinstance(rows, str | None)}
        return replace(self, **taken)

    def refit(self, model: ItsModel, estimate: Any, values: Mapping[str, float]) -> Estimate:
        """The maximum of the likelihood with these parameters held too. Only an MLE has one."""
        fixed: dict[str, Any] = {"fixed": {**(vars(self)["fixed"] or {}), **values}}
        return replace(self, **fixed).estimate(model)

    def likelihood_ratio(self, model: ItsModel, estimate: Any, values: Mapping[str, float]) -> float:
        """Twice the fall in the log-likelihood when these parameters are held at these values."""
        try:
            return max(2 * (estimate.llf - self.refit(model, estimate, values).llf), 0.0)
        except OutsideSupportError:
            return math.inf

    def has_likelihood_ratio(self, estimate: Any) -> bool:
        return "fixed" in self.options() and not math.isnan(estimate.llf)

    def irregular(self, model: ItsModel, estimate: Any) -> list[str]:
        """The parameters whose likelihood ratio is not chi-squared, so that its law must be simulated."""
        return []

    def simulated_ratios(self, model: ItsModel, estimate: Any, hypotheses: Sequence[Sequence[str]]) -> Array:
        """A row for each sample drawn from the estimate, and a column for each set of names held there."""
        raise NotImplementedError

    @classmethod
    @cache
    def options(cls, *, in_config: bool = False) -> dict[str, Option]:
        declared = {each.name: each.metadata["option"] for each in fields(cls)}
        return {name: option for name, option in declared.items() if option.public or in_config}

    @classmethod
    def with_options(cls, given: Mapping[str, Any], *, in_config: bool = False) -> Self:
        """The method with these options, each checked against its domain. None stands for the default."""
        known = cls.options(in_config=in_config)
        checked: dict[str, Any] = {}
        for name, value in given.items():
            if name not in known:
                own = [each for each in known if in_config or each not in _GENERAL_OPTIONS]
                listed = f"its options are {', '.join(own)}" if own else "it has no options of its own"
                raise OptionError(f"method {cls.name!r} has no option {name!r}; {listed}")
            domain = known[name].domain
            if value is None and domain.takes_none:
                checked[name] = None
            elif value is not None:
                checked[name] = (
                    domain.check_in_config(name, value) if in_config else domain.check(name, value)
                )
        return cls(**checked)


def declared_in(module: str) -> type[Method[Any]]:
    """The one method that this module declares."""
    (method,) = (
        each
        for each in vars(import_module(module)).values()
        if isinstance(each, type) and issubclass(each, Method) and each.__module__ == module
    )
    return method
