"""A costly smooth function at very many points, from piecewise Chebyshev interpolants.

Panels are dyadic intervals. One is halved until its series has died out, for as long as it holds enough
points to repay its nodes. The points that no panel serves are left to the caller.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from stablefit.jit import vectors
from stablefit.jit.decorators import inlined, lean_kernel
from stablefit.util.arrays import Array, Integers

WORTHWHILE = 2000  # points

_TERMS = 16
_TOLERANCE = 1e-12  # on the last three coefficients, times the function's size where that exceeds 1
_REACH, _BUCKETS_PER_UNIT, _WIDEST = 64, 64, 256  # the widest panel is in buckets
_NODES = chebyshev.chebpts1(_TERMS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, _TERMS - k - 1)) for k in range(_TERMS)]
)
_END = 2 * _REACH * _BUCKETS_PER_UNIT  # this last bucket takes NaN, and all that is out of reach


@inlined
def _bucket(t: float) -> np.uint32:
    return np.uint32((t + _REACH) * _BUCKETS_PER_UNIT if abs(t) < _REACH else _END)


@lean_kernel
def _count(t: Array, counts: Integers) -> None:
    for i in range(t.size):
        counts[_bucket(t[i])] += 1


@lean_kernel
def _evaluate(t: Array, panel_of: np.ndarray, panels: Array, out: Array) -> None:
    """A row of `panels` is a centre, the inverse of a half-width, and the powers' coefficients.

    The polynomial is split into four in s^4, whose sums do not wait for each other.
    """
    for i in range(t.size):
        row = panel_of[_bucket(t[i])]
        s = (t[i] - panels[row, 0]) * panels[row, 1]
        square = s * s
        fourth = square * square
        a, b, c, d = panels[row, 14], panels[row, 15], panels[row, 16], panels[row, 17]
        for k in range(10, 0, -4):
            a, b = a * fourth + panels[row, k], b * fourth + panels[row, k + 1]
            c, d = c * fourth + panels[row, k + 2], d * fourth + panels[row, k + 3]
        out[i] = (a + b * s) + (c + d * s) * square


@lean_kernel
def _fill_asinh(u: Array, factor: float, out: Array) -> None:
    for i in range(u.size):
        size = abs(u[i] * factor)
        out[i] = math.copysign(vectors.log(size + math.sqrt(1.0 + size * size)), u[i])


def asinh_axis(u: Array, width: float) -> Array:
    """asinh(u / width) for `interpolate`, several times as fast as NumPy's.

    Its error is absolute, about 2e-16. NaN and huge values come out beyond the panels' reach.
    """
    out = np.empty(u.size)
    _fill_asinh(np.ascontiguousarray(u), 1 / width, out)
    return out


def interpolate(
    function: Callable[[Array], Array], t: Array, noise: float = 0.0, out: Array | None = None
) -> Array:
    """`function` at the vector t, or NaN where no panel serves.

    `noise` is the error of the function's own values. `out` may be t itself.
    """
    _count(t, counts := np.zeros(_END + 1, np.int64))
    below = np.append(0, counts.cumsum())
    panel_of, panels = np.zeros(_END + 1, np.uint32), [np.full(_TERMS + 2, math.nan)]
    starts, width = np.arange(0, _END, _WIDEST), _WIDEST
    while width and (starts := starts[below[starts + width] - below[starts] > 2 * _TERMS]).size:
        half = width / _BUCKETS_PER_UNIT / 2
        centres = starts / _BUCKETS_PER_UNIT - _REACH + half
        values = function((centres[:, None] + half * _NODES).ravel()).reshape(-1, _TERMS)
        with np.errstate(invalid="ignore", over="ignore"):
            series = values @ _TO_SERIES
            error = np.abs(series[:, -3:]).max(axis=1) / np.maximum(np.abs(values).min(axis=1), 1)
        good = error <= max(_TOLERANCE, noise)
        for start, centre, terms in zip(starts[good], centres[good], series[good] @ _TO_POWERS, strict=True):
            panel_of[start : start + width] = len(panels)
            panels.append(np.append([centre, 1 / half], terms))
        width //= 2
        starts = np.concatenate([starts[~good], starts[~good] + width])
    if out is None:
        out = np.empty(t.size)
    _evaluate(t, panel_of, np.array(panels), out)
    return out
