"""The order of residuals, inside compiled code. numba's own sort is slow both to compile and to run."""

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.compiled.decorators import helper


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
