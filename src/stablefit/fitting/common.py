"""The steps that the three fitting functions share."""

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from stablefit.errors import FitWarning
from stablefit.estimators.method import Method
from stablefit.estimators.options import Columns
from stablefit.fitting.inputs import as_columns
from stablefit.inference.results.fit import Fit

AnyFit = TypeVar("AnyFit", bound=Fit)


def configured(method: type[Method[Any]], options: Mapping[str, Any], response: Any) -> Any:
    """The method with its options checked. Those that hold data must have a row for each of `response`."""
    given, declared = dict(options), method.options()
    for name, value in options.items():
        holds_data = name in declared and isinstance(declared[name].domain, Columns)
        if holds_data and not isinstance(value, str | None):
            given[name] = as_columns(value, response, name)[0]
    return method.with_options(given)


def warned(fit: AnyFit) -> AnyFit:
    for message in fit.estimate.warnings:
        warnings.warn(message, FitWarning, stacklevel=3)
    return fit
