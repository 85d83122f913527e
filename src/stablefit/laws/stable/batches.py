"""Standard stable laws whose alpha and beta are arrays."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablefit.compiled.arrays import Array
from stablefit.laws.stable.standard import is_s1, shift, to_natural


def by_law(
    function: Callable[..., Array], values: ArrayLike, *parameters: Any, axes: tuple[int, ...] = ()
) -> Array:
    """`function(vector, *numbers)` for each distinct set of parameters, on the values that go with it.

    The values and the parameters broadcast. `axes` is the shape of the result for one value.
    """
    shape = np.broadcast_shapes(np.shape(values), *map(np.shape, parameters))
    points = np.broadcast_to(values, shape).ravel()
    if not points.size:
        return np.empty(shape + axes)
    table = np.stack(np.broadcast_arrays(*parameters), axis=-1)
    laws, labels = np.unique(table.reshape(-1, len(parameters)), axis=0, return_inverse=True)
    labels = np.broadcast_to(labels.reshape(table.shape[:-1]), shape).ravel()
    order = np.argsort(labels, kind="stable")
    groups = np.split(points[order], np.bincount(labels).cumsum()[:-1])
    results = np.concatenate(
        [function(group, *law) for group, law in zip(groups, laws.tolist(), strict=True)]
    )
    out = np.empty_like(results)
    out[order] = results
    return out.reshape(shape + axes)


def to_natural_each(z: Array, alpha: Array, beta: Array, s1: bool) -> Array:
    """`to_natural` for arrays of alpha and beta."""
    z, alpha, beta = np.broadcast_arrays(z, alpha, beta)
    offset = (is_s1(alpha) - float(s1)) * shift(alpha, beta)
    u = np.asarray(z + offset)
    cancelled = np.abs(u) < 0.01 * np.abs(offset)  # there the offset's further digits count
    if not s1 and cancelled.any():
        u[cancelled] = by_law(partial(to_natural, s1=False), z[cancelled], alpha[cancelled], beta[cancelled])
    return u
