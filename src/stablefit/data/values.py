"""A column of cells as numbers, as true and false, or as categories."""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from stablefit.data.account import Account, listed
from stablefit.data.codes import equals_code
from stablefit.data.grids import as_text
from stablefit.data.headings import key
from stablefit.data.numbers import FLAGGED, clean, is_missing, looks_numeric, parse_number
from stablefit.errors import DataError
from stablefit.util.arrays import Array, Integers

_TRUTH = {"true": 1.0, "false": 0.0, "wahr": 1.0, "falsch": 0.0, "vrai": 1.0, "faux": 0.0}
_ALSO_LABELS = ("none", "nd", "missing")  # no treatment; North Dakota
_PLAIN = {".": r"^-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?$", ",": r"^-?\d+(?:,\d*)?(?:[eE][-+]?\d+)?$"}


def distinct(cells: pa.Array) -> tuple[list[str], Integers]:
    """The distinct texts, and each cell's place among them."""
    texts = pc.unique(cells)
    return texts.to_pylist(), np.asarray(pc.index_in(cells, texts), dtype=np.int64)


def _plain_numbers(cells: pa.Array, mark: str) -> Array:
    """What pyarrow can read. The other cells are NaN."""
    if mark == ".":
        try:
            return np.asarray(cells.cast(pa.float64())).copy()
        except pa.ArrowInvalid:
            pass
    cells = pc.ascii_trim_whitespace(cells)
    plain = pc.if_else(pc.match_substring_regex(cells, _PLAIN[mark]), cells, "nan")
    return np.asarray(pc.replace_substring(plain, ",", ".").cast(pa.float64())).copy()


def holds_words(cells: pa.Array) -> bool:
    """Whether most of the cells are words. A stray word among numbers is a mistake, not a category."""
    if not pa.types.is_string(cells.type):
        return False
    texts = [cells[i].as_py() for i in range(0, len(cells), 1 + len(cells) // 500)]
    texts = [text for text in texts if not is_missing(text)]
    return 2 * sum(map(looks_numeric, texts)) < len(texts)


@dataclass(frozen=True)
class Column:
    name: str
    cells: pa.Array
    rows: Integers

    def not_a_number(self, i: int) -> DataError:
        text = str(self.cells[int(i)].as_py()).strip()[:60]
        message = f"row {self.rows[i]}: {text!r} in column {self.name!r} is not a finite number"
        if holds_words(self.cells):
            return DataError(f"{message}, nor are most of the others")
        return DataError(f"{message}. If it stands for a missing value, name it with --na")

    def numbers(self, mark: str, na: Sequence[str], announced: Sequence[float], account: Account) -> Array:
        """NaN for a missing value. `na` are the user's codes for one, and `announced` the file's."""
        words, codes = _split_codes(na, mark)
        if pa.types.is_string(self.cells.type):
            values = _plain_numbers(self.cells, mark)
            others = np.flatnonzero(~np.isfinite(values))
            if others.size:
                values[others] = self._written_numbers(others, mark, words, account)
        elif pa.types.is_timestamp(self.cells.type):
            raise DataError(f"column {self.name!r} holds dates, not numbers")
        else:
            values = np.asarray(self.cells.cast(pa.float64(), safe=False)).copy()
        for code in dict.fromkeys([*codes, *announced]):
            if count := int(np.sum(coded := equals_code(values, code))):
                values[coded] = np.nan
                source = "--na says" if code in codes else "the file announces"
                account.notes.append(
                    f"In {self.name!r}, {code:.10g} was taken as missing ({_times(count)}), as {source}."
                )
        if np.isinf(values).any():
            raise self.not_a_number(int(np.isinf(values).argmax()))
        return values

    def _written_numbers(self, places: Integers, mark: str, words: set[str], account: Account) -> Array:
        """The cells that need more than pyarrow: 1,234.5, 12%, true, #N/A."""
        texts, which = distinct(self.cells.take(places))
        values, counts = np.full(len(texts), np.nan), np.bincount(which)
        missing: Counter[str] = Counter()
        for i, text in enumerate(texts):
            if is_missing(text) or (words and key(text) in words):
                missing[clean(text)] += counts[i]
                continue
            value = parse_number(text, mark)
            if value is None:
                value = _TRUTH.get(key(text))
            if value is None or math.isinf(value):
                raise self.not_a_number(places[np.argmax(which == i)])
            values[i] = value
        if codes := [text for text in missing if text]:
            count = sum(missing[text] for text in codes)
            account.notes.append(f"In {self.name!r}, taken as missing ({_times(count)}): {listed(codes, 6)}.")
        if any(text.rstrip().endswith("%") for text in texts):
            account.notes.append(f"Percentages in {self.name!r} were divided by 100.")
        if flagged := next(filter(FLAGGED.fullmatch, map(clean, texts)), None):
            account.notes.append(f"Letters after numbers in {self.name!r}, as in {flagged!r}, were ignored.")
        return values[which]

    def holds_truth(self) -> bool:
        texts = [text for text in pc.unique(as_text(self.cells)).to_pylist() if not is_missing(text)]
        return all(key(text) in _TRUTH for text in texts)

    def labels(self, account: Account) -> tuple[list[str], Integers]:
        """The distinct labels, and each cell's place among them. Two encodings of a letter are one label."""
        texts, which = distinct(as_text(self.cells))
        spellings: dict[str, str] = {}
        for text in sorted(texts, key=len):
            spellings.setdefault(unicodedata.normalize("NFKC", text).strip(), text.strip())
        texts = [spellings[unicodedata.normalize("NFKC", text).strip()] for text in texts]
        labels = list(dict.fromkeys(texts))
        alike = defaultdict(list)
        for label in labels:
            alike[key(label).rstrip(".")].append(label)
        if twins := next((group for text, group in alike.items() if len(group) > 1 and len(text) > 1), None):
            account.warnings.append(
                f"In {self.name!r}, {listed(twins, 4)} count as different labels. "
                "If they are one, spell them alike."
            )
        places = {label: i for i, label in enumerate(labels)}
        return labels, np.array([places[text] for text in texts], dtype=np.int64)[which]

    def categories(self, na: Sequence[str], account: Account) -> pd.Categorical:
        """The levels are sorted, by their value if all are numbers."""
        labels, which = self.labels(account)
        words = {key(part) for text in na for part in [text, *text.split(",")]}
        absent = {label for label in labels if is_missing(label) and key(label) not in _ALSO_LABELS}
        levels = sorted(label for label in labels if label not in absent and key(label) not in words)
        if all(parse_number(level, ".") is not None for level in levels):
            levels.sort(key=lambda level: parse_number(level, ".") or 0)
        return pd.Categorical.from_codes(pd.Index(levels).get_indexer(labels)[which], levels)

    def equals(self, wanted: Sequence[str], account: Account) -> Array:
        """Which cells hold one of these values: as spelled, else in any case, else as the same number."""
        labels, which = self.labels(account)
        chosen = []
        for value in wanted:
            found = [i for i, label in enumerate(labels) if label == value]
            if not found:
                found = [i for i, label in enumerate(labels) if key(label) == key(value)]
            if not found and (number := parse_number(value, ".")) is not None:
                found = [i for i, label in enumerate(labels) if parse_number(label, ".") == number]
            if not found:
                raise DataError(
                    f"no row has {value!r} in column {self.name!r}, which holds {listed(labels, 12)}"
                )
            chosen += found
        return np.isin(which, chosen)


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"


def _split_codes(na: Sequence[str], mark: str) -> tuple[set[str], list[float]]:
    """The user's codes that are words, and those that are numbers. Commas part several codes."""
    words, numbers = set(), []
    for text in na:
        parts = [text] if mark == "," and parse_number(text, ",") is not None else text.split(",")
        words.add(key(text))
        for part in parts:
            number = parse_number(part, ".") if "," not in part else parse_number(part, ",")
            if number is not None:
                numbers.append(number)
            words.add(key(part))
    return words, numbers
