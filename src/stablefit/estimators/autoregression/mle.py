"""Maximum likelihood for a causal or noncausal stable autoregression (Andrews, Calder and Davis 2009).

It maximises equation 2.12 (see `factored`) over the coefficients, the stable parameters and the order
of noncausality s. The standard errors of alpha, beta and the scale come from the Fisher information
(Theorem 3.2), and the other intervals from `bootstrap`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.bootstrap import Bootstrap
from stablefit.estimators.autoregression.factored import LARGEST_REFLECTION, Factored, Subset
from stablefit.estimators.autoregression.random_search import random_summit
from stablefit.estimators.autoregression.root_search import RootSearch, subset_summit
from stablefit.estimators.estimate import ALPHA_FLOOR, NOISE_NAMES, Estimate, Flag, no_covariance, shape_flags
from stablefit.estimators.interval_doubts import near_boundary
from stablefit.estimators.likelihood import ALPHA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.estimators.units import typical_size
from stablefit.laws.autoregression import Factors
from stablefit.laws.stable.law import Stable
from stablefit.solvers.newton import Maximum

_NEARLY_NORMAL = 5.0  # a smaller gain in log-likelihood over normal noise is within chance
_CLOSE = 4.0  # between the log-likelihoods of two orders of noncausality
_COLLAPSED = 1e-6  # of the residuals' typical size


def noise_covariance(alpha: float, beta: float, scale: float, n: int, intercept: bool) -> Array:
    """Of alpha, beta, the scale and the location, were phi known. NaN for a parameter on its boundary."""
    known = np.array([ALPHA_FLOOR < alpha < 2, alpha < 2 and abs(beta) < 1, True, intercept])
    units = np.array([1, 1, scale, scale])
    with np.errstate(over="ignore"):
        return (
            inverse_information(n * Stable(alpha, beta).fisher_information(), known) * units * units[:, None]
        )


def describe(params: Array, noise_cov: Array) -> tuple[Array, dict[str, float]]:
    """The covariance of (const, phi, alpha, beta, scale), and the factors' thetas as extras."""
    cov, factors = no_covariance(params.size), Factors.of(params[1:ALPHA])
    cov[ALPHA:, ALPHA:] = noise_cov[:3, :3]
    extras = {f"theta{j}": float(theta) for j, theta in enumerate([*factors.causal, *factors.noncausal], 1)}
    return cov, {
        "noncausal_order": factors.noncausal.size,
        "plug_in_se.const": math.sqrt(noise_cov[3, 3]),
    } | extras


def _doubts(model: Factored, best: Maximum, rivals: list[float]) -> tuple[Flag, ...]:
    """`rivals` are the log-likelihoods at the other orders of noncausality that were searched."""
    point, residuals = best.point, model.residuals(best.point)
    smallest_root = np.abs(np.roots(model.weights(point[1:ALPHA])[::-1])).min() if model.noncausal else 1.0
    normal_llf = -residuals.size / 2 * (math.log(2 * math.pi * residuals.var() + 1e-300) + 1)
    raised = {
        Flag.NEARLY_NORMAL: bool(rivals) and best.value - normal_llf < _NEARLY_NORMAL,
        Flag.CLOSE_ORDERS: any(best.value - rival < _CLOSE for rival in rivals),
        Flag.ROOT_NEAR_ZERO: bool(rivals) and smallest_root < 2 / math.sqrt(max(residuals.size, 400)),
        Flag.UNIT_ROOT: np.abs(point[1:ALPHA]).max() >= LARGEST_REFLECTION and not isinstance(model, Subset),
        Flag.SCALE_COLLAPSED: math.exp(point[LOG_SCALE]) < _COLLAPSED * np.quantile(np.abs(residuals), 0.9)
        and point[ALPHA] <= ALPHA_FLOOR,
    }
    return tuple(flag for flag, applies in raised.items() if applies)


def estimate(
    x: Array,
    *,
    order: int,
    intercept: bool = True,
    lags: Sequence[int] | None = None,
    noncausal: int | None = None,
    search: str = "roots",
    m: int | None = None,
    resamples: int = 200,
    random_state: Any = 0,
    standard_errors: bool = True,
) -> Estimate:
    """`noncausal` fixes s. `search` is "roots", or "random" for the paper's. A subset model is causal."""
    chosen = np.isin(np.arange(1, order + 1), range(1, order + 1) if lags is None else lags)
    if search not in ("roots", "random"):
        raise ValueError(f"search must be 'roots' or 'random', not {search!r}")
    if noncausal is not None and not 0 <= noncausal <= order * chosen.all():
        raise ValueError(
            f"noncausal must lie between 0 and the order, and be 0 in a subset model, not {noncausal}"
        )
    centre = float(np.median(x)) * intercept  # far from zero, the location and phi would lie along a ridge
    unit = typical_size(x - centre)
    x, orders = (
        (x - centre) / unit,
        range(order + 1) if noncausal is None else range(noncausal, noncausal + 1),
    )
    if not chosen.all():
        subset = replace(Subset.of(x, order), dropped=tuple(np.flatnonzero(~chosen) + 1))
        summits = {0: subset_summit(subset, intercept)}
    elif search == "random":
        rng = np.random.default_rng(random_state)
        summits = {s: random_summit(x, order, s, intercept, rng) for s in orders}
    else:
        summits = RootSearch(x, order, intercept).summits(orders)
    s = max(summits, key=lambda s: summits[s].value)
    model = Factored.of(x, order, s) if chosen.all() else subset
    best, n = summits[s], x.size - order
    params = model.params(best.point, centre, unit)
    params[-2] *= params[ALPHA] < 2
    alpha, beta, scale = params[ALPHA:]
    noise_cov = noise_covariance(alpha, beta, scale, n, intercept) if standard_errors else no_covariance(4)
    cov, extras = describe(params, noise_cov)
    extras |= {f"llf_s{each}": float(summits[each].value) - n * math.log(unit) for each in sorted(summits)}
    flags = shape_flags(alpha, beta) + near_boundary(alpha, beta, noise_cov.diagonal()[:2])
    flags += _doubts(model, best, [summit.value for each, summit in summits.items() if each != s])
    options = {"m": m, "resamples": resamples, "random_state": random_state}
    errors = np.sqrt(np.diag(noise_cov))[[3, 0, 1, 2]]
    kept = np.concatenate([[intercept], chosen, [True] * 3])
    names = np.array(["const", *(f"phi{lag}" for lag in range(1, order + 1)), *NOISE_NAMES])
    return Estimate(
        tuple(names[kept].tolist()),
        params[kept],
        cov[np.ix_(kept, kept)],
        extras[f"llf_s{s}"],
        best.converged and Flag.SCALE_COLLAPSED not in flags,
        flags,
        extras=extras | {"noncausal_order": s},
        intervals=Bootstrap(model, best.point, centre, unit, intercept, errors, chosen, options),
    )
