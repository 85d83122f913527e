"""A fit as a table of text."""

import math
import textwrap

import numpy as np
from scipy.special import ndtr

from stablefit.compiled.arrays import Array
from stablefit.estimators.catalogue import Method
from stablefit.estimators.estimate import Estimate


class Summary(str):
    """Text that shows as itself in a console or a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def as_text(self) -> str:
        return str(self)


def _number(value: float, form: str = ".5g") -> str:
    return "-" if math.isnan(value) else format(value, form)


def notes(method: Method, estimate: Estimate) -> list[str]:
    """What the numbers mean, and why some are missing."""
    lines = [f"Warning: {doubt}." for doubt in estimate.all_doubts]
    lines += [f"Note: {flag.value}." for flag in estimate.flags if not flag.warns]
    if method.const and estimate.names[0] == "const":
        lines.append(f"const is the noise's {method.const}.")
    if {"loc", "noise.scale"} & set(estimate.names):
        lines.append("Stable parameters are in Nolan's S0 form.")
    if "scores.alpha" in estimate.extras:
        shape = ", ".join(f"{name} = {estimate.extras[f'scores.{name}']:g}" for name in ("alpha", "beta"))
        lines.append(f"The scores are those of the stable law with {shape}.")
    if "w2" in estimate.extras:
        w2, df, pvalue = (estimate.extras[name] for name in ("w2", "w2_df", "w2_pvalue"))
        lines.append(f"Test of the restrictions: W2 = {w2:.3f} on {df} degrees of freedom, p = {pvalue:.3f}.")
    if "noncausal_order" in estimate.extras:
        found = [
            f"s = {name[5:]}: {value:.2f}"
            for name, value in estimate.extras.items()
            if name.startswith("llf_s")
        ]
        order = estimate.extras["noncausal_order"]
        lines.append(f"Order of noncausality s = {order}. Log-likelihoods: {'; '.join(found)}.")
    if estimate.fixed:
        lines.append(f"Held fixed: {', '.join(estimate.fixed)}.")
    if math.isnan(estimate.llf):
        lines.append("This method maximises no parametric likelihood, so it has no log-likelihood or AIC.")
    return lines + [method.caveat] * bool(method.caveat)


def summarise(method: Method, estimate: Estimate, nobs: int, aic: float, intervals: Array) -> Summary:
    rows = [["", "coef", "std err", "z", "P>|z|", "[0.025", "0.975]"]]
    shape = ("alpha", "scale") if method.model == "law" else ("noise.alpha", "noise.scale")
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
    facts = f"Observations: {nobs}   Converged: {'yes' if estimate.converged else 'no'}"
    if not math.isnan(estimate.llf):
        facts += f"   Log-likelihood: {estimate.llf:.3f}   AIC: {aic:.3f}"
    head = [f"{method.model.capitalize()} by {method.title}", "=" * width, facts, "-" * width]
    foot = [textwrap.fill(note, width) for note in notes(method, estimate)]
    return Summary("\n".join([*head, *table, "=" * width, *foot]))
