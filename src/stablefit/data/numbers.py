"""Numbers as people write them (1,234.5, 1.234,5, $12, (3), 1.5%, 38K), and codes for a missing one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stablefit.errors import DataError, Keyword, Message
from stablefit.util.arrays import Array

UNCOMPUTED = "=a formula without a stored value"  # stands for such a cell of a workbook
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
_SIMPLE = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{0,20})?")  # most cells, which need no more thought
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
_NUMBER = re.compile(r"(?<![\w.-])-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w%/]|[-.]\d)")
_OF_MISSING = re.compile(
    r"missing|no[ _-]?(?:data|value|obs|record|quote|price|trad)|without (?:data|a |any )|\bn/?a\b|\bnull\b"
    r"|(?:not |un)(?:available|observed|recorded|reported|known|defined)|fill[ _]?value|invalid"
    r"|fehl|manquant|faltante|mancant|ausente"
)
_NINES = re.compile(r"-?9{2,}(?:[.,]9*0*)?")
_USUAL = re.compile(r"-.*|(\d)\1{2,}(?:[.,]\1*0*)?|99[.,]9+|.*e\+?\d\d")
_CODED_AS = re.compile(r"(?:(?:coded|indicated|marked|denoted|shown|set|given)(?: as| by| with| to)?|=)\W*$")
_STANDS_FOR = re.compile(r"[\"')]? *(?:=|means|marks|denotes|indicates|stands for|represents)")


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
    return bool(_SIMPLE.fullmatch(text) or text == UNCOMPUTED or _marks(text))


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
            doubt = (
                f"{text.strip()!r} in column {name!r} is ambiguous: decimals or thousands? Settle it with "
            )
            raise DataError(Message(doubt, Keyword("decimal", "point"), " or ", Keyword("decimal", "comma")))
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


def announced_codes(remarks: Iterable[str]) -> list[float]:
    """The codes that a file's own words announce, as in "Missing data are indicated by -99.99 or -999"."""
    codes, lines = set(), list(remarks)
    anywhere = any(_OF_MISSING.search(line.lower()) for line in lines)  # a sentence may run over two lines
    for line in lines:
        for sentence in re.split(r"\. ", line[:2000].lower().replace("\u2212", "-")):
            of_missing = _OF_MISSING.search(sentence)
            for number in _NUMBER.finditer(sentence):
                text = number[0]
                defined = _CODED_AS.search(sentence[: number.start()]) or _STANDS_FOR.match(
                    sentence, number.end()
                )
                if text.startswith("-") and _NINES.fullmatch(text):
                    announced = bool(anywhere or defined or "code" in sentence)
                else:
                    announced = bool(of_missing and (defined or _USUAL.fullmatch(text)))
                if announced:
                    codes.add(float(text.replace(",", ".")))
    return sorted(codes)


def equals_code(values: Array, code: float) -> Array:
    """Also where the file stored the code in single precision."""
    with np.errstate(over="ignore"):
        return (values == code) | (values == float(np.float32(code)))


def suspected_codes(values: Array) -> dict[float, int]:
    """Values that repeat far from the rest, with their counts.

    Distances are in units of the distinct values' interquartile range, on which a code has no weight
    however often it occurs. A usual code, such as -999 or 0, need only lie one unit from its neighbours.
    """
    levels, counts = np.unique(values, return_counts=True)
    if levels.size < 8:  # a dummy or a rating
        return {}
    low, middle, high = levels[[levels.size // 4, levels.size // 2, 3 * levels.size // 4]]
    with np.errstate(over="ignore"):
        unit = high - low
        outer = np.flatnonzero((counts > 1) & ((levels < low) | (levels > high)))
        distant = outer[np.abs(levels[outer] - middle) > 4 * unit]
    most_repeated = distant[np.argsort(-counts[distant], kind="stable")[:10]]
    found = {}
    for i in sorted({0, 1, levels.size - 2, levels.size - 1, *most_repeated.tolist()}):
        value = float(levels[i])
        inner = float(levels[i + 1] if value < middle else levels[i - 1])
        nines = bool(_NINES.fullmatch(f"{value:.7g}"))
        if counts[i] == 1:
            suspect = nines and f"{value:.7g}".count("9") > 2 and abs(value - inner) > unit
        elif nines or value in (0, -1):
            suspect = abs(value - inner) > unit or (nines and value < 0 <= inner)
        else:
            suspect = abs(value - inner) > 2 * unit
        if i in most_repeated and counts[i] >= 5 * np.median(counts[max(i - 5, 0) : i + 6]):
            suspect = True  # it stands out within a heavy tail
        if suspect:
            found[value] = int(counts[i])
    return found
