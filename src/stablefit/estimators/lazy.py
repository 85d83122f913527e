"""An estimate whose covariance, which can cost more than the fit, waits until it is asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate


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
    """`cov` may be given as a function of no arguments. To be pickled, it must not be a closure."""

    cov: _OnDemand = _OnDemand()
