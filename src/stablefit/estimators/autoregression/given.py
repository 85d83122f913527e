"""Equation 2.12 of Andrews et al. (2009) at given parameters: evidence on a printed fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stablefit.estimators.autoregression import mle
from stablefit.estimators.autoregression.method import AutoregressionMethod
from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate, from_fisher_information
from stablefit.estimators.autoregression.mle_search import places_of, vector_of
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.options import Numbers, option
from stablefit.laws.autoregression import Factors
from stablefit.models.autoregression import Autoregression
from stablefit.models.names import NOISE_NAMES


@dataclass(frozen=True, kw_only=True)
class Given(AutoregressionMethod):
    """It fits nothing, but reports `mle.log_likelihood` and the Fisher information at `start`."""

    name = "given"
    title = "the likelihood at given parameters"
    reference = "Andrews, Calder and Davis (2009)"
    theory = Theory(
        standard_errors="the Fisher information, for the noise only",
        centre=LOCATION,
        equivariant=(),
        no_robust_covariance="it estimates nothing",
    )
    public = False

    start: Sequence[float] = option((), Numbers(), "const, phi, alpha, beta and the scale")

    def estimate(self, model: Autoregression) -> Estimate:
        if len(self.start) != len(model.names):
            raise ValueError(f"start needs one number for each of {', '.join(model.names)}")
        params = dict(zip(model.names, self.start, strict=True))
        alpha, beta, scale = (params[name] for name in NOISE_NAMES)
        factors, z = Factors.of(model.phi(params)), model.residuals(model.coefficients(params))
        absent, places = ~np.isnan(vector_of(model, {})), places_of(model)
        plug_in, cov = from_fisher_information(vector_of(model, params), absent, z.size)
        return NoncausalEstimate(
            model.names,
            np.array(self.start),
            cov[np.ix_(places, places)],
            mle.log_likelihood(z, factors.noncausal, alpha, beta, scale),
            noncausal_order=factors.noncausal.size,
            thetas=np.append(factors.causal, factors.noncausal),
            llf_by_noncausal_order={},
            plug_in_const_se=math.sqrt(plug_in[0, 0]),
            plug_in_scale_se=math.sqrt(plug_in[-1, -1]),
            bootstrap=None,
        )
