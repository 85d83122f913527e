"""Any text as LaTeX that prints it, with no package needed."""

import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)


def _greek_letter(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{_greek_letter(name): f"$\\{name}$" for name in _GREEK.split()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\UseTextSymbol{T1}{\textquotedbl}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{MINUS SIGN}": "$-$",
}
_TYPESET = set("ßæÆøØåÅłŁœŒ€£§°±µ·“”—…\N{EN DASH}\N{MULTIPLICATION SIGN}\N{RIGHT SINGLE QUOTATION MARK}")
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030c\u0327")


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
