"""A fit as plain data, for JSON."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from stablefit.errors import FitWarning

if TYPE_CHECKING:
    from stablefit.fitting.results.fit import Fit

_FACTS = ("method", "nobs", "converged", "llf", "aic", "bic", "cov_type", "order", "noncausal_order")


@contextmanager
def quietly() -> Iterator[None]:
    """For output that lists the fit's warnings itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        yield


def plain(value: Any) -> Any:
    """Python's own types only, with None for a number that is not finite."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_dict(fit: Fit) -> dict[str, Any]:
    record = {name: getattr(fit, name) for name in _FACTS if hasattr(fit, name)}
    with quietly():
        record["params"] = fit.params.to_dict()
        record["bse"] = fit.bse.to_dict()
        record["conf_int"] = fit.conf_int().T.to_dict("list")
        record["warnings"] = fit.warnings
    return dict(plain(record))
