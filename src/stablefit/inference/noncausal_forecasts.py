"""Forecasts of a mixed autoregression (Gourieroux and Jasiak 2016), and which law any autoregression has.

The causal factor turns x into u_t = causal(B) x_t, which is purely noncausal. With m_t for the part of u_t
that the constant and the regressors explain, v_t = u_t - m_t follows

    v_t = a_1 v_(t+1) + ... + a_s v_(t+s) + e_t,   e_t = -Z_(t+s) / theta_p.

The past tells no more of v's future than the last s values of v do. That future then drives the causal
factor, as its shocks.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit, logsumexp

from stablefit.errors import FitWarning, Keyword, Message, marked
from stablefit.estimators.autoregression.mle_estimate import noncausal_order_of
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.likelihood import Likelihood
from stablefit.inference.forecasts import (
    Causal,
    Predictive,
    Resampled,
    continued,
    impulse_response,
    require_room,
)
from stablefit.laws.autoregression import Factors
from stablefit.laws.stable.forms import spike_width
from stablefit.laws.stable.law import Stable, weighted_sum
from stablefit.models.autoregression import Autoregression
from stablefit.util.arrays import Array, Integers

_NEAREST_ROOT = 1 - 1e-4  # nearer to the unit circle, a shock is felt too long before it comes
_FELT = 0.01  # the share of a regressor's effect that may lie beyond its last row
_IMPOSSIBLE = "the fitted law gives the last values of the series no chance, so it cannot forecast from them"

_NODES = np.sinh(np.arange(-3600, 3601) / 100)  # out to 2e15 widths of a peak
_SPLITS = np.r_[0, expit(np.sinh(np.linspace(-3, 3, 31)) * 0.8), 1]
_CELLS, _ROUNDS, _LEAST_TRIALS = 16, 200, 1000  # the first is to each factor e of a distance

_PAST = 1.5  # the preference for the past shocks, over that for all the future ones
_LEFT_OUT = 1e-3  # the share of the effect, and of the chance of a bubble, of the shocks that we leave out
_BATCH, _MOST = 200_000, 15_000_000  # shocks
_LEAST_EFFECTIVE, _SMALL_SHARE = 2000, 0.1


@dataclass(frozen=True)
class Noncausal(Predictive):
    """`theta` is the causal factor's, and `drift` is m."""

    a: Array
    shock: Stable  # the law of e
    state: Array  # v_(T-s+1), ..., v_T
    decay: float  # the slowest rate at which a shock's effect fades, backwards in time

    @classmethod
    def of(cls, factors: Factors, past: Array, drift: Array, noise: Stable, steps: int) -> Self:
        """`drift` is const + b'w from the first step on. It keeps its last value for ever."""
        s, last = factors.noncausal.size, factors.noncausal[-1]
        a = np.append(-factors.noncausal[-2::-1], 1.0) / last
        decay = Factors.of(a).decay
        if decay > _NEAREST_ROOT:
            why = marked("a noncausal root lies too near the unit circle to forecast; pass `noncausal=0`")
            raise ValueError(why)
        drift = np.append(drift, np.full(s, drift[-1]))
        final = np.full(s, drift[-1] / (1 - factors.noncausal.sum()))
        m = continued(a, final, -drift[::-1] / last)[::-1]  # from T - s + 1 on
        u = np.convolve(past[-(factors.causal.size + s) :], np.append(1, -factors.causal), "valid")
        shock = weighted_sum(noise, np.array([-1 / last]))
        return cls(factors.causal, past, m[s : s + steps], a, shock, u - m[:s], decay)

    @property
    def power(self) -> float:
        return min(self.shock.alpha, 1)

    def fading(self, share: float) -> int:
        """The number of steps in which a shock's effect on v fades to this share."""
        return math.ceil(math.log(share) / math.log(max(self.decay, 0.01)))

    def memory(self) -> int:
        size = 1 + np.abs(self.state).max() / self.shock.scale
        return super().memory() + self.a.size + self.fading(self.forgotten ** (1 / self.power) / size)


def _nodes(law: Stable) -> Array:
    peak = law.mode() if law.alpha < 1 else law.loc  # a wide peak is never far from the S0 location
    return peak + law.scale * spike_width(law.alpha) * _NODES


def _logpdf(law: Stable, x: Array) -> Array:
    """By the likelihood's tables, which outlast the call. They are good to 1e-7."""
    sample, log_scale = Likelihood(x.ravel() - law.loc, np.empty((0, x.size))), math.log(law.scale)
    return sample.log_densities(np.array([law.alpha, law.beta, log_scale])).reshape(x.shape) - log_scale


class OneRoot(Noncausal):
    """One noncausal root, in closed form (Gourieroux and Zakoian 2017).

    Here v_t = r v_(t+1) + e_t. Its stationary density l is stable, and so is the density f_h of
    e_t + r e_(t+1) + ... + r^(h-1) e_(t+h-1). By Bayes's rule, y = v_(t+h) given v_t = x has the density

        f_h(x - r^h y) l(y) / l(x).

    Far from the centre it has two modes: near x / r^h the bubble goes on, and near l's own it has crashed.
    """

    @cached_property
    def _stationary(self) -> Stable:
        return weighted_sum(self.shock, self.a ** np.arange(self.fading(1e-14 ** (1 / self.power)) + 1))

    @cached_property
    def _stationary_nodes(self) -> Array:
        return _nodes(self._stationary)

    @cached_property
    def _summands(self) -> list[tuple[Stable, float]]:
        """The laws of e_t and of r v_(t+1), each with its mode."""
        return [(law, law.mode()) for law in (self.shock, weighted_sum(self._stationary, self.a))]

    def _ppf(self, levels: Array, x: float, h: int) -> Array:
        """By the trapezoidal rule, on nodes that crowd around both modes."""
        between, gain = weighted_sum(self.shock, self.a ** np.arange(h)), self.a**h
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            going_on = (x - _nodes(between)) / gain
        y = np.union1d(self._stationary_nodes, going_on[np.abs(going_on) < 1e100])
        logs = _logpdf(between, x - gain * y) + _logpdf(self._stationary, y)
        if logs.max() == -np.inf:
            raise ValueError(_IMPOSSIBLE)
        density = np.exp(logs - logs.max())
        cdf = np.append(0.0, np.cumsum((density[1:] + density[:-1]) * np.diff(y)))
        return np.interp(levels * cdf[-1], cdf, y)

    def _log_bounds(self, x: Array) -> Array:
        """The logarithm of a bound on f(x - b) g(b) / (f(x - b) + g(b)) over all b, for each x.

        Both laws have one mode. So the ratio peaks where x is split between the modes, and between two splits
        each density is highest at the one nearer to its mode. The peak falls as x leaves the modes' sum, so
        the inner edge of a narrow cell serves for every x in it.
        """
        (f, f_mode), (g, g_mode) = self._summands
        width = min(f.scale, g.scale) * spike_width(f.alpha)
        cells = (_CELLS * np.arcsinh((x - f_mode - g_mode) / width)).astype(int)
        edges = width * np.sinh(np.arange(first := cells.min(), cells.max() + 1) / _CELLS)
        log_f = _logpdf(f, f_mode + np.outer(_SPLITS[:-1], edges))
        log_g = _logpdf(g, g_mode + np.outer(1 - _SPLITS[1:], edges))
        return -np.logaddexp(-log_f, -log_g).min(axis=0)[cells - first]

    def _next(self, x: Array, rng: np.random.Generator) -> Array:
        """A draw of the next value for each x, by rejection.

        x is the sum of e and b = r y, with the densities f and g. Half of the trials draw e, and half draw b,
        so the density wanted is theirs times f g / (f + g).
        """
        (f, _), (g, _) = self._summands
        log_bounds, y, waiting = self._log_bounds(x), np.full(x.size, np.nan), np.arange(x.size)
        for _ in range(_ROUNDS):
            tried = np.repeat(waiting, math.ceil(_LEAST_TRIALS / waiting.size))
            sums, bounds, coins = x[tried], log_bounds[tried], rng.random(tried.size) < 0.5
            b, of_b, of_e = np.empty(tried.size), np.flatnonzero(coins), np.flatnonzero(~coins)
            b[of_b], b[of_e] = g.rvs(of_b.size, rng), sums[of_e] - f.rvs(of_e.size, rng)
            with np.errstate(over="ignore", invalid="ignore"):
                odds = np.exp(bounds - _logpdf(f, sums - b)) + np.exp(bounds - _logpdf(g, b))
            accepted = np.flatnonzero(odds * rng.random(tried.size) < 1)
            y[tried[accepted]] = b[accepted] / self.a
            if not (waiting := waiting.compress(np.isnan(y[waiting]))).size:
                break
        for path in waiting:  # far out in a light tail, where few trials succeed
            y[path] = self._ppf(rng.random(1), x[path], 1)[0]
        return y

    def shocks(self, steps: int, paths: int, rng: np.random.Generator) -> Iterator[Array]:
        yield (v := self._ppf(rng.random(paths), self.state[0], 1))
        for _ in range(steps - 1):
            yield (v := self._next(v, rng))

    def error_quantiles(self, levels: Array, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """With a causal factor, x's later steps add up several of v's, and only its first has a formula."""
        exact = [self._ppf(levels, self.state[0], h + 1) for h in range(1 if self.theta.size else steps)]
        if len(exact) == steps:
            return np.array(exact)
        return np.vstack([exact, super().error_quantiles(levels, steps, paths, rng)[1:]])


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


class ImportanceSampled(Noncausal):
    """Several noncausal roots, by importance sampling (Lanne, Luoto and Saikkonen 2012).

    The state ties the shocks e_(T-s+1), e_(T-s+2), ... by s linear equations, A e = c. The paper draws the
    future shocks from their own density f, solves for the s past ones, and weights each draw by the density
    of those.

    In a bubble that fails, as hardly a draw holds the huge shocks that explain it. So we solve for a random
    set S of s shocks, past or future, and draw the others. The chance of S is |det A_S| times the product of
    its shocks' preferences d_i, over a normaliser Z. Given e, we share its density among all the sets in
    proportion to (det A_S)^2 times the product of d_i / f(e_i). By the Cauchy-Binet formula those terms add
    up to det(A diag(d / f(e)) A'), and so the weight of a draw is Z over that determinant.
    """

    @cached_property
    def _psi(self) -> Array:
        """The weight of each future shock in v_(T+1), as far ahead as the state feels one."""
        psi = impulse_response(self.a, self.fading(1e-3 * _LEFT_OUT ** (1 / self.power)) + self.a.size)
        remaining = np.cumsum(np.abs(psi[::-1]) ** self.power)
        felt = int(np.count_nonzero(remaining > _LEFT_OUT * remaining[-1]))
        return impulse_response(self.a, felt + self.a.size)

    @cached_property
    def _equations(self) -> tuple[Array, Array]:
        """A and c. The first s columns of A, for the past shocks, are the identity."""
        a, psi, s = self.a, self._psi, self.a.size
        filters = np.array([np.roll(np.concatenate([[1], -a, np.zeros(s - 1)]), k) for k in range(s)])
        responses = np.array([np.append(np.zeros(lead), psi[: psi.size - lead]) for lead in range(s)])
        return np.hstack([np.eye(s), -filters[:, s:] @ responses]), filters[:, :s] @ self.state

    @cached_property
    def _preferences(self) -> Array:
        """d. A shock of effect u causes a bubble with a chance in proportion to u^alpha."""
        (A, c), power = self._equations, min(self.shock.alpha, 1.5)
        effects = np.maximum(np.linalg.norm(A[:, c.size :], axis=0), 1e-50)
        return np.append(np.full(c.size, _PAST * np.sum(effects**power) / c.size), effects ** (power - 1))

    def _weighted_futures(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Future shocks, with a column for each draw, and the logarithms of the draws' weights."""
        (A, c), d = self._equations, self._preferences
        sets, log_volumes, log_normalisers = _picked_sets(A * d, size, rng)
        solved = np.arange(size)[:, None], sets
        shocks = self.shock.rvs((size, d.size), rng)
        shocks[solved] = 0.0
        shocks[solved] = np.linalg.solve(A[:, sets].swapaxes(0, 1), (c - shocks @ A.T)[..., None])[..., 0]
        log_diagonals = np.log(d) - self.shock.logpdf(shocks)
        # The set's own term stands in for the determinant where a density underflows.
        own_term = 2 * (log_volumes - np.log(d)[sets].sum(axis=1)) + log_diagonals[solved].sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_weights = log_normalisers - np.fmax(_log_gram_determinants(A, log_diagonals), own_term)
        return shocks[:, c.size :].T, log_weights

    def _backwards(self, shocks: Array) -> Array:
        """The v that these shocks give, if no later ones come."""
        return continued(self.a, np.zeros(self.a.size), shocks[::-1])[::-1]

    def shocks(self, steps: int, paths: int, rng: np.random.Generator) -> Array:
        """Resamples batches of weighted draws, until their effective number is at least `paths`."""
        require_room(steps, paths, held=True)
        length, wanted = self._psi.size, max(paths, _LEAST_EFFECTIVE)
        size, near = max(_BATCH // length, 100), np.empty((min(steps, length), paths))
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
            chosen = rng.choice(size, replaced.size, p=weights / weights.sum())
            near[:, replaced] = self._backwards(future)[:steps, chosen]
            effective = math.exp(2 * log_total - log_squares)
            if effective >= wanted:
                break
        if not effective:
            raise ValueError(_IMPOSSIBLE)
        if effective < _SMALL_SHARE * wanted:
            doubt = Message(
                f"the importance sample has an effective size of only {effective:.0f}, so this forecast is "
                "unreliable: the last values of the series are unlikely under the fitted model, or a root "
                "lies near the unit circle. Compare several values of ",
                marked("`random_state`, or fit with `noncausal=1` or `noncausal=0`"),
            )
            warnings.warn(doubt, FitWarning, stacklevel=4)
        # The state says nothing of the shocks after those, so each path draws its own.
        v = np.empty((steps, paths))
        for part in np.array_split(np.arange(paths), math.ceil(paths * (length + steps) / (20 * _BATCH))):
            later = np.vstack([np.zeros((length, part.size)), self.shock.rvs((steps, part.size), rng)])
            v[:, part] = self._backwards(later)[:steps]
        v[: len(near)] += near
        return v


def predictive_law(
    model: Autoregression, estimate: Estimate, exog: Array, steps: int, x: Array | None = None
) -> Predictive:
    """Of what follows `x`, by default the model's series. `exog` has a row for each step, or more."""
    params, law, past = estimate.by_name, estimate.law(model), model.x if x is None else x
    phi, drift = model.phi(params), model.drift(params, exog)
    if law is None:
        return Resampled(phi, past, drift[:steps], estimate.residuals(model))
    if not (noncausal := noncausal_order_of(estimate)):
        return Causal(phi, past, drift[:steps], law.to("S0"))
    kind = OneRoot if noncausal == 1 else ImportanceSampled
    predictive = kind.of(Factors.of(phi), past, drift, law.to("S0"), steps)
    if model.columns and len(exog) < (needed := steps + noncausal + predictive.fading(_FELT)):
        doubt = Message(
            "a noncausal series depends on later regressors too, and the forecast took those after the last "
            f"row to equal it; pass {needed} rows of ",
            Keyword("exog"),
        )
        warnings.warn(doubt, FitWarning, stacklevel=4)
    return predictive
