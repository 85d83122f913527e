"""The autoregression x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + noise, causal or not."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from stablefit.compiled.arrays import Array, Integers
from stablefit.laws.autoregression import Factors, inverse_roots
from stablefit.laws.stable.law import Stable
from stablefit.models.design import require_full_rank, rounding_of, standard_design, typical_size
from stablefit.models.model import Model, Params, require_variation
from stablefit.models.names import with_constant
from stablefit.solvers.least_squares import least_squares

_STEP = 1e-6  # in phi, for the derivative of the noncausal term


class Autoregression(Model):
    """A regression of x_t on its own lags, for t = p + 1, ..., n. A subset model keeps only some `lags`."""

    def __init__(
        self, x: Array, order: int, intercept: bool = True, lags: Sequence[int] | None = None
    ) -> None:
        self.x, self.order, self.intercept = x, order, intercept
        self.lags = tuple(range(1, order + 1)) if lags is None else tuple(sorted(lags))
        if max(self.lags) > order:
            raise ValueError(f"lags must list different lags between 1 and the order, {order}, not {lags!r}")
        self.y = x[order:]
        self.coefficient_names = with_constant(tuple(f"phi{lag}" for lag in self.lags), intercept)
        self._rows: Array | None = None

    @property
    def rows(self) -> Array:
        if self._rows is None:
            self._rows = np.ones((len(self.coefficient_names), self.y.size))
            for place, lag in enumerate(self.lags, self.intercept):
                self._rows[place] = self.x[self.order - lag : -lag]
        return self._rows

    def check(self, spare: int) -> None:
        require_variation(self.x, "x", 3 * self.order + self.intercept + spare)
        design = standard_design(self.rows[self.intercept :].T, self.intercept)
        require_full_rank(design, self.coefficient_names[self.intercept :], "the lags of x")
        exact = least_squares(self.rows, self.y)[0]
        typical_size(self.residuals(exact), 8 * rounding_of(self.y, self.rows, exact))  # refuses an exact fit

    def take(self, observations: Integers) -> Self:
        raise ValueError("the rows of an autoregression overlap, so they cannot be resampled one by one")

    def phi(self, params: Params) -> Array:
        """phi1 to phip, with zeros for the lags that a subset model leaves out."""
        return np.array([params.get(f"phi{lag}", 0.0) for lag in range(1, self.order + 1)])

    def roots(self, params: Params) -> Array:
        """Of 1 - phi1 z - ... - phip z^p, the smallest first."""
        inverses = inverse_roots(self.phi(params))
        return np.array(sorted(1 / inverses[inverses != 0], key=abs))

    @staticmethod
    def log_jacobian(phi: Array) -> float:
        """log|theta_p|, which each observation adds to a noncausal log-likelihood; 0 if phi is causal."""
        return float(np.log(np.maximum(np.abs(inverse_roots(phi)), 1)).sum())

    def scores(self, params: Params, law: Stable) -> Array:
        scores, phi = super().scores(params, law), self.phi(params)
        for place, lag in enumerate(self.lags, self.intercept):
            step = _STEP * np.eye(self.order)[lag - 1]
            scores[:, place] += (self.log_jacobian(phi + step) - self.log_jacobian(phi - step)) / (2 * _STEP)
        return scores

    @staticmethod
    def simulate(draw: Callable[[int], Array], factors: Factors, const: float, n: int) -> Array:
        """n values of the stationary solution, from `draw(size)` of the noise.

        The start is burnt in, and so is the end of a noncausal series.
        """
        before = factors.burn_in
        after = before if factors.noncausal.size else 0
        return factors.invert(const + draw(before + n + after))[before : before + n]
