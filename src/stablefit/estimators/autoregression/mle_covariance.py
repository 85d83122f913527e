"""The covariance of an autoregression's MLE, for those of its parameters that have a normal limit.

Matrices cover all of `Factored.params`, and are NaN for a parameter that is held or on its boundary.
"""

from typing import NamedTuple

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.mle_search import Maxima
from stablefit.estimators.estimate import no_covariance
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.laws.stable.information import ROUGH, fisher_information
from stablefit.models.names import ALPHA_FLOOR

_STEP = 1e-6


class Covariances(NamedTuple):
    plug_in: Array  # were phi known
    reported: Array


def _estimated(params: Array, held: Array) -> Array:
    estimated = ~held
    estimated[ALPHA] &= ALPHA_FLOOR < params[ALPHA] < 2
    estimated[BETA] &= params[ALPHA] < 2 and abs(params[BETA]) < 1
    return estimated


def from_fisher_information(params: Array, held: Array, n: int) -> Covariances:
    """Theorem 3.2: the noise's parameters have the covariance that an independent sample would give."""
    alpha, beta, scale = params[ALPHA:]
    noise, units = [ALPHA, BETA, LOG_SCALE, 0], np.array([1, 1, scale, scale])
    information = fisher_information(float(alpha), float(beta), 1.0, False, ROUGH)
    inverse = inverse_information(n * information, _estimated(params, held)[noise])
    plug_in, reported = no_covariance(params.size), no_covariance(params.size)
    with np.errstate(over="ignore"):
        plug_in[np.ix_(noise, noise)] = inverse * units * units[:, None]
    reported[ALPHA:, ALPHA:] = plug_in[ALPHA:, ALPHA:]
    return Covariances(plug_in, reported)


def _from_observed_information(maxima: Maxima, estimated: Array) -> Array:
    """By the delta method from the search's coordinates."""
    likelihood, point, units = maxima.likelihood, maxima.best.point, maxima.units
    inverse = inverse_information(-likelihood.derivatives(point)[2], estimated)[np.ix_(estimated, estimated)]
    steps = _STEP * np.eye(point.size)[estimated]
    changes = [
        likelihood.params(point + step, units) - likelihood.params(point - step, units) for step in steps
    ]
    jacobian = np.reshape(changes, steps.shape)[:, estimated] / (2 * _STEP)
    cov = no_covariance(point.size)
    with np.errstate(over="ignore", invalid="ignore"):
        cov[np.ix_(estimated, estimated)] = jacobian.T @ inverse @ jacobian
    return cov


def covariances(maxima: Maxima, params: Array, held: Array) -> Covariances:
    """With regressors, or no phi to estimate, they are the observed information's, as in a regression."""
    likelihood, estimated = maxima.likelihood, _estimated(params, held)
    lags = np.zeros(params.size, dtype=bool)
    lags[likelihood.lags] = True
    if not (estimated & lags).any():
        cov = _from_observed_information(maxima, estimated)
        return Covariances(cov, cov)
    if not likelihood.exog.size:
        plug_in, reported = from_fisher_information(params, held, likelihood.y.size)
        if likelihood.noncausal:  # the scale is proportional to |theta_p|, and so inherits its error
            free, known = (
                _from_observed_information(maxima, mask) for mask in (estimated, estimated & ~lags)
            )
            reported[-1, -1] += np.fmax(free[-1, -1] - known[-1, -1], 0)
        return Covariances(plug_in, reported)
    reported = _from_observed_information(maxima, estimated)
    unknown = slice(likelihood.order + 1)  # const inherits phi's error
    reported[unknown] = reported[:, unknown] = np.nan
    return Covariances(_from_observed_information(maxima, estimated & ~lags), reported)
