"""Confidence intervals from an estimate and its standard errors."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate
from stablefit.models.model import Model


def check_error_rate(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha, the intervals' error rate, must lie between 0 and 1, not {alpha}")


def normal_intervals(params: Array, errors: Array, alpha: float, df: float = math.inf) -> Array:
    """From the quantiles of Student's law, which is the normal law if `df` is infinite."""
    return params[:, None] + np.outer(errors, stdtrit(df, [alpha / 2, 1 - alpha / 2]))


def interval_table(ends: Array, estimate: Estimate, model: Model) -> pd.DataFrame:
    """The ends, cut to the parameter space, with the parameters' names."""
    for name, limits in estimate.ranges().items():
        if model.noise_prefix + name in estimate.names:
            row = estimate.names.index(model.noise_prefix + name)
            ends[row] = np.clip(ends[row], *limits)
    return pd.DataFrame(ends, index=estimate.names)
