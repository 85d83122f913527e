"""Covariances that stay valid under unequal spread ("HC"), dependence ("HAC") or clusters.

A method gives each observation's influence psi_i, its share of the estimates' error. The covariance is then
that of the sum of the psi_i. For a method without an influence, it is that of refits to resampled rows.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method
from stablefit.models.model import Model
from stablefit.util.arrays import Array, Integers
from stablefit.util.progress import steps

_COSINE_TERMS, _ROWS_A_TERM = 18, 300
_LONG_MEMORY, _FEWEST_TERMS = 5.0, 9  # the first is a long-run variance over the plain one
_RESAMPLES, _MOST_FAILURES = 200, 20


def cosine_terms(n: int) -> int:
    """Lazarus, Lewis, Stock and Watson's (2018) 0.4 n^(2/3), but fewer where that allows long memory."""
    return max(round(min(0.4 * n ** (2 / 3), max(_COSINE_TERMS, n / _ROWS_A_TERM))), 2)


def long_run_covariance(influence: Array, count: int) -> Array:
    """n times the mean of L_j L_j' over the `count` slowest cosine transforms L_j of the rows."""
    from scipy.fft import dct

    terms = dct(influence, axis=0, norm="ortho")[1 : 1 + count]
    return terms.T @ terms * len(influence) / len(terms)


def _sandwich(influence: Array, cov_type: str, clusters: Integers, coefficients: int) -> tuple[Array, int]:
    """The covariance and its degrees of freedom. The small-sample factors are those of statsmodels' "HC1"."""
    n, count = len(influence), int(clusters.max()) + 1
    factor = (n - 1) / (n - coefficients)
    if cov_type != "HAC":
        sums = np.column_stack([np.bincount(clusters, column) for column in influence.T])
        return sums.T @ sums * count / (count - 1) * factor, min(count - 1, n - coefficients)
    terms = cosine_terms(n)
    cov = long_run_covariance(influence, terms)
    if terms > _FEWEST_TERMS and (cov.diagonal() > _LONG_MEMORY * np.sum(influence**2, axis=0)).any():
        terms = max(terms // 2, _FEWEST_TERMS)  # only the very slowest waves see all of so long a memory
        cov = long_run_covariance(influence, terms)
    return cov * factor, terms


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


def _bootstrap(estimator: Method[Any], model: Model, clusters: Integers) -> Array:
    refits, cause = [], "they did not converge"
    for rows in _resamples(estimator.cov_type, clusters):
        try:
            with np.errstate(all="ignore"):
                refit = estimator.take(rows).estimate(model.take(rows))
        except (ValueError, ArithmeticError) as error:
            cause = str(error)
            continue
        if refit.converged:
            refits.append(refit.params)
    if len(refits) < _RESAMPLES - _MOST_FAILURES:
        raise ValueError(
            f"cov_type={estimator.cov_type!r} refits resampled rows, and {_RESAMPLES - len(refits)} of "
            f"{_RESAMPLES} refits failed: {cause}"
        )
    return np.atleast_2d(np.cov(np.transpose(refits)))


def _clusters(estimator: Method[Any], n: int) -> Integers:
    """Each observation's cluster, counted from 0. Without groups, each is its own."""
    if estimator.groups is None:
        return np.arange(n)
    labels = np.asarray(estimator.groups).reshape(-1)
    if labels.size < n:
        raise ValueError(f"groups needs a label for each of the {n} observations, but has {labels.size}")
    numbers: dict[Any, int] = {}
    clusters = np.array([numbers.setdefault(label, len(numbers)) for label in labels[-n:].tolist()])
    if len(numbers) < 2:
        raise ValueError("groups must have two clusters or more")
    return clusters


def with_covariance(estimator: Method[Any], model: Model, estimate: Estimate) -> Estimate:
    """The estimate with the covariance that `cov_type` asks for. What had no standard error gets none."""
    cov_type, n = estimator.cov_type, model.y.size
    if cov_type == "nonrobust":
        return estimate
    clusters, coefficients = _clusters(estimator, n), len(model.coefficient_names)
    if np.isnan(estimate.cov).all():
        return estimate
    influence = estimator.influence(model, estimate)
    with np.errstate(over="ignore", invalid="ignore"):
        if influence is None:
            cov = _bootstrap(estimator, model, clusters)
            df = cosine_terms(n) if cov_type == "HAC" else min(int(clusters.max()), n - coefficients)
        else:
            cov, df = _sandwich(np.nan_to_num(influence), cov_type, clusters, coefficients)
    cov[np.isnan(estimate.cov)] = math.nan
    return replace(estimate, cov=cov, df=df)
