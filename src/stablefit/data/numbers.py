"""Numbers as people write them: 1,234.5, 1.234,5, $12, (3), 1.5%, 38K."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.errors import DataError

_DASHES = ("", ".", "..", "...", "-", "--", "\u2014", "?")
MISSING = frozenset(
    [*_DASHES, "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "nd", "null", "none", "missing"]
)
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺¢]|USD|EUR|GBP|CHF|JPY|CNY|HKD|CAD|AUD|SEK|NOK|DKK|PLN|INR|kr\.?|zł)"
_DRESSED = re.compile(
    rf"(?P<open>\()?\s*(?P<sign>[-+])?\s*{_CURRENCY}?\s*(?P<late>[-+(])?"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,' ]{{0,400}}[0-9.,])?)"
    rf"(?:[eE](?P<power>[-+]?[0-9]{{1,4}}))?\s*(?P<suffix>[%kKMB])?\s*{_CURRENCY}?\s*(?P<end>[-)])?"
)
_PLAIN = str.maketrans(
    {
        "\u2212": "-",
        "\u2013": "-",
        "\xa0": " ",
        "\u202f": " ",
        "\u2009": " ",
        "\u2019": "'",
        "\u200b": "",
        "\u200e": "",
    }
)
_TO_POINT = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_POWERS = {None: 0, "%": -2, "k": 3, "K": 3, "M": 6, "B": 9}
_FORMS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{2,3}})*[{group}' ][0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


def clean(text: str) -> str:
    return (
        (text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN))
        .strip()
        .strip("'\"")
        .removeprefix('="')
    )


def is_missing(text: str) -> bool:
    return clean(text).lower() in MISSING


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    match = _DRESSED.fullmatch(clean(text)) if len(text) < 500 else None
    return [mark for mark, form in _FORMS.items() if match and form.fullmatch(match["digits"])]


def looks_numeric(text: str) -> bool:
    return bool(_marks(text))


def _decimal_mark(name: str, cells: Sequence[str], others: Iterable[str], delimiter: str) -> str:
    for texts in (cells, others):
        votes = [marks[0] for text in texts if len(marks := _marks(text)) == 1]
        if votes:
            return max(_FORMS, key=votes.count)
    for text in cells:
        if looks_numeric(text) and ("," in text or ("." in text and delimiter == ";")):
            raise DataError(
                f"{text.strip()!r} in column {name!r} is ambiguous: decimals or thousands? "
                "Settle it with --decimal point or --decimal comma"
            )
    return "."


def _value(text: str, mark: str) -> float | None:
    match = _DRESSED.fullmatch(text) if len(text) < 500 else None
    if not match or not _FORMS[mark].fullmatch(match["digits"]):
        return None
    opened = "(" in (match["open"], match["late"])
    if opened != (match["end"] == ")") or (match["sign"] and match["late"]):
        return None
    digits = match["digits"].translate(_TO_POINT[mark])
    size = float(f"{digits}e{int(match['power'] or 0) + _POWERS[match['suffix']]}")
    return -size if opened or "-" in (match["sign"], match["late"], match["end"]) else size


def parse_numbers(
    name: str,
    cells: Sequence[str],
    rows: Sequence[int],
    mark: str | None,
    others: Iterable[str],
    delimiter: str,
) -> Array:
    """NaN for a missing value. `others`, cells from other columns, help to tell the decimal mark."""
    if mark is None:
        marked = [text for text in cells[:: 1 + len(cells) // 20_000] if "," in text or "." in text]
        mark = _decimal_mark(name, marked or [text for text in cells if "," in text], others, delimiter)
    values = np.empty(len(cells))
    for i, text in enumerate(cells):
        try:
            value = float(text) if mark == "." and "_" not in text and "," not in text else None
        except ValueError:
            value = None
        if (
            value is None
            and _FORMS[mark].fullmatch(digits := text.removeprefix("-"))
            and digits[-1:].isdigit()
        ):
            value = float(text.translate(_TO_POINT[mark]))
        if value is None:
            value = math.nan if is_missing(text) else _value(clean(text), mark)
        if value is None or math.isinf(value):
            raise DataError(f"row {rows[i]}: {text.strip()[:60]!r} in column {name!r} is not a finite number")
        values[i] = value
    return values
