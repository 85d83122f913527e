"""Wu and Cui's (2018) five criteria by a general-purpose search: evidence on their Table 1.

The paper does not name its solver. This one has the defaults of R's `optim`: Nelder-Mead with a first
step of a tenth of the largest coordinate, 500 evaluations and a relative tolerance of 1.5e-8. It starts
from least squares on all rows. Stopping short is part of the method, and counts as no failure.
"""

from collections.abc import Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import helper, kernel
from stablefit.estimators.autoregression.lagged import lagged, residuals_to_trim, untrimmed_rows
from stablefit.estimators.autoregression.lttad import at_point
from stablefit.estimators.autoregression.slad import self_weights
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.solvers.least_squares import least_squares
from stablefit.solvers.nelder_mead import nelder_mead


@helper
def _loss(point: Array, data: tuple[Array, Array, Array, bool, Array, Array]) -> float:
    rows, y, weights, squared, largest, work = data
    for i in range(y.size):
        work[i] = y[i]
    for j in range(point.size):
        coefficient = point[j]
        for i in range(y.size):
            work[i] -= coefficient * rows[j, i]
    cut = np.inf
    if largest.size:  # the k^Z largest residuals, smallest first
        cut = 0.0
        for j in range(largest.size):
            largest[j] = 0.0
        for i in range(y.size):
            if abs(work[i]) > cut:
                j = 1
                while j < largest.size and largest[j] < abs(work[i]):
                    largest[j - 1] = largest[j]
                    j += 1
                largest[j - 1] = abs(work[i])
                cut = largest[0]
    total = 0.0
    for i in range(y.size):
        size = abs(work[i])
        total += weights[i] * (size * size if squared else size) if size < cut else 0.0
    return total


@kernel
def _search(
    rows: Array,
    y: Array,
    weights: Array,
    squared: bool,
    count: int,
    point: Array,
    step: float,
    evaluations: int,
) -> None:
    data = rows, y, weights, squared, np.empty(count), np.empty(y.size)
    nelder_mead(_loss, data, point, step, evaluations, 2.0**-26)


def estimate(
    x: Array,
    *,
    order: int,
    intercept: bool = True,
    criterion: str = "lttad",
    start: Sequence[float] | None = None,
    evaluations: int = 500,
) -> Estimate:
    """With no `evaluations`, the result is LTTAD's objective and covariance at `start`."""
    data, kept = (
        lagged(x, order, None, intercept),
        untrimmed_rows(x, order, 0 if criterion == "lad" else None),
    )
    point = least_squares(data.rows, data.y)[0] if start is None else np.array(start, dtype=float)
    if point.shape != (len(data.rows),):
        raise ValueError(f"start needs one number for each of {', '.join(data.names)}")
    if not evaluations:
        return at_point(data.only(kept), point, 1 - order / x.size, True)
    weights = self_weights(x, order) if criterion == "slad" else kept.astype(float)
    count = residuals_to_trim(x.size, None) if criterion in ("ltts", "lttadr") else 0
    _search(
        data.rows, data.y, weights, criterion == "ltts", count, point, 0.1 * np.abs(point).max(), evaluations
    )
    return Estimate(data.names, point, no_covariance(point.size))
