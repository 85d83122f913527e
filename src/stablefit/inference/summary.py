"""A fit as a table of text."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from stablefit.compiled.arrays import Array

if TYPE_CHECKING:
    from stablefit.inference.results.fit import Fit


class Summary(str):
    """Text that shows as itself in a console or a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def as_text(self) -> str:
        return str(self)


def _number(value: float, form: str = ".5g") -> str:
    return "-" if math.isnan(value) else format(value, form)


def notes(fit: Fit) -> list[str]:
    """What the numbers mean, and why some are missing."""
    estimate, theory = fit.estimate, fit.estimator.theory
    lines = [f"Warning: {message}." for message in fit.warnings]
    lines += [f"Note: {flag.message}." for flag in estimate.flags if not flag.warns]
    if theory.centre and estimate.names[0] == "const":
        lines.append(f"const is the noise's {theory.centre}.")
    if {"loc", "noise.scale"} & set(estimate.names):
        lines.append("Stable parameters are in Nolan's S0 form.")
    lines += estimate.notes()
    if estimate.fixed:
        lines.append(f"Held fixed: {', '.join(estimate.fixed)}.")
    if math.isnan(estimate.llf):
        lines.append("This method maximises no parametric likelihood, so it has no log-likelihood or AIC.")
    return [*lines, theory.caveat] if theory.caveat else lines


def summarise(fit: Fit, intervals: Array) -> Summary:
    method, estimate, prefix = fit.estimator, fit.estimate, fit.model.noise_prefix
    rows = [["", "coef", "std err", "z", "P>|z|", "[0.025", "0.975]"]]
    shape = (f"{prefix}alpha", f"{prefix}scale")
    for name, value, error, ends in zip(
        estimate.names, estimate.params, np.sqrt(np.diag(estimate.cov)), intervals, strict=True
    ):
        z = value / error if error > 0 and name not in shape else math.nan  # zero is no value of these
        tests = [_number(z, ".3f"), _number(2 * ndtr(-abs(z)), ".3f")]
        rows.append([name, _number(value), _number(error, ".4g"), *tests, *map(_number, ends)])
    widths = [max(len(row[j]) for row in rows) for j in range(len(rows[0]))]
    table = [
        row[0].ljust(widths[0])
        + "".join(cell.rjust(max(w + 2, 11)) for cell, w in zip(row[1:], widths[1:], strict=True))
        for row in rows
    ]
    width = len(table[0])
    facts = f"Observations: {fit.nobs}   Converged: {'yes' if estimate.converged else 'no'}"
    if not math.isnan(estimate.llf):
        facts += f"   Log-likelihood: {estimate.llf:.3f}   AIC: {fit.aic:.3f}"
    head = [f"{method.model.capitalize()} by {method.title}", "=" * width, facts, "-" * width]
    foot = [textwrap.fill(note, width) for note in notes(fit)]
    return Summary("\n".join([*head, *table, "=" * width, *foot]))
