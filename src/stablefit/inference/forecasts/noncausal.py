"""A mixed autoregression, taken apart for forecasting (Gourieroux and Jasiak 2016).

Its causal factor turns x into u_t = causal(B) x_t, which is purely noncausal. With m_t for the part of u_t
that the constant and the regressors explain, v_t = u_t - m_t follows

    v_t = a_1 v_(t+1) + ... + a_s v_(t+s) + e_t,   e_t = -Z_(t+s) / theta_p.

The past tells no more of v's future than the last s values of v do. That future then gives x's.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.inference.forecasts.predictive import continued
from stablefit.laws.autoregression import Factors
from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.sums import weighted_sum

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
