"""Any text as LaTeX that prints it, with no package needed.

Every engine sets Western accents, Greek letters and the common signs. Other scripts need XeTeX or LuaTeX and
a font, and are otherwise shown by their code points.
"""

import re
import unicodedata

# LaTeX's oldest font encoding, pdfTeX's default, lacks these, and the ogonek.
_BEYOND_OT1 = set("ðÐþÞđĐ„«»ąĄęĘįĮųŲ")
_IN_T1 = r"{{\ifdefined\Umathchar\else\fontencoding{{T1}}\selectfont\fi {}}}"
_ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': _IN_T1.format(r"\textquotedbl"),
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_TYPESET = set("ßæÆøØåÅłŁœŒðÐþÞđĐ€£¥¢§°±µ·“”„«»¡¿©®‰†—…\u2013\u00d7\u2018\u2019\u0131")
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328")
_MATH_ACCENTS = {
    "\u0300": "grave",
    "\u0301": "acute",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0308": "ddot",
}
# From U+03B1 and from U+0391. TeX has no names for the letters that look Latin.
_SMALL_GREEK = r"""
    \alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
    \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega
"""
_CAPITAL_GREEK = r"""
    A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi
    \Omega
"""
_SIGNS = r"""
    \u2212 - \u00d7 \times ± \pm · \cdot ÷ \div µ \mu ≤ \leq ≥ \geq ≠ \neq ≈ \approx ≡ \equiv ∝
    \propto ∞ \infty √ \surd ∑ \sum ∏ \prod ∫ \int ∂ \partial ∈ \in → \rightarrow ← \leftarrow ↔
    \leftrightarrow ⇒ \Rightarrow \u223c \sim \u2113 \ell \u2206 \Delta \u03d5 \phi \u03f5 \epsilon
    \u03d1 \vartheta \u03d6 \varpi \u03f1 \varrho ½ \frac{1}{2} ¼ \frac{1}{4} ¾ \frac{3}{4}
"""
_SCRIPTED = {"<super>": "^", "<sub>": "_"}
_CHINESE_FONT_HAS = ("HIRAGANA", "KATAKANA", "IDEOGRAPHIC", "FULLWIDTH")


def _symbols() -> dict[str, str]:
    words = _SIGNS.split()
    signs = {
        chr(int(sign[2:], 16)) if len(sign) > 1 else sign: command
        for sign, command in zip(words[::2], words[1::2], strict=True)
    }
    small = {chr(0x3B1 + i): name for i, name in enumerate(_SMALL_GREEK.split())}
    capital = {chr(0x391 + i): rf"\mathrm{{{name}}}" for i, name in enumerate(_CAPITAL_GREEK.split())}
    return signs | small | capital


_SYMBOLS = _symbols()


def _as_math(letter: str) -> str | None:
    """The formula for a sign, a Greek letter with its accents, or a raised or lowered digit."""
    kind, _, code = unicodedata.decomposition(letter[0]).partition(" ")
    if kind in _SCRIPTED and " " not in code and (plain := chr(int(code, 16))) in "0123456789n+\u2212":
        return f"{{}}{_SCRIPTED[kind]}{{{_SYMBOLS.get(plain, plain)}}}"
    base, *marks = (letter,) if letter in _SYMBOLS else tuple(unicodedata.normalize("NFD", letter))
    formula = base if base.isascii() and base.isalpha() else _SYMBOLS.get(base)
    if formula is None:
        return None
    for mark in marks:
        if mark in _MATH_ACCENTS:
            formula = rf"\{_MATH_ACCENTS[mark]}{{{formula}}}"
        elif base.isascii():
            return None
    return formula


def _is_western(letter: str) -> bool:
    base, *marks = tuple(unicodedata.normalize("NFD", letter))
    if len(letter) > 1:
        return False
    return letter in _TYPESET or (base.isascii() and set(marks) <= _ACCENTS and letter < "\u0180")


def _letters(text: str) -> list[str]:
    """Each character with the marks that are set on it. Control characters become spaces."""
    letters: list[str] = []
    for character in unicodedata.normalize("NFC", text):
        if character.isspace() or unicodedata.category(character) == "Cc":
            letters.append(" ")
        elif letters and unicodedata.category(character).startswith("M") and letters[-1][0].isalpha():
            letters[-1] += character
        else:
            letters.append(character)
    return letters


def _script(letter: str) -> str:
    """Its script by Unicode's name, such as Cyrillic. Empty for Western letters and for signs."""
    first = re.split(r"\W", unicodedata.name(letter[0], "OTHER"))[0]
    if _is_western(letter):
        return ""
    if first not in ("GREEK", "LATIN") and _as_math(letter):
        return ""
    return "Cjk" if first in _CHINESE_FONT_HAS else first.capitalize()


def _are_symbols(run: str, script: str) -> bool:
    """Whether these are letters as a formula has them: single Greek ones, or a Latin one with a hat."""
    words = [_letters(word) for word in run.split()]
    if script == "Latin" and any(len(word[0]) == 1 for word in words):  # a letter of some alphabet
        return False
    return all(len(word) == 1 and _as_math(word[0]) for word in words)


def _for_any_engine(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if letter in _BEYOND_OT1:
        return _IN_T1.format(letter)
    if _is_western(letter):
        return letter
    if formula := _as_math(letter):
        return f"${formula}$"
    return "".join(rf"{{[}}U+{ord(character):04X}{{]}}\hskip0pt{{}}" for character in letter)


def escape_latex(text: str, *, scripts: bool = False) -> str:
    r"""LaTeX that shows exactly this text.

    With `scripts`, text in another script becomes \scripttext{script}{the text}{a stand-in for it}, a command
    that the document must define.
    """
    if text.isascii() and text.isprintable():
        return re.sub("-(?=-)", "-{}", "".join(_ESCAPES.get(character, character) for character in text))
    letters, pieces, start = _letters(text), [], 0
    while start < len(letters):
        script, stop = _script(letters[start]), start + 1
        # A run of one script goes on across spaces, which keeps the order of words written from the right.
        for end in range(stop, len(letters) if script else 0):
            if _script(letters[end]) == script:
                stop = end + 1
            elif letters[end] != " ":
                break
        run = letters[start:stop]
        piece = "".join(map(_for_any_engine, run))
        if scripts and script and not _are_symbols("".join(run), script):
            piece = rf"\scripttext{{{script}}}{{{''.join(run)}}}{{{piece}}}"
        pieces.append(piece)
        start = stop
    return re.sub("-(?=-)", "-{}", "".join(pieces))


def formula_latex(formula: str) -> str:
    """A formula with TeX's commands for its Greek letters and signs. % and # mean themselves."""
    formula = re.sub(r"(?<!\\)[%#]", r"\\\g<0>", formula)

    def beyond_ascii(match: re.Match[str]) -> str:
        letters = _letters(match[0])
        formulas = [_as_math(letter) for letter in letters]
        if all(formulas) and not any(
            each[0].isalpha() and _is_western(each) and each != "µ" for each in letters
        ):
            text = "".join(rf"\ensuremath{{{each}}}" for each in formulas)
        else:
            text = rf"\mbox{{{escape_latex(match[0], scripts=True)}}}"
        is_script = formula[: match.start()].rstrip().endswith(("^", "_"))
        return f"{{{text}}}" if is_script else text

    return re.sub(r"[A-Za-z]?[\u0300-\u036f]+|[^\x00-\x7f]+", beyond_ascii, formula)
