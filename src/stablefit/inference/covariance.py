"""Covariances that stay valid under unequal spread ("HC"), dependence ("HAC") or clusters.

A method gives each observation's influence psi_i, its share of the estimates' error. The covariance is then
that of the sum of the psi_i. For a method without an influence, it is that of refits to resampled rows.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from stablefit.errors import Keyword, Message, marked
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method
from stablefit.inference.clusters import jackknife
from stablefit.models.model import Model, Params
from stablefit.util.arrays import Array, Integers
from stablefit.util.progress import steps

_COSINE_TERMS, _ROWS_A_TERM = 18, 300
_LONG_MEMORY, _FEWEST_TERMS = 5.0, 9  # the first is a long-run variance over the plain one
_RESAMPLES, _MOST_FAILURES = 200, 20
_FEW_CLUSTERS, _MOST_NAMED = 5, 4


class Covariance(NamedTuple):
    """A covariance, with what `Estimate` keeps beside it."""

    cov: Array
    df: float
    dfs: Array | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def cosine_terms(n: int) -> int:
    """Lazarus, Lewis, Stock and Watson's (2018) 0.4 n^(2/3), but fewer where that allows long memory."""
    return max(round(min(0.4 * n ** (2 / 3), max(_COSINE_TERMS, n / _ROWS_A_TERM))), 2)


def long_run_covariance(influence: Array, count: int) -> Array:
    """n times the mean of L_j L_j' over the `count` slowest cosine transforms L_j of the rows."""
    terms = scipy.fft.dct(influence, axis=0, norm="ortho")[1 : 1 + count]
    return terms.T @ terms * len(influence) / len(terms)


def _resamples(cov_type: str, clusters: Integers) -> Iterator[Integers]:
    """Rows drawn by whole clusters, or for "HAC" in blocks that wrap around (Politis and Romano 1992)."""
    n, sizes, rng = clusters.size, np.bincount(clusters), np.random.default_rng(0)
    order, starts = clusters.argsort(kind="stable"), sizes.cumsum() - sizes
    for _ in steps("Bootstrap", _RESAMPLES):
        if cov_type == "HAC":
            blocks = cosine_terms(n) + 1
            yield (rng.integers(n, size=(blocks, 1)) + np.arange(math.ceil(n / blocks))).ravel()[:n] % n
        else:
            drawn = rng.integers(sizes.size, size=sizes.size)
            ends = sizes[drawn].cumsum()
            yield order[np.repeat(starts[drawn] - ends + sizes[drawn], sizes[drawn]) + np.arange(ends[-1])]


def _bootstrap(method: Method[Any], model: Model, clusters: Integers) -> Array:
    refits, cause = [], Message("they did not converge")
    for rows in _resamples(method.cov_type, clusters):
        try:
            with np.errstate(all="ignore"):
                refit = method.take(rows).estimate(model.take(rows))
        except (ValueError, ArithmeticError) as error:
            cause = Message(error)
            continue
        if refit.converged:
            refits.append(refit.params)
    if (failed := _RESAMPLES - len(refits)) > _MOST_FAILURES:
        what = f" refits resampled rows, and {failed} of {_RESAMPLES} refits failed: "
        raise ValueError(Message(Keyword("cov_type", method.cov_type), what, cause))
    return np.atleast_2d(np.cov(np.transpose(refits)))


def _groupings(groups: Any, n: int) -> list[Integers]:
    """Each observation's cluster, counted from 0, for each column of `groups`."""
    labels = np.asarray(groups)
    if len(labels) < n:
        needs = f" needs a label for each of the {n} observations, but has {len(labels)}"
        raise ValueError(Message(Keyword("groups"), needs))
    groupings = [np.unique(column, return_inverse=True)[1] for column in labels[-n:].reshape(n, -1).T]
    if not all(clusters.any() for clusters in groupings):
        raise ValueError(Message(Keyword("groups"), " must have two clusters or more"))
    return groupings


def _two_way(first: Array, second: Array, both: Array) -> Array:
    """Cameron, Gelbach and Miller's (2011) first + second - both, where `both` clusters by the pairs.

    That difference can be too small, or no covariance at all. So no variance may fall below either one-way
    variance, and the correlations lose their negative eigenvalues.
    """
    cov = first + second - both
    errors = np.sqrt(np.max([each.diagonal() for each in (first, second, cov)], axis=0))
    units = np.where(errors > 0, errors, 1.0)
    correlations = np.nan_to_num(cov / np.outer(units, units))
    np.fill_diagonal(correlations, 1.0)
    values, vectors = np.linalg.eigh(correlations)
    root = vectors * np.sqrt(np.maximum(values, 0.0))
    root *= (errors / np.linalg.norm(root, axis=1))[:, None]
    return root @ root.T


def _some(names: Sequence[str | None], chosen: Array) -> str:
    named = [repr(names[j]) for j in np.flatnonzero(chosen).tolist()]
    more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
    return ", ".join(named[:_MOST_NAMED]) + more


def _clustered(
    method: Method[Any], model: Model, influence: Array | None, names: Sequence[str | None], params: Params
) -> Covariance:
    n, groupings = model.y.size, _groupings(method.groups, model.y.size)
    count = min(int(clusters.max()) + 1 for clusters in groupings)
    if len(groupings) == 2:
        groupings.append(np.unique(groupings[0] * n + groupings[1], return_inverse=True)[1])
    by_fit = (np.zeros((n, len(names))) if influence is None else influence).reshape(n, -1, len(names))
    parts = [jackknife(method, model, params, names, by_fit, clusters) for clusters in groupings]
    if influence is None:
        covs = [_bootstrap(method, model, clusters) for clusters in groupings]
    else:
        covs = [moves.T @ moves for moves in (part.moves.reshape(len(part.moves), -1) for part in parts)]
    cov = covs[0] if len(covs) == 1 else _two_way(*covs)

    df = min(count - 1, n - len(model.coefficient_names))
    dfs = np.clip(np.min([part.dfs for part in parts[:2]], axis=0), 1, df)
    unknown = np.tile(np.isnan(dfs), by_fit.shape[1])
    cov[unknown] = cov[:, unknown] = math.nan
    warnings, notes = [], []
    lone, levels = np.any([(part.lone, part.levels) for part in parts[:2]], axis=0)
    if (lone & ~levels).any():
        warnings.append(
            f"a single cluster decides much of {_some(names, lone & ~levels)}, as when only one is treated, "
            "and the data cannot show that cluster's own error; an interval holds only if its noise is like "
            "the others', so seek more such clusters, or smaller ones that are still independent"
        )
    share = max(np.bincount(clusters).max() for clusters in groupings) / n
    if share > method.theory.largest_cluster:
        seen = f"one cluster holds {share:.0%} of the rows, so this method's intervals are too short; pass "
        warnings.append(Message(seen, marked("`method='mle'` or `method='lad'`")))
    if levels.any():
        unshown = f"{_some(names, levels)}, which set the clusters' own levels"
        if count < _FEW_CLUSTERS or levels.sum() == len(model.coefficient_names):
            warnings.append(f"clusters give no standard errors for {unshown}; that needs more clusters")
        else:
            notes.append(f"Clusters give no standard errors for {unshown}.")
    dfs = np.tile(np.nan_to_num(dfs, nan=df), by_fit.shape[1])
    return Covariance(cov, df, dfs, tuple(warnings), tuple(notes))


def sandwich(
    method: Method[Any],
    model: Model,
    influence: Array | None,
    names: Sequence[str | None],
    params: Params | None = None,
) -> Covariance:
    """The covariance that the method's `cov_type` asks for; by the bootstrap, if there is no influence.

    `influence` has a column for each of `names`, or several fits' such columns side by side. A name is None
    if its parameter has no variance. `params` are needed only if some of them set the rows' spread.
    Without clusters, the small-sample factor is statsmodels' "HC1".
    """
    if method.cov_type == "cluster":
        return _clustered(method, model, influence, names, params or {})
    n, terms = model.y.size, cosine_terms(model.y.size)
    spare = n - len(model.coefficient_names)
    if influence is None:
        return Covariance(
            _bootstrap(method, model, np.arange(n)), terms if method.cov_type == "HAC" else spare
        )
    if method.cov_type == "HC":
        return Covariance(influence.T @ influence * n / spare, spare)
    cov = long_run_covariance(influence, terms)
    if terms > _FEWEST_TERMS and (cov.diagonal() > _LONG_MEMORY * np.sum(influence**2, axis=0)).any():
        terms = max(terms // 2, _FEWEST_TERMS)  # only the very slowest waves see all of so long a memory
        cov = long_run_covariance(influence, terms)
    return Covariance(cov * (n - 1) / spare, terms)


def with_covariance(method: Method[Any], model: Model, estimate: Estimate) -> Estimate:
    """The estimate with the covariance that `cov_type` asks for. What had no standard error gets none."""
    if method.cov_type == "nonrobust" or np.isnan(estimate.cov).all():
        return estimate
    influence, known = method.influence(model, estimate), ~np.isnan(estimate.cov.diagonal())
    names = [name if is_known else None for name, is_known in zip(estimate.names, known, strict=True)]
    with np.errstate(over="ignore", invalid="ignore"):
        cov, df, dfs, warnings, notes = sandwich(
            method, model, None if influence is None else np.nan_to_num(influence), names, estimate.by_name
        )
    cov[np.isnan(estimate.cov)] = math.nan
    return replace(estimate, cov=cov, df=df, dfs=dfs, cov_warnings=warnings, cov_notes=notes)
