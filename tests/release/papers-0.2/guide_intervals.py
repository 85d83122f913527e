"""Estimators for the guide that judge a fit as a user sees it: by its intervals and its warnings.

Each returns ones and zeros, so that a study's means are shares.
"""

import warnings
from functools import cache
from typing import Any

import numpy as np
from guide_designs import garch

import stablefit as sf

warnings.simplefilter("ignore", sf.FitWarning)  # they are counted


def _judged(fit: sf.Fit, lower: float, upper: float, truth: float) -> dict[str, float]:
    """A missing interval is a miss."""
    covers, warns = lower <= truth <= upper, bool(fit.warnings)
    return {"covers": covers, "warns": warns, "misses_silently": not (covers or warns)}


def slope(
    y: np.ndarray, X: np.ndarray, truth: float = 1, group_size: int = 0, **options: Any
) -> dict[str, float]:
    if group_size:
        options |= {"cov_type": "cluster", "groups": np.arange(y.size) // group_size}
    fit = sf.fit_regression(y, X, **options)
    if np.isnan(fit.bse["x1"]):
        return _judged(fit, np.nan, np.nan, truth)
    return _judged(fit, *fit.t_test("x1 = 0").conf_int().ravel(), truth)


@cache
def _garch_limit() -> dict[str, float]:
    """The stable law that the fit to GARCH data tends to, from a million draws."""
    return sf.fit_law(garch(10**6, np.random.default_rng(0))).params.to_dict()


def parameter(x: np.ndarray, name: str, truth: float | str, **options: Any) -> dict[str, float]:
    """A law's MLE. The truth "garch" is that of the GARCH design."""
    fit = sf.fit_law(x, **options)
    return _judged(fit, *fit.conf_int().loc[name], _garch_limit()[name] if isinstance(truth, str) else truth)
