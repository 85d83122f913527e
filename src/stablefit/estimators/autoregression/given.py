"""Equation 2.12 of Andrews et al. (2009) at given parameters: evidence on a printed fit. It fits nothing."""

import math
from collections.abc import Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.lagged import lagged
from stablefit.estimators.autoregression.mle import describe, noise_covariance
from stablefit.estimators.estimate import NOISE_NAMES, Estimate
from stablefit.laws.autoregression import Factors
from stablefit.laws.stable.law import Stable


def estimate(x: Array, *, order: int, intercept: bool = True, start: Sequence[float] = ()) -> Estimate:
    """`start` lists const, phi, alpha, beta and the scale."""
    data, params = lagged(x, order, None, True), np.array(start, dtype=float)
    if params.shape != (order + 4,) or not intercept:
        raise ValueError(f"start needs one number for each of {', '.join(data.names + NOISE_NAMES)}")
    alpha, beta, scale = params[-3:]
    noncausal = Factors.of(params[1:-3]).noncausal
    llf = Stable(alpha, beta, scale=scale).logpdf(data.residuals(params[:-3])).sum()
    llf += data.y.size * math.log(abs(noncausal[-1])) if noncausal.size else 0.0
    cov, extras = describe(params, noise_covariance(alpha, beta, scale, data.y.size, True))
    return Estimate(data.names + NOISE_NAMES, params, cov, float(llf), extras=extras)
