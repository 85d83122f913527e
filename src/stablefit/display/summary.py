"""What the summary of a fit says, and that of a backtest."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from stablefit.display.table import Table, number
from stablefit.errors import FitWarning, Message, marked
from stablefit.estimators.estimate import Estimate
from stablefit.laws.stable.law import Stable
from stablefit.models.model import Model

Fit = Any  # the results of `fitting`, which imports this package and so cannot be imported by it

_FEW_BREAKS = 5


def form_notes(estimate: Estimate, model: Model) -> list[str]:
    """Which form the parameters are in, and the location in the other. Nothing, unless they are stable."""
    law = estimate.law(model)
    if not isinstance(law, Stable):
        return []
    notes = [f"Stable parameters are in Nolan's {law.parameterization} form."]
    if model.spread_variables():  # the shift to the other form then varies with the scale
        return notes
    other_form = {"S0": "the S1 form, which is SciPy's default,", "S1": "the S0 form"}[law.parameterization]
    other = law.to("S1" if law.parameterization == "S0" else "S0")
    for name in ("loc", "const"):
        if name in estimate.names:
            location = estimate.by_name[name] - law.loc + other.loc
            return [*notes, f"In {other_form} {name} is {location:.5g}."]
    return notes


def constant_note(fit: Fit) -> str:
    centre = fit.estimator.centre
    return f"const is the noise's {centre}." if centre and fit.estimate.names[0] == "const" else ""


def _notes(fit: Fit) -> list[str]:
    """What the numbers mean, and why some are missing."""
    estimate = fit.estimate
    lines: list[str] = [Message("Note: ", flag.message, ".") for flag in estimate.flags if not flag.warns]
    lines += [*fit.source.notes, *fit.estimator.notes(), constant_note(fit), *form_notes(estimate, fit.model)]
    lines += [*estimate.notes(), *estimate.cov_notes]
    if bics := getattr(fit.model, "bic_by_order", None):
        each = ", ".join(f"{order}: {bic:.1f}" for order, bic in bics.items())
        criterion = fit.model.order_criterion
        lines.append(f"The order is the one with the least {criterion}. By order, it is {each}.")
    if estimate.fixed:
        lines.append(f"Held fixed: {', '.join(estimate.fixed)}.")
    if math.isnan(estimate.llf):
        lines.append("This method maximises no parametric likelihood, so it has no log-likelihood or AIC.")
    lines.append(fit.estimator.theory.caveat)
    return [line for line in lines if line]


def shown_pvalues(fit: Fit) -> dict[str, float]:
    """Those of the parameters for which zero is a possible value."""
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # a table lists them itself
        pvalues = fit.pvalues
    positive = [
        fit.model.noise_prefix + name for name, (lower, _) in fit.estimate.ranges().items() if lower >= 0
    ]
    return {name: value for name, value in pvalues.items() if name not in positive}


def _facts(fit: Fit) -> list[str]:
    facts = [f"Observations: {fit.nobs}", f"Converged: {'yes' if fit.converged else 'no'}"]
    if not math.isnan(fit.llf):
        facts += [f"Log-likelihood: {fit.llf:.3f}", f"AIC: {fit.aic:.3f}", f"BIC: {fit.bic:.3f}"]
    facts.append(f"Covariance: {fit.cov_type}")
    if math.isfinite(fit.estimate.df) and fit.estimate.dfs is None:
        facts.append(f"Degrees of freedom: {fit.estimate.df:.4g}")
    return facts


def summary_table(fit: Fit, *, with_warnings: bool = True) -> Table:
    letter = "t" if np.isfinite(fit.estimate.each_df).any() else "z"
    header = ["", "coef", "std err", letter, f"P>|{letter}|", "[0.025", "0.975]"]
    pvalues, tvalues, rows = shown_pvalues(fit), fit.tvalues, []
    for (name, value), error, ends in zip(fit.params.items(), fit.bse, fit.intervals.ends(), strict=True):
        tests = ["-", "-"]
        if name in pvalues and error > 0:
            tests = [number(tvalues[name], ".3f"), number(pvalues[name], ".3f")]
        rows.append([name, number(value), number(error, ".4g"), *tests, *map(number, ends)])
    if fit.estimate.dfs is not None:
        header.append("df")
        rows = [[*row, number(df, ".1f")] for row, df in zip(rows, fit.estimate.dfs, strict=True)]
    title = f"{fit.estimator.model.capitalize()} by {fit.estimator.title}"
    if fit.source.formula:
        title += f": {fit.source.formula}"
    notes = [*(Message("Warning: ", text, ".") for text in fit.warnings if with_warnings), *_notes(fit)]
    if getattr(fit, "noncausal_order", 0) and fit.estimator.public:  # a study's given point has no rival
        causal = fit.origin.causal_estimate
        header.append("causal fit")
        rows = [[*row, number(value)] for row, value in zip(rows, causal.params, strict=True)]
        gives = f" gives. Its log-likelihood is {causal.llf:.2f}, against {fit.estimate.llf:.2f}."
        notes.append(Message(marked("The last column is the best causal fit, which `noncausal=0`"), gives))
    return Table(title, _facts(fit), header, [rows], notes)


def backtest_text(breaks: int, nobs: int, expected: float, tests: Mapping[str, Any]) -> str:
    """Each of the `tests` has a `statistic` and a `pvalue`."""
    lines = [f"Breaks: {breaks} in {nobs} observations, where {expected:.1f} are expected"]
    width = max(map(len, tests))
    for name, test in tests.items():
        lines.append(f"{name:<{width}}  statistic = {test.statistic:<8.3f} p = {test.pvalue:.3g}")
    if expected < _FEW_BREAKS:
        lines.append("With so few breaks expected, the tests have little power.")
    return "\n".join(lines)
