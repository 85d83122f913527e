"""How well a fitted law describes its sample."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stablefit.estimators.law.mel import EmpiricalLikelihood
from stablefit.estimators.law.method import LawMethod
from stablefit.estimators.law.mle import MaximumLikelihood
from stablefit.estimators.options import Whole
from stablefit.laws.from_scipy import ScipyLaw
from stablefit.laws.levy import FamilyLaw
from stablefit.laws.stable import fast
from stablefit.laws.stable.cells import S1_BELOW
from stablefit.laws.stable.forms import spike_width
from stablefit.laws.stable.law import Stable
from stablefit.models.law import Law
from stablefit.models.names import ALPHA_FLOOR
from stablefit.util.arrays import Array
from stablefit.util.progress import steps
from stablefit.util.threads import in_threads

_LEVELS = np.array([0.001, 0.01, 0.05, 0.95, 0.99, 0.999])
_STEP, _MARGIN, _WIDEST = 1 / 48, 4.0, 100.0  # of the grid of `_integrated_tails`
_LEAST_TAIL = 1e-9


class GoodnessOfFit(NamedTuple):
    """The Anderson-Darling statistic, and its p-value among so many simulated samples."""

    statistic: float
    pvalue: float
    resamples: int


def _quick_density(ordered: Array, law: Any) -> tuple[Callable[[Array], Array], float, float, Array]:
    """The log-density, the centre and width of its peak, and how far in t to go beyond each end."""
    margins = np.full(2, _MARGIN)
    if not (isinstance(law, Stable) and ALPHA_FLOOR <= law.alpha < 2):
        lower, centre, upper = ordered[np.array([1, 2, 3]) * ordered.size // 4]
        return law.logpdf, centre, (upper - lower) / 2, margins
    alpha, beta, scale = law.alpha, law.beta, law.scale
    centre = law.to("S1" if alpha < S1_BELOW else "S0").loc
    margins[beta == np.array([1, -1])] /= 6  # a light tail is soon gone, and costly beyond that

    def log_pdf(x: Array) -> Array:
        return fast.log_density((x - centre) / scale, alpha, beta)[0] - math.log(scale)

    return log_pdf, centre, scale * (float(spike_width(alpha)) if alpha < S1_BELOW else 0.5), margins


def _integrated_tails(ordered: Array, law: Any) -> tuple[Array, Array] | None:
    """The cdf and sf from the density's integral over a grid, which is far quicker than a stable law's own.

    The grid is even in t = asinh((x - centre) / width), so a power tail beyond it is a geometric series.
    None unless the total is 1 to six digits, and no point lies too far out for that to vouch for it.
    """
    log_pdf, centre, width, margins = _quick_density(ordered, law)
    t = np.arcsinh((ordered - centre) / width)
    if not t[-1] - t[0] < _WIDEST:
        return None
    grid = np.arange(t[0] - margins[0], t[-1] + margins[1], _STEP)
    f = np.exp(log_pdf(centre + width * np.sinh(grid))) * np.cosh(grid) * (width * _STEP)
    masses = (13 * (f[1:-2] + f[2:-1]) - f[:-3] - f[3:]) / 24  # between the inner nodes, from a cubic
    first, last = (
        f[j] / np.log(f[j + step] / f[j]) if f[j] > 1e-14 else 0.0 for j, step in ((1, 1), (-2, -1))
    )
    below, above = first + masses.cumsum() - masses, last + masses[::-1].cumsum()[::-1]
    place = (t - grid[1]) / _STEP
    cell = place.astype(int)
    s, mass, left, right = place - cell, masses[cell], f[cell + 1], f[cell + 2]
    part = s * (left + s * (3 * mass - 2 * left - right + s * (left + right - 2 * mass)))  # Hermite's cubic
    cdf, sf = below[cell] + part, above[cell] - part
    least = min(cdf[0], sf[-1])
    return (cdf, sf) if least > _LEAST_TAIL and abs(first + above[0] - 1) < min(1e-6, 1e-2 * least) else None


def anderson_darling(x: Array, law: Any, *, exact: bool = False) -> float:
    """Anderson and Darling's (1954) -n - sum of (2 i - 1) log(F(x_(i)) (1 - F(x_(n + 1 - i)))) / n.

    Unless it is `exact`, it is good to about 1e-4. A law that was fitted to begin or end at an observation
    is judged by the others.
    """
    ordered = np.sort(x)
    if isinstance(law, ScipyLaw):
        ordered = ordered[~law.on_edge(ordered)]
    with np.errstate(all="ignore"):
        tails = None if exact or isinstance(law, FamilyLaw) else _integrated_tails(ordered, law)
    if tails is None:
        below = law.cdf(ordered)
        tails = below, law.sf(ordered) if hasattr(law, "sf") else 1 - below
    n, logs = ordered.size, np.log(np.maximum(tails[0], 1e-300)) + np.log(np.maximum(tails[1][::-1], 1e-300))
    return float(-n - np.arange(1, 2 * n, 2) @ logs / n)


def _refitted_law(fit: Any, sample: Array) -> Any:
    """By the fit's own method if it is one for a law; else by the usual method for its noise's family."""
    estimator = fit.estimator
    if isinstance(fit.law, FamilyLaw) and not isinstance(estimator, LawMethod):
        estimator = EmpiricalLikelihood(family=fit.law.family)
    elif not isinstance(estimator, LawMethod):
        estimator = MaximumLikelihood()
    model = Law(sample)
    return estimator.estimate(model).law(model)


def bootstrap_test(
    statistic: float, law: Any, n: int, refit: Callable[[Array], Any], resamples: int, seed: Any, workers: int
) -> GoodnessOfFit:
    """The parametric bootstrap. A sample whose fit fails is left out, and `resamples` counts the rest."""
    Whole(1).check("resamples", resamples)
    rng = np.random.default_rng(seed)

    def simulated_statistic(sample: Array) -> float:
        try:
            with np.errstate(all="ignore"):
                return anderson_darling(sample, refit(sample))
        except (ValueError, ArithmeticError):
            return math.nan

    samples = (law.rvs(n, rng) for _ in steps("Goodness of fit", resamples))
    simulated = [
        each for each in in_threads(simulated_statistic, samples, workers, n) if not math.isnan(each)
    ]
    pvalue = (1 + np.count_nonzero(np.array(simulated) >= statistic)) / (1 + len(simulated))
    return GoodnessOfFit(statistic, float(pvalue), len(simulated))


def goodness_of_fit(fit: Any, resamples: int, random_state: Any, workers: int) -> GoodnessOfFit:
    """The test of a fit's law. Residuals are judged as a sample of their own."""
    refit = partial(_refitted_law, fit)
    law = refit(fit.noise_sample) if fit.model.noise_prefix else fit.law
    statistic = anderson_darling(fit.noise_sample, law, exact=True)
    return bootstrap_test(statistic, fit.law, fit.nobs, refit, resamples, random_state, workers)


def tail_quantiles(x: Array, law: Any) -> list[dict[str, float]]:
    """Fitted and empirical quantiles. The latter is NaN where no observation is expected beyond it."""
    empirical = np.where(np.minimum(_LEVELS, 1 - _LEVELS) * x.size > 0.999, np.quantile(x, _LEVELS), np.nan)
    rows = np.c_[_LEVELS, law.ppf(_LEVELS), empirical].tolist()
    return [dict(zip(("level", "fitted", "empirical"), row, strict=True)) for row in rows]
