"""The fits beside the peers', on the same data."""

import math
from collections.abc import Iterator
from functools import partial

import cases
import numpy as np
from cases import FREQUENCIES, LAD_SHAPES, LAW
from peers import in_r
from timing import Row, installed, seconds

import stablefit as sf
from stablefit.solvers.lad import solve_lad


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
    ours = seconds(cases.regression(1500, 4, "mle"))
    yield Row("Regression MLE, 1,500 x 4", ours, "pylevy's fit of a law", theirs)


def lad() -> Iterator[Row]:
    """Each peer takes the quickest of its solvers. None of them computes standard errors."""
    for n, k in LAD_SHAPES:
        y, slopes = cases.regression_data(n, k)
        X = np.c_[np.ones(n), slopes]
        name, theirs, accuracy, design = "pinball-qr", math.nan, "", np.ascontiguousarray(X.T)
        if installed("pinball"):
            from pinball.linear.solvers import get_solver

            keys = ("br", "fnb", "pfn") if n * k < 50_000 else ("fnb", "pfn")
            solvers = {key: get_solver(key) for key in keys}
            times = {key: seconds(partial(solver.solve, X, y, 0.5), 0.3) for key, solver in solvers.items()}
            best = min(times, key=times.__getitem__)
            name, theirs = f"pinball-qr ({best})", times[best]
            fits = solvers[best].solve(X, y, 0.5).coefficients, solve_lad(design, y).coefficients
            peer, ours = (np.abs(y - X @ coefficients).sum() for coefficients in fits)
            accuracy = f"its objective less ours: {peer - ours:.0e}"
        yield Row(f"LAD solver, {n:,} x {k}", seconds(partial(solve_lad, design, y)), name, theirs, accuracy)
        work, public = f"LAD fit, {n:,} x {k}", seconds(cases.regression(n, k, "lad"))
        yield Row(work, public, name, theirs)
        if n == 5000:
            times = {key: in_r("quantreg", key, [k + 1, *y, *design.ravel()])[0] for key in ("fn", "pfn")}
            best = min(times, key=times.__getitem__)
            yield Row(work, public, f"R quantreg ({best})", times[best])


def autoregression() -> Iterator[Row]:
    for alpha in (1.5, 0.8):
        ours, random = cases.noncausal(alpha), cases.noncausal(alpha, search="random")
        accuracy = f"our log-likelihood less its: {ours().llf - random().llf:.0e}"
        work = f"Noncausal AR(2) MLE, n = 500, alpha = {alpha}"
        yield Row(work, seconds(ours), "the paper's search", seconds(random, 0, 1), accuracy)
    lags = np.lib.stride_tricks.sliding_window_view(cases.causal_series(1000), 25)
    plain = seconds(partial(sf.fit_regression, lags[:, -1], lags[:, :-1]))
    yield Row("Causal AR(24) MLE, n = 1000", seconds(cases.high_order()), "our regression on the lags", plain)


def garch() -> Iterator[Row]:
    if installed("arch"):
        theirs = seconds(cases.garch(stable=False))
        for search, robust in (("`stablefit.arch.fit`", True), ("arch's own search", False)):
            ours = seconds(cases.garch(stable=True, robust=robust))
            yield Row(f"Stable GARCH(1, 1), n = 5,030, by {search}", ours, "arch with Student's t", theirs)


def empirical() -> Iterator[Row]:
    x = LAW.rvs(1000, 1)
    fit = partial(sf.fit_law, x, method="mel", frequencies=FREQUENCIES)
    start = sf.fit_law(x, method="quantile").params
    theirs, params = in_r("gmm", "fit", [*start, *(t / start["scale"] for t in FREQUENCIES), *x])
    accuracy = f"the estimates differ by {np.abs(fit().params - params).max():.0e}" if params.size else ""
    yield Row("Empirical likelihood, n = 1000", seconds(fit), "R gmm::gel", theirs, accuracy)


CASES = (likelihood, empirical, lad, autoregression, garch)
