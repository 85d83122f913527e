"""How each public estimator's time and memory grow with n."""

import math
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from cases import LAW
from timing import duration, seconds

import stablefit as sf
from stablefit.estimators.catalogue import METHODS
from stablefit.estimators.method import Method
from stablefit.laws.autoregression import Factors

SIZES = (10**3, 10**4, 10**5, 10**6)


def _fit(method: type[Method], n: int) -> Callable[[], sf.Fit]:
    rng = np.random.default_rng(1)
    noise, X = LAW.rvs(n, rng), rng.normal(size=(n, 3))
    if method.model == "regression":
        return partial(sf.fit_regression, X.sum(axis=1) + noise, X, method=method.name)
    if method.model == "autoregression":
        return partial(sf.fit_ar, Factors.of(np.array([0.8, -0.3])).invert(noise), 2, method=method.name)
    return partial(sf.fit_law, noise, method=method.name)


def _peak_bytes(call: Callable[[], sf.Fit]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> Iterator[str]:
    """The growth is the time for each n log n at the largest n, over that at the second."""
    yield "| Estimator | " + " | ".join(f"n = {n:,}" for n in SIZES) + " | Growth | Bytes a row |"
    yield "|---" * (len(SIZES) + 3) + "|"
    for method in (method for method in METHODS if method.public):
        fits = [_fit(method, n) for n in SIZES]
        times = [seconds(fit, 0.3, 1) for fit in fits]
        rates = [time / n / math.log(n) for time, n in zip(times, SIZES, strict=True)]
        memory = " and ".join(f"{_peak_bytes(fits[i]) / SIZES[i]:.0f}" for i in (1, -1))
        cells = [
            f"{method.model} `{method.name}`",
            *map(duration, times),
            f"{rates[-1] / rates[1]:.1f}",
            memory,
        ]
        yield f"| {' | '.join(cells)} |"
