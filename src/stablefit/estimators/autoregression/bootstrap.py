"""Intervals for the MLE of an autoregression (Andrews, Calder and Davis 2009, Theorems 3.2 and 3.4).

The coefficients' errors are those of refits to series of length m, built from resampled residuals,
times (m / n)^(1 / alpha). Three things go beyond the paper, and change no limit. The refits estimate
location and scale too, as the fit itself does. The errors are taken in the reflection coefficients, whose
law is far less skewed than that of a noncausal phi. And the intervals of the constant and of the scale
add the error that they inherit from the coefficients to their own normal error.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from stablefit.errors import Message, marked
from stablefit.estimators.autoregression.likelihood import Factored, Units
from stablefit.estimators.likelihood import ALPHA, LOG_SCALE
from stablefit.estimators.maximum_likelihood import local_maximum
from stablefit.laws.autoregression import Factors
from stablefit.util.arrays import Array, Integers
from stablefit.util.progress import steps
from stablefit.util.threads import in_threads

_LEVELS = (np.arange(400) + 0.5) / 400


class Resampling(NamedTuple):
    m: int | None  # the length of each series
    resamples: int
    random_state: Any
    workers: int


def _blurred(values: Array, error: float, levels: Array) -> Array:
    """Quantiles of one of the values plus a normal error."""
    if not math.isfinite(error):
        return np.full(levels.size, math.nan)
    return np.quantile(values[:, None] + error * scipy.special.ndtri(_LEVELS), levels)


@dataclass(frozen=True)
class Bootstrap:
    """Call it with an error rate for the intervals of the model's parameters."""

    model: Factored
    point: Array
    units: Units
    intercept: bool
    errors: Array  # for each of `Factored.params`; those of const and the scale take phi as known
    held: Array  # the mask of those that were not estimated
    places: Integers  # of the model's own parameters among them
    resampling: Resampling

    def reflection_errors(self, m: int | None, resamples: int, random_state: Any, workers: int) -> Array:
        """Draws of the estimate's error in the reflections: (resamples, p)."""
        model, order, regressors = self.model, self.model.order, len(self.model.exog)
        n, least = model.y.size + order, 2 * order + regressors + 5
        m = m or max(round(min(n / 2, 2 * n**0.75)), min(least + order + 1, n))
        if not least <= m <= n or resamples < 10:
            bounds = f" between {least} and {n}, and 10 resamples or more"
            raise ValueError(Message(marked("the bootstrap needs `m`"), bounds))
        start = np.append(0.0, self.point[1:])
        # What w says of phi grows as n, not as n^(2 / alpha). Damping w keeps its share of the whole.
        start[model.slopes] *= (m / n) ** (1 / start[ALPHA] - 0.5)
        box = model.box(start, intercept=self.intercept)
        box[:2, ALPHA:LOG_SCALE] = start[ALPHA:LOG_SCALE]
        residuals, lead = model.residuals(self.point), model.lead(start)
        factors, rng = Factors.of(model.phi(start)), np.random.default_rng(random_state)

        def resampled() -> Factored:
            shocks, exog = rng.choice(residuals, m), None
            if regressors:  # a stretch of w, which keeps its own dependence
                exog = model.exog.T.take(rng.integers(n) + np.arange(m), axis=0, mode="wrap")
                shocks += exog @ start[model.slopes]
            return model.on(factors.invert(shocks / lead), exog)

        def refit(sample: Factored) -> Array:
            return local_maximum(sample, start, box, steps=40, tolerance=1e-4).point[model.lags]

        refits = in_threads(refit, (resampled() for _ in steps("Bootstrap", resamples)), workers, m)
        return (np.array(refits) - start[model.lags]) * (m / n) ** (1 / start[ALPHA])

    def _draws(self, resampling: Resampling) -> Array:
        """The parameters, had the reflections been lower by each error. The residuals keep their mean, and
        their correlations with w."""
        model, draws = self.model, []
        others = np.vstack([model.design[:1], model.exog])
        explained = np.linalg.lstsq(others.T, model.series.T)[0]
        for error in self.reflection_errors(*resampling):
            point = self.point.copy()
            point[model.lags] -= error
            change = explained @ (model.weights(point[model.lags]) - model.weights(self.point[model.lags]))
            point[0] += change[0]
            point[model.slopes] += change[1:]
            draws.append(model.params(point, self.units))
        return np.array(draws)

    @cached_property
    def _usual_draws(self) -> Array:
        return self._draws(self.resampling)

    def __call__(self, rate: float, **options: Any) -> Array:
        draws = self._draws(self.resampling._replace(**options)) if options else self._usual_draws
        params, levels = self.model.params(self.point, self.units), np.array([rate / 2, 1 - rate / 2])
        ends = params[:, None] + np.outer(self.errors, scipy.special.ndtri(levels))
        ends[0] = _blurred(draws[:, 0], self.errors[0], levels)
        ends[self.model.lags] = np.quantile(draws[:, self.model.lags], levels, axis=0).T
        ends[-1] = np.exp(_blurred(np.log(draws[:, -1]), self.errors[-1] / params[-1], levels))
        ends[self.held] = math.nan
        return ends[self.places]
