"""A user's own estimator: one function in their own file.

It takes (x) or (y, X), and the config's options as keywords. It returns a mapping from parameters' names
to estimates, or a pair of such mappings: the estimates and their standard errors.
"""

import math
from collections.abc import Mapping
from inspect import Parameter, signature
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.estimate import Estimate
from stablefit.pipeline.own_code import accepts, load_function
from stablefit.util.arrays import Array

# What a sample can cause. Any other exception is a mistake in the code, and fails the job.
STATISTICAL_FAILURES = (ValueError, ArithmeticError, RuntimeError)
_COLUMNS = ("cell", "replication", "estimator", "failure", "flags", "seconds", "")
_PREFIXES = ("se.", "lower.", "upper.")


class OwnEstimator:
    def __init__(self, spec: Mapping[str, Any]) -> None:
        self._function = load_function(spec["file"], spec["function"])
        self.origin = f"{spec['function']} in {spec['file']}"
        rng = signature(self._function).parameters.get("rng")
        self.needs_rng = rng is not None and rng.default is Parameter.empty
        self.takes_instruments = "instruments" in signature(self._function).parameters

    def accepted(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Those of these options that the function has."""
        return {name: value for name, value in options.items() if accepts(self._function, name)}

    def __call__(self, *data: Array, **options: Any) -> Estimate:
        result = self._function(*(array.copy() for array in data), **options)
        if isinstance(result, tuple) and len(result) == 2:
            params, errors = map(self._numbers, result)
        else:
            params, errors = self._numbers(result), {}
        if not params:
            raise ConfigError(f"{self.origin} returns no estimate; raise a ValueError for a fit that fails")
        for name in params:
            if name in _COLUMNS or name.startswith(_PREFIXES):
                raise ConfigError(f"{self.origin} returns {name!r}, a name that we use; choose another")
        if strays := [name for name in errors if name not in params]:
            raise ConfigError(
                f"{self.origin} returns a standard error of {strays[0]!r}, but no estimate of it"
            )
        variances = np.square([errors.get(name, math.nan) for name in params])
        return Estimate(tuple(params), np.array(list(params.values())), np.diag(variances))

    def _numbers(self, result: Any) -> dict[str, float]:
        try:
            return {str(name): float(np.asarray(value).item()) for name, value in result.items()}
        except (AttributeError, TypeError, ValueError):
            raise ConfigError(
                f"{self.origin} must return a mapping from names to numbers, or a pair of such mappings, "
                f"not {result!r:.200}"
            ) from None
