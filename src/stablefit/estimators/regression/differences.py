"""Regression on first differences, whose noise is symmetric (Kawamo and Masuda 2025, equation 2.1).

A method supplies the slopes. The noise's parameters then come from `moments`, and the constant from
Remark 3.5: it maximises the stable likelihood with all else held.
"""

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.flags import shape_flags
from stablefit.estimators.likelihood import Likelihood
from stablefit.estimators.maximum_likelihood import search, search_box
from stablefit.estimators.regression.moments import noise_from_moments
from stablefit.estimators.sparsity import sorted_quantile
from stablefit.models.design import rounding_of
from stablefit.models.regression import Regression

_AGAINST = 0.15  # the share of steps that a nearly sorted column takes against its order
_CHANCE = 4.0  # standard deviations


def _location(residuals: Array, alpha: float, beta: float, scale: float) -> tuple[float, bool]:
    centre = sorted_quantile(np.sort(residuals), 0.5)
    # On the boundary a light tail would let one residual decide.
    start = np.array([0.0, min(alpha, 1.99), min(max(beta, -0.99), 0.99), 0.0])
    likelihood = Likelihood((residuals - centre) / scale, np.ones((1, residuals.size)))
    best = search(likelihood, start, search_box(start, np.arange(4) > 0), constant=True)
    return centre + scale * best.point[0], best.converged


class Differences:
    """A regression's data in differences. Each regressor's are scaled by a power of two."""

    def __init__(self, model: Regression) -> None:
        self._model, self._levels, self._columns = model, model.y, np.ascontiguousarray(model.X.T)
        self.y, rows = np.diff(model.y), np.diff(self._columns)
        self._sizes = np.ldexp(1.0, -np.frexp(np.abs(rows).max(axis=1))[1])
        self.rows = rows * self._sizes[:, None]

    def residuals(self, slopes: Array) -> tuple[Array, Array]:
        """The differenced residuals, and the size below which each is zero but for rounding."""
        rounding = rounding_of(self._levels, self._columns, slopes * self._sizes)
        return self.y - slopes @ self.rows, rounding[1:] + rounding[:-1]

    def are_sorted(self) -> bool:
        """Whether the response or a regressor moves one way nearly every time that it moves."""
        steps = np.vstack([self.y, self.rows])
        up, down = np.count_nonzero(steps > 0, axis=1), np.count_nonzero(steps < 0, axis=1)
        one_way = np.minimum(up, down) <= _AGAINST * (up + down)
        # A response sorted within groups rises too often: by chance, up - down has the variance n / 3.
        return bool(one_way.any() or (up[0] - down[0]) ** 2 > _CHANCE**2 * (self.y.size + 2) / 3)

    def complete(
        self, slopes: Array, *, r: float, cov: Array | None = None, converged: bool = True
    ) -> Estimate:
        """The whole estimate, from the slopes on `rows` and their covariance."""
        alpha, beta, scale = noise_from_moments(*self.residuals(slopes), r)
        coefficients, intercept = slopes * self._sizes, self._model.intercept
        if intercept:
            const, found = _location(self._levels - coefficients @ self._columns, alpha, beta, scale)
            coefficients, converged = np.append(const, coefficients), converged and found
        params = np.append(coefficients, [alpha, beta, scale])
        full, block = no_covariance(params.size), slice(intercept, coefficients.size)
        if cov is not None:
            full[block, block] = cov * self._sizes * self._sizes[:, None]
        return Estimate(self._model.names, params, full, converged=converged, flags=shape_flags(alpha, beta))
