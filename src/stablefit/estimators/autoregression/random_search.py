"""The paper's own search (Andrews, Calder and Davis 2009, Section 4.1), kept as a yardstick.

For each order of noncausality it scores 1,200 random points, and runs Nelder-Mead from the best 8.
The paper does not say how it draws them. We draw each reflection coefficient and beta uniformly from
(-1, 1), and alpha from (0.2, 2). With M the median and D the median absolute deviation of the residuals
that follow, the location is uniform on M +- D, and the scale log-uniform between D / 3 and 3 D.
We search in the coordinates of `factored`, which lack the ridges of the paper's own, and so favour it.
"""

import math

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import LARGEST_REFLECTION, Factored
from stablefit.estimators.autoregression.starts import completed
from stablefit.estimators.maximum_likelihood import highest
from stablefit.models.design import typical_size
from stablefit.models.names import ALPHA_FLOOR
from stablefit.solvers.newton import Maximum

_POINTS, _KEPT = 1200, 8


def _random_point(model: Factored, intercept: bool, rng: np.random.Generator) -> Array:
    reflections = LARGEST_REFLECTION * rng.uniform(-1, 1, model.order)
    residuals, slopes = model.weights(reflections) @ model.series, np.empty(0)
    if model.exog.size:  # the paper has no regressors
        slopes = completed(model, reflections, intercept)[model.slopes]
        residuals -= slopes @ model.exog
    centre = np.partition(residuals, residuals.size // 2)[residuals.size // 2] if intercept else 0.0
    spread, (shift, beta, stretch) = typical_size(residuals - centre), rng.uniform(-1, 1, 3)
    noise = [rng.uniform(ALPHA_FLOOR, 2), beta, math.log(spread * 3**stretch)]
    return np.concatenate([[centre + shift * spread if intercept else 0.0], reflections, slopes, noise])


def random_maximum(model: Factored, intercept: bool, rng: np.random.Generator) -> Maximum:
    from scipy.optimize import Bounds, minimize

    points, found = [_random_point(model, intercept, rng) for _ in range(_POINTS)], []
    for start in sorted(points, key=model.value)[-_KEPT:]:
        lower, upper, _ = model.box(start, intercept=intercept)
        result = minimize(
            lambda point: -model.value(point), start, method="Nelder-Mead", bounds=Bounds(lower, upper)
        )
        found.append(Maximum(result.x, -result.fun, np.empty(0), bool(result.success)))
    return highest(*found)
