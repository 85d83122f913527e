"""`compare_laws`: several families of laws, fitted to one sample and set side by side."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning, Keyword, Message
from stablefit.estimators.law.mle import FAMILIES, MaximumLikelihood
from stablefit.estimators.options import Number, Whole
from stablefit.fitting.core import fit_model
from stablefit.fitting.fit import Fit
from stablefit.fitting.inputs import as_sample, labels_of
from stablefit.inference.goodness import GoodnessOfFit, anderson_darling, bootstrap_test
from stablefit.inference.risk import law_risk, risk_columns, sample_risk
from stablefit.laws.from_scipy import ScipyLaw
from stablefit.models.law import Law
from stablefit.util.arrays import Array

_FOR_POSITIVE_DATA = ("pareto", "genpareto", "lognorm")


class _ScipyFit:
    """What a comparison needs of a fit, for a law of SciPy's. Nothing is fitted to a frozen one."""

    def __init__(self, law: Any, x: Array) -> None:
        self.noise_sample, self.nobs, self.llf, self.warnings = x, x.size, math.nan, []
        self.frozen, free = hasattr(law, "dist"), 0
        try:
            self.law = ScipyLaw.frozen(law) if self.frozen else ScipyLaw.fitted(law, x)
            self.llf = self.law.log_likelihood(x)
            free = 0 if self.frozen else len(self.law.parameters) - self.law.from_zero
            if not math.isfinite(self.llf):
                raise ValueError("its density is zero or infinite at some of the data")
        except ValueError as error:
            self.warnings.append(str(error))
        self.converged = not self.warnings
        self.aic, self.bic = 2 * free - 2 * self.llf, math.log(x.size) * free - 2 * self.llf

    def goodness_of_fit(self, resamples: int, random_state: Any = 0, *, workers: int = 1) -> GoodnessOfFit:
        statistic = anderson_darling(self.noise_sample, self.law, exact=True)
        refit = (lambda _: self.law) if self.frozen else self.law.refitted
        return bootstrap_test(statistic, self.law, self.nobs, refit, resamples, random_state, workers)


def _named(family: Any) -> tuple[str, Any]:
    """A row's name, and what to fit: the name of one of our families, or a law of SciPy's."""
    if isinstance(family, str) and family in FAMILIES:
        return family, family
    law = getattr(scipy.stats, family, None) if isinstance(family, str) else family
    unfrozen = getattr(law, "dist", law)
    if not isinstance(unfrozen, scipy.stats.rv_continuous):
        raise ValueError(
            Message(
                Keyword("families"),
                f" takes {', '.join(FAMILIES)}, and SciPy's continuous laws that have a method fit, "
                f"such as lognorm, or their names; it cannot take {family!r}",
            )
        )
    return unfrozen.name, "stable" if law is unfrozen and law.name == "levy_stable" else law


def fit_families(x: ArrayLike, families: Any = FAMILIES) -> dict[str, Any]:
    """The maximum likelihood fit of each family, by its name. Their warnings are left in the fits."""
    named = list(
        map(_named, families if np.iterable(families) and not isinstance(families, str) else [families])
    )
    names = [name for name, _ in named]
    if not names or len(set(names)) < len(names) or "data" in names:
        raise ValueError(
            Message(Keyword("families"), f" needs one or more laws of different names, not {names}")
        )
    model, fits = Law(as_sample(x, "x")), dict[str, Any]()
    MaximumLikelihood().check(model)
    for name, family in named:
        if isinstance(family, str):
            method = MaximumLikelihood(family=family)
            fits[name] = Fit(method, model, fit_model(method, model), labels_of(x))
        else:
            fits[name] = _ScipyFit(family, model.y)
    return fits


def _test_of_fit(fit: Any, resamples: int, random_state: Any, workers: int) -> dict[str, float]:
    if not resamples:
        return {
            "anderson_darling": anderson_darling(fit.noise_sample, fit.law, exact=True),
            "pvalue": math.nan,
        }
    test = fit.goodness_of_fit(resamples, random_state, workers=workers)
    return {"anderson_darling": test.statistic, "pvalue": test.pvalue}


def comparison_table(
    fits: Mapping[str, Any], levels: Sequence[float], resamples: int, random_state: Any, workers: int = 1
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
    columns = ["llf", "aic", "bic", "anderson_darling", "pvalue", *rows["data"]]
    return table.reindex(pd.Index([*ranked, *failed, "data"], name="family"), columns=columns)


def compare_laws(
    x: ArrayLike,
    levels: ArrayLike = (0.01, 0.99),
    *,
    families: Sequence[Any] | None = None,
    resamples: int = 99,
    random_state: Any = 0,
    workers: int = 1,
) -> pd.DataFrame:
    """Fit the stable law and its rivals by maximum likelihood, and set them side by side.

    Parameters
    ----------
    x : array_like
        An independent sample.
    levels : float or sequence of float, default (0.01, 0.99)
        The levels of the quantiles to report. Each comes with its shortfall: the mean below it for a level
        under 1/2, and otherwise the mean above it.
    families : sequence, optional
        Any of "stable", "student", "nig" and "normal", and any continuous laws of `scipy.stats`, or their
        names. The default is those four, and for positive data also "pareto", "genpareto" and "lognorm".
        With positive data, a law on a half-line has its `loc` held at 0; but "genpareto" always begins at the
        least observation. A frozen law is judged as it is.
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
    >>> from scipy import stats
    >>> losses = stats.lognorm(1.5).rvs(500, random_state=1)
    >>> sf.compare_laws(losses, families=["stable", stats.lognorm], resamples=0).index[0]
    'lognorm'
    """
    checked = [Number(0, 1).check("each of levels", level) for level in np.ravel(levels).tolist()]
    resamples = Whole(0).check("resamples", resamples)
    if families is None:
        families = FAMILIES + (_FOR_POSITIVE_DATA if (as_sample(x, "x") > 0).all() else ())
    fits = fit_families(x, families)
    for family, fit in fits.items():
        for message in getattr(fit, "estimate", fit).warnings:
            warnings.warn(Message(f"the {family} law: ", message), FitWarning, stacklevel=2)
    return comparison_table(fits, checked, resamples, random_state, workers)
