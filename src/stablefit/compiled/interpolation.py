"""A costly smooth function at very many points, from piecewise Chebyshev interpolants.

Panels are dyadic intervals. One is halved until its series has died out, for as long as it holds enough
points to repay its nodes. The points that no panel serves are left to the caller.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from stablefit.compiled.arrays import Array, Integers
from stablefit.compiled.decorators import inlined, kernel

WORTHWHILE = 2000  # points

_TERMS = 16
_TOLERANCE = 1e-12  # on the last three coefficients, times the function's size where that exceeds 1
_REACH, _BUCKETS_PER_UNIT, _WIDEST = 64, 64, 256  # the widest panel is in buckets
_NODES = chebyshev.chebpts1(_TERMS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1)).T
_END = 2 * _REACH * _BUCKETS_PER_UNIT  # this last bucket takes NaN, and all that is out of reach


@inlined
def _bucket(t: float) -> np.uint32:
    return np.uint32((t + _REACH) * _BUCKETS_PER_UNIT if abs(t) < _REACH else _END)


@kernel
def _count(t: Array, counts: Integers) -> None:
    for i in range(t.size):
        counts[_bucket(t[i])] += 1


@kernel
def _evaluate(t: Array, panel_of: np.ndarray, panels: Array, out: Array) -> None:
    """Clenshaw's recurrence. A row of `panels` is a centre, the inverse of a half-width, and the series."""
    for i in range(t.size):
        row = panel_of[_bucket(t[i])]
        s, last, before = (t[i] - panels[row, 0]) * panels[row, 1], 0.0, 0.0
        for k in range(_TERMS + 1, 2, -1):
            last, before = 2 * s * last + (panels[row, k] - before), last
        out[i] = s * last + (panels[row, 2] - before)


def interpolate(function: Callable[[Array], Array], t: Array, noise: float = 0.0) -> Array:
    """`function` at the vector t, or NaN where no panel serves. `noise` is the error of its own values."""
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
        for start, centre, terms in zip(starts[good], centres[good], series[good], strict=True):
            panel_of[start : start + width] = len(panels)
            panels.append(np.append([centre, 1 / half], terms))
        width //= 2
        starts = np.concatenate([starts[~good], starts[~good] + width])
    out = np.empty(t.size)
    _evaluate(t, panel_of, np.array(panels), out)
    return out
