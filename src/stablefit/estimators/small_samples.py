"""The likelihood when there are few rows for each coefficient.

A fit with k coefficients can pass through k of the n rows. As the scale then goes to zero, the likelihood
behaves like scale^(alpha (n - k) - k), so it is unbounded for alpha below k / (n - k). What we want is the
regular maximum, which lies clear of that hole. Its standard errors and its noise's parameters then need
corrections.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.forms import AnEstimate
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood, expected_products
from stablefit.estimators.maximum_likelihood import (
    highest,
    local_maximum,
)
from stablefit.models.names import ALPHA_FLOOR, NOISE_NAMES
from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.newton import Maximum
from stablefit.util.arrays import Array

_CLEAR = 2.0  # a regular maximum's alpha is at least this multiple of k / (n - k)
_FEW = 0.05  # k / (n - k), below which a collapse is the work of ties
_DESCENT = np.array([1.95, 1.8, 1.65, 1.5, 1.35, 1.2, 1.1, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3])
_COLLAPSED = -10.0  # the logarithm of the scale over its start
_NEGLIGIBLE = 0.02  # k / n
_MANY_COEFFICIENTS = 5
_INFLATION, _PEAKED_BELOW = 3.0, 1.5


def _hole(likelihood: Likelihood) -> float:
    k, n = likelihood.design.shape
    return k / (n - k)


def _rim(likelihood: Likelihood) -> float:
    return min(max(_CLEAR * _hole(likelihood), ALPHA_FLOOR), 1.0)


def clear_of_hole(likelihood: Likelihood, box: Array) -> Array:
    """The box, with alpha kept from the hole. Inside it a search would only waste time."""
    clear = box.copy()
    if _hole(likelihood) > _FEW and box[0, ALPHA] < box[1, ALPHA]:
        clear[0, ALPHA] = _rim(likelihood)
    return clear


def is_degenerate(likelihood: Likelihood, best: Maximum) -> bool:
    """Whether the search ended on the hole's rim, or in a hole that ties have widened."""
    collapsed = best.point[LOG_SCALE] < _COLLAPSED or not best.converged
    return _hole(likelihood) > _FEW and (best.point[ALPHA] <= _rim(likelihood) or collapsed)


def _holding(box: Array, alpha: float) -> Array:
    held = box.copy()
    held[:2, ALPHA] = alpha
    return held


def regular_maximum(likelihood: Likelihood, start: Array, box: Array) -> tuple[Maximum, Array]:
    """The highest peak of the likelihood, as its maximum at each alpha is followed down from the normal law.

    Returns it with its box. If the likelihood only rises towards the hole, that box holds alpha at 1.
    """
    lowest, above = _rim(likelihood), clear_of_hole(likelihood, box)
    point = start.copy()
    point[:ALPHA] = least_squares(likelihood.design, likelihood.y)[0]
    point[LOG_SCALE] = np.log(np.median(np.abs(likelihood.residuals(point))))
    point[BETA] = np.clip(0.0, box[0, BETA], box[1, BETA])
    profile: dict[float, Maximum] = {}
    for alpha in _DESCENT[lowest <= _DESCENT].tolist():
        held = _holding(box, alpha)
        held[:2, BETA] = point[BETA]
        profile[alpha] = local_maximum(likelihood, point, held, steps=40, tolerance=1e-4)
        point = profile[alpha].point.copy()

    peaks: list[Maximum] = []
    above[2, ALPHA] = 0.1
    for each in profile.values():  # a shallow peak can lie between two of them
        if not any(abs(peak.point[ALPHA] - each.point[ALPHA]) < 0.2 for peak in peaks):
            peak = local_maximum(likelihood, each.point, above, steps=30)
            if peak.converged and not is_degenerate(likelihood, peak):
                peaks.append(peak)
    if peaks:
        return highest(*peaks), box
    held = _holding(box, 1.0)
    return local_maximum(likelihood, profile[1.0].point, held), held


def overfitting(k: int, n: float, alpha: float) -> float:
    """The factor by which the coefficients' standard errors from the observed information are too small.

    The fit draws some rows into the density's peak, the more so the sharper that is. The form is fitted to
    simulations, and is 1 from 50 rows a coefficient.
    """
    crowding = min(max(k / n - _NEGLIGIBLE, 0), 0.2)
    return 1 + _INFLATION * crowding * max(_PEAKED_BELOW / alpha, 1) ** 3


def with_noise_bias(estimate: AnEstimate, k: int, n: int) -> AnEstimate:
    """With the bias of the noise's parameters, if k coefficients make that a good part of their error.

    The residuals are like the noise less a normal error of variance k / (n I), where I is the information on
    the location. That moves the expected score by -k E[score f'' / f] / (2 n I), as in Cox and Snell (1968).
    For normal noise it is the bias that least squares mends by dividing by n - k.
    """
    places = np.array([estimate.names.index(name) for name in NOISE_NAMES])
    known = np.append(~np.isnan(estimate.cov.diagonal()[places]), True)
    if k < _MANY_COEFFICIENTS or 2 * k * k < n or not known[:3].any():
        return estimate
    alpha, beta, scale = estimate.params[places].tolist()
    products = expected_products(min(max(alpha, 0.7), 1.95), min(max(beta, -0.9), 0.9))
    moves, lost = np.zeros(4), -math.log1p(-min(k / n, 0.5))
    moves[known] = np.linalg.solve(products[:4, :4][np.ix_(known, known)], products[:4, 4][known])
    inflation = overfitting(k, n, alpha)  # for what a first order leaves out
    moves *= inflation * lost / (2 * products[3, 3])
    corrected = [min(alpha + moves[0], 2), min(max(beta + moves[1], -1), 1), scale * math.exp(moves[2])]
    bias, factors = np.zeros(estimate.params.size), np.ones(estimate.params.size)
    bias[places] = estimate.params[places] - corrected
    factors[places] = math.sqrt(inflation) * np.array([1, 1, corrected[2] / scale])
    note = (
        "So many coefficients bias the noise's estimates, so their intervals and tests are centred on "
        "corrected values: alpha {:.4g}, beta {:.3g} and scale {:.4g}.".format(*corrected)
    )
    return replace(estimate, cov=estimate.cov * factors * factors[:, None], bias=bias, cov_notes=(note,))


def expected_estimates(estimate: Estimate, values: Mapping[str, float]) -> dict[str, float]:
    """Where biased estimates would be expected, were these the true values. A ratio holds them there."""
    expected, biases = dict(values), estimate.bias + np.zeros(estimate.params.size)
    for name, bias, own in zip(estimate.names, biases.tolist(), estimate.params.tolist(), strict=True):
        if name in values and bias:
            lower, upper = (ALPHA_FLOOR, 2.0) if name == "noise.alpha" else (-1.0, 1.0)
            moved = min(max(values[name] + bias, lower), upper)
            expected[name] = values[name] * own / (own - bias) if name == "noise.scale" else moved
    return expected
