"""The fast tier: log f of the standard law with its first and second derivatives, for alpha >= 0.2.

Values are within about 1e-7 of the exact tier's. Derivatives are those of the same polynomials.
"""

import math
from bisect import bisect_right

import numpy as np

from stablefit.jit import vectors
from stablefit.jit.decorators import inlined, lean_helper, lean_kernel
from stablefit.laws.stable.cells import (
    ALPHA_EDGES,
    EXACT,
    KIND,
    LINK,
    POLYNOMIAL,
    S1_BELOW,
    SHAPE,
    UNBUILT,
    WIDTHS,
    Tree,
)
from stablefit.laws.stable.exact import log_law
from stablefit.laws.stable.information import point_steps, stencil
from stablefit.util.arrays import Array, Integers

# Rows of the result: log f, and its derivatives in the coordinate u, in alpha and in beta.
VALUE, U, A, B, UU, UA, UB, AA, AB, BB = range(10)
_ORDERS = [
    [name.count(axis) for axis in "uab"] for name in ("", "u", "a", "b", "uu", "ua", "ub", "aa", "ab", "bb")
]

_SHAPE_TERMS, _T_TERMS = SHAPE[0], SHAPE[2]
_SLOTS = 192  # cells whose polynomials in t are held at once
_BUCKETS, _BUCKETS_PER_UNIT = 1024, 16.0  # of the table from t to a slot
# The scratch array holds the slots' polynomials, their centres and inverse half-widths, and room to work.
_SLOT_SIZE = _T_TERMS * vectors.LANES
_CENTRES = _SLOTS * _SLOT_SIZE
_INVERSES, _WORK = _CENTRES + _SLOTS, _CENTRES + 2 * _SLOTS
SCRATCH = _WORK + 3 * _SHAPE_TERMS * _T_TERMS
SLOT_TABLE = _BUCKETS + _SLOTS
_SCOUTS = 4000  # points
_LOWER_EDGES = ALPHA_EDGES[:-1].tolist()
TREE = Tree()


@lean_helper
def _find(nodes: Integers, boxes: Array, node: int, alpha: float, beta: float, t: float) -> int:
    while nodes[node, KIND] < UNBUILT:
        axis = nodes[node, KIND]
        place = (alpha, beta, t)[axis]
        node = nodes[node, LINK] + (place >= boxes[node, axis, 0])
    return node


@lean_helper
def _fix_shape(polynomial: Array, box: Array, alpha: float, beta: float, scratch: Array, slot: int) -> None:
    """Polynomials in t of log f and of its derivatives A, B, AA, AB, BB, by Horner's rule twice over."""
    a, b = (alpha - box[0, 0]) / box[0, 1], (beta - box[1, 0]) / box[1, 1]
    row = _SHAPE_TERMS * _T_TERMS
    work, out = scratch[_WORK:], scratch[slot * _SLOT_SIZE :]
    for m in range(row):
        value = first = second = 0.0
        for i in range(_SHAPE_TERMS - 1, -1, -1):
            second, first, value = second * a + first, first * a + value, value * a + polynomial[i * row + m]
        work[m], work[row + m], work[2 * row + m] = value, first, second
    per_a, per_b = 1.0 / box[0, 1], 1.0 / box[1, 1]
    for k in range(_T_TERMS):
        v = va = vb = vaa = vab = vbb = 0.0
        for j in range(_SHAPE_TERMS - 1, -1, -1):
            m = j * _T_TERMS + k
            vbb, vb, v = vbb * b + vb, vb * b + v, v * b + work[m]
            vab, va, vaa = vab * b + va, va * b + work[row + m], vaa * b + work[2 * row + m]
        m = k * vectors.LANES
        out[m], out[m + 1], out[m + 2] = v, va * per_a, vb * per_b
        out[m + 3], out[m + 5] = 2 * vaa * (per_a * per_a), 2 * vbb * (per_b * per_b)
        out[m + 4] = vab * per_a * per_b
        out[m + 6] = out[m + 7] = 0.0  # the spare lanes


@inlined
def _asinh(x: float) -> float:
    size = abs(x)
    return math.copysign(vectors.log(size + (math.sqrt(1.0 + size * size) if size < 1e100 else size)), x)


@lean_kernel
def evaluate(
    u: Array,
    alpha: float,
    beta: float,
    root: int,
    nodes: Integers,
    boxes: Array,
    polynomials: Array,
    scratch: Array,
    slots: np.ndarray,
    out: Array,
    missed: Integers,
) -> int:
    """Fill `out`, of one row or ten. Returns how many (point, node) pairs it put into `missed` instead.

    `slots` starts at zero. It holds each bucket's slot, and after those each slot's node.
    """
    side = -1.0 if beta < 0.0 else 1.0  # f(u; beta) = f(-u; -beta)
    beta, stretch = abs(beta), side / WIDTHS[root]
    for i in range(u.size):
        out[VALUE, i] = _asinh(u[i] * stretch)

    scratch[_CENTRES], scratch[_INVERSES] = math.inf, 1.0  # slot 0 holds no t
    used, misses = 1, 0
    for i in range(u.size):
        t = out[VALUE, i]
        bucket = int(t * _BUCKETS_PER_UNIT + 32.0 * _BUCKETS) & (_BUCKETS - 1)
        slot = int(slots[bucket])
        s = (t - scratch[_CENTRES + slot]) * scratch[_INVERSES + slot]
        if not -1.0 <= s < 1.0:
            node = _find(nodes, boxes, root, alpha, beta, t)
            if nodes[node, KIND] != POLYNOMIAL:
                missed[misses, 0], missed[misses, 1] = i, node
                misses += 1
                continue
            slot = 1
            while slot < used and slots[_BUCKETS + slot] != node:
                slot += 1
            if slot == used:
                slot = min(slot, _SLOTS - 1)
                used, slots[_BUCKETS + slot] = slot + 1, node
                scratch[_CENTRES + slot], scratch[_INVERSES + slot] = (
                    boxes[node, 2, 0],
                    1.0 / boxes[node, 2, 1],
                )
                _fix_shape(polynomials[nodes[node, LINK]], boxes[node], alpha, beta, scratch, slot)
                middle = int(boxes[node, 2, 0] * _BUCKETS_PER_UNIT + 32.0 * _BUCKETS)
                reach = int(boxes[node, 2, 1] * _BUCKETS_PER_UNIT)
                for near in range(middle - reach, middle + reach):  # so the cell's other points find it
                    slots[near & (_BUCKETS - 1)] = slot
            slots[bucket] = slot
            s = (t - scratch[_CENTRES + slot]) * scratch[_INVERSES + slot]

        if out.shape[0] == 1:  # a call of its own, from which the compiler drops the derivatives
            out[VALUE, i] = vectors.polynomials(scratch, slot * _SLOT_SIZE, _T_TERMS, s)[0][0]
            continue
        value, slope, bend = vectors.polynomials(scratch, slot * _SLOT_SIZE, _T_TERMS, s)
        out[VALUE, i] = value[0]
        x = u[i] * stretch
        sech = 1.0 / (math.sqrt(1.0 + x * x) if abs(x) < 1e100 else abs(x))
        rate = scratch[_INVERSES + slot] * sech * stretch  # ds / du
        out[U, i], out[A, i], out[B, i] = slope[0] * rate, value[1], side * value[2]
        out[UU, i] = (2 * bend[0] * rate - slope[0] * x * sech * sech * stretch) * rate
        out[UA, i], out[UB, i] = slope[1] * rate, side * slope[2] * rate
        out[AA, i], out[AB, i], out[BB, i] = value[3], side * value[4], value[5]
    return misses


def _from_exact_tier(u: Array, alpha: float, beta: float, rows: int) -> Array:
    """The same rows by differences, for the few points that no polynomial serves."""
    s1 = alpha < S1_BELOW
    centre = log_law(u, alpha, beta, s1=s1)[0]
    if rows == 1:
        return centre[None]
    steps = point_steps(u, alpha, beta, s1)
    du, by_u = stencil(0.0, 1.0, -math.inf, math.inf)
    da, by_a = stencil(alpha, min(1e-4, max((2 - alpha) / 8, 1e-7)), 0.0, 2.0)
    db, by_b = stencil(beta, min(1e-4, max((1 - abs(beta)) / 8, 1e-7)), -1.0, 1.0)
    points = u[:, None, None, None] + np.multiply.outer(steps, du)[:, :, None, None]
    with np.errstate(invalid="ignore", over="ignore"):
        changes = log_law(points, alpha + da[:, None], beta + db, s1=s1)[0] - centre[:, None, None, None]
        out = np.array([changes @ by_b[b] @ by_a[a] @ by_u[k] / steps**k for k, a, b in _ORDERS])
    out[VALUE] = centre
    return out


def log_density(u: Array, alpha: float, beta: float, *, derivatives: bool = False) -> Array:
    """One row of log f at the finite points u, or the ten rows `VALUE` to `BB`.

    u is the standard S1 coordinate if alpha < `S1_BELOW`, else the S0 coordinate.
    """
    root = bisect_right(_LOWER_EDGES, alpha) - 1
    out, missed = np.empty((10 if derivatives else 1, u.size)), np.empty((u.size, 2), dtype=np.int64)
    while True:
        tree = TREE.snapshot
        scratch, slots = np.empty(SCRATCH), np.zeros(SLOT_TABLE, np.int32)
        count = evaluate(u, alpha, beta, root, *tree, scratch, slots, out, missed)
        if not count:
            return out
        points, nodes = missed[:count].T
        unbuilt = tree.nodes[nodes, KIND] != EXACT
        if not unbuilt.any():
            distinct, inverse = np.unique(u[points], return_inverse=True)
            out[:, points] = _from_exact_tier(distinct, alpha, beta, len(out))[:, inverse]
            return out
        TREE.build(np.flatnonzero(np.bincount(nodes[unbuilt])))
        if (waiting := u[points[unbuilt]]).size > _SCOUTS:  # a few of them go down the tree for the rest
            log_density(
                np.r_[waiting.min(), waiting.max(), waiting[:: 2 * waiting.size // _SCOUTS + 1]], alpha, beta
            )
