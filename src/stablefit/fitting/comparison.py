"""`compare_laws`."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning
from stablefit.estimators.law.mle import FAMILIES, MaximumLikelihood
from stablefit.estimators.options import Number, Whole
from stablefit.fitting.inputs import as_sample, last_labels
from stablefit.fitting.results.fit import Fit
from stablefit.inference.goodness import anderson_darling
from stablefit.inference.tails import law_risk, risk_columns, sample_risk


def fit_families(x: ArrayLike) -> dict[str, Fit]:
    """The maximum likelihood fit of each family. Their warnings are left in the fits."""
    sample, fits = as_sample(x, "x"), {}
    for family in FAMILIES:
        estimator = MaximumLikelihood(family=family)
        model = estimator.model_of(sample)
        estimator.check(model)
        fits[family] = Fit(estimator, model, estimator.estimate(model), last_labels(x, sample.size))
    return fits


def _test_of_fit(fit: Fit, resamples: int, random_state: Any, workers: int) -> dict[str, float]:
    if not resamples:
        return {"anderson_darling": anderson_darling(fit.noise_sample, fit.law), "pvalue": math.nan}
    test = fit.goodness_of_fit(resamples, random_state, workers=workers)
    return {"anderson_darling": test.statistic, "pvalue": test.pvalue}


def comparison_table(
    fits: Mapping[str, Fit], levels: Sequence[float], resamples: int, random_state: Any, workers: int = 1
) -> pd.DataFrame:
    """A row for each fit of one sample, by AIC, and then the sample's own. A failed fit's row is NaN."""
    rows = {}
    for family, fit in fits.items():
        if fit.converged:
            rows[family] = {"llf": fit.llf, "aic": fit.aic, "bic": fit.bic}
            rows[family] |= _test_of_fit(fit, resamples, random_state, workers)
            rows[family] |= risk_columns([law_risk(fit.law, level) for level in levels])
    ranked = sorted(rows, key=lambda family: rows[family]["aic"])
    failed = [family for family in fits if family not in rows]
    sample = next(iter(fits.values())).noise_sample
    rows["data"] = risk_columns([sample_risk(sample, level) for level in levels])
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.reindex(pd.Index([*ranked, *failed, "data"], name="family"))


def compare_laws(
    x: ArrayLike,
    levels: ArrayLike = (0.01, 0.99),
    *,
    resamples: int = 99,
    random_state: Any = 0,
    workers: int = 1,
) -> pd.DataFrame:
    """Fit the stable, Student, NIG and normal laws by maximum likelihood, and set them side by side.

    Parameters
    ----------
    x : array_like
        An independent sample.
    levels : float or sequence of float, default (0.01, 0.99)
        The levels of the quantiles to report. Each comes with its shortfall: the mean below it for a level
        under 1/2, and otherwise the mean above it.
    resamples : int, default 99
        The number of simulated samples, each fitted anew, behind each p-value. No p-value is less than
        1 / (resamples + 1). With 0 the p-values are left out, and the table is much quicker.
    random_state : int or Generator, default 0
        The seed of those samples.
    workers : int, default 1
        The number of threads. It does not change the result.

    Returns
    -------
    DataFrame
        A row for each family, the best by AIC first, and then the row "data" with the sample's own tails.
        The columns are `llf`, `aic` and `bic`; the Anderson-Darling statistic `anderson_darling` with its
        `pvalue`, where a small one rejects the family; and `quantile_0.01`, `shortfall_0.01` and the like.
        The row of a fit that failed is NaN, and a warning says why.

    Examples
    --------
    >>> import stablefit as sf
    >>> table = sf.compare_laws(sf.Stable(1.2, 0.5).rvs(2000, random_state=1), resamples=0)
    >>> list(table.index)
    ['stable', 'student', 'nig', 'normal', 'data']
    """
    checked = [Number(0, 1).check("each of levels", level) for level in np.ravel(levels).tolist()]
    resamples, fits = Whole(0).check("resamples", resamples), fit_families(x)
    for family, fit in fits.items():
        for message in fit.estimate.warnings:
            warnings.warn(f"the {family} law: {message}", FitWarning, stacklevel=2)
    return comparison_table(fits, checked, resamples, random_state, workers)
