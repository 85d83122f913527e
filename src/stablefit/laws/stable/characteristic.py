"""The characteristic function of the S0 form, in a shape that is continuous through alpha = 1."""

import math

import numpy as np

from stablefit.jit.decorators import kernel
from stablefit.util.arrays import Array


@kernel
def fill_cf(t: Array, alpha: float, beta: float, scale: float, loc: float, out: Array) -> None:
    gap = alpha - 1.0
    # tan(pi alpha / 2) times the gap
    factor = -math.sin(math.pi / 2 * min(alpha, 2 - alpha)) * (
        gap / math.sin(math.pi / 2 * gap) if gap else 2 / math.pi
    )
    for i in range(t.size):
        log_size = math.log(abs(scale * t[i]))
        height = math.exp(-math.exp(alpha * log_size))
        if t[i] == 0.0 or height == 0.0:
            out[i] = height
            continue
        phase = t[i] * (loc + beta * scale * factor * (math.expm1(gap * log_size) / gap if gap else log_size))
        out[i] = complex(height * math.cos(phase), height * math.sin(phase))


def stable_cf(t: Array, alpha: float, beta: float, scale: float, loc: float) -> Array:
    out = np.empty(t.shape, dtype=complex)
    fill_cf(t.ravel(), float(alpha), float(beta), float(scale), float(loc), out.reshape(-1))
    return out
