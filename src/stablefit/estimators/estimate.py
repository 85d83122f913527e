"""What every estimator returns. A method with more to tell returns a subclass."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from stablefit.estimators.flags import INTERVAL_FLAGS, Flags
from stablefit.estimators.messages import NOT_CONVERGED
from stablefit.models.model import Model
from stablefit.util.arrays import Array

_STABLE_RANGES = {"alpha": (0.0, 2.0), "beta": (-1.0, 1.0), "scale": (0.0, math.inf)}


@dataclass(frozen=True)
class Estimate:
    names: tuple[str, ...]
    params: Array
    cov: Array  # NaN where the method's theory gives none
    llf: float = math.nan  # the log-likelihood
    converged: bool = True
    flags: Flags = ()
    fixed: tuple[str, ...] = ()
    objective: float = math.nan  # the criterion's least value, where a paper reports it
    df: float = math.inf  # of Student's law for its intervals and tests; infinite for the normal law
    dfs: Array | None = None  # each parameter's own, if they differ
    bias: Array | float = 0.0  # of `params`, where the method knows it
    cov_warnings: tuple[str, ...] = ()  # doubts about a robust covariance
    cov_notes: tuple[str, ...] = ()

    @property
    def corrected(self) -> Array:
        """The centres of Wald's intervals and tests."""
        return self.params - self.bias

    @property
    def each_df(self) -> Array | float:
        return self.df if self.dfs is None else self.dfs

    @property
    def by_name(self) -> dict[str, float]:
        return dict(zip(self.names, self.params.tolist(), strict=True))

    @property
    def free(self) -> list[str]:
        return [name for name in self.names if name not in self.fixed]

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the estimates."""
        messages = [flag.message for flag in self.flags if flag.warns and flag not in INTERVAL_FLAGS]
        return messages if self.converged else [NOT_CONVERGED, *messages]

    def free_coefficients(self, model: Model) -> int:
        return len(model.coefficient_names) - sum(name in model.coefficient_names for name in self.fixed)

    def flagged(self, flags: Flags) -> Self:
        return replace(self, flags=self.flags + flags) if flags else self

    def law(self, model: Model) -> Any:
        """The fitted law of the model's `noise_sample`; None if the method fits none."""
        return model.stable_law(self.by_name)

    def residuals(self, model: Model) -> Array:
        return model.residuals(self.params[[self.names.index(name) for name in model.coefficient_names]])

    def noise_sample(self, model: Model) -> Array:
        """The values that should be independent draws of one law."""
        return model.noise_sample(self.residuals(model) / model.spread(self.by_name))

    def ranges(self) -> Mapping[str, tuple[float, float]]:
        """The bounds of the law's parameters."""
        return _STABLE_RANGES

    def own_intervals(self, error_rate: float, **options: Any) -> Array | None:
        """A (parameters, 2) array, if the method's intervals are not the normal ones."""
        return None

    def own_tests(self, truth: Mapping[str, float]) -> dict[str, float]:
        """The p-values of the method's own tests of these true values, for a study to store."""
        return {}

    def statistics(self) -> dict[str, float]:
        """Further numbers for a study to store, by the names of their columns."""
        return {} if math.isnan(self.objective) else {"objective": self.objective}

    def notes(self) -> list[str]:
        """Further sentences for the summary."""
        return []


def no_covariance(size: int) -> Array:
    return np.full((size, size), math.nan)


def student_df(spare: int) -> float:
    """`Estimate.df` for so many spare observations. From 100 up, the normal law is within 1% or so."""
    return spare if spare < 100 else math.inf


class _OnDemand:
    """A field that takes an array, or a function that makes it when it is first read."""

    def __set__(self, estimate: Any, value: Array | Callable[[], Array]) -> None:
        vars(estimate)["cov"] = value

    def __get__(self, estimate: Any, owner: Any = None) -> Array:
        if estimate is None:
            raise AttributeError  # so the field has no default
        if callable(value := vars(estimate)["cov"]):
            value = vars(estimate)["cov"] = value()
        return value


@dataclass(frozen=True)
class LazyEstimate(Estimate):
    """Its covariance, which can cost more than the fit, waits until it is asked for.

    `cov` may be given as a function of no arguments. To be pickled, it must not be a closure.
    """

    cov: _OnDemand = _OnDemand()
