"""A statistic of our own. Its Monte Carlo error comes from a bootstrap of the replications."""

import numpy as np


def mean_absolute_error(estimates: np.ndarray, truth: float) -> float:
    return np.mean(np.abs(estimates - truth))
