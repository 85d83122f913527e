"""A user's own estimator: one function in their own file.

It takes (x) or (y, X), and the config's options as keywords. It returns a mapping from parameters' names
to estimates, or a pair of such mappings: the estimates and their standard errors.
"""

import math
import runpy
from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.estimate import Estimate


@cache
def load(file: str, name: str) -> Callable[..., Estimate]:
    function = runpy.run_path(file).get(name)
    if not callable(function):
        raise ConfigError(f"{file} defines no function {name!r}")

    @wraps(function)
    def estimate(*arrays: Any, **options: Any) -> Estimate:
        result = function(*arrays, **options)
        params, errors = result if isinstance(result, tuple) else (result, {})
        if not isinstance(params, Mapping) and not hasattr(params, "items"):
            raise TypeError(f"{name} must return a mapping from names to estimates")
        names = tuple(key for key, _ in params.items())
        cov = np.diag([float(errors.get(key, math.nan)) ** 2 for key in names])
        return Estimate(tuple(map(str, names)), np.array([float(params[key]) for key in names]), cov)

    return estimate
