"""Intervals for the MLE of an autoregression (Andrews, Calder and Davis 2009, Theorems 3.2 and 3.4).

The coefficients' errors are those of refits to series of length m, built from resampled residuals,
times (m / n)^(1 / alpha). Three things go beyond the paper, and change no limit. The refits estimate
location and scale too, as the fit itself does. The errors are taken in the reflection coefficients, whose
law is far less skewed than that of a noncausal phi. And the intervals of the constant and of the scale
add the error that they inherit from the coefficients to their own normal error.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from stablefit.compiled.arrays import Array
from stablefit.estimators.autoregression.factored import Factored
from stablefit.estimators.likelihood import ALPHA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import local_maximum
from stablefit.laws.autoregression import Factors

_NORMAL_GRID = ndtri((np.arange(400) + 0.5) / 400)


class Resampling(NamedTuple):
    m: int | None  # the length of each series
    resamples: int
    random_state: Any


@dataclass(frozen=True)
class Bootstrap:
    """Call it with an error rate for the intervals of (const,) phi, alpha, beta and the scale."""

    model: Factored
    point: Array
    centre: float
    unit: float
    intercept: bool
    errors: Array  # of const, alpha, beta and the scale, were phi known
    lags: Array  # the mask of the coefficients in the model
    resampling: Resampling

    def reflection_errors(self, m: int | None, resamples: int, random_state: Any) -> Array:
        """Draws of the estimate's error in the reflections: (resamples, p)."""
        n, order = self.model.y.size + self.lags.size, self.lags.size
        m = m or max(round(min(n / 2, 2 * n**0.75)), min(3 * order + 6, n))
        if not 2 * order + 4 < m <= n or resamples < 10:
            raise ValueError(
                f"the bootstrap needs m between {2 * order + 5} and {n}, and 10 resamples or more"
            )
        start = np.append(0.0, self.point[1:])
        phi, box = self.model.params(start, 0, 1)[1:ALPHA], self.model.box(start, intercept=self.intercept)
        box[:2, ALPHA:LOG_SCALE] = start[ALPHA:LOG_SCALE]
        noise = self.model.residuals(self.point) / self.model.weights(start[1:ALPHA])[0]
        factors, rng, refits = Factors.of(phi), np.random.default_rng(random_state), []
        for _ in range(resamples):
            model = self.model.on(factors.invert(rng.choice(noise, m)))
            refits.append(local_maximum(model, start, box, steps=40, tolerance=1e-4).point[1:ALPHA])
        return (np.array(refits) - start[1:ALPHA]) * (m / n) ** (1 / start[ALPHA])

    def _params_less(self, error: Array) -> Array:
        """The parameters, had the reflections been lower by `error`, with the residuals' mean held."""
        point = self.point.copy()
        point[1:ALPHA] -= error
        change = self.model.weights(point[1:ALPHA]) - self.model.weights(self.point[1:ALPHA])
        point[0] += change @ self.model.design[1:].mean(axis=1)
        return self.model.params(point, self.centre, self.unit)

    def __call__(self, rate: float, **options: Any) -> Array:
        draws = np.array(
            [
                self._params_less(error)
                for error in self.reflection_errors(*self.resampling._replace(**options))
            ]
        )
        alpha, beta, scale = self.model.params(self.point, self.centre, self.unit)[ALPHA:]
        levels = np.array([rate / 2, 1 - rate / 2])

        def blurred(values: Array, error: float) -> Array:
            return (
                np.quantile(values[:, None] + error * _NORMAL_GRID, levels)
                if math.isfinite(error)
                else levels * math.nan
            )

        rows = [blurred(draws[:, 0], self.errors[0])] if self.intercept else []
        rows += list(np.quantile(draws[:, 1:ALPHA], levels, axis=0).T[self.lags])
        rows += [alpha + ndtri(levels) * self.errors[1], beta + ndtri(levels) * self.errors[2]]
        return np.array([*rows, np.exp(blurred(np.log(draws[:, -1]), self.errors[3] / scale))])
