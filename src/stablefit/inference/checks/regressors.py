"""Checks of the regressors: a spread that varies with one of them, and rows of high leverage."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from stablefit.estimators.interval_flags import leverage_limit, leverages
from stablefit.inference.checks.ranks import level, sizes, standard_ranks, thinned
from stablefit.models.design import standard_design

if TYPE_CHECKING:
    from stablefit.inference.results.fit import Fit

_ROWS_NAMED = 5


def unequal_spread(fit: Fit) -> str | None:
    """The rank correlation of the residuals' sizes with each regressor, and with that one's size."""
    regressors = fit.estimator.exogenous(fit.model) | fit.model.spread_variables()
    if not regressors or fit.estimator.cov_type != "nonrobust":
        return None
    spread, found = standard_ranks(sizes(thinned(fit.noise_sample))), {}
    n = spread.size
    for name, column in zip(regressors, map(thinned, regressors.values()), strict=True):
        outlying = standard_ranks(sizes(column)) if np.unique(column).size > 2 else np.zeros(n)
        found[name] = max(abs(standard_ranks(column) @ spread), abs(outlying @ spread)) * math.sqrt(n - 1)
    name = max(found, key=found.__getitem__)
    if 4 * len(found) * ndtr(-found[name]) > 2 * level(n):
        return None
    return f"the residuals' spread varies with {name!r}, so the intervals are off; pass cov_type='HC'"


def high_leverage(fit: Fit) -> str | None:
    regressors = fit.estimator.exogenous(fit.model)
    if not regressors:
        return None
    columns = np.column_stack(list(regressors.values()))
    rows = standard_design(columns, "const" in fit.model.coefficient_names).rows
    rows = rows / fit.model.spread(fit.estimate.by_name)
    hat = leverages(np.linalg.qr(rows.T)[0].T, orthonormal=True)
    high = np.flatnonzero(hat > leverage_limit(*rows.shape))
    if not high.size:
        return None
    high = high[np.argsort(-hat[high])]
    labels = high if fit.source.kept is None else fit.source.kept[high]
    if fit.index is not None:
        labels = fit.index[high]
    named = ", ".join(str(label).removesuffix(" 00:00:00") for label in labels[:_ROWS_NAMED])
    if high.size > _ROWS_NAMED:
        named += f" and {high.size - _ROWS_NAMED} more"
    subject = f"row {named} has" if high.size == 1 else f"rows {named} have"
    return (
        f"{subject} very high leverage (up to {hat.max():.2f}): so few rows decide the slopes that their "
        "intervals are too short; check for a miscoded regressor, fit without those rows, or take its "
        "logarithm"
    )
