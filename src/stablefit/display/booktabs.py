"""A table as a journal sets it: booktabs LaTeX that fits the width of its column or page."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from stablefit.display.markup import to_plain
from stablefit.display.table import Cell, Row, Table, is_faint, latex_of, plain_of

_DIGIT = {"small": 4.63, "footnotesize": 4.25, "scriptsize": 3.99}  # a digit's width, in a text of 10 points
_LONG_LABEL = 12  # digits, beyond which a label may be folded into two lines
_UNBROKEN = 30  # the most rows that are kept together on a page

# \fold sets a long label, and \even keeps the decimal point of a bold number in its place.
_COMMANDS = r"""\def\fold#1#2#3#4{#4}\renewcommand{\bfdefault}{b}%
\def\even#1{{\sbox2{\textbf{#1}}\kern-\wd2\hphantom{#1}}}%
"""
_FOLDED = r"\def\fold#1#2#3#4{\parbox[#1]{#3}{#2\strut#4\strut}}"
_FITTED = r"""\begingroup\noindent<commands>\def\cells{%
<cells>}%
% Ever tighter settings are tried, until the table fits its room.
\def\room{<room>}\def\retry#1{\ifdim\wd0>\room#1\sbox0{\cells}\fi}%
\sbox0{\cells}\retry{\setlength{\tabcolsep}{4pt}}\retry{\small}%
\retry{<folded>}%
\retry{\footnotesize}\retry{\setlength{\tabcolsep}{2.5pt}}\retry{\scriptsize}%
\ifdim\wd0>\room\ifdefined\resizebox\sbox0{\resizebox{\dimexpr\room-0.3pt\relax}{!}{\usebox0}}%
\typeout{A table was scaled down. With a width in its style, it would be cut into parts.}\fi\fi
"""
_WITH_NOTES = r"""\begin{minipage}{\ifdim\wd0>20em\wd0\else\ifdim\room<20em\room\else20em\fi\fi}
\centering\usebox0\par\smallskip\footnotesize\raggedright <notes>
\end{minipage}"""


@cache
def _digits(text: str) -> float:
    """About as wide as so many digits."""
    width = 0.0
    for character in re.sub("[_^\u0300-\u036f]", "", text):
        if character in " .,:;'()[]ilfjrst-":
            width += 0.72
        elif character.isupper() or character in "mw%&=<>+±\N{MINUS SIGN}\N{MULTIPLICATION SIGN}":
            width += 1.55
        else:
            width += 1.0 if character.isascii() else 1.2 if character < "\u2e80" else 2.4
    return width


def _folded_width(label: str | Cell, span: int = 1) -> float:
    """The digits that a label needs if a long one is set in two lines, or a very long one in more."""
    whole = _digits(plain_of(label))
    if isinstance(label, str) or whole <= _LONG_LABEL * span:
        return whole
    widths = [_digits(to_plain(word)) + 0.7 for word in re.findall(r"(?:\$.*?\$| = |\S)+", label.text)]
    halves = min(max(sum(widths[:cut]), sum(widths[cut:])) for cut in range(len(widths)))
    return min(whole, max(min(halves, 1.6 * _LONG_LABEL * span), 1.1 * max(widths)))


def _label(label: str | Cell, place: str, alignment: str, width: float) -> str:
    """One that is wider than so many digits can be folded."""
    if is_faint([label]):
        return rf"\textcolor{{black!65}}{{\itshape {latex_of(label)}}}"
    if _digits(plain_of(label)) <= width:
        return latex_of(label)
    return (
        rf"\fold{{{place}}}{{{alignment}}}{{{0.54 * width:.1f}em}}{{{latex_of(label).replace(' = ', '~=~')}}}"
    )


def _stub_widths(table: Table) -> list[float]:
    return [max(_folded_width(row[i]) for row in (table.header, *table.rows)) for i in range(table.stubs)]


def _phantom(padding: str) -> str:
    return rf"\phantom{{{latex_of(padding).replace(' ', '~')}}}" if padding else ""


def _number(cell: str | Cell, padding: str, marked: bool) -> str:
    cell = Cell(cell) if isinstance(cell, str) else cell
    text = latex_of(cell)
    if cell.bold:  # the number, but not its error
        number, space, rest = text.partition(" ")
        decimals = number[number.find(".") :] if "." in number else ""
        text = rf"\textbf{{{number}}}\even{{{decimals}}}{space}{rest}"
    if cell.faint and text:
        text = rf"\textcolor{{black!65}}{{{text}}}"
    if marked:
        sign = rf"\mark{cell.mark.replace('_', '')}" if cell.mark else ""
        text += rf"\makebox[1em][r]{{{sign}}}"
    text += _phantom(padding)
    return text.replace("±", r"$\pm$").replace("\N{MULTIPLICATION SIGN}", r"$\times$")


def _head(table: Table) -> Iterator[str]:
    def heading(text: str | Cell, span: int = 1) -> str:
        label = _label(text, "b", r"\centering", _folded_width(text, span))
        return rf"\multicolumn{{{span}}}{{c}}{{{label}}}"

    yield r"\toprule"
    for spans in table.spans:
        yield " & ".join([""] * table.stubs + [heading(*each) for each in spans]) + r" \\"
        rules, last = "", table.stubs
        for _, span in spans:
            rules += rf"\cmidrule(lr){{{last + 1}-{last + span}}}"
            last += span
        yield rules
    labels = [
        _label(table.header[i], "b", r"\raggedright", width) for i, width in enumerate(_stub_widths(table))
    ]
    yield " & ".join([*labels, *map(heading, table.header[table.stubs :])]) + r" \\"
    yield r"\midrule"


def _runs(table: Table, block: Sequence[Row]) -> list[list[Row]]:
    """The block in runs of rows that stay on one page. Each starts with all of its labels."""
    for outer in range(1, table.stubs + 1):
        runs: list[list[Row]] = []
        labels: Row = block[0][: table.stubs]
        for row in block:
            first = next((i for i, label in enumerate(row[:outer]) if plain_of(label)), None)
            if runs and (first is None or is_faint(row)):
                runs[-1].append(row)
            else:
                labels = [*labels[: first or 0], *row[first or 0 :]]
                runs.append([labels])
        if max(map(len, runs)) <= _UNBROKEN:
            break
    return runs


def _body(table: Table, *, paged: bool = False) -> Iterator[str]:
    widths = _stub_widths(table)
    for place, block in enumerate(table.blocks):
        if place:
            yield r"\addlinespace"
        for run in _runs(table, block) if paged else [block]:
            for following, row in enumerate(run, 1):
                cells = []
                for i, (label, padding) in enumerate(table.labels(row)):
                    text = _phantom(padding) + _label(label, "t", r"\raggedright", widths[i])
                    if r"\fold" in text:  # its further lines can stand in the empty places below it
                        further = int(1.15 * _digits(plain_of(label)) / widths[i] - 0.2) or 1
                        below = [plain_of(each[i]) for each in run[following : following + further]]
                        text = rf"\smash{{{text}}}" if below == [""] * further else text
                    cells.append(text)
                cells += [_number(*each) for each in table.numbers(row)]
                yield " & ".join(cells) + (r" \\*" if paged and following < len(run) else r" \\")


def _widths(table: Table, gap: float, *, folded: bool = True) -> list[float]:
    """An estimate of each column's, with a gap of so many digits."""

    def of_label(label: str | Cell, span: int = 1) -> float:
        return gap + (_folded_width(label, span) if folded else _digits(plain_of(label)))

    widths = list(map(of_label, table.header))
    for row in table.rows:
        numbers = (
            gap + _digits(plain_of(cell) + pad) + 2 * marked for cell, pad, marked in table.numbers(row)
        )
        widths = list(map(max, widths, [*map(of_label, row[: table.stubs]), *numbers]))
    for spans in reversed(table.spans):
        stop = table.stubs
        for label, span in spans:  # TeX widens the last column under a wide heading
            stop += span
            widths[stop - 1] += max(of_label(label, span) - sum(widths[stop - span : stop]), 0)
    return widths


def _parts(table: Table, width: float, gap: float) -> list[Table]:
    """Runs of columns that fit so many points. Those under one heading stay together where they can."""
    widths, starts, stop = _widths(table, gap), [table.stubs], table.stubs
    if (sum(widths) - gap) * _DIGIT["scriptsize"] <= width:
        return [table]
    room = width / _DIGIT["footnotesize"] + gap - sum(widths[: table.stubs])
    # The column of a value's Monte Carlo errors stays beside it.
    singles = [1 + (plain_of(after) == "MCSE") for after in [*table.header[1:], ""]]
    for span in [span for _, span in table.spans[0]] if table.groups else [len(widths) - stop]:
        end, together = stop + span, sum(widths[stop : stop + span]) <= room
        while stop < end:
            step = span if together else singles[stop]
            if stop > starts[-1] and sum(widths[starts[-1] : stop + step]) > room:
                starts.append(stop)
            stop += step

    def cut(rows: Sequence[Row], start: int, stop: int) -> list[Row]:
        return [[*row[: table.stubs], *row[start:stop]] for row in rows]

    return [
        replace(
            table,
            header=cut([table.header], *ends)[0],
            groups=cut(table.groups, *ends),
            blocks=[cut(block, *ends) for block in table.blocks],
        )
        for ends in zip(starts, [*starts[1:], stop], strict=True)
    ]


def _begin(environment: str, table: Table) -> str:
    return (
        rf"\begin{{{environment}}}{{@{{}}{'l' * table.stubs}{'r' * (len(table.header) - table.stubs)}@{{}}}}"
    )


def tabular(table: Table, width: float | None = None) -> str:
    """One box, with the notes. It shrinks to fit the line that it is set in.

    With a `width` in points it fits that too, and the columns that do not fit go on below.
    """
    parts = [
        "\n".join([_begin("tabular", part), *_head(part), *_body(part), r"\bottomrule", r"\end{tabular}"])
        for part in _parts(table, width or math.inf, gap=1.25)
    ]
    fields = {"cells": " \\\\\n\\addlinespace[2ex]\n".join(parts), "room": r"\linewidth"}
    if len(parts) > 1:
        fields["cells"] = f"\\begin{{tabular}}{{@{{}}l@{{}}}}\n{fields['cells']}\n\\end{{tabular}}"
    if width:
        fields["room"] = rf"\dimexpr\ifdim\linewidth<{width:.2f}pt\linewidth\else{width:.2f}pt\fi\relax"
    fields |= {"commands": _COMMANDS, "folded": _FOLDED, "notes": " ".join(map(latex_of, table.notes))}
    form = _FITTED + (_WITH_NOTES if table.notes else r"\usebox0") + "\\endgroup%\n"
    return re.sub(r"<(\w+)>", lambda found: fields[found[1]], form)


def on_pages(table: Table, width: float) -> tuple[str, int]:
    """LaTeX for pages of this width in points, without the notes, and the rows that its first page needs.

    A long table runs over pages. It cannot then be measured or scaled, so its width is estimated.
    """
    parts, lines = _parts(table, width, gap=2), []
    if (count := len(table.rows) * len(parts)) <= _UNBROKEN:
        return rf"{{\centering\small {tabular(replace(table, notes=()), width)}\par}}", count
    for part in parts:
        whole, folded = (sum(_widths(part, 2, folded=each)) - 2 for each in (False, True))
        size = next((name for name, digit in _DIGIT.items() if whole * digit <= width and digit > 4), None)
        size = size or ("footnotesize" if folded * _DIGIT["footnotesize"] <= width else "scriptsize")
        lines.append(
            f"{{\\{size}{_COMMANDS}{_FOLDED * (whole * _DIGIT[size] > width)}{_begin('longtable', part)}"
        )
        lines += [*_head(part), r"\endhead\bottomrule\endfoot", *_body(part, paged=True), r"\end{longtable}}"]
    return "\n".join(lines), len(_runs(table, table.blocks[0])[0])
