"""The benchmark's cases. Each times us and a peer on the same data."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from timing import Row, installed, seconds

import stablefit as sf
from stablefit.solvers.lad import solve_lad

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


def lad() -> Iterator[Row]:
    for n, k in ((100, 3), (800, 3), (5000, 5), (100_000, 10)):
        rng = np.random.default_rng(1)
        X = np.c_[np.ones(n), rng.normal(size=(n, k - 1))]
        y, design = X.sum(axis=1) + LAW.rvs(n, rng), np.ascontiguousarray(X.T)
        name, theirs, accuracy = "pinball-qr", math.nan, ""
        if installed("pinball"):
            from pinball.linear.solvers import get_solver

            solvers = {key: get_solver(key) for key in ("br", "fnb", "pfn")[n > 10_000 :]}
            times = {key: seconds(partial(solver.solve, X, y, 0.5), 0.3) for key, solver in solvers.items()}
            best = min(times, key=times.__getitem__)
            name, theirs = f"pinball-qr ({best})", times[best]
            fits = solvers[best].solve(X, y, 0.5).coefficients, solve_lad(design, y).coefficients
            peer, ours = (np.abs(y - X @ coefficients).sum() for coefficients in fits)
            accuracy = f"its objective less ours: {peer - ours:.0e}"
        yield Row(f"LAD solver, {n:,} x {k}", seconds(partial(solve_lad, design, y)), name, theirs, accuracy)
        public = partial(sf.fit_regression, y, X[:, 1:], method="lad")
        yield Row(f"LAD fit with standard errors, {n:,} x {k}", seconds(public), name, theirs)


def rank() -> Iterator[Row]:
    for n in (100, 10_000, 100_000):
        rng = np.random.default_rng(1)
        X = rng.uniform(-1, 1, (n, 4))
        fit = partial(sf.fit_regression, X.sum(axis=1) + LAW.rvs(n, rng), X)
        ours, theirs = seconds(partial(fit, method="rank", scores=LAW)), seconds(partial(fit, method="lad"))
        yield Row(f"One-step rank fit, n = {n:,}, 4 slopes", ours, "our LAD fit", theirs)


CASES = (density, likelihood, lad, rank)
