"""Several fits side by side."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from stablefit.display.summary import constant_note, shown_pvalues
from stablefit.display.table import Row, Summary, Table, number
from stablefit.fitting.export import quietly
from stablefit.fitting.results.fit import Fit

_STARS = {0.01: "***", 0.05: "**", 0.1: "*"}


def _headings(fits: Sequence[Fit]) -> list[str]:
    methods = [fit.method for fit in fits]
    if len(set(methods)) == len(methods):
        return methods
    return [f"({j + 1})" for j in range(len(fits))]


def _parameters(fits: Sequence[Fit]) -> list[str]:
    """In the order of first appearance, with the constant first and the noise's last."""
    names = dict.fromkeys(name for fit in fits for name in fit.estimate.names)
    return sorted(names, key=lambda name: (name.startswith("noise."), name != "const"))


def _column(fit: Fit, parameters: Sequence[str], stars: bool) -> list[str]:
    """For each parameter its estimate, and then its standard error."""
    pvalues = shown_pvalues(fit) if stars else {}
    cells = []
    for name in parameters:
        if name not in fit.params.index:
            cells += ["", ""]
            continue
        mark = next((mark for level, mark in _STARS.items() if pvalues.get(name, math.nan) < level), "")
        error = "fixed" if name in fit.estimate.fixed else number(fit.bse[name], ".3g")
        cells += [number(fit.params[name]) + mark, f"({error})"]
    return cells


def _facts(fits: Sequence[Fit]) -> list[Row]:
    rows: list[Row] = [
        ["Method", *(fit.method for fit in fits)],
        ["Observations", *(str(fit.nobs) for fit in fits)],
    ]
    if any(fit.cov_type != "nonrobust" for fit in fits):
        rows.append(["Covariance", *(fit.cov_type for fit in fits)])
    if not all(math.isnan(fit.llf) for fit in fits):
        rows.append(["Log-likelihood", *(number(fit.llf, ".3f") for fit in fits)])
        rows.append(["AIC", *(number(fit.aic, ".3f") for fit in fits)])
        rows.append(["BIC", *(number(fit.bic, ".3f") for fit in fits)])
    return rows


def _notes(fits: Sequence[Fit], headings: Sequence[str], stars: bool) -> list[str]:
    notes = ["Standard errors are in parentheses."]
    if stars:
        notes.append("; ".join(f"{mark} p < {level}" for level, mark in _STARS.items()) + ".")
    samples = [fit.model.y for fit in fits if not math.isnan(fit.llf)]
    if any(not np.array_equal(sample, samples[0]) for sample in samples):
        notes.append("The fits are to different data, so their likelihoods, AIC and BIC cannot be compared.")
    holders: dict[str, list[str]] = {}
    for heading, fit in zip(headings, fits, strict=True):
        remarks = [*fit.estimator.notes(), constant_note(fit), fit.estimator.theory.caveat]
        for remark in filter(None, remarks):
            holders.setdefault(remark, []).append(heading)
    for remark, some in holders.items():
        notes.append(remark if len(some) == len(fits) else f"{', '.join(some)}: {remark}")
    for heading, fit in zip(headings, fits, strict=True):
        notes += [f"Warning for {heading}: {message}." for message in fit.warnings]
    return notes


def compare_fits(
    fits: Iterable[Fit] | Mapping[str, Fit], names: Sequence[str] | None = None, *, stars: bool = False
) -> Summary:
    """Set fits side by side, with each standard error under its estimate, as a paper's table does.

    Parameters
    ----------
    fits : list of Fit, or mapping
        A mapping's keys head the columns.
    names : list of str, optional
        The columns' headings. By default they are the methods' names if those differ, and else numbers.
    stars : bool
        Whether to mark the estimates whose p-values lie below 0.1, 0.05 and 0.01.

    Returns
    -------
    Summary
        Text, which also has `as_html()` and `as_latex()`, and shows as a table in a notebook.

    Examples
    --------
    >>> import numpy as np
    >>> import stablefit as sf
    >>> x = np.linspace(0, 10, 500)
    >>> y = 1 + 2 * x + sf.Stable(1.5).rvs(500, random_state=1)
    >>> table = sf.compare_fits([sf.fit_regression(y, x, method=method) for method in ("mle", "lad")])
    >>> table.splitlines()[2].split()
    ['mle', 'lad']
    """
    if isinstance(fits, Mapping):
        return compare_fits(list(fits.values()), names or [str(name) for name in fits], stars=stars)
    listed = list(fits) if isinstance(fits, Iterable) else []
    if not listed or not all(isinstance(fit, Fit) for fit in listed):
        raise ValueError("compare_fits needs a list of one or more fits, or a mapping from names to fits")
    headings = _headings(listed) if names is None else [str(name) for name in names]
    if isinstance(names, str) or len(headings) != len(listed):
        raise ValueError(f"names needs a list with a heading for each of the {len(listed)} fits")
    parameters = _parameters(listed)
    with quietly():
        columns = [_column(fit, parameters, stars) for fit in listed]
        notes = _notes(listed, headings, stars)
    labels = [label for name in parameters for label in (name, "")]
    rows = list(zip(labels, *columns, strict=True))
    return Summary.of(Table("Comparison of fits", [], ["", *headings], [rows, _facts(listed)], notes))
