"""The integral of a smooth function that is costly to call but takes many points at once."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from stablefit.util.arrays import Array

_ORDER = 32
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
# These give the two highest Legendre coefficients; a panel's error is about their square.
_NULL_RULES = (legendre.legvander(_NODES, _ORDER - 1).T * _WEIGHTS)[-2:]
_TOLERANCE = 1e-10  # on those coefficients, relative to the integral of the function's size
_MAX_HALVINGS, _MAX_PANELS = 30, 500


def integrate(function: Callable[[Array], Array], edges: Array) -> float:
    """The integral from the first of the sorted `edges` to the last, on Gauss-Legendre panels.

    The panels start between the edges, and each is halved until its Legendre series has died out.
    """
    centres, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    total = size = 0.0
    for _ in range(_MAX_HALVINGS):
        values = function(centres[:, None] + halves[:, None] * _NODES) * halves[:, None]
        sums = values @ _WEIGHTS
        errors = np.abs(values @ _NULL_RULES.T).sum(axis=1)
        rough = errors > _TOLERANCE * (size + np.abs(sums).sum())
        total += sums[~rough].sum()
        size += np.abs(sums[~rough]).sum()
        if not 0 < rough.sum() < _MAX_PANELS:
            break
        quarters = halves[rough] / 2
        centres = np.concatenate([centres[rough] - quarters, centres[rough] + quarters])
        halves = np.tile(quarters, 2)
    return float(total + sums[rough].sum())
