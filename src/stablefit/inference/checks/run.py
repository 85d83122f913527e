"""All the checks of a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from stablefit.inference.checks.dependence import dependence
from stablefit.inference.checks.distribution import misfit, ties
from stablefit.inference.checks.regressors import high_leverage, unequal_spread

if TYPE_CHECKING:
    from stablefit.inference.results.fit import Fit

_CHECKS = (dependence, unequal_spread, high_leverage, ties, misfit)
_FEWEST = 8  # observations; with fewer there is nothing to see


def run_checks(fit: Fit) -> list[str]:
    """For each check that fails, what it saw and what to do."""
    if fit.nobs < _FEWEST or not np.isfinite(fit.noise_sample).all() or not np.ptp(fit.noise_sample):
        return []
    with np.errstate(all="ignore"):
        return [message for check in _CHECKS if (message := check(fit))]
