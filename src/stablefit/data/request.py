"""What the reader is asked for, what it notes on its way, and what it returns.

The command's parser imports this file, so it loads no library.
"""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from stablefit.util.arrays import Integers


def split_names(text: str) -> list[str]:
    """Names with commas between them. One that has a comma itself stands in quotation marks."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


@dataclass
class Account:
    notes: list[str] = field(default_factory=list)  # sentences on what was decided
    warnings: list[str] = field(default_factory=list)  # sentences on what the user should check
    skipped: Counter[str] = field(default_factory=Counter)  # rows, by the reason

    def copy(self) -> Account:
        return Account(list(self.notes), list(self.warnings), Counter(self.skipped))

    def reasons(self) -> str:
        return ", ".join(f"{count:,} {reason}" for reason, count in self.skipped.items() if count) or "none"


def quoted(names: Sequence[str], most: int = 30) -> str:
    """Names in quotation marks, for a message. Long ones lose their middle, if they then still differ."""
    shown = [name if len(name) <= 80 else f"{name[:35]}...{name[-40:]}" for name in names[:most]]
    if len(set(shown)) < len(set(names[:most])):
        shown = [name[:1000] for name in names[:most]]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, shown)) + more


@dataclass(frozen=True)
class Request:
    """What to read. `read_table` describes most of the fields."""

    series: Sequence[str] = ()  # each is read on its own; none stands for the only column of numbers
    beside: Sequence[str] = ()  # read with each series; these may hold categories
    labels: Sequence[str] = ()  # those of `beside` that are categories whatever they hold
    by: str | None = None  # each of this column's values gives its own series
    offers_by: bool = False  # whether a message may advise `by`, which only the command has
    whole: bool = False  # one table, of `beside` or of all the columns, and no series
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    transform: str = "none"
    transforms: Mapping[str, str] = field(default_factory=dict)  # of single columns
    ordered: bool = False
    keep_missing: bool = False
    start: Any = None
    end: Any = None
    na: Sequence[str] = ()
    date_column: str | None = None
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Reading:
    """A table that was read from a file, and the account of how.

    Attributes
    ----------
    table : DataFrame
        The columns in the order asked for. If the file has dates they are the index, oldest first.
    account : list of str
        What was used, skipped and decided, in sentences.
    warnings : list of str
        What may be wrong with the data, in sentences.
    skipped : dict
        The number of rows skipped for each reason.
    transforms : list of str
        The name of each column's transform.
    rows : ndarray
        Each row's number in the file.
    """

    table: pd.DataFrame
    account: list[str]
    warnings: list[str]
    skipped: dict[str, int]
    transforms: list[str]
    rows: Integers
