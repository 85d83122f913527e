"""A table of results as text, HTML and LaTeX."""

import html
import math
import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby
from typing import NamedTuple

from stablefit.display.latex import escape_latex
from stablefit.display.markup import to_html, to_latex, to_plain


class Cell(NamedTuple):
    """Markup. The numbers in a column of these are aligned on their decimal points."""

    text: str
    bold: bool = False
    faint: bool = False
    mark: str = ""  # a sign after it, which the document defines: the class `mark NAME`, or \markNAME
    tips: Sequence[str] = ()  # markup that a page shows when the reader points at it


Row = Sequence[str | Cell]  # a str is plain text, and stays so

_LEAST_WIDTH = 11  # of a column of numbers in plain text
_LEAST_TEXT_WIDTH = 72  # of the notes there
_SIGNED = re.compile(r"-(?=[\d.]+(e[-+]\d+)?({\*})*$|inf$)")
_NUMBER = re.compile("\N{MINUS SIGN}?[\\d.]+")
_WHOLE_PART = re.compile("[(<]?\N{MINUS SIGN}?[\\d,∞\N{EN DASH}]+")
_SAME_WIDTHS = str.maketrans("123456789¹²³⁴⁵⁶⁷⁸⁹", "0" * 9 + "⁰" * 9)


def number(value: float, form: str = ".5g") -> str:
    return "-" if math.isnan(value) else format(value, form)


def plain_of(cell: str | Cell) -> str:
    return cell if isinstance(cell, str) else to_plain(cell.text)


def _html(cell: str | Cell) -> str:
    return html.escape(cell) if isinstance(cell, str) else to_html(cell.text)


def latex_of(cell: str | Cell) -> str:
    return escape_latex(cell) if isinstance(cell, str) else to_latex(cell.text)


@cache
def _split(text: str) -> tuple[Counter[str], Counter[str]] | None:
    """The characters of a number before its decimal point, and from there on."""
    whole = _WHOLE_PART.match(text)
    return whole and (Counter(text[: whole.end()]), Counter(text[whole.end() :]))


def _halves(cell: str | Cell) -> tuple[Counter[str], Counter[str]] | None:
    return None if isinstance(cell, str) else _split(cell.text.translate(_SAME_WIDTHS))


def _padding(cell: str | Cell, widest: Counter[str], half: int) -> str:
    halves = _halves(cell)
    return "".join(sorted((widest - halves[half]).elements())) if halves else ""


def _unseen(padding: str) -> str:
    return f'<span data-pad="{html.escape(padding)}"></span>' if padding else ""


def _html_number(cell: str | Cell, padding: str, marked: bool, style: str) -> str:
    text = _html(cell)
    if isinstance(cell, str):
        return f"<td{style}>{text}</td>"
    if cell.bold:
        text = re.sub(r"^[^ ]+", r"<b>\g<0></b>", text)
    if marked:
        name = f' {cell.mark}" role="img" aria-label="{cell.mark.replace("_", " ")}' if cell.mark else ""
        text += f'<span class="mark{name}"></span>'
    text += _unseen(padding)
    if cell.tips:
        tips = "".join(f"<span>{to_html(tip)}</span>" for tip in cell.tips)
        return f'<td tabindex="0"{style}>{text}<span class="tip" role="tooltip">{tips}</span></td>'
    return f"<td{style}>{text}</td>"


def _latex_row(row: Row) -> str:
    label, *numbers = map(latex_of, row)
    return (
        " & ".join([label, *(f"$-${each[1:]}" if _SIGNED.match(each) else each for each in numbers)]) + r" \\"
    )


def is_faint(row: Row) -> bool:
    """Such a row belongs to the one above."""
    return any(isinstance(cell, Cell) and cell.faint for cell in row)


@dataclass(frozen=True)
class Table:
    title: str
    facts: Sequence[str]  # above the table
    header: Row
    blocks: Sequence[Sequence[Row]]  # of rows, which belong together
    notes: Row
    warnings: Sequence[str] = ()
    stubs: int = 1  # the columns of labels, which come first
    groups: Sequence[Row] = ()  # further lines of headings, on top; equal neighbours become one heading

    @cached_property
    def rows(self) -> list[Row]:
        return [row for block in self.blocks for row in block]

    @cached_property
    def _widest(self) -> list[Counter[str]]:
        """For each column, the characters of its numbers on the side that needs padding."""
        widest = [Counter[str]() for _ in self.header]
        for row in self.rows:
            for place, cell in enumerate(row):
                if halves := _halves(cell):
                    widest[place] |= halves[place >= self.stubs]
        return widest

    @cached_property
    def _marked(self) -> set[int]:
        return {i for row in self.rows for i, cell in enumerate(row) if isinstance(cell, Cell) and cell.mark}

    def labels(self, row: Row) -> list[tuple[str | Cell, str]]:
        """A row's labels. One that is a number has unseen characters before it, which align its point."""
        pairs = zip(row[: self.stubs], self._widest, strict=False)
        return [
            (cell, _padding(cell, widest, 0) if _NUMBER.fullmatch(plain_of(cell)) else "")
            for cell, widest in pairs
        ]

    def numbers(self, row: Row) -> list[tuple[str | Cell, str, bool]]:
        """A row's numbers, each with the unseen characters after it, and whether its column has marks."""
        places = range(self.stubs, len(row))
        return [(row[i], _padding(row[i], self._widest[i], 1), i in self._marked) for i in places]

    @cached_property
    def spans(self) -> list[list[tuple[str | Cell, int]]]:
        """For each line of `groups`, its headings and the number of columns under each."""
        paths = list(zip(*self.groups, strict=True))[self.stubs :]
        return [
            [(start[-1], len(list(equal))) for start, equal in groupby(path[: depth + 1] for path in paths)]
            for depth in range(len(self.groups))
        ]

    def as_text(self) -> str:
        rows = [list(map(plain_of, row)) for row in (*self.groups, self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        widths[1:] = [max(width + 2, _LEAST_WIDTH) for width in widths[1:]]

        def line(row: Row) -> str:
            first, *others = map(plain_of, row)
            return (first.ljust(widths[0]) + "".join(map(str.rjust, others, widths[1:]))).rstrip()

        width = sum(widths)
        lines = [self.title, "=" * width]
        if self.facts:
            lines.append(self.facts[0])
            for fact in self.facts[1:]:
                if len(lines[-1]) + 3 + len(fact) <= width:
                    lines[-1] += f"   {fact}"
                else:
                    lines.append(fact)
            lines.append("-" * width)
        lines += map(line, (*self.groups, self.header))
        for block in self.blocks:
            lines += [*map(line, block), "-" * width]
        lines[-1] = "=" * width
        wrapper = textwrap.TextWrapper(
            max(width, _LEAST_TEXT_WIDTH), break_on_hyphens=False, break_long_words=False
        )
        return "\n".join([*lines, *(wrapper.fill(plain_of(note)) for note in (*self.warnings, *self.notes))])

    def as_html(self, *, styled: bool = True) -> str:
        """Unless it is `styled`, it leaves its looks to the page's page.css."""

        def style(rules: str, name: str = "") -> str:
            return f' style="{rules}"' if styled else f' class="{name}"' if name else ""

        left = style("text-align: left; padding: 0.1em 0.6em", "text")
        right, centred = style("text-align: right; padding: 0.1em 0.6em"), style("text-align: center", "span")
        lines = ['<div class="stablefit tex2jax_ignore mathjax_ignore">']  # a notebook must not typeset a $
        lines.append(f"<table{style('border-collapse: collapse')}>")
        caption = [f"<strong>{html.escape(self.title)}</strong>"] if self.title else []
        caption += ["; ".join(map(html.escape, self.facts))] if self.facts else []
        if words := "<br>".join(caption):
            lines.append(f"<caption{style('caption-side: top; text-align: left')}>{words}</caption>")
        head = ""
        for spans in self.spans:
            cells = [f'<th colspan="{span}"{centred}>{_html(text)}</th>' for text, span in spans]
            head += f"<tr>{'<th></th>' * self.stubs}{''.join(cells)}</tr>"
        cells = [f"<th{left if i < self.stubs else right}>{_html(h)}</th>" for i, h in enumerate(self.header)]
        lines.append(f"<thead>{head}<tr>{''.join(cells)}</tr></thead>")
        for block in self.blocks:
            lines.append(f"<tbody{style('border-top: 1px solid; border-bottom: 1px solid')}>")
            for row in block:
                cells = [f"<th{left}>{_unseen(pad)}{_html(label)}</th>" for label, pad in self.labels(row)]
                cells += [_html_number(*each, right) for each in self.numbers(row)]
                lines.append(f"<tr{style('opacity: 0.7', 'faint') * is_faint(row)}>{''.join(cells)}</tr>")
            lines.append("</tbody>")
        small = style("margin: 0.3em 0; max-width: 50em", "note")
        notes = [f"<p{small}>{_html(note)}</p>" for note in (*self.warnings, *self.notes)]
        return "\n".join([*lines, "</table>", *notes, "</div>"])

    def as_latex(self, warnings: bool = False) -> str:
        """With its title, in LaTeX that needs no package. `booktabs.tabular` gives a journal's form."""
        lines = [r"\begin{center}", rf"\textbf{{{escape_latex(self.title)}}}\par"]
        if self.facts:
            lines.append(escape_latex("; ".join(self.facts)) + r"\par")
        lines += [
            r"\nopagebreak\smallskip\small\setlength{\tabcolsep}{4pt}",
            rf"\begin{{tabular}}{{{'l' * self.stubs}{'r' * (len(self.header) - self.stubs)}}}",
            r"\hline",
        ]
        for block in [[*self.groups, self.header], *self.blocks]:
            lines += [*map(_latex_row, block), r"\hline"]
        lines += [r"\end{tabular}\par\nopagebreak\smallskip", r"\begin{minipage}{0.9\linewidth}\footnotesize"]
        lines += [latex_of(note) + r"\par" for note in (*(self.warnings if warnings else ()), *self.notes)]
        return "\n".join([*lines, r"\end{minipage}", r"\end{center}"])


class Summary(str):
    """A table of results. It is a string, and shows as a table in a notebook.

    Examples
    --------
    >>> import stablefit as sf
    >>> summary = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1)).summary()
    >>> summary.splitlines()[0], "<table" in summary.as_html(), "tabular" in summary.as_latex()
    ('Law by maximum likelihood', True, True)
    """

    _table: Table

    @classmethod
    def of(cls, table: Table) -> "Summary":
        summary = cls(table.as_text())
        summary._table = table
        return summary

    def __repr__(self) -> str:
        return str(self)

    def as_text(self) -> str:
        """The table as plain text."""
        return str(self)

    def as_html(self) -> str:
        """The table as a piece of HTML."""
        return self._table.as_html()

    def as_latex(self, warnings: bool = False) -> str:
        """The table as a piece of LaTeX, which needs no package. Warnings are left out unless asked for."""
        return self._table.as_latex(warnings)

    def _repr_html_(self) -> str:
        return self.as_html()
