"""Evidence on Kawamo and Masuda (2025). kawamo2025.yaml says how each function is used."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import stablefit as sf


def mle_from_initial(y: np.ndarray, X: np.ndarray) -> dict[str, float]:
    """The paper's proposal: the likelihood is maximised from its own initial estimator alone."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sf.FitWarning)
        start = sf.fit_regression(y, X, method="cqmle", scale=1, intercept=False).params
        fit = sf.fit_regression(y, X, method="mle", start=list(start), intercept=False)
    if not fit.converged:
        raise RuntimeError("not converged")
    return {**fit.params, "llf": fit.llf}


def same_maximum(run: Any, slack: float) -> Iterator[dict]:
    """How often that search ends within `slack` of the library's log-likelihood. A failed fit is a miss."""
    fits = run.estimates("starts")
    for own in (each for each in fits if each.estimator == "mle_from_initial"):
        (best,) = (each for each in fits if each.estimator == "mle" and each.cell == own.cell)
        reached = dict(zip(own.numbers, own.columns.get("llf", []), strict=True))
        pairs = zip(best.numbers, best.columns.get("llf", []), strict=True)
        hits = [reached.get(number, -math.inf) > llf - slack for number, llf in pairs]
        if len(hits) < 2:
            continue
        shrunk = (sum(hits) + 2) / (len(hits) + 4)  # so that a share of 1 has an error too
        yield {
            "noise.alpha": own.cell["noise.alpha"],
            "estimator": own.estimator,
            "statistic": "same_maximum",
            "value": np.mean(hits),
            "se": math.sqrt(shrunk * (1 - shrunk) / len(hits)),
            "replications": len(hits),
        }
