"""How a method is declared. Its keywords, flags, config checks, rule and reference all come from this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

from stablefit.estimators.options import Option, OptionError

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.estimators.estimate import Estimate
    from stablefit.models.model import Model

ItsModel = TypeVar("ItsModel", bound="Model")

# Options that the fitting functions take as arguments of their own, and the command as flags of its own.
MODEL_OPTIONS = ("intercept", "order")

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

    @abstractmethod
    def model_of(self, *data: Array) -> ItsModel:
        """The model of (x) or (y, X)."""

    @abstractmethod
    def estimate(self, model: ItsModel) -> Estimate:
        """Fit the model, whose data are taken as checked."""

    def check(self, model: ItsModel) -> None:
        """Refuse data, or options, that this method cannot fit the model with."""
        model.check(self.theory.spare_observations)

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
                own = [each for each in known if in_config or each not in MODEL_OPTIONS]
                listed = f"its options are {', '.join(own)}" if own else "it has no options"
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
