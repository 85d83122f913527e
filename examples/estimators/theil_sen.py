"""An estimator of your own: the Theil-Sen slope, the median of the slopes between pairs of points."""

import numpy as np


def estimate(y: np.ndarray, X: np.ndarray) -> dict[str, float]:
    i, j = np.triu_indices(y.size, 1)
    return {"x1": float(np.median((y[i] - y[j]) / (X[i, 0] - X[j, 0])))}
