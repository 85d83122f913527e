"""The config's prose: plain text with $formulas$, $$displayed formulas$$ and `code`.

All else stays text in every output. A dollar opens a formula only before a non-space, and closes one
only after a non-space and before a non-digit, so prices stay prices. What could be no formula
stays text too, as in "P&L ($) & fees ($)". \\$ is always a dollar.
"""

import html
import re
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree

from stablefit.display.latex import escape_latex, formula_latex

_PIECES = re.compile(
    r"\\(?P<dollar>\$)|\$\$(?P<display>[^$]+)\$\$|\$(?P<math>[^\s$](?:[^$]*[^\s$\\])?)\$(?!\d)|`(?P<code>[^`]+)`"
)
_PERCENT = re.compile(r"(?<!\\)%")  # in a formula it is a per cent sign, and starts no comment


def literal(text: str) -> str:
    """Markup that shows exactly this text, but for backticks, which become apostrophes."""
    return text.replace("$", r"\$").replace("`", "'")


def _is_formula(text: str) -> bool:
    bare = re.sub(r"\\[^A-Za-z]", "..", text)  # without escaped characters
    if text[0] in ")},;:/" or bare[-1] in "({/^_" or bare.count("{") != bare.count("}"):
        return False
    if text[0] == "]" and bare[-1] == "[" and "," not in text:  # "[$] and [$]", but not the interval ]0, 1[
        return False
    return "&" not in bare or r"\begin" in text


def _pieces(text: str) -> Iterator[tuple[str, str]]:
    """The text in order, each piece with its kind: text, code, math or display."""
    start = position = 0
    while match := _PIECES.search(text, position):
        kind = str(match.lastgroup)
        if kind == "math" and not _is_formula(match[kind]):
            position = match.start() + 1
            continue
        yield "text", text[start : match.start()]
        yield "text" if kind == "dollar" else kind, match[kind]
        start = position = match.end()
    yield "text", text[start:]


@cache
def _mathml(formula: str, display: bool) -> str:
    from latex2mathml.converter import convert_to_element

    try:
        tree = convert_to_element(_PERCENT.sub(r"\\%", formula), display="block" if display else "inline")
    except Exception:  # its parser has no common base class for its errors
        return f"<code>{html.escape(formula)}</code>"
    for node in tree.iter():
        node.text = node.text and html.unescape(node.text)
        for name in ("href", "style", "xmlns"):
            node.attrib.pop(name, None)
    return ElementTree.tostring(tree, encoding="unicode", short_empty_elements=False)


def to_html(text: str) -> str:
    forms = {"text": "{}", "code": "<code>{}</code>"}
    return "".join(
        forms[kind].format(html.escape(piece)) if kind in forms else _mathml(piece, kind == "display")
        for kind, piece in _pieces(text)
    )


def to_latex(text: str) -> str:
    forms = {"text": "{}", "code": r"\texttt{{{}}}", "math": "${}$", "display": r"\[{}\]"}
    pieces = []
    for kind, piece in _pieces(text):
        if kind in ("math", "display"):
            pieces.append(forms[kind].format(formula_latex(piece)))
        else:
            pieces.append(forms[kind].format(escape_latex(piece, scripts=True)))
    return "".join(pieces)


def to_markdown(text: str) -> str:
    """For GitHub and MyST, which both take formulas between dollars."""
    pieces = []
    for kind, piece in _pieces(text):
        if kind == "text":
            pieces.append(re.sub(r"[\\`*_\[\]<>|$&#~]", r"\\\g<0>", piece))
        else:
            pieces.append(f"`{piece}`" if kind == "code" else f"${piece.strip()}$")
    return " ".join("".join(pieces).split())


@cache
def _drawable(formula: str) -> bool:
    """Matplotlib knows less of TeX than the report does."""
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(f"${formula}$")
    except ValueError:
        return False
    return True


def to_matplotlib(text: str) -> str:
    """A formula that Matplotlib cannot draw is shown as it was typed."""
    pieces = []
    for kind, piece in _pieces(text):
        formula = _PERCENT.sub(r"\\%", piece)
        if kind in ("math", "display") and _drawable(formula):
            pieces.append(f"${formula}$")
        else:
            pieces.append(piece.replace("$", r"\$"))
    return "".join(pieces)


def to_plain(text: str) -> str:
    """Near enough for a window's title, or to judge a width: formulas lose their commands."""
    pieces = []
    for kind, piece in _pieces(text):
        if kind in ("math", "display"):
            piece = html.unescape(re.sub("<[^>]*>", "", _mathml(piece, False)))
        pieces.append(piece)
    return "".join(pieces)
