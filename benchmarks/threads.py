"""What a second thread gains. These are wall times, so they need two idle cores."""

from collections.abc import Iterator
from functools import partial
from statistics import median
from time import perf_counter

from cases import LAW, causal_series, law_fit, noncausal, rolling
from timing import duration, rounded, timed

import stablefit as sf

_TURNS = 5


def threads() -> Iterator[str]:
    yield "| Work | One thread | Two threads | Speed-up |\n|---|---|---|---|"
    large = sf.fit_law(LAW.rvs(20_000, 1))
    long = sf.fit_ar(causal_series(40_000), 2, noncausal=0)
    for work, call in {
        "`fit_rolling`, 5,000 windows of 500": lambda workers: rolling(workers=workers)(),
        "A law's test of fit, n = 1000": law_fit()().goodness_of_fit,
        "A law's test of fit, n = 20,000": partial(large.goodness_of_fit, 49),
        "Bootstrap intervals of an AR(2), n = 500": noncausal(1.5)().conf_int,
        "Bootstrap intervals of an AR(2), m = 20,000": partial(long.conf_int, m=20_000),
    }.items():
        call(workers=1)
        turns = [
            [timed(partial(call, workers=count), 0, 1, perf_counter) for count in (1, 2)]
            for _ in range(_TURNS)
        ]
        times = [duration(median(column)) for column in zip(*turns, strict=True)]
        yield f"| {work} | {' | '.join(times)} | {rounded(median(one / two for one, two in turns))} |"
