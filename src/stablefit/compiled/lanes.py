"""Two operations on explicit vectors of eight numbers, for loops that the compiler leaves scalar.

It will not reorder a sum, nor vectorise a very short loop. A narrower processor splits these vectors.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from stablefit.compiled.decorators import inlined

LANES = 8

_VECTOR, _TUPLE = ir.VectorType(ir.DoubleType(), LANES), types.UniTuple(types.float64, LANES)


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
