"""Numbers as people write them: 1,234.5, 1.234,5, $12, (3), 1.5%, 38K."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from stablefit.errors import DataError

_DASHES = ("", ".", "..", "...", "-", "--", "\u2014", "?")
MISSING = frozenset(
    [*_DASHES, "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nat", "nd", "null", "none", "missing"]
)
_VENDOR_CODES = re.compile(
    r"#n/a\b.*|#n\.a\.|n\.a|@na|\$\$er:.*"  # Bloomberg, Datastream and FactSet
    r"|:(?: ?@?[a-z]{1,3})?"  # Eurostat, with its flags
    r"|#[¡¿]?[^\W\d][\w/]*[!?]|#(?:nv|n/[bd]|getting_data)|err:\d{3}"  # spreadsheets, in several languages
    r"|\.[a-z]"  # Stata and SAS
)
FLAGGED = re.compile(r"(.*\d) [bcdefnprsuz]{1,3}")  # Eurostat's "12.3 p", for provisional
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
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN)
    return text.strip().strip("'\"").removeprefix('="')


def is_missing(text: str) -> bool:
    text = clean(text).lower()
    return text in MISSING or bool(_VENDOR_CODES.fullmatch(text))


def _dressed(text: str) -> re.Match[str] | None:
    if len(text) >= 500:
        return None
    if flagged := FLAGGED.fullmatch(text):
        text = flagged[1]
    return _DRESSED.fullmatch(text)


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    match = _dressed(clean(text))
    return [mark for mark, form in _FORMS.items() if match and form.fullmatch(match["digits"])]


def looks_numeric(text: str) -> bool:
    return bool(_marks(text))


def decimal_mark(name: str, cells: pa.Array, others: Iterable[str], delimiter: str) -> str:
    """The mark that most of the cells need. If none needs one, `others`, from other columns, decide."""
    texts = _spread_sample(cells)
    if not any(len(_marks(text)) == 1 for text in texts):
        marked = pc.or_(pc.match_substring(cells, ","), pc.match_substring(cells, "."))
        texts = _spread_sample(cells.filter(marked), 20_000)
    for voters in (texts, others):
        votes = [marks[0] for text in voters if len(marks := _marks(text)) == 1]
        if votes:
            return max(_FORMS, key=votes.count)
    for text in texts:
        if looks_numeric(text) and ("," in text or delimiter == ";"):
            raise DataError(
                f"{text.strip()!r} in column {name!r} is ambiguous: decimals or thousands? "
                "Settle it with --decimal point or --decimal comma"
            )
    return "."


def _spread_sample(cells: pa.Array, size: int = 1000) -> Sequence[str]:
    return [cells[i].as_py() for i in range(0, len(cells), 1 + len(cells) // size)]


def parse_number(text: str, mark: str) -> float | None:
    """None if the text is no number under this decimal mark."""
    if mark == "." and "_" not in text:
        try:
            return float(text)
        except ValueError:
            pass
    match = _dressed(clean(text))
    if not match or not _FORMS[mark].fullmatch(match["digits"]):
        return None
    opened = "(" in (match["open"], match["late"])
    if opened != (match["end"] == ")") or (match["sign"] and match["late"]):
        return None
    digits = match["digits"].translate(_TO_POINT[mark])
    size = float(f"{digits}e{int(match['power'] or 0) + _POWERS[match['suffix']]}")
    return -size if opened or "-" in (match["sign"], match["late"], match["end"]) else size
