"""Several fits side by side."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from stablefit.display.summary import Fit, constant_note, shown_pvalues
from stablefit.display.table import Row, Summary, Table, number
from stablefit.errors import Message
from stablefit.estimators.options import Whole

_STARS = {0.01: "***", 0.05: "**", 0.1: "*"}
_FIGURES = re.compile(r"\([^()]*\d[^()]*\)")


def shared(pairs: Iterable[tuple[str, str]], labels: int, *, exact: bool = False) -> list[str]:
    """Pairs of a label and a sentence. Each sentence is given once, after its labels unless all have it.

    Unless it is `exact`, sentences that differ only by figures in parentheses count as one.
    """
    groups: dict[tuple[str, ...], dict[str, str]] = {}
    for label, text in pairs:
        groups.setdefault((text,) if exact else tuple(_FIGURES.split(text)), {}).setdefault(label, text)
    sentences: list[str] = []
    for texts in groups.values():
        first, text = next(iter(texts.items()))
        if len(set(texts.values())) > 1:
            sentences.append(Message(f"{', '.join(texts)} (with the figures of {first}): ", text))
        else:
            sentences.append(text if len(texts) == labels else Message(f"{', '.join(texts)}: ", text))
    return sentences


def parameters_of(fits: Iterable[Fit]) -> list[str]:
    """In the order of first appearance, with the constant first and the noise's last."""
    names = dict.fromkeys(name for fit in fits for name in fit.estimate.names)
    return sorted(names, key=lambda name: (name.startswith("noise."), name != "const"))


def _column(fit: Fit, parameters: Sequence[str], stars: bool, digits: int | None) -> list[str]:
    """For each parameter its estimate, and then its standard error."""
    forms = (".5g", ".3g") if digits is None else (f"z.{digits}f", f".{digits}f")
    pvalues = shown_pvalues(fit) if stars else {}
    cells = []
    for name in parameters:
        if name not in fit.params.index:
            cells += ["", ""]
            continue
        mark = next((mark for level, mark in _STARS.items() if pvalues.get(name, math.nan) < level), "")
        error = "fixed" if name in fit.estimate.fixed else number(fit.bse[name], forms[1])
        cells += [number(fit.params[name], forms[0]) + mark, f"({error})"]
    return cells


def _facts(fits: Sequence[Fit], digits: int | None) -> dict[str, list[str]]:
    form = ".3f" if digits is None else f".{digits}f"
    return {
        "Method": [fit.method for fit in fits],
        "Observations": [str(fit.nobs) for fit in fits],
        "Covariance": [fit.cov_type for fit in fits],
        "Log-likelihood": [number(fit.llf, form) for fit in fits],
        "AIC": [number(fit.aic, form) for fit in fits],
        "BIC": [number(fit.bic, form) for fit in fits],
    }


def _notes(fits: Mapping[str, Fit], stars: bool) -> list[str]:
    notes = ["Standard errors are in parentheses."]
    if stars:
        notes.append("; ".join(f"{mark} p < {level}" for level, mark in _STARS.items()) + ".")
    samples = [fit.model.y for fit in fits.values() if not math.isnan(fit.llf)]
    if any(not np.array_equal(sample, samples[0]) for sample in samples):
        notes.append("The fits are to different data, so their likelihoods, AIC and BIC cannot be compared.")
    remarks = [
        (heading, remark)
        for heading, fit in fits.items()
        for remark in [*fit.estimator.notes(), constant_note(fit), fit.estimator.theory.caveat]
        if remark
    ]
    return notes + shared(remarks, len(fits))


def comparison_table(
    fits: Mapping[str, Fit],
    title: str = "Comparison of fits",
    *,
    stars: bool = False,
    digits: int | None = None,
    rows: Sequence[str] | None = None,
) -> Table:
    """The arguments are those of `compare_fits`."""
    parameters, facts = parameters_of(fits.values()), _facts(list(fits.values()), digits)
    if rows is None:
        rows = [*parameters, *(name for name in facts if set(facts[name]) not in ({"nonrobust"}, {"-"}))]
    if unknown := [name for name in rows if name not in parameters and name not in facts]:
        raise ValueError(f"there is no row {unknown[0]!r}; the rows are {', '.join([*parameters, *facts])}")
    parameters = [name for name in dict.fromkeys(rows) if name in parameters]
    columns = [_column(fit, parameters, stars, digits) for fit in fits.values()]
    blocks: list[list[Row]] = [
        list(zip([label for name in parameters for label in (name, "")], *columns, strict=True)),
        [[name, *facts[name]] for name in dict.fromkeys(rows) if name not in parameters],
    ]
    doubts = shared([(heading, text) for heading, fit in fits.items() for text in fit.warnings], 0)
    return Table(
        title,
        [],
        ["", *fits],
        [block for block in blocks if block],
        _notes(fits, stars),
        [Message("Warning for ", text, ".") for text in doubts],
    )


def compare_fits(
    fits: Iterable[Fit] | Mapping[str, Fit],
    names: Sequence[str] | None = None,
    *,
    stars: bool = False,
    digits: int | None = None,
    rows: Sequence[str] | None = None,
    notes: bool = True,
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
    digits : int, optional
        The number of decimals. By default an estimate has five significant digits, and its error three.
    rows : list of str, optional
        The rows to show, in their order: parameters, and below them any of "Method", "Observations",
        "Covariance", "Log-likelihood", "AIC" and "BIC". By default, all that say something.
    notes : bool
        Whether the notes and the fits' warnings stand below the table.

    Returns
    -------
    Summary
        Text, which also has `as_html()` and `as_latex()`, and shows as a table in a notebook. The LaTeX
        holds the fits' warnings only if they are asked for, by ``as_latex(warnings=True)``.

    Examples
    --------
    >>> import numpy as np
    >>> import stablefit as sf
    >>> x = np.linspace(0, 10, 500)
    >>> y = 1 + 2 * x + sf.Stable(1.5).rvs(500, random_state=1)
    >>> fits = [sf.fit_regression(y, x, method=method) for method in ("mle", "lad")]
    >>> table = sf.compare_fits(fits, digits=1, rows=["x1", "Observations"], notes=False)
    >>> [line.split() for line in table.splitlines()[2:4]]
    [['mle', 'lad'], ['x1', '2.0', '2.0']]
    """
    if isinstance(fits, Mapping):
        fits, names = list(fits.values()), names or list(fits)
    listed: list[Fit] = list(fits) if isinstance(fits, Iterable) else []
    if not listed or not all(hasattr(fit, "estimator") for fit in listed):
        raise ValueError("compare_fits needs a list of one or more fits, or a mapping from names to fits")
    labels = [fit.method for fit in listed] if names is None else [str(name) for name in names]
    if isinstance(names, str) or len(labels) != len(listed):
        raise ValueError(f"names needs a list with a heading for each of the {len(listed)} fits")
    headings = labels
    if len(set(labels)) < len(labels):  # the notes must tell the columns apart
        labels = [f"({j + 1})" for j in range(len(listed))]
    if rows is not None:
        rows = [rows] if isinstance(rows, str) else list(rows)
        if not rows:
            raise ValueError("rows needs a list of one or more names")
    if digits is not None:
        Whole(0).check("digits", digits)
    table = comparison_table(dict(zip(labels, listed, strict=True)), stars=stars, digits=digits, rows=rows)
    if names is not None:
        table = replace(table, header=["", *headings])
    return Summary.of(table if notes else replace(table, notes=[], warnings=[]))
