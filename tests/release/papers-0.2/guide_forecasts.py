"""The guide's check of forecasts: how often an interval holds the value that follows."""

import warnings

import numpy as np

from stablefit import FitWarning, fit_ar

STEPS, PATHS = 5, 1000


def coverage(x: np.ndarray, order: int, method: str, fitted: int, spacing: int) -> dict[str, float]:
    """Fit the first values, and forecast from there and from every `spacing` values on.

    Returns the share of the 90% intervals that held, at one step and at five. A fit by maximum likelihood
    searches for the order of noncausality, and keeps its first estimates for the later forecasts.
    """
    held = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        options = {}
        for end in range(fitted, x.size - STEPS + 1, spacing):
            fit = fit_ar(x[:end], order, method=method, **options)
            if method == "mle":
                options = {"fixed": fit.params.to_dict()}
            forecast, future = fit.forecast(STEPS, alpha=0.1, paths=PATHS, random_state=end), x[end:][:STEPS]
            held.append((forecast["lower"] <= future) & (future <= forecast["upper"]))
    shares = np.mean(held, axis=0)
    return {"one_step": shares[0], "five_steps": shares[-1]}
