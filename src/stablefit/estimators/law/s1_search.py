"""The search for a law's maximum likelihood when its S1 location is held.

That likelihood jumps at alpha = 1, so each side has a search of its own, from the best law of a coarse grid.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.errors import OutsideSupportError
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.law.mle_search import as_law, held_coordinates, starting_law
from stablefit.estimators.likelihood import ALPHA, BETA, LOG_SCALE, Likelihood
from stablefit.estimators.maximum_likelihood import highest, search, search_box, to_estimate
from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.shift import tangent
from stablefit.models.names import ALPHA_FLOOR

_GAP = 1e-4  # the searches keep this far from alpha = 1
_SIDES = (
    ((ALPHA_FLOOR, 1 - _GAP), (0.25, 0.35, 0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97, 0.99)),
    ((1 + _GAP, 2.0), (1.01, 1.03, 1.07, 1.13, 1.2, 1.3, 1.45, 1.6, 1.75, 1.9)),
)
_SCALES = 2.0 ** np.array([-12, -8, -5, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8])
_SUMMARY = 25  # order statistics, on which the grid is judged


@dataclass(frozen=True)
class _LikelihoodAtOne(Likelihood):
    """At alpha = 1, where the S0 location is (2 / pi) beta scale log(scale) if the S1 location is 0."""

    log_unit: float = 0.0  # that logarithm is of the scale in the data's units

    def derivatives(self, theta: Array) -> tuple[float, Array, Array]:
        beta, log_scale = theta[BETA], theta[LOG_SCALE] + self.log_unit
        size = 2 / math.pi * math.exp(theta[LOG_SCALE])
        value, gradient, hessian = super().derivatives(np.r_[size * beta * log_scale, theta[1:]])
        jacobian, bend = np.eye(4), np.zeros((4, 4))
        jacobian[0] = 0, 0, size * log_scale, size * beta * (log_scale + 1)
        bend[BETA, LOG_SCALE] = bend[LOG_SCALE, BETA] = size * (log_scale + 1)
        bend[LOG_SCALE, LOG_SCALE] = size * beta * (log_scale + 2)
        return value, gradient @ jacobian, jacobian.T @ hessian @ jacobian + gradient[0] * bend


def _grid_start(
    x: Array, alphas: Array, unit: float, centre: float, fixed: Mapping[str, float]
) -> Array | None:
    """theta of the best law with the S1 location 0. A free beta puts the S0 location near `centre`."""
    alpha = alphas[:, None, None]
    scale = unit * (np.ones(1) if "scale" in fixed else _SCALES)[:, None]
    beta = fixed.get("beta", np.clip(centre / (scale * tangent(np.minimum(alpha, 1.99))), -0.9, 0.9))
    points = np.quantile(x, np.r_[0, 1, (np.arange(_SUMMARY) + 0.5) / _SUMMARY])
    weights = np.r_[1, 1, np.full(_SUMMARY, x.size / _SUMMARY)]
    values = Stable(alpha, beta, scale=scale, parameterization="S1").logpdf(points)
    with np.errstate(over="ignore"):
        values = values @ weights
    if not np.isfinite(values).any():
        return None
    best = np.argmax(values)
    alpha, beta, scale = (each.flat[best] for each in np.broadcast_arrays(alpha, beta, scale))
    return np.array([0.0, alpha, beta, math.log(scale / unit)])


def maximise_at_s1_location(x: Array, fixed: Mapping[str, float]) -> Estimate:
    """The parameters are in the S1 form, as is `fixed["loc"]`."""
    x = x - fixed["loc"]
    _, _, unit, centre = starting_law(x, {name: value for name, value in fixed.items() if name != "loc"})
    likelihood = Likelihood(x / unit, np.ones((1, x.size)), s1=True)
    if fixed.get("alpha") == 1:
        likelihood = _LikelihoodAtOne(likelihood.y, likelihood.design, log_unit=math.log(unit))
    held = held_coordinates(fixed)
    sides = [((fixed["alpha"],) * 2, (fixed["alpha"],))] if "alpha" in fixed else _SIDES
    found = []
    for bounds, alphas in sides:
        if (start := _grid_start(x, np.array(alphas), unit, centre, fixed)) is not None:
            box = search_box(start, held)
            box[:2, ALPHA] = bounds
            found.append((search(likelihood, start, box, constant=False), box))
    if not found:
        raise OutsideSupportError
    best = highest(*(maximum for maximum, _ in found))
    box = next(box for maximum, box in found if maximum is best)
    return as_law(to_estimate(best, box, ("const",)), x.size, unit, fixed["loc"], fixed)
