"""The covariance under clusters, corrected for their leverage and their effective number.

A fit bends towards a cluster of high leverage, which then seems to add too little error. Let the design have
orthonormal columns, with the rows Q_g in cluster g, and let M_g = Q_g'Q_g. If the cluster's influences add up
to u_g, then leaving it out moves the estimates by about (I - M_g)^-1 u_g. The sum of those moves' squares is
the jackknife of MacKinnon, Nielsen and Webb (2023).

Under independent noise of one spread, that variance of l'b is a quadratic form, whose matrix is

    W_gh = [g = h] z_g' M_g z_g - z_g' M_g M_h z_h,   where z_g = (I - M_g)^-1 l.

We scale the variance by l'l / tr W, which makes it unbiased there. Its degrees of freedom, the effective
number of clusters, are (tr W)^2 / tr W^2 (Bell and McCaffrey 2002).

Where M_g has an eigenvalue of 1, the fit passes through the cluster, and the data do not show its error.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy

from stablefit.estimators.method import Method
from stablefit.models.model import Model, Params
from stablefit.models.regression import ScaleRegression
from stablefit.solvers.least_squares import safe_gram
from stablefit.util.arrays import Array, Integers

_ROUNDING = 1e-8
_MUCH = 0.05  # of a parameter's variance
_AT_ONCE = 100  # parameters, which bounds the memory
_HEAVIEST = 64  # clusters. Among lighter ones, W's entries off the diagonal add next to nothing.


class Jackknife(NamedTuple):
    """The last axis of each array runs over the parameters."""

    moves: Array  # a row for each cluster, scaled so that the covariance is the sum of their outer products
    dfs: Array  # NaN if the clusters show nothing of the parameter's error
    lone: Array  # whether much of that error comes from a cluster that the fit passes through
    levels: Array  # whether the parameter is a cluster's own level, among fixed effects for them all


def orthonormal(design: Array) -> tuple[Array, Array]:
    """Q and R^-1, where design = Q R. Cholesky's factor is the quicker way, where it keeps enough digits."""
    if (gram := safe_gram(design.T)) is None:
        Q, R = np.linalg.qr(design)
        return Q, np.linalg.inv(R)
    inverse = np.linalg.inv(np.linalg.cholesky(gram).T)
    return design @ inverse, inverse


def _sums(values: Array, clusters: Integers, weights: Array | None = None) -> Array:
    weights = np.ones(clusters.size) if weights is None else weights
    members = scipy.sparse.csr_array((weights, (clusters, np.arange(clusters.size))))
    return (members @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])


def _spectra(Q: Array, clusters: Integers) -> tuple[Array, Integers]:
    """Orthogonal rows w whose outer products add up to M_g, cluster by cluster, and the cluster of each.

    Each is an eigenvector of M_g, and w'w is its eigenvalue.
    """
    sizes, order, parts = np.bincount(clusters), clusters.argsort(kind="stable"), []
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        blocks = Q[order[(sizes.cumsum()[alike] - size)[:, None] + np.arange(size)]]
        if size > Q.shape[1]:
            blocks = np.linalg.qr(blocks, mode="r")
        vectors = np.linalg.eigh(blocks @ blocks.mT)[1].mT @ blocks
        parts.append((vectors.reshape(-1, Q.shape[1]), alike.repeat(vectors.shape[1])))
    vectors, owners = map(np.concatenate, zip(*parts, strict=True))
    return vectors, owners


def _off_diagonals(weights: Array, vectors: Array, owners: Integers, heaviest: Integers) -> Array:
    """The sum of W_gh^2 over g != h, among the clusters in each row of `heaviest`.

    M_g z_g is the sum of the cluster's `vectors`, under that parameter's column of `weights`.
    """
    T = np.empty((*heaviest.shape, vectors.shape[1]))
    _, starts, counts = np.unique(owners, return_index=True, return_counts=True)
    for g in np.unique(heaviest):
        rows, (parameters, places) = slice(starts[g], starts[g] + counts[g]), np.nonzero(heaviest == g)
        T[parameters, places] = weights[rows, parameters].T @ vectors[rows]
    return 2 * np.sum(np.triu(T @ T.mT, 1) ** 2, axis=(1, 2))


def _jackknife(design: Array, ones: Array, sums: Array, clusters: Integers) -> Jackknife:
    """`ones` is what a constant would be in this design. `sums` has the axes (clusters, fits, parameters)."""
    Q, inverse = orthonormal(design)
    lengths = np.linalg.norm(inverse, axis=1)
    L = inverse.T / lengths  # a column l of length 1 for each parameter
    vectors, owners = _spectra(Q, clusters)
    rests, loadings = 1 - np.vecdot(vectors, vectors), vectors @ L
    unseen = rests < _ROUNDING
    gains = ~unseen / np.maximum(rests, _ROUNDING)

    # (I - M_g)^-1 = I + the sum of gain w w' over its eigenvectors w. The unseen ones are taken out.
    along = np.vecdot(vectors[:, None], (sums @ np.linalg.inv(inverse).T)[owners]) * (gains - unseen)[:, None]
    moves = sums + np.stack([_sums(loadings, owners, each) for each in along.T], axis=1) * lengths

    totals, squares = _sums(Q, clusters, ones), np.bincount(clusters, ones**2)
    has_effects = (np.sum(totals**2, axis=1) > (1 - _ROUNDING) * squares).all()
    levels = has_effects & ((1 / squares) @ (totals @ L) ** 2 > _ROUNDING)

    weights = gains[:, None] * loadings
    diagonals = _sums(weights * loadings, owners)
    traces, dfs = diagonals.sum(axis=0), np.full(len(L), np.nan)
    shown = np.flatnonzero(~levels & (traces > _ROUNDING))
    for some in np.split(shown, range(_AT_ONCE, shown.size, _AT_ONCE)):
        heaviest = diagonals[:, some].argsort(axis=0)[-_HEAVIEST:].T
        off_diagonals = _off_diagonals(weights[:, some], vectors, owners, heaviest)
        dfs[some] = traces[some] ** 2 / (np.sum(diagonals[:, some] ** 2, axis=0) + off_diagonals)
    lone = ~levels & (np.sum(loadings[unseen] ** 2, axis=0) > _MUCH)
    return Jackknife(moves / np.sqrt(np.maximum(traces, _ROUNDING)), dfs, lone, levels)


def _designs(
    method: Method[Any], model: Model, params: Params, names: Sequence[str | None]
) -> Iterator[tuple[list[str], Array, Array]]:
    """The parameters whose errors are those of a regression, with that one's design and its constant.

    An autoregression's lags are left out, because its methods bound their leverage.
    """
    ones, given = np.ones(model.y.size), method.exogenous(model)
    if given:
        weights = ones / model.spread(params)
        rows = dict(zip(model.coefficient_names, model.rows * weights, strict=True))
        if not given.keys() <= rows.keys():  # instruments: what counts is the part that they explain
            span = np.column_stack([ones, *given.values()])
            rows = {name: span @ np.linalg.lstsq(span, row)[0] for name, row in rows.items()}
        else:
            rows = {name: row for name, row in rows.items() if name in given or name == "const"}
        if "const" in rows and "const" not in names:
            rows = {name: row - weights * (weights @ row) / (weights @ weights) for name, row in rows.items()}
        if kept := [name for name in rows if name in names]:
            yield kept, np.array([rows[name] for name in kept]).T, weights
    if isinstance(model, ScaleRegression):
        rows = {"noise.scale": ones / params["noise.scale"]}
        rows |= zip(model.scale_names, model.Z.T, strict=True)
        if kept := [name for name in rows if name in names]:
            yield kept, np.array([rows[name] for name in kept]).T, ones


def jackknife(
    method: Method[Any],
    model: Model,
    params: Params,
    names: Sequence[str | None],
    influence: Array,
    clusters: Integers,
) -> Jackknife:
    """`influence` has the shape (n, fits, parameters). A name is None if its parameter has no variance."""
    sums, n = _sums(influence, clusters), len(influence)
    # A parameter outside any design is like a mean, for which M_g is the cluster's share of the rows.
    shares = np.bincount(clusters) / n
    gains = shares / (1 - shares)
    moves = sums / (1 - shares)[:, None, None] / np.sqrt(gains.sum())
    moves *= np.sqrt((n - 1) / (n - len(model.coefficient_names)))
    df = gains.sum() ** 2 / (gains @ gains + (gains @ gains) ** 2 - np.sum(gains**4))
    whole = Jackknife(moves, np.full(len(names), df), *np.zeros((2, len(names)), dtype=bool))
    for kept, design, ones in _designs(method, model, params, names):
        places = [names.index(name) for name in kept]
        for field, values in zip(whole, _jackknife(design, ones, sums[..., places], clusters), strict=True):
            field[..., places] = values
    return whole
