"""The predictive law with several noncausal roots, by importance sampling (Lanne, Luoto and Saikkonen 2012).

The state ties the shocks e_(T-s+1), e_(T-s+2), ... by s linear equations, A e = c. The paper draws the future
shocks from their own density f, solves for the s past ones, and weights each draw by the density of those.

In a bubble that fails, as hardly a draw holds the huge shocks that explain it. So we solve for a random set S
of s shocks, past or future, and draw the others. The chance of S is |det A_S| times the product of its
shocks' preferences d_i, over a normaliser Z. Given e, we share its density among all the sets in proportion
to (det A_S)^2 times the product of d_i / f(e_i). By the Cauchy-Binet formula those terms add up to
det(A diag(d / f(e)) A'), and so the weight of a draw is Z over that determinant.
"""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from stablefit.compiled.arrays import Array, Integers
from stablefit.errors import FitWarning
from stablefit.inference.forecasts.noncausal import IMPOSSIBLE, Noncausal
from stablefit.inference.forecasts.predictive import Predictive, continued, impulse_response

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
