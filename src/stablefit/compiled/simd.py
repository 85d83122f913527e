"""exp, log and sin as branch-free polynomials, good to a few units in the last place.

A loop that calls the C library's versions cannot be vectorised; a loop over these can.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from stablefit.compiled.decorators import inlined

_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))

# Taylor coefficients, highest power first.
_EXP = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_ATANH = tuple(2 / (2 * k + 1) for k in range(9, -1, -1))
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10, -1, -1))


def _bitcast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


@intrinsic
def _to_bits(typing_context: Any, value: Any) -> Any:
    return types.int64(types.float64), _bitcast


@intrinsic
def _from_bits(typing_context: Any, bits: Any) -> Any:
    return types.float64(types.int64), _bitcast


@inlined
def _horner(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = total * x + coefficients[k]
    return total


@inlined
def exp(x: float) -> float:
    """exp(x), with x clamped to [-700, 700]."""
    x = 700.0 if x > 700.0 else x
    x = -700.0 if x < -700.0 else x
    shifted = x * (1 / math.log(2.0)) + _ROUNDER
    power = shifted - _ROUNDER
    rest = x - power * _LN2_HIGH - power * _LN2_LOW
    return _horner(_EXP, rest) * _from_bits((_to_bits(shifted) + 1023) << 52)


@inlined
def log(x: float) -> float:
    """log(x) for x >= 0. Zero and infinity give about -709 and 710."""
    bits = _to_bits(x)
    power = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = _from_bits(bits - (power << 52))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return ratio * _horner(_ATANH, ratio * ratio) + np.int32(power) * math.log(2.0)


@inlined
def sin_either(angle: float, supplement: float) -> float:
    """The common sine of two angles that add up to pi, taken from the smaller for relative accuracy."""
    x = angle if angle < supplement else supplement
    return x * _horner(_SIN, x * x)


@inlined
def cos_sin(angle: float) -> tuple[float, float]:
    """Both, with an error of the size of the angle's own rounding."""
    turns = angle * (0.5 / math.pi)
    turns -= np.rint(turns)
    size, complement = 2 * math.pi * abs(turns), 2 * math.pi * (0.25 - abs(turns))
    sine = sin_either(size, 2 * math.pi * (0.5 - abs(turns)))
    return complement * _horner(_SIN, complement * complement), math.copysign(sine, turns)
