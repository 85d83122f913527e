"""The benchmark's cases. Each times us and a peer on the same data."""

import math
from collections.abc import Iterator

import numpy as np
from timing import Row, installed, seconds

import stablefit as sf

LAW = sf.Stable(1.5, 0.5)


def density() -> Iterator[Row]:
    x = LAW.rvs(1000, 1)
    yield Row("Exact logpdf, a point", seconds(lambda: LAW.logpdf(x)) / x.size)


def likelihood() -> Iterator[Row]:
    x, theirs, accuracy = LAW.rvs(1000, 1), math.nan, ""
    if installed("levy"):
        import levy

        theirs = seconds(lambda: levy.fit(x))
        peer = levy.fit(x).params
        law = sf.Stable(peer.alpha, peer.beta, scale=peer.sigma, loc=peer.mu)
        gap = sf.fit_law(x).law.logpdf(x).sum() - law.logpdf(x).sum()
        accuracy = f"our exact log-likelihood is higher by {gap:.1g}"
    yield Row("MLE of a law, n = 1000", seconds(lambda: sf.fit_law(x)), "pylevy", theirs, accuracy)
    rng = np.random.default_rng(1)
    X = rng.uniform(1, 5, (1500, 3))
    y = X @ [5, 2, 3] + 1.5 * LAW.rvs(1500, rng)
    ours = seconds(lambda: sf.fit_regression(y, X))
    yield Row("Regression MLE, n = 1500, 3 slopes", ours, "pylevy's fit of a law", theirs)


CASES = (density, likelihood)
