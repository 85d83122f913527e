"""The benchmark's cases. Each times us and a peer on the same data."""

import math
import shutil
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import levy_stable
from timing import Row, installed, seconds

import stablefit as sf
from stablefit.laws.autoregression import Factors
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


def autoregression() -> Iterator[Row]:
    for alpha in (1.5, 0.8):
        x = Factors.of(np.array([-1.2, 1.6])).invert(sf.Stable(alpha).rvs(1500, 1))[500:-500]
        ours, random = partial(sf.fit_ar, x, 2), partial(sf.fit_ar, x, 2, search="random")
        accuracy = f"our log-likelihood less its: {ours().llf - random().llf:.0e}"
        work = f"Global AR(2) MLE, n = 500, alpha = {alpha}"
        yield Row(work, seconds(ours), "the paper's search", seconds(random, 0, 1), accuracy)


def empirical() -> Iterator[Row]:
    x, frequencies, theirs, accuracy = LAW.rvs(1000, 1), [0.1, 1.1, 2.1, 3.1, 4.1], math.nan, ""
    fit, start = (
        partial(sf.fit_law, x, method="mel", frequencies=frequencies),
        sf.fit_law(x, method="quantile").params,
    )
    if shutil.which("Rscript"):
        numbers = " ".join(map(str, [*start, *(t / start["scale"] for t in frequencies), *x]))
        script = Path(__file__).with_name("gel.R")
        done = subprocess.run(["Rscript", script], input=numbers, capture_output=True, text=True)
        if done.returncode == 0:
            theirs, *params = map(float, done.stdout.split())
            accuracy = f"the estimates differ by {np.abs(fit().params - params).max():.0e}"
    yield Row("Empirical likelihood, n = 1000", seconds(fit), "R gmm::gel", theirs, accuracy)


def _peer_seconds(call: Callable[[Any], Any], points: Any) -> float:
    return seconds(partial(call, points), 0.3) / len(points)


def bulk() -> Iterator[Row]:
    scipy_law = levy_stable(LAW.alpha, LAW.beta)
    scipy_law.dist.parameterization = "S0"
    x, q = LAW.rvs(10**6, 1), np.random.default_rng(1).random(10**5)
    theirs, accuracy = math.nan, ""
    if installed("levy"):
        import levy

        peer = partial(levy.logpdf, alpha=LAW.alpha, beta=LAW.beta)
        theirs, accuracy = (
            _peer_seconds(peer, x),
            f"it is off by up to {np.abs(peer(x[:9999]) - LAW.logpdf(x[:9999])).max():.0e}",
        )
    yield Row("logpdf of a million points, a point", _peer_seconds(LAW.logpdf, x), "pylevy", theirs, accuracy)
    for name, points in (("cdf", x[: 10**5]), ("ppf", q)):
        ours, scipys = getattr(LAW, name), getattr(scipy_law, name)
        accuracy = f"they differ by up to {np.abs(ours(points)[:30] - scipys(points[:30])).max():.0e}"
        yield Row(
            f"{name} of 100,000 points, a point",
            _peer_seconds(ours, points),
            "SciPy",
            _peer_seconds(scipys, points[:30]),
            accuracy,
        )
    rng = np.random.default_rng(1)
    fresh = _peer_seconds(
        lambda points: sf.Stable(rng.uniform(0.5, 2), rng.uniform(-1, 1)).logpdf(points), x[:100]
    )
    yield Row("logpdf of 100 points with a new law each call, a point", fresh)
    yield Row(
        "A million draws",
        seconds(partial(LAW.rvs, 10**6, rng)),
        "SciPy",
        seconds(partial(scipy_law.rvs, 10**6, rng)),
    )


CASES = (bulk, density, likelihood, lad, rank, autoregression, empirical)
