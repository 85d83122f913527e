"""A table of results as text, HTML and LaTeX."""

import html
import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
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
_SIGNED = re.compile(r"-(?=[\d.]+(e[-+]\d+)?\**$|inf$)")
_WHOLE_PART = re.compile("\\(?\N{MINUS SIGN}?[\\d,∞]+")
_SAME_WIDTHS = str.maketrans("123456789¹²³⁴⁵⁶⁷⁸⁹", "0" * 9 + "⁰" * 9)
_DIGIT = {"small": 4.63, "footnotesize": 4.25}  # a digit's width in points, in a document of 10 points
_GAP = 1.9  # digits between two columns
_LONG_LABEL = 12  # digits, beyond which a label may be folded into two lines
_UNBROKEN = 30  # the most rows that are kept together on a page

_FOLDED = r"\def\fold#1#2#3#4{\parbox[#1]{#3}{#2\strut#4\strut}}"
_UNFOLDED = r"\def\fold#1#2#3#4{#4}"
_EVEN_BOLD = r"\renewcommand{\bfdefault}{b}"  # whose digits are as wide as the others
_FITTED = r"""\begingroup\noindent<bold><unfolded>%
\def\cells{%
<cells>}%
% Ever tighter settings are tried, until the table fits its room.
\def\room{<room>}\def\retry#1{\ifdim\wd0>\room#1\sbox0{\cells}\fi}%
\sbox0{\cells}\retry{\setlength{\tabcolsep}{4pt}}\retry{\small}%
\retry{<folded>}%
\retry{\footnotesize}\retry{\setlength{\tabcolsep}{2.5pt}}\retry{\scriptsize}%
\ifdim\wd0>\room\ifdefined\resizebox\sbox0{\resizebox{\dimexpr\room-0.3pt\relax}{!}{\usebox0}}\fi\fi
"""
_WITH_NOTES = r"""\begin{minipage}{\ifdim\wd0>20em\wd0\else\ifdim\room<20em\room\else20em\fi\fi}
\centering\usebox0\par\smallskip\footnotesize\raggedright <notes>
\end{minipage}"""


def number(value: float, form: str = ".5g") -> str:
    return "-" if math.isnan(value) else format(value, form)


def _plain(cell: str | Cell) -> str:
    return cell if isinstance(cell, str) else to_plain(cell.text)


def _html(cell: str | Cell) -> str:
    return html.escape(cell) if isinstance(cell, str) else to_html(cell.text)


def _latex(cell: str | Cell) -> str:
    return escape_latex(cell) if isinstance(cell, str) else to_latex(cell.text)


def _tail(cell: str | Cell) -> Counter[str] | None:
    """The characters of a number from its decimal point on."""
    whole = None if isinstance(cell, str) else _WHOLE_PART.match(cell.text)
    return Counter(whole.string[whole.end() :].translate(_SAME_WIDTHS)) if whole else None


@cache
def _digits(text: str) -> float:
    """About as wide as so many digits."""
    width = 0.0
    for character in re.sub("[_^\u0300-\u036f]", "", text):
        if character in " .,:;'()il":
            width += 0.65
        elif character.isupper() or character in "mw%&=<>+±\N{MINUS SIGN}\N{MULTIPLICATION SIGN}":
            width += 1.6
        else:
            width += 1.0 if character.isascii() else 1.3 if character < "\u2e80" else 2.4
    return width


def _folded_width(label: str | Cell, span: int = 1) -> float:
    """The digits that a label needs if a long one is set in two lines."""
    whole = _digits(_plain(label))
    if whole <= _LONG_LABEL * span:
        return whole
    words = label.split() if isinstance(label, str) else re.findall(r"(?:\$.*?\$|\S)+", label.text)
    widths = [_digits(word if isinstance(label, str) else to_plain(word)) + 0.7 for word in words]
    halves = min(max(sum(widths[:cut]), sum(widths[cut:])) for cut in range(len(widths)))
    return min(whole, max(min(halves, 2.5 * _LONG_LABEL * span), *widths) + 1)


def _latex_label(label: str | Cell, place: str, alignment: str, span: int = 1) -> str:
    if isinstance(label, Cell) and label.faint:
        return rf"\textcolor{{black!65}}{{\itshape {_latex(label)}}}"
    if isinstance(label, str) or (width := _folded_width(label, span)) == _digits(_plain(label)):
        return _latex(label)
    return rf"\fold{{{place}}}{{{alignment}}}{{{0.54 * width:.1f}em}}{{{_latex(label)}}}"


def _latex_number(cell: str | Cell, padding: str, marked: bool) -> str:
    if isinstance(cell, str):
        return "$-$" + escape_latex(cell[1:]) if _SIGNED.match(cell) else escape_latex(cell)
    text = to_latex(cell.text)
    if cell.bold:  # the number, but not its error
        text = re.sub(r"^\(?[^ ]+", lambda found: rf"\textbf{{{found[0]}}}", text)
    if cell.faint and text:
        text = rf"\textcolor{{black!65}}{{{text}}}"
    if padding:
        text += rf"\phantom{{{to_latex(padding).replace(' ', '~')}}}"
    if marked:
        sign = rf"\mark{cell.mark.replace('_', '')}" if cell.mark else ""
        text += rf"\makebox[1em][r]{{{sign}}}"
    return text.replace("±", r"$\pm$").replace("\N{MULTIPLICATION SIGN}", r"$\times$")


def _html_number(cell: str | Cell, padding: str, marked: bool, style: str) -> str:
    text = _html(cell)
    if isinstance(cell, str):
        return f"<td{style}>{text}</td>"
    if cell.bold:
        text = re.sub(r"^[^ ]+", r"<b>\g<0></b>", text)
    if padding:
        text += f'<span data-pad="{html.escape(padding)}"></span>'
    if cell.mark:
        text += (
            f'<span class="mark {cell.mark}" role="img" aria-label="{cell.mark.replace("_", " ")}"></span>'
        )
    elif marked:
        text += '<span class="mark"></span>'
    if cell.tips:
        tips = "".join(f"<span>{to_html(tip)}</span>" for tip in cell.tips)
        return f'<td tabindex="0"{style}>{text}<span class="tip" role="tooltip">{tips}</span></td>'
    return f"<td{style}>{text}</td>"


def _is_faint(row: Row) -> bool:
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
    def _rows(self) -> list[Row]:
        return [row for block in self.blocks for row in block]

    @cached_property
    def _columns(self) -> list[tuple[Counter[str], bool]]:
        """For each, all characters that stand after a number's whole part, and whether it has marks."""
        found = []
        for place in range(len(self.header)):
            cells, tails = [row[place] for row in self._rows], Counter[str]()
            for cell in cells:
                tails |= _tail(cell) or Counter()
            found.append((tails, any(isinstance(cell, Cell) and cell.mark for cell in cells)))
        return found

    def _numbers(self, row: Row) -> Iterator[tuple[str | Cell, str, bool]]:
        """A row's numbers, each with the unseen characters that move its point to its column's."""
        for cell, (tails, marked) in zip(row[self.stubs :], self._columns[self.stubs :], strict=True):
            tail = _tail(cell)
            yield cell, "" if tail is None else "".join(sorted((tails - tail).elements())), marked

    def _spans(self, depth: int) -> list[tuple[str | Cell, int]]:
        """The headings in one line of `groups`, each with the number of its columns."""
        paths = list(zip(*self.groups[: depth + 1], strict=True))[self.stubs :]
        return [(path[-1], len(list(equal))) for path, equal in groupby(paths)]

    def as_text(self) -> str:
        rows = [list(map(_plain, row)) for row in (*self.groups, self.header, *self._rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        widths[1:] = [max(width + 2, _LEAST_WIDTH) for width in widths[1:]]

        def line(row: Row) -> str:
            first, *others = map(_plain, row)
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
        return "\n".join([*lines, *(wrapper.fill(_plain(note)) for note in (*self.warnings, *self.notes))])

    def as_html(self, *, styled: bool = True) -> str:
        """Unless it is `styled`, it leaves its looks to the page's page.css."""

        def style(rules: str, name: str = "") -> str:
            return f' style="{rules}"' if styled else f' class="{name}"' if name else ""

        left = style("text-align: left; padding: 0.1em 0.6em", "text")
        right = style("text-align: right; padding: 0.1em 0.6em")
        caption = [f"<strong>{html.escape(self.title)}</strong>"] if self.title else []
        caption += ["; ".join(map(html.escape, self.facts))] if self.facts else []
        lines = [
            '<div class="stablefit tex2jax_ignore mathjax_ignore">',  # a notebook must not typeset a name's $
            f"<table{style('border-collapse: collapse')}>",
        ]
        if caption:
            lines.append(
                f"<caption{style('caption-side: top; text-align: left')}>{'<br>'.join(caption)}</caption>"
            )
        head = ""
        for depth in range(len(self.groups)):
            centred = style("text-align: center", "span")
            spans = (f'<th colspan="{span}"{centred}>{_html(text)}</th>' for text, span in self._spans(depth))
            head += f"<tr>{'<th></th>' * self.stubs}{''.join(spans)}</tr>"
        labels = (
            f"<th{left if i < self.stubs else right}>{_html(text)}</th>" for i, text in enumerate(self.header)
        )
        lines.append(f"<thead>{head}<tr>{''.join(labels)}</tr></thead>")
        for block in self.blocks:
            lines.append(f"<tbody{style('border-top: 1px solid; border-bottom: 1px solid')}>")
            for row in block:
                cells = [f"<th{left}>{_html(label)}</th>" for label in row[: self.stubs]]
                cells += [_html_number(*each, right) for each in self._numbers(row)]
                lines.append(
                    f"<tr{style('opacity: 0.7', 'faint') if _is_faint(row) else ''}>{''.join(cells)}</tr>"
                )
            lines.append("</tbody>")
        small = style("margin: 0.3em 0; max-width: 50em", "note")
        notes = [f"<p{small}>{_html(note)}</p>" for note in (*self.warnings, *self.notes)]
        return "\n".join([*lines, "</table>", *notes, "</div>"])

    def _latex_row(self, row: Row) -> str:
        labels = [_latex_label(label, "t", r"\raggedright") for label in row[: self.stubs]]
        return " & ".join([*labels, *(_latex_number(*each) for each in self._numbers(row))]) + r" \\"

    @property
    def _alignment(self) -> str:
        return "l" * self.stubs + "r" * (len(self.header) - self.stubs)

    def as_latex(self, warnings: bool = False) -> str:
        """With its title, in LaTeX that needs no package."""
        lines = [r"\begin{center}", rf"\textbf{{{escape_latex(self.title)}}}\par"]
        if self.facts:
            lines.append(escape_latex("; ".join(self.facts)) + r"\par")
        lines += [
            r"\nopagebreak\smallskip\small\setlength{\tabcolsep}{4pt}",
            rf"\begin{{tabular}}{{{self._alignment}}}",
            r"\hline",
        ]
        for block in [[*self.groups, self.header], *self.blocks]:
            lines += [*map(self._latex_row, block), r"\hline"]
        lines += [r"\end{tabular}\par\nopagebreak\smallskip", r"\begin{minipage}{0.9\linewidth}\footnotesize"]
        lines += [_latex(note) + r"\par" for note in (*(self.warnings if warnings else ()), *self.notes)]
        return "\n".join([*lines, r"\end{minipage}", r"\end{center}"])

    def _booktabs_head(self) -> Iterator[str]:
        def heading(text: str | Cell, span: int = 1) -> str:
            label = _latex_label(text, "b", r"\centering", span)
            return rf"\multicolumn{{{span}}}{{c}}{{{label}}}"

        yield r"\toprule"
        for depth in range(len(self.groups)):
            yield " & ".join([""] * self.stubs + [heading(*each) for each in self._spans(depth)]) + r" \\"
            rules, last = "", self.stubs
            for _, span in self._spans(depth):
                rules += rf"\cmidrule(lr){{{last + 1}-{last + span}}}"
                last += span
            yield rules
        labels = [_latex_label(label, "b", r"\raggedright") for label in self.header[: self.stubs]]
        yield " & ".join([*labels, *map(heading, self.header[self.stubs :])]) + r" \\"
        yield r"\midrule"

    def _held(self, block: Sequence[Row]) -> list[bool]:
        """Whether each row stays on one page with the next. A page starts only with a row's outer labels."""
        for outer in range(1, self.stubs + 1):
            held = [_is_faint(row) or not any(map(_plain, row[:outer])) for row in block[1:]]
            if all(len(list(run)) < _UNBROKEN for is_held, run in groupby(held) if is_held):
                break
        return [*held, False]

    @property
    def first_rows(self) -> int:
        """How many rows `as_longtable` needs on the page where it starts."""
        return (
            len(self._rows) if len(self._rows) <= _UNBROKEN else self._held(self.blocks[0]).index(False) + 1
        )

    def _booktabs_body(self, *, paged: bool = False) -> Iterator[str]:
        for place, block in enumerate(self.blocks):
            if place:
                yield r"\addlinespace"
            for row, held in zip(block, self._held(block), strict=True):
                yield self._latex_row(row) + ("*" if paged and held else "")

    def _widths(self, *, folded: bool) -> list[float]:
        """An estimate of each column's, in digits and with its gap."""

        def of_label(label: str | Cell, span: int = 1) -> float:
            return _GAP + (_folded_width(label, span) if folded else _digits(_plain(label)))

        widths = list(map(of_label, self.header))
        for row in self._rows:
            numbers = (
                _GAP + _digits(_plain(cell) + pad) + 2 * marked for cell, pad, marked in self._numbers(row)
            )
            widths = list(map(max, widths, [*map(of_label, row[: self.stubs]), *numbers]))
        for depth in reversed(range(len(self.groups))):
            stop = self.stubs
            for label, span in self._spans(depth):  # TeX widens the last column under a wide heading
                stop += span
                widths[stop - 1] += max(of_label(label, span) - sum(widths[stop - span : stop]), 0)
        return widths

    def _parts(self, width: float) -> Iterator["Table"]:
        """Runs of columns that fit so many points. Those under one heading stay together where they can."""
        widths, start, stop = self._widths(folded=True), self.stubs, self.stubs
        room = width / _DIGIT["footnotesize"] + _GAP - sum(widths[: self.stubs])

        def part() -> Table:
            def cut(row: Row) -> Row:
                return [*row[: self.stubs], *row[start:stop]]

            blocks = [list(map(cut, block)) for block in self.blocks]
            return replace(self, header=cut(self.header), groups=list(map(cut, self.groups)), blocks=blocks)

        for _, span in self._spans(0) if self.groups else [("", len(widths) - stop)]:
            for step in [span] if sum(widths[stop : stop + span]) <= room else [1] * span:
                if stop > start and sum(widths[start : stop + step]) > room:
                    yield part()
                    start = stop
                stop += step
        yield part()

    def as_tabular(self, width: float | None = None) -> str:
        """One box of booktabs LaTeX, with the notes. It shrinks to fit the line that it is set in.

        With a `width` in points it fits that too, and columns that do not fit go on below.
        """
        parts = []
        for part in self._parts(width or math.inf):
            body = [*part._booktabs_head(), *part._booktabs_body(), r"\bottomrule"]
            parts.append(
                "\n".join([rf"\begin{{tabular}}{{@{{}}{part._alignment}@{{}}}}", *body, r"\end{tabular}"])
            )
        cells = " \\\\\n\\addlinespace[2ex]\n".join(parts)
        if len(parts) > 1:
            cells = f"\\begin{{tabular}}{{@{{}}l@{{}}}}\n{cells}\n\\end{{tabular}}"
        fields = {"cells": cells, "bold": _EVEN_BOLD, "folded": _FOLDED, "unfolded": _UNFOLDED}
        fields["room"] = (
            rf"\dimexpr\ifdim\linewidth<{width:.2f}pt\linewidth\else{width:.2f}pt\fi\relax"
            if width
            else r"\linewidth"
        )
        fields["notes"] = " ".join(map(_latex, self.notes))
        form = _FITTED + (_WITH_NOTES if self.notes else r"\usebox0") + "\\endgroup%\n"
        return re.sub(r"<(\w+)>", lambda found: fields[found[1]], form)

    def as_longtable(self, width: float) -> str:
        """Booktabs LaTeX that runs over pages of this width in points, without the notes."""
        if len(self._rows) * len(parts := list(self._parts(width))) <= _UNBROKEN:
            return rf"{{\centering\small {replace(self, notes=()).as_tabular(width)}\par}}"
        lines = []
        for part in parts:
            digits = sum(part._widths(folded=False)) - _GAP
            size = "small" if digits * _DIGIT["small"] <= width else "footnotesize"
            fold = _UNFOLDED if digits * _DIGIT[size] <= width else _FOLDED
            lines += [rf"{{\{size}{_EVEN_BOLD}{fold}", rf"\begin{{longtable}}{{@{{}}{part._alignment}@{{}}}}"]
            lines += [
                *part._booktabs_head(),
                r"\endhead\bottomrule\endfoot",
                *part._booktabs_body(paged=True),
            ]
            lines.append(r"\end{longtable}}")
        return "\n".join(lines)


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
