"""The order and ranks of numbers, inside compiled code. numba's sort is slow to compile and to run."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from stablefit.jit.decorators import helper, inlined
from stablefit.util.arrays import Array

_BLOCK = 32  # numbers whose counts stay in the processor's registers
_KEYS, _COUNTS = ir.VectorType(ir.FloatType(), _BLOCK), ir.VectorType(ir.IntType(32), _BLOCK)


@helper
def sorting_order(values: Array) -> np.ndarray:
    """As `argsort`, in about linear time for values of typical size 1.

    A monotone map spreads them over n buckets. Shell's method then sorts each, and copes with a crowded one.
    """
    n = values.size
    buckets, ends, order = np.empty(n, np.int64), np.zeros(n + 2, np.int64), np.empty(n, np.int64)
    for i in range(n):
        share = 0.5 / (1.0 + abs(values[i])) if values[i] == values[i] else 0.0
        buckets[i] = int((n - 1) * (share if values[i] < 0.0 else 1.0 - share))
    for i in range(n):
        ends[buckets[i] + 2] += 1
    for bucket in range(n):
        ends[bucket + 2] += ends[bucket + 1]
    for i in range(n):
        order[ends[buckets[i] + 1]] = i
        ends[buckets[i] + 1] += 1
    for bucket in range(n):
        first, end = ends[bucket], ends[bucket + 1]
        gap = end - first
        while gap > 1:
            gap = (4 * gap // 9) | 1
            for i in range(first + gap, end):
                row, place = order[i], i
                while place >= first + gap and values[order[place - gap]] > values[row]:
                    order[place] = order[place - gap]
                    place -= gap
                order[place] = row
    return order


def room_for_ranks(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The `keys` and `below` of `count_below`, in whole blocks."""
    size = n + -n % _BLOCK
    return np.zeros(size, np.float32), np.zeros(size, np.uint32)


@intrinsic
def _count_block(typing_context: Any, keys: Any, n: Any, first: Any, below: Any) -> Any:
    """below[i] = how many of keys[:n] are less than keys[i], for the block of i that starts at `first`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = context.make_array(keys)(context, builder, arguments[0]).data
        target = context.make_array(below)(context, builder, arguments[3]).data
        own = builder.load(builder.bitcast(builder.gep(source, [arguments[2]]), _KEYS.as_pointer()), align=4)
        zeros = _COUNTS([0] * _BLOCK)
        counts = cgutils.alloca_once_value(builder, zeros)
        with cgutils.for_range(builder, arguments[1]) as loop:
            other = builder.load(builder.gep(source, [loop.index]))
            other = builder.insert_element(own, other, ir.IntType(32)(0))
            less = builder.fcmp_ordered("<", builder.shuffle_vector(other, other, zeros), own)
            builder.store(builder.add(builder.load(counts), builder.zext(less, _COUNTS)), counts)
        place = builder.bitcast(builder.gep(target, [arguments[2]]), _COUNTS.as_pointer())
        builder.store(builder.load(counts), place, align=4)
        return context.get_dummy_value()

    return types.void(keys, types.intp, types.intp, below), generate


@inlined
def count_below(values: Array, keys: np.ndarray, below: np.ndarray) -> bool:
    """Fill `below` with each value's rank, from 0. False if two are tied in single precision.

    Each value is compared with all the others in wide vectors, which is quickest for a few.
    Rounding never reverses an order, so without such a tie the ranks are exact.
    """
    n, total = values.size, 0
    for i in range(n):
        keys[i] = values[i]
    for block in range(keys.size // _BLOCK):
        _count_block(keys, n, block * _BLOCK, below)
    for i in range(n):
        total += below[i]
    return total == n * (n - 1) // 2
