"""Wu and Cui's (2018) five criteria by a general-purpose search: evidence on their Table 1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stablefit.estimators.autoregression import lttad, slad
from stablefit.estimators.autoregression.method import Stack, StackedMethod
from stablefit.estimators.autoregression.trimming import enough, residuals_to_trim, untrimmed_rows
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.method import MEDIAN, Theory
from stablefit.estimators.options import Choice, Numbers, Whole, option
from stablefit.jit.decorators import kernel, lean_helper
from stablefit.jit.vectors import dot
from stablefit.solvers.nelder_mead import nelder_mead
from stablefit.solvers.stacks import least_squares_each
from stablefit.util.arrays import Array


class Criterion(NamedTuple):
    rows: Array
    y: Array
    weights: Array
    squared: bool
    largest: Array  # work space, with a place for each residual to trim
    residuals: Array  # work space


@lean_helper
def _loss(point: Array, criterion: Criterion) -> float:
    rows, y, weights, squared, largest, work = criterion
    coefficient = point[0]
    for i in range(y.size):
        work[i] = y[i] - coefficient * rows[0, i]
    for j in range(1, point.size):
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
    for i in range(y.size):
        size = abs(work[i])
        work[i] = (size * size if squared else size) if size < cut else 0.0
    return dot(weights, work)


@kernel
def minimise(criterion: Criterion, point: Array, step: float, evaluations: int) -> None:
    nelder_mead(_loss, criterion, point, step, evaluations, 2.0**-26)


@dataclass(frozen=True, kw_only=True)
class Simplex(StackedMethod):
    """The point at which a search for the least value of another method's objective stops.

    The paper does not name its solver. This one has the defaults of R's `optim`: Nelder-Mead with a first
    step of a tenth of the largest coordinate, 500 evaluations and a relative tolerance of 1.5e-8. It starts
    from least squares on all rows. Stopping short is part of the method, and counts as no failure.
    """

    name = "simplex"
    title = "a Nelder-Mead search"
    reference = "Nelder and Mead (1965); Nash (1990)"
    theory = Theory(
        standard_errors="none",
        centre=MEDIAN,
        equivariant=(),
        no_robust_covariance="it has no standard errors",
    )
    public = False

    criterion: str = option(
        "lttad", Choice("lad", "slad", "ltts", "lttad", "lttadr"), "whose objective it is"
    )
    start: Sequence[float] | None = option(None, Numbers(), "starting values of the coefficients")
    evaluations: int = option(
        500,
        Whole(0),
        "the most evaluations; with none, the result is LTTAD's objective and covariance at start",
    )

    def estimate_stack(self, stack: Stack) -> list[Estimate]:
        series, k, n = stack.rows.shape
        kept = untrimmed_rows(stack, 0 if self.criterion == "lad" else None)
        if self.start is None:
            points = least_squares_each(stack.rows, stack.y)[0]
        elif len(self.start) == k:
            points = np.tile(np.array(self.start, dtype=float), (series, 1))
        else:
            raise ValueError(f"start needs one number for each of {', '.join(stack.names)}")
        if not self.evaluations:
            return lttad.estimates_at(stack, enough(stack, kept), points, [True] * series)
        weights = slad.self_weights(stack.x, stack.order) if self.criterion == "slad" else kept.astype(float)
        count = residuals_to_trim(stack.x.shape[1], None) if self.criterion in ("ltts", "lttadr") else 0
        squared, room = self.criterion == "ltts", (np.empty(count), np.empty(n))
        steps = 0.1 * np.abs(points).max(axis=1)
        for s, point in enumerate(points):
            criterion = Criterion(stack.rows[s], stack.y[s], weights[s], squared, *room)
            minimise(criterion, point, steps[s], self.evaluations)
        cov = no_covariance(k)
        return [Estimate(stack.names, point, cov) for point in points]
