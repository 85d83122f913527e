"""The steps that the three fitting functions share."""

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from stablefit.errors import FitWarning
from stablefit.estimators.method import Method
from stablefit.estimators.options import Columns, Labels
from stablefit.fitting.data import group_codes
from stablefit.fitting.inputs import as_columns, require_same_index
from stablefit.fitting.results.fit import Fit

AnyFit = TypeVar("AnyFit", bound=Fit)


def configured(method: type[Method[Any]], options: Mapping[str, Any], response: Any) -> Any:
    """The method with its options checked. Those that hold data must have a row for each of `response`."""
    given, declared = dict(options), method.options()
    for name, value in options.items():
        if name not in declared or isinstance(value, str | None):
            continue
        if isinstance(declared[name].domain, Labels):
            require_same_index(value, response, name)
            given[name] = as_columns(group_codes(value, name), response, name)[0][:, 0].astype(int)
        elif isinstance(declared[name].domain, Columns):
            given[name] = as_columns(value, response, name)[0]
    return method.with_options(given)


def warned(fit: AnyFit) -> AnyFit:
    for message in (*fit.source.warnings, *fit.estimate.warnings):
        warnings.warn(message, FitWarning, stacklevel=3)
    return fit
