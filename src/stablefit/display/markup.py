"""Markup, in which a config's prose and labels are written: text with $formulas$, $$displays$$ and `code`.

All else stays text in every output. A dollar opens a formula only before a non-space, and closes one
only after a non-space and before a non-digit, so prices stay prices. What could be no formula
stays text too, as in "P&L ($) & fees ($)". \\$ is always a dollar.
"""

import html
import re
from collections.abc import Iterator
from functools import cache
from xml.etree.ElementTree import Element, tostring

import lazy_loader

from stablefit.display.latex import escape_latex, formula_latex

converter = lazy_loader.load("latex2mathml.converter", suppress_warning=True)

_PIECES = re.compile(
    r"\\(?P<dollar>\$)|\$\$(?P<display>[^$]+)\$\$|\$(?P<math>[^\s$](?:[^$]*[^\s$\\])?)\$(?!\d)|`(?P<code>[^`]+)`"
)
_PERCENT = re.compile(r"(?<!\\)%")  # in a formula it is a per cent sign, and starts no comment
FORMULAS = ("math", "display")

# How `to_plain` writes the elements of MathML.
_LINEAR = {"msub": "{}_{}", "msup": "{}^{}", "msubsup": "{}_{}^{}", "mfrac": "{}/{}", "msqrt": "√{}"}
_LINEAR |= {"munder": "{}_{}", "mover": "{}^{}", "munderover": "{}_{}^{}"}
_ACCENTS = {"^": "\u0302", "~": "\u0303", "¯": "\u0304"}
_RELATIONS = set("=<>≤≥≠≈→∈")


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


def pieces(text: str) -> Iterator[tuple[str, str]]:
    """The text in order, each piece with its kind: text, code, math or display."""
    start = position = 0
    while match := _PIECES.search(text, position):
        kind = str(match.lastgroup)
        if kind == "math" and not _is_formula(match[kind]):
            position = match.start() + 1
            continue
        yield "text", text[start : match.start()]
        piece = _PERCENT.sub(r"\\%", match[kind]) if kind in FORMULAS else match[kind]
        yield "text" if kind == "dollar" else kind, piece
        start = position = match.end()
    yield "text", text[start:]


@cache
def _tree(formula: str, display: bool = False) -> Element | None:
    """The formula as MathML, if it can be read."""
    try:
        tree = converter.convert_to_element(formula, display="block" if display else "inline")
    except Exception:  # its parser has no common base class for its errors
        return None
    for node in tree.iter():
        node.text = node.text and html.unescape(node.text)
        for name in ("href", "style", "xmlns"):
            node.attrib.pop(name, None)
    return tree


@cache
def to_html(text: str) -> str:
    parts = []
    for kind, piece in pieces(text):
        if kind == "text":
            parts.append(html.escape(piece))
        elif kind == "code" or (tree := _tree(piece, kind == "display")) is None:
            parts.append(f"<code>{html.escape(piece)}</code>")
        else:
            parts.append(tostring(tree, encoding="unicode", short_empty_elements=False))
    return "".join(parts)


@cache
def to_latex(text: str) -> str:
    forms = {"text": "{}", "code": r"\texttt{{{}}}", "math": "${}$", "display": r"\[{}\]"}
    return "".join(
        forms[kind].format(formula_latex(piece) if kind in FORMULAS else escape_latex(piece, scripts=True))
        for kind, piece in pieces(text)
    )


def to_markdown(text: str) -> str:
    """For GitHub and MyST, which both take formulas between dollars."""
    parts = []
    for kind, piece in pieces(text):
        if kind == "text":
            parts.append(re.sub(r"[\\`*_\[\]<>|$&#~]", r"\\\g<0>", piece))
        else:
            parts.append(f"`{piece}`" if kind == "code" else f"${piece.strip()}$")
    return " ".join("".join(parts).split())


def _in_one_line(node: Element) -> str:
    parts = [_in_one_line(child) for child in node]
    if node.tag == "mover" and parts[-1] in _ACCENTS:
        return parts[0] + _ACCENTS[parts[-1]]
    if node.tag in _LINEAR:
        terms = [part if re.fullmatch(r"[\w.]+|.", part) else f"({part})" for part in parts]
        if node.tag not in ("mfrac", "msqrt"):  # a base needs no brackets
            terms[0] = parts[0]
        return _LINEAR[node.tag].format(*terms, "", "")
    text = node.text or ""
    return f" {text} " if text in _RELATIONS else text + "".join(parts)


@cache
def to_plain(text: str) -> str:
    """For a CSV file or a window's title. Formulas are written in one line, as in n^(1/2)."""
    parts = []
    for kind, piece in pieces(text):
        tree = _tree(piece) if kind in FORMULAS else None
        parts.append(piece if tree is None else " ".join(_in_one_line(tree).split()))
    return "".join(parts)
