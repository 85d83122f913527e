"""Helpers that let a loop run on the processor's vectors.

exp, log and sin are branch-free polynomials, good to a few units in the last place: a loop that calls the C
library's versions cannot be vectorised. `polynomials` and `dot` work on explicit vectors of eight numbers, as
the compiler will not reorder a sum, nor vectorise a very short loop. A narrower processor splits those.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from stablefit.jit.decorators import inlined

_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))

# Taylor coefficients, highest power first.
_EXP = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_ATANH = tuple(2 / (2 * k + 1) for k in range(9, -1, -1))
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10, -1, -1))

LANES = 8
_VECTOR, _TUPLE = ir.VectorType(ir.DoubleType(), LANES), types.UniTuple(types.float64, LANES)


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


def _load(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> Any:
    address = builder.gep(context.make_array(kind)(context, builder, array).data, [first])
    return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)


def _pack(builder: Any, numbers: list[Any]) -> Any:
    vector = _VECTOR([0.0] * LANES)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _unpack(context: Any, builder: Any, vector: Any) -> Any:
    numbers = [builder.extract_element(vector, ir.IntType(32)(lane)) for lane in range(LANES)]
    return context.make_tuple(builder, _TUPLE, numbers)


def _multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])


@intrinsic(prefer_literal=True)
def polynomials(typing_context: Any, flat: Any, first: Any, terms: Any, x: Any) -> Any:
    """`LANES` polynomials at x: their values, their slopes, and halves of their second derivatives.

    The coefficients of x^k start at flat[first + k LANES]. `terms` must be a constant.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, start, _, point = arguments
        point = _pack(builder, [point] * LANES)
        value = slope = bend = _pack(builder, [])
        for k in reversed(range(terms.literal_value)):
            row = _load(context, builder, flat, array, builder.add(start, start.type(k * LANES)))
            bend = _multiply_add(builder, bend, point, slope)
            slope = _multiply_add(builder, slope, point, value)
            value = _multiply_add(builder, value, point, row)
        tuples = [_unpack(context, builder, vector) for vector in (value, slope, bend)]
        return context.make_tuple(builder, signature.return_type, tuples)

    return types.UniTuple(_TUPLE, 3)(flat, types.intp, terms, types.float64), generate


@intrinsic
def _running_sums(typing_context: Any, a: Any, b: Any, blocks: Any) -> Any:
    """For each lane, the sum of a * b over the first `blocks` vectors of two contiguous arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right, count = arguments
        sums = cgutils.alloca_once_value(builder, _pack(builder, []))
        with cgutils.for_range(builder, count) as loop:
            first = builder.mul(loop.index, count.type(LANES))
            factors = _load(context, builder, a, left, first), _load(context, builder, b, right, first)
            builder.store(_multiply_add(builder, *factors, builder.load(sums)), sums)
        return _unpack(context, builder, builder.load(sums))

    return (_TUPLE(a, b, types.intp), generate) if a.layout == b.layout == "C" else None


@inlined
def dot(a: Any, b: Any) -> float:
    """A scalar product in `LANES` running sums, in an order that is the same on every processor."""
    sums, total = _running_sums(a, b, a.size // LANES), 0.0
    for i in range(a.size - a.size % LANES, a.size):
        total += a[i] * b[i]
    return total + (((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7])))
