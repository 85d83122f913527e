"""Small least-squares problems by modified Gram-Schmidt, which never squares the condition number."""

import math

import numpy as np

from stablefit.jit.decorators import lean_kernel
from stablefit.jit.vectors import dot
from stablefit.util.arrays import Array

COLLINEAR = "the regressors are collinear on the rows that the fit uses"
LARGE = 5000  # entries, from which a matrix product is the quicker
MANY = 50  # regressors, from which products are the quicker for the coefficients too
_LEAST_EIGENVALUE = 1e-5


@lean_kernel
def gram_schmidt(
    design: Array,
    y: Array,
    work: Array,
    factor: Array,
    sizes: Array,
    coefficients: Array,
    inverse_gram: Array,
) -> bool:
    """Fill the last two arguments. The three before are room to work in, with zeros in `factor`."""
    k, n = design.shape
    for j in range(k + 1):
        row, size = design[j] if j < k else y, 1e-300
        for i in range(n):
            size = max(size, abs(row[i]))
        sizes[j] = size
        for i in range(n):
            work[j, i] = row[i] / size
    # Each row of `factor` says which combination of the regressors that row of `work` has become.
    for j in range(k):
        factor[j, j], length = 1.0, dot(work[j], work[j])
        if not length > 1e-28:
            return False
        for m in range(j + 1, k + 1):
            share = dot(work[j], work[m]) / length
            for i in range(n):
                work[m, i] -= share * work[j, i]
            for i in range(j + 1):
                factor[m, i] -= share * factor[j, i]
        for i in range(j + 1):
            factor[j, i] /= math.sqrt(length) * sizes[i]
    for j in range(k):
        coefficients[j] = -factor[k, j] * sizes[k] / sizes[j]
        for m in range(k):
            total = 0.0
            for i in range(k):
                total += factor[i, j] * factor[i, m]
            inverse_gram[j, m] = total
    return True


def least_squares(design: Array, y: Array) -> tuple[Array, Array]:
    """The coefficients, and (X'X)^-1. `design` is X', with a row for each regressor."""
    k, n = design.shape
    if k > MANY and (gram := safe_gram(design)) is not None:  # the normal equations, refined once
        inverse = np.linalg.inv(gram)
        coefficients = inverse @ (design @ y)
        return coefficients + inverse @ (design @ (y - coefficients @ design)), inverse
    coefficients, inverse = np.empty(k), np.empty((k, k))
    room = np.empty((k + 1, n)), np.zeros((k + 1, k + 1)), np.empty(k + 1)
    if not gram_schmidt(np.ascontiguousarray(design), np.ascontiguousarray(y), *room, coefficients, inverse):
        raise ValueError(COLLINEAR)
    return coefficients, inverse


@lean_kernel
def _is_well_conditioned(design: Array, gram: Array, factor: Array) -> bool:
    """Whether the correlation matrix, less `_LEAST_EIGENVALUE` on its diagonal, has a Cholesky factor.

    It fills `gram` from a design that is not `LARGE`.
    """
    for j in range(len(gram)):
        for m in range(j + 1 if design.size <= LARGE else 0):
            gram[j, m] = gram[m, j] = dot(design[j], design[m])
        if not 1e-200 < gram[j, j] < 1e200:
            return False
        rest = gram[j, j] * (1 - _LEAST_EIGENVALUE)
        for m in range(j):
            entry = gram[j, m]
            for i in range(m):
                entry -= factor[j, i] * factor[m, i]
            factor[j, m] = entry / factor[m, m]
            rest -= factor[j, m] * factor[j, m]
        if not rest > 0.0:
            return False
        factor[j, j] = math.sqrt(rest)
    return True


def safe_gram(design: Array) -> Array | None:
    """X'X, if it is so well conditioned that its inverse keeps ten digits."""
    design, gram = np.ascontiguousarray(design), np.empty((len(design), len(design)))
    if design.size > LARGE:
        with np.errstate(all="ignore"):
            gram = design @ design.T
    return gram if _is_well_conditioned(design, gram, np.empty(gram.shape)) else None


def inverse_gram(design: Array) -> Array:
    gram = safe_gram(design) if design.size > LARGE else None
    return least_squares(design, design[0])[1] if gram is None else np.linalg.inv(gram)
