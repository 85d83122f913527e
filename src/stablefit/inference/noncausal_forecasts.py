"""A mixed autoregression, taken apart for forecasting (Gourieroux and Jasiak 2016).

Its causal factor turns x into u_t = causal(B) x_t, which is purely noncausal. With m_t for the part of u_t
that the constant and the regressors explain, v_t = u_t - m_t follows

    v_t = a_1 v_(t+1) + ... + a_s v_(t+s) + e_t,   e_t = -Z_(t+s) / theta_p.

The past tells no more of v's future than the last s values of v do. That future then gives x's.
"""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import logsumexp

from stablefit.errors import FitWarning
from stablefit.estimators.autoregression.mle_estimate import noncausal_order_of
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.likelihood import Likelihood
from stablefit.inference.forecasts import Causal, Predictive, Resampled, continued, impulse_response
from stablefit.laws.autoregression import Factors
from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.shift import spike_width
from stablefit.laws.stable.sums import weighted_sum
from stablefit.models.autoregression import Autoregression
from stablefit.util.arrays import Array, Integers

_NEAREST_ROOT = 1 - 1e-4  # nearer to the unit circle, a shock is felt too long before it comes

IMPOSSIBLE = "the fitted law gives the last values of the series no chance, so it cannot forecast from them"


@dataclass(frozen=True)
class Noncausal:
    a: Array
    shock: Stable  # the law of e
    state: Array  # v_(T-s+1), ..., v_T
    decay: float  # the slowest rate at which a shock's effect fades, backwards in time
    causal: Array  # the causal factor's thetas
    past: Array
    explained: Array  # m at each step

    @classmethod
    def of(cls, factors: Factors, past: Array, drift: Array, noise: Stable, steps: int) -> Self:
        """`drift` is const + b'w from the first step on. It keeps its last value for ever."""
        s, last = factors.noncausal.size, factors.noncausal[-1]
        a = np.append(-factors.noncausal[-2::-1], 1.0) / last
        decay = Factors.of(a).decay
        if decay > _NEAREST_ROOT:
            raise ValueError("a noncausal root lies too near the unit circle to forecast; pass noncausal=0")
        drift = np.append(drift, np.full(s, drift[-1]))
        final = np.full(s, drift[-1] / (1 - factors.noncausal.sum()))
        m = continued(a, final, -drift[::-1] / last)[::-1]  # from T - s + 1 on
        u = np.convolve(past[-(factors.causal.size + s) :], np.append(1, -factors.causal), "valid")
        shock = weighted_sum(noise, np.array([-1 / last]))
        return cls(a, shock, u - m[:s], decay, factors.causal, past, m[s : s + steps])

    @property
    def steps(self) -> int:
        return self.explained.size

    def memory(self, share: float) -> int:
        """The number of steps in which a shock's effect fades to this share."""
        return math.ceil(math.log(share) / math.log(max(self.decay, 0.01)))

    def series(self, v: Array) -> Array:
        """The first steps of x from those of v, with a row for each."""
        return continued(self.causal, self.past, self.explained[: len(v), None] + v)


# The predictive law with one noncausal root, in closed form (Gourieroux and Zakoian 2017).
#
# Here v_t = r v_(t+1) + e_t. Its stationary density l is stable, and so is the density f_h of
# e_t + r e_(t+1) + ... + r^(h-1) e_(t+h-1). By Bayes's rule, y = v_(t+h) given v_t = x has the density
#
#     f_h(x - r^h y) l(y) / l(x).
#
# Far from the centre it has two modes: near x / r^h the bubble goes on, and near l's own mode it has crashed.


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


# The predictive law with several noncausal roots, by importance sampling (Lanne, Luoto and Saikkonen 2012).
#
# The state ties the shocks e_(T-s+1), e_(T-s+2), ... by s linear equations, A e = c. The paper draws the future
# shocks from their own density f, solves for the s past ones, and weights each draw by the density of those.
#
# In a bubble that fails, as hardly a draw holds the huge shocks that explain it. So we solve for a random set S
# of s shocks, past or future, and draw the others. The chance of S is |det A_S| times the product of its
# shocks' preferences d_i, over a normaliser Z. Given e, we share its density among all the sets in proportion
# to (det A_S)^2 times the product of d_i / f(e_i). By the Cauchy-Binet formula those terms add up to
# det(A diag(d / f(e)) A'), and so the weight of a draw is Z over that determinant.


_PAST = 1.5  # the preference for the past shocks, over that for all the future ones
_FORGOTTEN = 1e-3  # the share of the effect, and of the chance of a bubble, of the shocks that we leave out
_BATCH, _MOST = 200_000, 15_000_000  # shocks
_LEAST_EFFECTIVE, _SMALL_SHARE = 2000, 0.1


def _picked_sets(columns: Array, size: int, rng: np.random.Generator) -> tuple[Integers, Array, Array]:
    """Sets of s columns, with the logarithms of each set's |determinant| and of its normaliser Z.

    Each column is picked in proportion to its distance from the span of those before it.
    """
    rest, every = np.repeat(columns[:, None], size, axis=1), np.arange(size)
    picks, log_volumes, log_normalisers = [], np.zeros(size), np.zeros(size)
    for _ in columns:
        distances = np.sqrt(np.einsum("snl,snl->nl", rest, rest))
        totals = distances.cumsum(axis=1)
        pick = np.count_nonzero(totals <= totals[:, -1:] * rng.random((size, 1)), axis=1)
        picks.append(pick)
        log_volumes += np.log(distances[every, pick])
        log_normalisers += np.log(totals[:, -1])
        direction = rest[:, every, pick] / distances[every, pick]
        rest -= direction[..., None] * np.einsum("sn,snl->nl", direction, rest)
    return np.transpose(picks), log_volumes, log_normalisers


def _log_gram_determinants(A: Array, log_diagonals: Array) -> Array:
    """log det(A D A') for each row of log D, by Gram and Schmidt's method, as D spans many powers of ten."""
    largest = log_diagonals.max(axis=1)
    rows, total = A[:, None] * np.exp((log_diagonals - largest[:, None]) / 2), len(A) * largest
    for k, row in enumerate(rows):
        squares = np.vecdot(row, row)
        total += np.log(squares)
        rows[k + 1 :] -= (np.vecdot(rows[k + 1 :], row) / squares)[..., None] * row
    return total


@dataclass(frozen=True)
class ImportanceSampled(Predictive):
    parts: Noncausal

    @cached_property
    def _psi(self) -> Array:
        """The weight of each future shock in v_(T+1), as far ahead as any step feels one."""
        power = min(self.parts.shock.alpha, 1)
        psi = impulse_response(
            self.parts.a, self.parts.memory(1e-3 * _FORGOTTEN ** (1 / power)) + self.parts.a.size
        )
        remaining = np.cumsum(np.abs(psi[::-1]) ** power)
        felt = int(np.count_nonzero(remaining > _FORGOTTEN * remaining[-1]))
        return impulse_response(self.parts.a, felt + max(self.parts.steps, self.parts.a.size))

    @cached_property
    def _equations(self) -> tuple[Array, Array]:
        """A and c. The first s columns of A, for the past shocks, are the identity."""
        a, psi, s = self.parts.a, self._psi, self.parts.a.size
        filters = np.array([np.roll(np.concatenate([[1], -a, np.zeros(s - 1)]), k) for k in range(s)])
        responses = np.array([np.append(np.zeros(lead), psi[: psi.size - lead]) for lead in range(s)])
        return np.hstack([np.eye(s), -filters[:, s:] @ responses]), filters[:, :s] @ self.parts.state

    @cached_property
    def _preferences(self) -> Array:
        """d. A shock of effect u causes a bubble with a chance in proportion to u^alpha."""
        (A, c), power = self._equations, min(self.parts.shock.alpha, 1.5)
        effects = np.maximum(np.linalg.norm(A[:, c.size :], axis=0), 1e-50)
        return np.append(np.full(c.size, _PAST * np.sum(effects**power) / c.size), effects ** (power - 1))

    def _weighted_futures(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Future shocks, with a column for each draw, and the logarithms of the draws' weights."""
        law, (A, c), d = self.parts.shock, self._equations, self._preferences
        sets, log_volumes, log_normalisers = _picked_sets(A * d, size, rng)
        solved = np.arange(size)[:, None], sets
        shocks = law.rvs((size, d.size), rng)
        shocks[solved] = 0.0
        shocks[solved] = np.linalg.solve(A[:, sets].swapaxes(0, 1), (c - shocks @ A.T)[..., None])[..., 0]
        log_diagonals = np.log(d) - law.logpdf(shocks)
        own_term = 2 * (log_volumes - np.log(d)[sets].sum(axis=1)) + log_diagonals[solved].sum(axis=1)
        with np.errstate(
            divide="ignore", invalid="ignore"
        ):  # the own term stands in where a density underflows
            log_weights = log_normalisers - np.fmax(_log_gram_determinants(A, log_diagonals), own_term)
        return shocks[:, c.size :].T, log_weights

    def draw(self, paths: int, rng: np.random.Generator) -> Array:
        """Resamples batches of weighted draws, until their effective number is at least `paths`."""
        a, length, wanted = self.parts.a, self._psi.size, max(paths, _LEAST_EFFECTIVE)
        size, v = max(_BATCH // length, 100), np.empty((self.parts.steps, paths))
        log_total = log_squares = -math.inf
        effective = 0.0
        for _ in range(math.ceil(max(_MOST, 400 * paths) / (size * length))):
            future, log_weights = self._weighted_futures(size, rng)
            log_batch = float(logsumexp(log_weights))
            if log_batch == -math.inf:
                continue
            log_total = np.logaddexp(log_total, log_batch)
            log_squares = np.logaddexp(log_squares, logsumexp(2 * log_weights))
            replaced = np.flatnonzero(rng.random(paths) < math.exp(log_batch - log_total))
            weights = np.exp(log_weights - log_batch)
            chosen = future[:, rng.choice(size, replaced.size, p=weights / weights.sum())]
            v[:, replaced] = continued(a, np.zeros(a.size), chosen[::-1])[::-1][: self.parts.steps]
            effective = math.exp(2 * log_total - log_squares)
            if effective >= wanted:
                break
        if not effective:
            raise ValueError(IMPOSSIBLE)
        if effective < _SMALL_SHARE * wanted:
            warnings.warn(
                f"the importance sample has an effective size of only {effective:.0f}, so this forecast is "
                "unreliable: the last values of the series are unlikely under the fitted model, or a root "
                "lies near the unit circle. Compare several values of random_state, or fit with noncausal=1 "
                "or noncausal=0",
                FitWarning,
                stacklevel=4,
            )
        return self.parts.series(v)


# Which predictive law a fitted autoregression has.


_FELT = 0.01  # the share of a regressor's effect that may lie beyond its last row


def predictive_law(model: Autoregression, estimate: Estimate, exog: Array, steps: int) -> Predictive:
    """`exog` has a row for each step, and may have more."""
    params, law = estimate.by_name, estimate.law(model)
    phi, drift = model.phi(params), model.drift(params, exog)
    if law is None:
        return Resampled(phi, model.x, drift[:steps], estimate.residuals(model))
    noncausal = noncausal_order_of(estimate)
    if not noncausal:
        return Causal(phi, model.x, drift[:steps], law)
    parts = Noncausal.of(Factors.of(phi), model.x, drift, law, steps)
    needed = steps + noncausal + parts.memory(_FELT)
    if model.columns and len(exog) < needed:
        warnings.warn(
            "a noncausal series depends on later regressors too, and the forecast took those after the last "
            f"row to equal it; pass {needed} rows of exog",
            FitWarning,
            stacklevel=4,
        )
    return OneRoot(parts) if noncausal == 1 else ImportanceSampled(parts)
