"""A user's own statistic: a function of one parameter's estimates and its true value."""

from collections.abc import Mapping
from inspect import Parameter, signature
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.pipeline.own_code import load_function
from stablefit.pipeline.steps.measures import Measure
from stablefit.util.arrays import Array

RESAMPLES = 400  # the Monte Carlo error is then itself right to about 4%


def own_statistic(
    spec: Mapping[str, Any],
    estimates: Array,
    errors: Array | None,
    true: float | None,
    rng: np.random.Generator,
) -> Measure | None:
    """Its value, and its SD over resamples of the replications. None if it needs what the study lacks.

    A function with an argument `se` also gets the fits' standard errors.
    """
    function, options = load_function(spec["file"], spec["function"]), spec["options"]
    parameters = signature(function).parameters
    wants_errors = "se" in parameters
    others = [each for name, each in parameters.items() if name != "se" and name not in options][1:]
    needs_truth = bool(others) and others[0].default is Parameter.empty
    if (needs_truth and true is None) or (wants_errors and errors is None):
        return None
    truth = [true] if others and true is not None else []

    def evaluate(rows: Array) -> float:
        paired = {"se": errors[rows]} if wants_errors and errors is not None else {}
        result = function(estimates[rows], *truth, **paired, **options)
        try:
            return float(result)
        except (TypeError, ValueError):
            raise ConfigError(f"{spec['function']} in {spec['file']} must return one number") from None

    value = evaluate(np.arange(estimates.size))
    resampled = [evaluate(rng.integers(estimates.size, size=estimates.size)) for _ in range(RESAMPLES)]
    if estimates.size < 2 or not np.isfinite(resampled).all():
        return Measure(value)
    return Measure(value, float(np.std(resampled, ddof=1)))
