"""The Theil-Sen estimator: the median of the slopes between all pairs of points."""

import numpy as np


def estimate(y: np.ndarray, X: np.ndarray) -> dict[str, float]:
    """Return the estimates, under the names that the study's `truth` gives them.

    If you have standard errors, return them as a second dictionary, and the study will measure coverage.
    """
    i, j = np.triu_indices(y.size, 1)
    slopes = (y[i] - y[j]) / (X[i, 0] - X[j, 0])
    return {"x1": np.median(slopes)}
