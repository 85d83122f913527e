"""Numbers that stand for a missing value, such as -99.99."""

import re
from collections.abc import Iterable

import numpy as np

from stablefit.util.arrays import Array

_NUMBER = re.compile(r"(?<![\w.-])-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w%/]|[-.]\d)")
_MISSING = re.compile(
    r"missing|no[ _-]?(?:data|value|obs|record|quote|price|trad)|without (?:data|a |any )|\bn/?a\b|\bnull\b"
    r"|(?:not |un)(?:available|observed|recorded|reported|known|defined)|fill[ _]?value|invalid"
    r"|fehl|manquant|faltante|mancant|ausente"
)
_NINES = re.compile(r"-?9{2,}(?:[.,]9*0*)?")
_USUAL = re.compile(r"-.*|(\d)\1{2,}(?:[.,]\1*0*)?|99[.,]9+|.*e\+?\d\d")
_CODED_AS = re.compile(r"(?:(?:coded|indicated|marked|denoted|shown|set|given)(?: as| by| with| to)?|=)\W*$")
_STANDS_FOR = re.compile(r"[\"')]? *(?:=|means|marks|denotes|indicates|stands for|represents)")


def announced_codes(remarks: Iterable[str]) -> list[float]:
    """The codes that a file's own words announce, as in "Missing data are indicated by -99.99 or -999"."""
    codes, lines = set(), list(remarks)
    anywhere = any(_MISSING.search(line.lower()) for line in lines)  # a sentence may run over two lines
    for line in lines:
        for sentence in re.split(r"\. ", line[:2000].lower().replace("\u2212", "-")):
            of_missing = _MISSING.search(sentence)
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
