"""The config's prose: plain text with $formulas$, $$displayed formulas$$ and `code`.

All else stays text in every output. A dollar opens a formula only before a non-space, and closes one
only after a non-space and before a non-digit, so prices stay prices. \\$ is always a dollar.
"""

import html
import re
import unicodedata
from collections.abc import Iterator
from xml.etree import ElementTree

_PIECES = re.compile(
    r"\\(?P<dollar>\$)|\$\$(?P<display>[^$]+)\$\$|\$(?P<math>[^\s$](?:[^$]*[^\s$\\])?)\$(?!\d)|`(?P<code>[^`]+)`"
)
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{MINUS SIGN}": "$-$",
}
_TYPESET = set("ßæÆøØåÅłŁœŒ€£§°±µ·“”—…\N{EN DASH}\N{MULTIPLICATION SIGN}\N{RIGHT SINGLE QUOTATION MARK}")
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030c\u0327")


def literal(text: str) -> str:
    """Markup that shows exactly this text, but for backticks, which become apostrophes."""
    return text.replace("$", r"\$").replace("`", "'")


def _pieces(text: str) -> Iterator[tuple[str, str]]:
    end = 0
    for match in _PIECES.finditer(text):
        yield "text", text[end : match.start()]
        kind, end = str(match.lastgroup), match.end()
        yield "text" if kind == "dollar" else kind, match[kind]
    yield "text", text[end:]


def _mathml(formula: str, display: bool) -> str:
    from latex2mathml.converter import convert_to_element

    try:
        tree = convert_to_element(formula, display="block" if display else "inline")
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


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character.isspace():
        return " "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if (
        " " < character < "\x7f"
        or character in _TYPESET
        or (base.isascii() and marks and set(marks) <= _ACCENTS and character < "\u0180")
    ):
        return character
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdflatex has no glyph for it


def escape_latex(text: str) -> str:
    return "".join(map(_latex_character, text)).replace("--", "-{}-")


def to_latex(text: str) -> str:
    forms = {"text": "{}", "code": r"\texttt{{{}}}", "math": "${}$", "display": r"\[{}\]"}
    return "".join(
        forms[kind].format(escape_latex(piece) if kind in ("text", "code") else piece)
        for kind, piece in _pieces(text)
    )


def to_matplotlib(text: str) -> str:
    return "".join(
        f"${piece}$" if kind in ("math", "display") else piece.replace("$", r"\$")
        for kind, piece in _pieces(text)
    )
