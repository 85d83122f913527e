"""A table of results as text, HTML and LaTeX. Every cell is plain text, and stays so in each."""

import html
import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from stablefit.display.latex import escape_latex

Row = Sequence[str]

_LEAST_WIDTH = 11  # of a column of numbers
_LEAST_TEXT_WIDTH = 72  # of the notes
_SIGNED = re.compile(r"-(?=[\d.]+(e[-+]\d+)?\**$|inf$)")


def number(value: float, form: str = ".5g") -> str:
    return "-" if math.isnan(value) else format(value, form)


def _latex_row(row: Row) -> str:
    cells = [escape_latex(row[0])]
    for cell in row[1:]:
        cells.append("$-$" + escape_latex(cell[1:]) if _SIGNED.match(cell) else escape_latex(cell))
    return " & ".join(cells) + r" \\"


def _html_row(row: Row, tag: str = "td", style: str = "") -> str:
    cells = [f'<th style="text-align: left{style}">{html.escape(row[0])}</th>']
    cells += [f'<{tag} style="text-align: right{style}">{html.escape(cell)}</{tag}>' for cell in row[1:]]
    return f"<tr>{''.join(cells)}</tr>"


@dataclass(frozen=True)
class Table:
    title: str
    facts: Sequence[str]  # above the table
    header: Row
    blocks: Sequence[Sequence[Row]]  # a rule stands between two blocks
    notes: Sequence[str]

    def as_text(self) -> str:
        rows = [self.header, *(row for block in self.blocks for row in block)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        widths[1:] = [max(width + 2, _LEAST_WIDTH) for width in widths[1:]]

        def line(row: Row) -> str:
            return (row[0].ljust(widths[0]) + "".join(map(str.rjust, row[1:], widths[1:]))).rstrip()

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
        lines.append(line(self.header))
        for block in self.blocks:
            lines += [*map(line, block), "-" * width]
        lines[-1] = "=" * width
        return "\n".join(
            [
                *lines,
                *(
                    textwrap.fill(note, max(width, _LEAST_TEXT_WIDTH), break_on_hyphens=False)
                    for note in self.notes
                ),
            ]
        )

    def as_html(self) -> str:
        caption = f"<strong>{html.escape(self.title)}</strong>"
        if self.facts:
            caption += "<br>" + "; ".join(map(html.escape, self.facts))
        padding = "; padding: 0.1em 0.6em"
        lines = [
            '<div class="stablefit tex2jax_ignore mathjax_ignore">',  # a notebook must not typeset a name's $
            '<table style="border-collapse: collapse">',
            f'<caption style="caption-side: top; text-align: left">{caption}</caption>',
            f"<thead>{_html_row(self.header, 'th', padding)}</thead>",
        ]
        for block in self.blocks:
            lines.append('<tbody style="border-top: 1px solid; border-bottom: 1px solid">')
            lines += [*(_html_row(row, "td", padding) for row in block), "</tbody>"]
        notes = [
            f'<p style="margin: 0.3em 0; max-width: 50em">{html.escape(note)}</p>' for note in self.notes
        ]
        return "\n".join([*lines, "</table>", *notes, "</div>"])

    def as_latex(self) -> str:
        lines = [r"\begin{center}", rf"\textbf{{{escape_latex(self.title)}}}\par"]
        if self.facts:
            lines.append(escape_latex("; ".join(self.facts)) + r"\par")
        lines += [
            r"\nopagebreak\smallskip\small\setlength{\tabcolsep}{4pt}",
            rf"\begin{{tabular}}{{l{'r' * (len(self.header) - 1)}}}",
            r"\hline",
        ]
        for block in [[self.header], *self.blocks]:
            lines += [*map(_latex_row, block), r"\hline"]
        lines += [r"\end{tabular}\par\nopagebreak\smallskip", r"\begin{minipage}{0.9\linewidth}\footnotesize"]
        lines += [escape_latex(note) + r"\par" for note in self.notes]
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

    def as_latex(self) -> str:
        """The table as a piece of LaTeX, which needs no package."""
        return self._table.as_latex()

    def _repr_html_(self) -> str:
        return self.as_html()
