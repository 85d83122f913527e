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

from stablefit.estimators.method import Method
from stablefit.models.model import Model, Params
from stablefit.models.regression import ScaleRegression
from stablefit.util.arrays import Array, Integers

_ROUNDING = 1e-8
_MUCH = 0.05  # of a parameter's variance
_HEAVIEST = 64  # clusters. Among lighter ones, W's entries off the diagonal add next to nothing.


class Jackknife(NamedTuple):
    """The last axis of each array runs over the parameters."""

    moves: Array  # a row for each cluster, scaled so that the covariance is the sum of their outer products
    dfs: Array  # NaN if the clusters show nothing of the parameter's error
    lone: Array  # whether much of that error comes from a cluster that the fit passes through
    levels: Array  # whether the parameter is a cluster's own level, among fixed effects for them all


def _sums(values: Array, clusters: Integers) -> Array:
    columns = values.reshape(len(values), -1).T
    return np.column_stack([np.bincount(clusters, each) for each in columns]).reshape(-1, *values.shape[1:])


def _spectra(Q: Array, clusters: Integers) -> tuple[Array, Array, Integers]:
    """The eigenvalues of all the M_g, their eigenvectors as rows, and the cluster of each, in their order."""
    sizes, order, parts = np.bincount(clusters), clusters.argsort(kind="stable"), []
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        rows = order[(sizes.cumsum()[alike] - size)[:, None] + np.arange(size)]
        _, roots, vectors = np.linalg.svd(Q[rows], full_matrices=False)
        parts.append((roots.ravel() ** 2, vectors.reshape(-1, Q.shape[1]), alike.repeat(roots.shape[1])))
    values, vectors, owners = map(np.concatenate, zip(*parts, strict=True))
    order = owners.argsort(kind="stable")
    return values[order], vectors[order], owners[order]


def _jackknife(design: Array, ones: Array, sums: Array, clusters: Integers) -> Jackknife:
    """`ones` is what a constant would be in this design. `sums` has the axes (clusters, fits, parameters)."""
    Q, R = np.linalg.qr(design)
    inverse = np.linalg.inv(R)
    lengths = np.linalg.norm(inverse, axis=1)
    L = inverse.T / lengths  # a column l of length 1 for each parameter
    leverages, vectors, owners = _spectra(Q, clusters)
    starts, unseen = np.flatnonzero(np.diff(owners, prepend=-1)), leverages > 1 - _ROUNDING
    gains = np.where(unseen, 0.0, leverages / np.maximum(1 - leverages, _ROUNDING))
    loadings = vectors @ L

    # (I - M_g)^-1 = I + the sum of gain v v' over its eigenvectors v. The unseen ones are taken out.
    along = np.einsum("rk,rfk->rf", vectors, (sums @ R.T)[owners]) * (gains - unseen)[:, None]
    moves = sums + np.add.reduceat(along[..., None] * (loadings * lengths)[:, None], starts)

    totals, squares = _sums(Q * ones[:, None], clusters), np.bincount(clusters, ones**2)
    has_effects = (np.sum(totals**2, axis=1) > (1 - _ROUNDING) * squares).all()
    levels = has_effects & ((1 / squares) @ (totals @ L) ** 2 > _ROUNDING)

    diagonals = np.add.reduceat(gains[:, None] * loadings**2, starts)
    traces, dfs = diagonals.sum(axis=0), np.full(len(R), np.nan)
    for j in np.flatnonzero(~levels & (traces > _ROUNDING)):
        rows = np.isin(owners, diagonals[:, j].argsort()[-_HEAVIEST:])
        firsts = np.flatnonzero(np.diff(owners[rows], prepend=-1))
        T = np.add.reduceat((gains * loadings[:, j])[rows, None] * vectors[rows], firsts)  # rows M_g z_g
        off_diagonal = 2 * np.sum(np.triu(T @ T.T, 1) ** 2)
        dfs[j] = traces[j] ** 2 / (np.sum(diagonals[:, j] ** 2) + off_diagonal)
    lone = ~levels & (unseen @ loadings**2 > _MUCH)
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
            yield kept, np.column_stack([rows[name] for name in kept]), weights
    if isinstance(model, ScaleRegression):
        rows = {"noise.scale": ones / params["noise.scale"]} | dict(
            zip(model.scale_names, model.Z.T, strict=True)
        )
        if kept := [name for name in rows if name in names]:
            yield kept, np.column_stack([rows[name] for name in kept]), ones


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
