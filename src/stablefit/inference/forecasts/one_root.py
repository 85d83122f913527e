"""The predictive law with one noncausal root, in closed form (Gourieroux and Zakoian 2017).

Here v_t = r v_(t+1) + e_t. Its stationary density l is stable, and so is the density f_h of
e_t + r e_(t+1) + ... + r^(h-1) e_(t+h-1). By Bayes's rule, y = v_(t+h) given v_t = x has the density

    f_h(x - r^h y) l(y) / l(x).

Far from the centre it has two modes: near x / r^h the bubble goes on, and near l's own mode it has crashed.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.likelihood import Likelihood
from stablefit.inference.forecasts.noncausal import IMPOSSIBLE, Noncausal
from stablefit.inference.forecasts.predictive import Predictive
from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.shift import spike_width
from stablefit.laws.stable.sums import weighted_sum

_NODES = np.sinh(np.arange(-3600, 3601) / 100)  # out to 2e15 widths of a peak
_SPLITS = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
_ROUNDS, _LEAST_TRIALS = 200, 4000


def _nodes(law: Stable) -> Array:
    peak = law.mode() if law.alpha < 1 else law.loc  # a wide peak is never far from the S0 location
    return peak + law.scale * spike_width(law.alpha) * _NODES


def _logpdf(law: Stable, x: Array) -> Array:
    """By the likelihood's tables, which outlast the call. They are good to 1e-7."""
    sample, log_scale = Likelihood(x.ravel() - law.loc, np.empty((0, x.size))), math.log(law.scale)
    return sample.log_densities(np.array([law.alpha, law.beta, log_scale])).reshape(x.shape) - log_scale


@dataclass(frozen=True)
class OneRoot(Predictive):
    parts: Noncausal

    @property
    def r(self) -> float:
        return float(self.parts.a[0])

    @cached_property
    def stationary(self) -> Stable:
        terms = self.parts.memory(1e-14 ** (1 / min(self.parts.shock.alpha, 1)))
        return weighted_sum(self.parts.shock, self.r ** np.arange(terms + 1))

    @cached_property
    def _stationary_nodes(self) -> Array:
        return _nodes(self.stationary)

    @cached_property
    def _summands(self) -> list[tuple[Stable, Array]]:
        """The laws of e_t and of r v_(t+1), each with its mode."""
        laws = self.parts.shock, weighted_sum(self.stationary, np.array([self.r]))
        return [(law, np.array(law.mode())) for law in laws]

    def _ppf(self, levels: Array, x: float, h: int) -> Array:
        """By the trapezoidal rule, on nodes that crowd around both modes."""
        between, gain = weighted_sum(self.parts.shock, self.r ** np.arange(h)), self.r**h
        y = self._stationary_nodes
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            going_on = (x - _nodes(between)) / gain
        y = np.union1d(y, going_on[np.abs(going_on) < 1e100])
        logs = _logpdf(between, x - gain * y) + _logpdf(self.stationary, y)
        if logs.max() == -np.inf:
            raise ValueError(IMPOSSIBLE)
        density = np.exp(logs - logs.max())
        cdf = np.append(0.0, np.cumsum((density[1:] + density[:-1]) * np.diff(y)))
        return np.interp(levels * cdf[-1], cdf, y)

    def _next(self, x: Array, rng: np.random.Generator) -> Array:
        """A draw of the next value for each x, by rejection.

        x is the sum of e and b = r y, with the densities f and g. Half of the trials draw e, and half draw b,
        so the density wanted is theirs times f g / (f + g). That is below min(f, g). Both laws have one mode,
        so any split of x between the two modes bounds the minimum by the larger of f and g at that split.
        """
        (f, f_mode), (g, g_mode) = self._summands
        splits = f_mode + np.outer(_SPLITS, x - f_mode - g_mode)
        log_bounds = np.maximum(_logpdf(f, splits), _logpdf(g, x - splits)).min(axis=0)
        log_bounds = np.minimum(log_bounds, np.minimum(_logpdf(f, f_mode), _logpdf(g, g_mode)))
        y, waiting = np.empty(x.size), np.arange(x.size)
        for _ in range(_ROUNDS):
            tried = np.repeat(waiting, max(x.size, _LEAST_TRIALS) // waiting.size)
            size, sums = tried.size, x[tried]
            b = np.where(rng.random(size) < 0.5, g.rvs(size, rng), sums - f.rvs(size, rng))
            log_ratios = -np.logaddexp(-_logpdf(f, sums - b), -_logpdf(g, b))
            accepted = log_ratios + rng.standard_exponential(size) > log_bounds[tried]
            y[tried[accepted]] = b[accepted] / self.r
            waiting = np.setdiff1d(waiting, tried[accepted])
            if not waiting.size:
                break
        for path in waiting:  # far out in a light tail, where few trials succeed
            y[path] = self._ppf(rng.random(1), x[path], 1)[0]
        return y

    def draw(self, paths: int, rng: np.random.Generator) -> Array:
        v = [self._ppf(rng.random(paths), self.parts.state[0], 1)]
        while len(v) < self.parts.steps:
            v.append(self._next(v[-1], rng))
        return self.parts.series(np.array(v))

    def quantiles(self, levels: Array, paths: int, rng: np.random.Generator) -> Array:
        """With a causal factor, x's later steps add up several of v's, and only its first has a formula."""
        parts = self.parts
        exact = 1 if parts.causal.size else parts.steps
        first = parts.series(np.array([self._ppf(levels, parts.state[0], h + 1) for h in range(exact)]))
        if exact == parts.steps:
            return first
        return np.vstack([first, super().quantiles(levels, paths, rng)[exact:]])
