"""What the reader is asked for, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stablefit.util.arrays import Integers


@dataclass(frozen=True)
class Request:
    """What to read. `read_table` describes most of the fields."""

    series: Sequence[str] = ()  # each is read on its own; none stands for the only column of numbers
    beside: Sequence[str] = ()  # read with each series; these may hold categories
    labels: Sequence[str] = ()  # those of `beside` that are categories whatever they hold
    by: str | None = None  # each of this column's values gives its own series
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
